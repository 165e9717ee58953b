import hashlib
from collections import Counter, defaultdict
from datetime import date, timedelta
from itertools import pairwise
from statistics import mean, median

import pytest
from typer.testing import CliRunner

from hubhold.cli import app
from hubhold.replaying.day import write_day
from hubhold.replaying.generator import generate_day, uncontrolled_times
from hubhold.replaying.generator.network import DOMESTIC
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import read_event, write_event
from hubhold.schemas.hubfile import read_hub_file
from hubhold.schemas.times import to_minute

pytestmark = pytest.mark.slow

MINUTE = timedelta(minutes=1)


def latest(day, kind):
    return {event.leg: event for event in day.events if event.type == kind}


def heads(cabins):
    return cabins.economy + cabins.business


def final_times(day):
    times = {leg: event.scheduled for leg, event in latest(day, "schedule").items()}
    times |= {leg: event.time for leg, event in latest(day, "estimate").items()}
    cancelled = latest(day, "cancel")
    return {leg: time for leg, time in times.items() if leg not in cancelled}


def rotations(day):
    cancelled = latest(day, "cancel")
    by_tail = defaultdict(list)
    for leg in sorted(latest(day, "schedule").values(), key=lambda leg: leg.scheduled):
        if leg.tail and leg.leg not in cancelled:
            by_tail[leg.tail].append(leg)
    return by_tail


@pytest.fixture(scope="module")
def day():
    return generate_day(1)


@pytest.fixture(scope="module")
def month():
    return generate_day(2, days=32)


def test_a_seed_gives_the_same_bytes_on_every_machine(day):
    # A change to the generator changes every published figure, and so has to change this digest too.
    digest = hashlib.sha256("\n".join(map(write_event, day.events)).encode()).hexdigest()
    assert digest[:16] == "5a34491be852b4ba"
    assert generate_day(2).events != day.events


def test_a_day_has_the_size_of_the_papers_nairobi(day):
    legs = latest(day, "schedule")
    own = [leg for leg in legs.values() if leg.leg.startswith("KQ")]
    assert (len(legs), len(own), len({leg.tail for leg in own})) == (250, 144, 45)
    assert 60 <= len({leg.destination for leg in own if leg.departs}) <= 70
    assert {leg.leg.startswith("KQ") for leg in legs.values() if leg.cargo} == {True, False}
    assert Counter(leg.scheduled.astimezone(day.config.zone).hour for leg in legs.values()).most_common(1)[0][0] == 8
    bays = [period.bays for period in day.config.airport.bay_periods]
    assert (min(bays), max(bays)) == (9, 28)

    manifests = latest(day, "manifest").values()
    local = sum(heads(manifest.local) for manifest in manifests)
    connecting = sum(heads(group) for manifest in manifests for group in manifest.connections or ())
    assert 9_500 < local + connecting < 10_500
    assert connecting > local
    assert 0.7 < (local + 2 * connecting) / sum(heads(leg.seats) for leg in own if leg.seats) < 0.8


def mct(arrival, departure):
    return MINUTE * (50 if departure.destination not in DOMESTIC else 35 if arrival.leg[-3:] in DOMESTIC else 65)


def test_unheld_days_are_as_punctual_and_lose_as_many_passengers_as_the_papers(month):
    legs, times = latest(month, "schedule"), final_times(month)
    assert 0.92 < mean(times[leg] - legs[leg].scheduled <= 15 * MINUTE for leg in times if leg[:2] == "KQ") < 0.95
    missed = Counter()
    for leg, manifest in latest(month, "manifest").items():
        for group in manifest.connections or () if leg in times else ():
            if group.to not in times or times[group.to] - times[leg] < mct(legs[leg], legs[group.to]):
                missed[legs[leg].scheduled.date()] += heads(group)
    assert 339 / 2 < missed.total() / 4 < 339 * 2
    assert max(missed.values()) > 2.5 * median(missed.values())
    assert 0 < len(latest(month, "cancel")) <= 20


def test_bookings_fit_the_seats_and_are_legal_on_the_timetable(day):
    legs = latest(day, "schedule")
    bookings = {event.leg: event for event in reversed(day.events) if event.type == "manifest"}
    on_board = Counter()
    for leg, manifest in bookings.items():
        for cabin in ("economy", "business"):
            on_board[leg, cabin] += getattr(manifest.local, cabin)
            for group in manifest.connections or ():
                on_board[leg, cabin] += getattr(group, cabin)
                on_board[group.to, cabin] += getattr(group, cabin)
                assert legs[group.to].scheduled - legs[leg].scheduled >= mct(legs[leg], legs[group.to])
    assert all(count <= getattr(legs[leg].seats, cabin) for (leg, cabin), count in on_board.items())
    assert [line.mct for line in day.config.airport.connection_times] == [35, 65]


def test_tails_go_out_and_come_back_with_time_to_turn_round_and_the_night_stays_never_drift(month):
    times = final_times(month)
    parked_at_first = parked_at_last = 0
    for legs in rotations(month).values():
        parked_at_first += legs[0].departs
        parked_at_last += not legs[-1].departs
        for before, after in pairwise(legs):
            assert before.departs != after.departs
            assert after.leg.endswith(before.destination)
            assert times[after.leg] - times[before.leg] >= 30 * MINUTE
    assert parked_at_first == parked_at_last == month.config.airport.night_stays


@pytest.mark.parametrize("scale", [1, 2, 3, 10])
def test_the_timetable_fits_runway_taxiways_and_bays(scale):
    day = generate_day(1, scale=scale)
    airport, legs = day.config.airport, latest(day, "schedule").values()
    assert len(legs) == 250 * scale
    runway, taxiing, moves, taxi_times = [], Counter(), Counter(), set()
    rules = [(rule, set(rule.minutes())) for rule in airport.taxi]
    for leg in legs:
        gate = to_minute(leg.scheduled)
        local = (gate + 180) % 1440
        [rule] = [rule for rule, minutes in rules if leg.aircraft_type in rule.types and local in minutes]
        time = gate + rule.taxi_out if leg.departs else gate - rule.taxi_in
        taxi_times.add(abs(time - gate))
        runway.append((time, not leg.departs))
        taxiing.update(range(min(gate, time), max(gate, time)))
        moves[local] += (-1 if leg.departs else 1) if leg.tail else 0
    if airport.runways:
        assert {each.separation.model_dump() for each in airport.runways} == {1}
        serving = Counter(each.serves == ("arrivals",) for each in airport.runways)
        assert all(count <= serving[arrives] for (_, arrives), count in Counter(runway).items())
    else:
        for (first, leader), (second, follower) in pairwise(sorted(runway)):
            assert second - first >= airport.runway_separation.between(leader, follower)
    assert (min(taxi_times), max(taxi_times)) == (5, 20)
    assert max(taxiing.values()) <= airport.taxiway_capacity
    bays = {minute: period.bays for period in airport.bay_periods for minute in period.minutes()}
    parked = airport.night_stays
    for minute in range(1440):
        parked += moves[minute]
        assert 0 <= parked <= bays[minute]


def test_the_copies_of_a_larger_hub_feed_each_other_within_the_same_seats(day):
    def copy(leg):
        return (int(leg[2 : leg.index("/")]) - 100) // 300

    large = generate_day(1, scale=4)
    pairs = {
        (copy(leg), copy(group.to))
        for leg, manifest in latest(large, "manifest").items()
        for group in manifest.connections or ()
    }
    assert len(pairs) == 4 * 4
    assert {leg.seats for leg in latest(large, "schedule").values()} == {
        leg.seats for leg in latest(day, "schedule").values()
    }


def test_estimates_sharpen_and_come_before_the_time_that_they_give(month):
    times, legs = final_times(month), latest(month, "schedule")
    errors = defaultdict(list)
    for event in month.events:
        assert event.type != "actual"
        if event.type == "estimate":
            assert event.at < event.time
            if not legs[event.leg].departs:
                lead = (times[event.leg] - event.at) / MINUTE
                errors[(lead > 30) + (lead > 120)].append(abs(event.time - times[event.leg]) / MINUTE)
    assert mean(errors[0]) < 0.1 < mean(errors[1]) < mean(errors[2])


def test_the_log_tells_a_departures_own_delay_from_that_of_its_inbound(month):
    free, times = uncontrolled_times(month), final_times(month)
    causes = Counter()
    for legs in rotations(month).values():
        for arrival, departure in pairwise(legs):
            if departure.departs:
                assert free[arrival.leg] == times[arrival.leg]
                assert times[departure.leg] == max(free[departure.leg], free[arrival.leg] + 30 * MINUTE)
                causes[times[departure.leg] > departure.scheduled, free[departure.leg] > departure.scheduled] += 1
    assert causes[True, True] > causes[True, False] > 0


def test_more_days_only_add_events_and_stay_in_order(day):
    longer = generate_day(1, days=2).events
    assert set(day.events) < set(longer)
    assert all(earlier.at <= later.at for earlier, later in pairwise(longer))


def test_the_command_writes_a_day_that_reads_back_and_says_that_it_is_made_up(tmp_path):
    result = CliRunner().invoke(
        app, ["generate", "--out", str(tmp_path), "--date", "2027-01-05"], env={"HUBHOLD_SEED": "7"}
    )
    expected = generate_day(7, date=date(2027, 1, 5), recommended=True, real_estimates=True)
    assert "Made up" in result.stderr
    assert read_hub_file((tmp_path / "hub.toml").read_text()) == expected.config
    assert list(map(read_event, (tmp_path / "events.jsonl").read_text().splitlines())) == expected.events


def test_a_file_in_the_folders_place_is_named(day, tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(InputError, match="out: it is a file"):
        write_day(day, tmp_path / "out")
