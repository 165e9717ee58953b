"""The simulated world of a hub file with escorts, bags, partners and assistance."""

import csv
import json

import pytest

from hubhold.replaying.simulator import EVERY_POLICY, hindsight_for, simulate
from hubhold.replaying.simulator.desk.trips import Trip
from hubhold.replaying.simulator.policies.policy import Policy
from hubhold.replaying.simulator.run import run_policy
from hubhold.replaying.simulator.truth import truth_of
from hubhold.replaying.study.document import study_json
from hubhold.replaying.study.report.page import report_html
from hubhold.replaying.study.results import Study
from hubhold.replaying.study.runs.choice import choose_policies
from hubhold.replaying.study.runs.running import run_days
from hubhold.replaying.study.spreadsheet import study_csv
from tests.days import Day, short_connection
from tests.replay.test_simulated_gates import as_recommended, minute
from tests.replay.test_simulator import gate, log_of
from tests.replay.test_study_cases import named

ONE_TEAM = {"escorts": {"teams": 1}}
BAGS = {"bags": {"mct": 45, "cost": 100}}
PARTNERS = {"partners": {"carriers": ["KL"], "fee": 150}}


def bank(feeders, *, local=300, **sections):
    """Each (feeder, on-block, line) connects to KQ410 at 08:00, with an MCT of 50. KQ412 is at 14:00."""
    day = Day(windows={"arrival_advance": 0}, **sections)
    day.departure("KQ410", "08:00", local).departure("KQ412", "14:00", 60)
    for name, time, line in feeders:
        day.arrival(name, time).add("manifest", leg=day.legs[name], connections=[{"to": day.legs["KQ410"], **line}])
    return day


class Desk(Policy):
    """Orders each (when, feeder, team, economy) for KQ410, and holds nothing."""

    def __init__(self, day, *orders):
        super().__init__()
        self._day, self._script, self.scans = day, orders, []

    def hear(self, event):
        self.scans += [(f"{event.at:%H:%M}", event.economy)] if event.type == "boarded" else []

    def decide(self, now):
        for when, feeder, team, economy in self._script:
            if minute(when) == now:
                self.escorts[self._day.legs[feeder], self._day.legs["KQ410"]] = Trip(team, economy, 0)

    def run(self):
        log = log_of(self._day)
        return run_policy(log, truth_of(log), "script", self)


@pytest.mark.parametrize(("ordered", "made"), [("07:20", 1), ("07:21", 0), ("07:35", 0)])
def test_an_escort_needs_its_notice(ordered, made):
    outcome = Desk(bank([("KQ1", "07:30", {"economy": 4})], **ONE_TEAM), (ordered, "KQ1", 1, 4)).run()
    assert (outcome.escorts, outcome.failed_escorts, outcome.cost.escorts) == (made, 1 - made, 50 * made)
    assert outcome.misconnected.economy == 4 * (1 - made)


def test_a_change_of_team_needs_notice_too():
    day = bank([("KQ1", "07:30", {"economy": 4})], escorts={"teams": 2})
    assert Desk(day, ("07:00", "KQ1", 1, 4), ("07:25", "KQ1", 2, 4)).run().failed_escorts == 1


@pytest.mark.parametrize(("first", "made"), [("07:05", 2), ("07:06", 1)])
def test_an_escort_fails_if_its_team_is_really_still_busy(first, made):
    day = bank([("KQ1", "07:00", {"economy": 1}), ("KQ2", "07:35", {"economy": 4})], **ONE_TEAM)
    day.actual("KQ1", "in_block", first)
    outcome = Desk(day, ("06:00", "KQ1", 1, 1), ("06:00", "KQ2", 1, 4)).run()
    assert (outcome.escorts, outcome.failed_escorts, outcome.misconnected.economy) == (made, 2 - made, 4 * (2 - made))


def test_those_who_are_driven_come_first_with_their_bags_and_the_rest_walk():
    sections = {"airport": {"mct": 30}, "transfer": {"boarding_feed": True}, **ONE_TEAM, **BAGS}
    desk = Desk(bank([("KQ1", "07:25", {"economy": 10, "bags": 20})], **sections), ("07:00", "KQ1", 1, 8))
    outcome = desk.run()
    assert desk.scans == [("07:45", 8), ("07:55", 10)]
    assert (outcome.misconnected.economy, outcome.missed_bags, outcome.cost.bags) == (0, 4, 400)


@pytest.mark.parametrize(("next_flight", "missed"), [("08:25", 6), ("08:30", 0)])
def test_bags_miss_the_flight_that_their_owners_really_take(next_flight, missed):
    day = bank([("KQ1", "07:45", {"economy": 4, "bags": 6})], airport={"mct": 30}, **BAGS)
    outcome = simulate(log_of(day.departure("KQ414", next_flight)), "no-hold")
    assert (outcome.misconnected.economy, outcome.missed_bags) == (4, missed)


@pytest.mark.parametrize("make", [log_of, as_recommended])
@pytest.mark.parametrize("policy", ["hold-if-worth-it", "hold-on-the-odds", "engine", "hindsight"])
def test_whoever_weighs_costs_waits_for_bags_that_are_worth_it(policy, make):
    day = bank([("KQ1", "07:20", {"economy": 4, "bags": 9})], local=20, airport={"mct": 20}, **BAGS)
    outcome = simulate(make(day), policy)
    assert (gate(outcome, "KQ410"), outcome.missed_bags) == ("08:05", 0)
    assert policy == "hindsight" or "9 bags" in outcome.holds[0].reason


def test_a_seat_on_a_partner_costs_the_fee():
    def outcome(fee):
        day = bank([("KQ1", "07:30", {"economy": 4})], partners={"carriers": ["KL"], "fee": fee})
        return simulate(log_of(day.departure("KL9", "09:00")), "no-hold")

    assert outcome(150).rebooked_on_partners == 4
    assert outcome(150).cost.missed_connections - outcome(0).cost.missed_connections == pytest.approx(600)
    assert outcome(5000).rebooked_on_partners == 0


@pytest.mark.parametrize("policy", EVERY_POLICY)
def test_passengers_onto_a_partner_count_and_nobody_holds_it_for_them(policy):
    day = Day(windows={"arrival_advance": 0}, **PARTNERS).arrival("KQ1", "07:11").departure("KL9", "08:00")
    outcome = simulate(log_of(day.connect("KQ1", KL9=4)), policy)
    assert (gate(outcome, "KL9"), outcome.misconnected.economy) == ("08:00", 4)


def test_those_who_need_assistance_take_longer_and_weigh_more():
    def outcome(weight):
        day = bank([("KQ1", "07:05", {"economy": 5, "assisted": 2})], assistance={"weight": weight})
        return simulate(log_of(day), "no-hold")

    assert outcome(2).misconnected.economy == 2
    assert outcome(2).cost.total == pytest.approx(2 * outcome(1).cost.total, abs=0.02)


@pytest.mark.parametrize("make", [log_of, as_recommended])
def test_the_one_team_goes_to_the_larger_group_and_hindsight_stays_the_cheapest(make, monkeypatch):
    monkeypatch.setattr("hubhold.replaying.simulator.truth.transfer_minutes", lambda *_, **__: 90)
    feeders = [("KQ1", "07:33", {"economy": 2}), ("KQ2", "07:38", {"economy": 6})]
    day = bank(feeders, costs={"late_flight": 9000}, airport={"mct": 90}, **ONE_TEAM)
    outcomes = {
        name: simulate(make(day), name) for name in ("hold-on-the-odds", "hold-and-escort", "engine", "hindsight")
    }
    for name in ("hold-and-escort", "engine", "hindsight"):
        assert list(outcomes[name].trips) == [(day.legs["KQ2"], day.legs["KQ410"])]
        assert outcomes[name].cost.total < outcomes["hold-on-the-odds"].cost.total
    assert hindsight_for(make(day), outcomes) is outcomes["hindsight"]


def test_a_study_shows_the_desk_only_where_there_is_one():
    plain = named("plain", log_of(short_connection(1)))
    desk = named("desk", log_of(bank([("KQ1", "07:30", {"economy": 4, "bags": 4})], **ONE_TEAM, **BAGS)))
    assert "hold-and-escort" not in choose_policies((), [plain])
    assert "hold-and-escort" in choose_policies((), [plain, desk])
    both = Study(run_days([plain, desk], ["hold-and-escort"], jobs=1))
    rows = list(csv.DictReader(study_csv(both).splitlines()))
    assert [(row["escorts"], row["cost_escorts"]) for row in rows] == [("", ""), ("1", "50.0")]
    assert json.loads(study_json(both))["policies"]["hold-and-escort"]["failed_escorts"] == 0
    assert "Escorts failed" in report_html(both)
    without = Study(run_days([plain], ["no-hold"], jobs=1))
    assert "escorts" not in study_csv(without) + study_json(without)
    assert "Escorts" not in report_html(without)
