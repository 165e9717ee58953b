"""The simulated world of a hub file with transfer times, scans, a door, and no say over the runway."""

import pytest

from hubhold.replaying.day import Day as Log
from hubhold.replaying.day import in_order
from hubhold.replaying.simulator import EVERY_POLICY, hindsight_for, simulate
from hubhold.replaying.simulator.flying import fly
from hubhold.replaying.simulator.policies.policy import Order, Policy
from hubhold.replaying.simulator.run import LIVE_POLICIES, run_policy
from hubhold.replaying.simulator.settings import in_the_papers_world
from hubhold.replaying.simulator.truth import truth_of
from hubhold.replaying.study.runs.choice import choose_policies
from hubhold.schemas.hubfile import recommended
from hubhold.schemas.times import from_minute, to_minute
from tests.days import Day, at, hhmm, late_feeder, short_connection
from tests.engine.core.rules.test_changing_days import changing_day
from tests.replay.test_simulator import gate, log_of
from tests.replay.test_study_cases import named


def minute(clock):
    return to_minute(at(clock))


def as_recommended(day, **options):
    return Log(recommended(day.config, **options), in_order(day.events))


@pytest.fixture
def everyone_takes(monkeypatch):
    return lambda minutes: monkeypatch.setattr(
        "hubhold.replaying.simulator.truth.transfer_minutes", lambda *_, **__: minutes
    )


class Script(Policy):
    """Gives each (when, flight, gate time, estimate), and keeps what it hears."""

    def __init__(self, day, *orders):
        super().__init__()
        self.heard = []
        self._script = [(minute(when), day.legs[name], *map(minute, times)) for when, name, *times in orders]

    def hear(self, event):
        self.heard.append(event)

    def decide(self, now):
        self.orders |= {leg: Order(*times) for when, leg, *times in self._script if when == now}

    def on(self, log):
        return run_policy(log, truth_of(log), "script", self)

    def scans(self):
        return [(hhmm(event.at), event.economy) for event in self.heard if event.type == "boarded"]


def test_transfer_times_are_drawn_by_the_pair_and_mostly_within_the_mct():
    day = Day()
    for number in range(20):
        day.departure(f"KQ{number + 100}", 600 + 5 * number)
    onward = dict.fromkeys(day.legs, 2)
    for number in range(10):
        day.arrival(f"KQ{number + 1}", 400 + 5 * number).connect(f"KQ{number + 1}", **onward)

    def times(**options):
        return {(g.inbound, g.booked): g.mct for g in truth_of(as_recommended(day, **options)).window.groups}

    drawn = times()
    ordered = sorted(drawn.values())
    assert 33 <= ordered[100] <= 38
    assert ordered[179] <= 50 < ordered[-1]
    day.cancel("KQ1")
    assert times(boarding_feed=False).items() < drawn.items()


@pytest.mark.parametrize("name", LIVE_POLICIES)
def test_no_policy_sees_a_drawn_time_before_its_scan(name, everyone_takes):
    """The feeder is in at 07:30. The group is at the gate at 08:03 in one world, and at 08:15 in the other."""
    log, told = as_recommended(short_connection(30)), []
    for minutes in (38, 50):
        everyone_takes(minutes)
        policy, orders = LIVE_POLICIES[name](log.config), {}

        def decide(now, policy=policy, decide=policy.decide, orders=orders):
            decide(now)
            orders[now] = dict(policy.orders)

        policy.decide = decide
        fly(log.events, truth_of(log), policy)
        told.append(orders)
    differing = [hhmm(from_minute(now)) for now, orders in told[0].items() if orders != told[1][now]]
    waiting = ("hold-30", "hold-if-on-time", "hold-if-worth-it", "hold-on-the-odds", "hold-and-escort", "engine")
    assert differing[:1] == (["08:03"] if name in waiting else [])


@pytest.mark.parametrize(
    ("policy", "minutes", "leaves"),
    [
        ("hindsight", 38, "08:08"),
        ("hold-on-the-odds", 38, "08:08"),
        ("hold-on-the-odds", 25, "08:00"),
        ("hold-on-the-odds", 53, "08:23"),
        ("hold-if-worth-it", 53, "08:20"),
    ],
)
def test_a_gate_that_weighs_the_odds_waits_until_they_are_aboard(policy, minutes, leaves, everyone_takes):
    everyone_takes(minutes)
    outcome = simulate(as_recommended(short_connection(30)), policy)
    assert gate(outcome, "KQ410") == leaves
    assert outcome.misconnected.economy == (30 if policy == "hold-if-worth-it" else 0)


@pytest.mark.parametrize(("minutes", "scans"), [(30, [("07:55", 30)]), (31, [])])
def test_scans_come_from_an_open_gate_and_never_from_the_log(minutes, scans, everyone_takes):
    everyone_takes(minutes)
    day = short_connection(30)
    day.add("boarded", "07:40", leg=day.legs["KQ410"], inbound=day.legs["KQ101"], economy=30)
    script = Script(day)
    assert script.on(as_recommended(day)).misconnected.economy == (0 if scans else 30)
    assert script.scans() == scans


@pytest.mark.parametrize(
    ("orders", "leaves"),
    [
        ([("07:55", "08:20")], "08:20"),
        ([("07:56", "08:20")], "08:00"),
        ([("07:50", "08:20"), ("08:07", "08:00")], "08:12"),
        ([("07:50", "08:20"), ("08:16", "08:40")], "08:20"),
    ],
)
def test_an_order_changes_until_the_door_closes_and_no_later(orders, leaves):
    day = short_connection(30, transfer={"door": 5})
    script = Script(day, *((when, "KQ410", time, "08:00") for when, time in orders))
    assert gate(script.on(log_of(day)), "KQ410") == leaves


def test_nobody_boards_a_flight_that_queues_with_its_door_shut():
    day = Day(transfer={"door": 5}, airport={"runway_separation": 4, "mct": 32}).departure("KQ1", "08:00")
    day.departure("KQ410", "08:00").arrival("KQ101", "07:30").connect("KQ101", KQ410=3)
    outcome = simulate(log_of(day), "no-hold")
    assert (gate(outcome, "KQ410"), outcome.misconnected.economy) == ("08:04", 3)


@pytest.mark.parametrize(
    ("asked", "arrives"), [("03:00", "06:55"), ("04:55", "06:57"), ("06:10", "06:59"), ("06:11", "07:00")]
)
def test_an_arrival_gains_what_its_notice_and_flying_time_allow(asked, arrives):
    day = Day(control={"runway": False, "arrival_notice": 45}).arrival("KQ101", "07:00", block=500)
    script = Script(day, (asked, "KQ101", "06:55", "07:00"))
    assert gate(script.on(log_of(day)), "KQ101") == arrives
    assert [hhmm(e.time) for e in script.heard if e.type == "estimate"] == [arrives] * (arrives != "07:00")


def test_hindsight_gains_no_more_than_the_flying_time_allows():
    day = Day(control={"runway": False}).departure("KQ410", "08:00", 300).departure("KQ412", "14:00")
    day.arrival("KQ101", "07:30", block=80).connect("KQ101", KQ410=40)
    outcome = simulate(log_of(day), "hindsight")
    assert (gate(outcome, "KQ101"), gate(outcome, "KQ410")) == ("07:28", "08:18")


@pytest.mark.parametrize(("runway", "ours", "theirs"), [(True, "08:01", "08:05"), (False, "08:04", "08:00")])
def test_without_a_say_over_the_runway_not_even_hindsight_moves_another_carrier(runway, ours, theirs):
    day = Day(control={"runway": runway}, airport={"runway_separation": 4})
    day.departure("ET1", "08:00").departure("KQ2", "08:01", 200)
    for outcome in simulate(log_of(day), "hindsight"), Script(day, ("07:00", "ET1", "08:05", "08:00")).on(log_of(day)):
        assert (gate(outcome, "KQ2"), gate(outcome, "ET1")) == (ours, theirs)


def test_aircraft_minutes_and_late_flights_are_scored_and_the_paper_ignores_them():
    """The feeder is 30 minutes late, and the hold is 20 minutes."""
    plain, priced = (
        simulate(log_of(late_feeder("07:30", 10, windows={"arrival_advance": 0}, costs=costs)), "paper")
        for costs in ({}, {"aircraft_minute": 1000, "late_flight": 300})
    )
    assert gate(priced, "KQ410") == gate(plain, "KQ410") == "08:20"
    assert priced.cost.total - plain.cost.total == pytest.approx((30 + 20) * 1000 + 2 * 300)


def test_the_papers_world_has_none_of_the_recommended_settings():
    config = Day(horizon={"revision_threshold": 50}).config
    assert in_the_papers_world(recommended(config)).model_dump() == config.model_dump()


@pytest.mark.parametrize("seed", range(2))
def test_no_policy_beats_hindsight_under_the_recommended_settings(seed):
    log = as_recommended(changing_day(seed))
    outcomes = {policy: simulate(log, policy) for policy in EVERY_POLICY}
    assert hindsight_for(log, outcomes).cost.total == outcomes["hindsight"].cost.total


def test_a_study_runs_the_odds_rule_only_where_there_are_odds():
    plain, uncertain = (named("day", make(short_connection(1))) for make in (log_of, as_recommended))
    assert "hold-on-the-odds" not in choose_policies((), [plain])
    assert "hold-on-the-odds" in choose_policies((), [plain, uncertain])
    assert choose_policies({"hold-on-the-odds"}, [plain]) == ["hold-on-the-odds"]
