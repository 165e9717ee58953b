"""Bags, assistance and partners on made-up days."""

from collections import Counter

import pytest

import hubhold
from hubhold.replaying import day as days
from hubhold.replaying.generator import generate_day, teletype
from hubhold.replaying.synthetic.scans import as_recommended
from hubhold.replaying.synthetic.transfer_desk import with_transfer_desk
from hubhold.schemas.errors import InputError
from tests.days import Day, hhmm


@pytest.fixture(scope="module")
def day():
    return generate_day(6, recommended=True)


def lists(events):
    return {event.leg: event.connections for event in events if event.type == "manifest" and event.connections}


def on_board(events):
    local = {event.leg: event.local for event in events if event.type == "manifest" and event.local}
    heads = Counter({leg: cabins.economy + cabins.business for leg, cabins in local.items()})
    for feeder, lines in lists(events).items():
        for line in lines:
            heads.update(dict.fromkeys((feeder, line.to), line.economy + line.business))
    return heads


def test_the_recommended_day_has_all_four_and_own_flights_keep_their_loads(day):
    assert all((day.config.escorts, day.config.bags, day.config.partners, day.config.assistance))
    lines = [line for each in lists(day.events).values() for line in each]
    passengers = sum(line.economy + line.business for line in lines)
    assert sum(line.bags for line in lines) / passengers == pytest.approx(0.85, abs=0.03)
    assert sum(line.assisted or 0 for line in lines) / passengers == pytest.approx(0.02, abs=0.006)
    assert {line.to[:2] for line in lines} == {"KQ", "KL", "PW"}
    heads, schedules = on_board(day.events), [event for event in day.events if event.type == "schedule"]
    assert {leg: count for leg, count in heads.items() if leg[:2] == "KQ"} == on_board(generate_day(6).events)
    assert all(heads[each.leg] <= each.seats.economy + each.seats.business for each in schedules if each.seats)
    assert {event.leg[:2] for event in day.events if event.type == "boarded"} == {"KQ"}


@pytest.mark.slow
def test_the_teletype_day_gives_the_same_connections(day, tmp_path):
    (tmp_path / "ssim").write_text("\n".join(teletype.ssim_records(day)))
    (tmp_path / "log").write_text("".join(text for _, text in teletype.messages(day)))
    events = list(hubhold.load_log([tmp_path / "ssim", tmp_path / "log"], day.config))
    assert (lists(events), on_board(events)) == (lists(day.events), on_board(day.events))


def test_those_who_need_assistance_are_scanned_later(monkeypatch):
    monkeypatch.setattr("hubhold.replaying.synthetic.scans.transfer_minutes", lambda draws, mct, *_: mct)
    monkeypatch.setattr("hubhold.replaying.synthetic.transfer_desk._NEEDS_ASSISTANCE", 0.5)
    small = Day().arrival("KQ1", "07:00").departure("KQ2", "08:00").connect("KQ1", KQ2=20)
    made = with_transfer_desk(as_recommended(days.Day(small.config, days.in_order(small.events)), seed=1), seed=1)
    ((line,),) = lists(made.events).values()
    scans = [(hhmm(event.at), event.economy) for event in made.events if event.type == "boarded"]
    assert scans == [("07:45", 20 - line.assisted), ("08:00", 20)]
    with pytest.raises(InputError, match="no passenger departure of XY"):
        with_transfer_desk(made, 1, partners=["XY"])
