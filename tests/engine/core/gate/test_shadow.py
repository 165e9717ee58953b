"""In a shadow trial the decisions are those of a live hub, and the world is only what the feed says."""

import io

import pytest

import hubhold
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook import Outlook
from hubhold.replaying.run import Replayer
from hubhold.schemas.decisions import write_decision
from hubhold.schemas.outputs import write_aidx, write_mvt
from hubhold.terminal.display import DecisionPrinter
from tests.days import ESCORTS, NO_RUNWAY, REACT, SCANS, connection, hub, settings
from tests.engine.core.gate.random_days import RandomDay
from tests.engine.core.test_outlook import state_at

SHADOW = {"control": {"shadow": True}}
MODES = pytest.mark.parametrize("mode", [{}, settings(REACT, NO_RUNWAY)], ids=["paper", "reacting"])


def board_at(day, time):
    return Outlook(day.config, state_at(day, time)).board()


@MODES
def test_a_hold_is_ordered_once_and_those_whom_the_flight_leaves_are_rebooked_once(mode):
    live, trial = connection(mode).run(), connection(mode, SHADOW).run()
    assert trial.history("KQ410") == live.history("KQ410") == [("07:45", "delay", "08:10")]
    assert [each[1:] for each in trial.rebooks()] == [("KQ410", [("KQ412", 10, 0)])]
    assert (live.summary.misconnected.economy, trial.summary.misconnected.economy) == (0, 10)
    assert (trial.summary.cost.delay, trial.summary.cost.total) == (0, 4765.5)


@MODES
def test_an_estimate_at_our_time_is_the_airlines_own(mode):
    trial = connection(mode, SHADOW).estimate("KQ410", "08:10", "07:50").run()
    assert (trial.rebooks(), trial.summary.misconnected.economy) == ([], 0)


def test_a_hold_stands_while_a_feed_of_off_block_times_has_none_for_the_flight():
    day = connection(REACT, NO_RUNWAY, SHADOW).departure("KQ500", "06:00", to="DAR")
    trial = day.actual("KQ500", "off_block", "06:00").actual("KQ410", "off_block", "08:10").run()
    assert (trial.rebooks(), len(trial.retimes("KQ410"))) == ([], 1)


def test_a_scan_within_our_hold_does_not_show_that_the_flight_waited():
    days = (connection(REACT, NO_RUNWAY, SCANS, mode).board("KQ410", "KQ101", 10, "08:08") for mode in ({}, SHADOW))
    assert [day.run().summary.misconnected.economy for day in days] == [0, 10]


def test_an_arrival_that_is_told_to_gain_time_keeps_its_estimate():
    live, trial = (
        connection(mode, expected="07:34", windows={"arrival_advance": 5, "max_hold": 0, "late_hold": 0}).run()
        for mode in ({}, SHADOW)
    )
    assert trial.history("KQ101") == live.history("KQ101")
    assert (live.summary.cost.fuel > 0, live.summary.misconnected.economy) == (True, 0)
    assert (trial.summary.cost.fuel, trial.summary.misconnected.economy) == (0, 10)


def test_an_escort_is_ordered_but_carries_nobody_and_costs_nothing():
    live, trial = (
        connection(REACT, NO_RUNWAY, ESCORTS, mode, group=8, windows={"max_hold": 0, "late_hold": 0}).run()
        for mode in ({}, SHADOW)
    )
    assert trial.trips() == live.trips() == {("KQ101", "KQ410"): (8, 0, 0)}
    assert (live.summary.misconnected.economy, live.summary.escorts) == (0, 1)
    assert (trial.summary.misconnected.economy, trial.summary.escorts, trial.summary.cost.escorts) == (8, 0, 0)


@MODES
def test_passengers_are_told_of_no_hold_and_no_new_seat(mode):
    day = connection(mode, SHADOW)
    told = hubhold.replay(day.events, day.config, connections=True).connections
    assert [(each.state, each.onto, each.shadow) for each in told] == [("tight", (), True), ("lost", (), True)]


def test_the_board_counts_nobody_as_saved_or_as_seated_by_a_rebooking():
    day = connection(REACT, NO_RUNWAY, SHADOW)
    before, after = board_at(day, "07:50"), board_at(day, "13:50")
    assert (before.shadow, before.saved_expected, before.misconnected_expected) == (True, 10, 10)
    assert (after.saved, after.misconnected.economy, after.cost.total) == (0, 10, 4765.5)
    assert [each.passengers for each in after.flights if each.leg == day.legs["KQ412"]] == [60]


def test_every_form_of_a_decision_is_marked_and_only_in_a_trial():
    live, trial = connection().run(), connection(SHADOW).run()
    assert not any("shadow" in text for text in (*map(write_decision, live.decisions), live.summary.model_dump_json()))
    assert all('"shadow":true' in write_decision(each) for each in trial.decisions)
    hold, table = trial.last("KQ410"), io.StringIO()
    DecisionPrinter(table, table=True).show(hold)
    assert "[shadow: no order]" in table.getvalue()
    assert "SHADOW HOLD 10 MIN" in write_mvt(hold)
    assert 'Target="Test"' in write_aidx(hold)


def test_an_accepted_proposal_is_no_order_either():
    day = connection(REACT, NO_RUNWAY, SHADOW, approval={"required": True})
    trial = day.add("verdict", "07:50", leg=day.legs["KQ410"], accept=True, by="Hub desk").run()
    assert (trial.gate("KQ410"), trial.last("KQ410").shadow, trial.summary.misconnected.economy) == ("08:10", True, 10)


@pytest.mark.slow
def test_the_totals_rest_on_no_decision_and_a_restart_changes_nothing():
    day = RandomDay(300, is_upset=True, has_a_desk=True)
    log = [each for each in day.log if not (each.type == "actual" and each.milestone == "off_block")]
    given = day.config.model_dump()
    config = hub(**given | {"control": given["control"] | {"shadow": True}})
    trial = hubhold.replay(log, config, connections=True)
    idle = hubhold.replay(
        log, config.model_copy(update={"escorts": None, "costs": config.costs.model_copy(update={"min_gain": 1e6})})
    )
    assert trial.decisions != idle.decisions
    assert (trial.summary.cost, trial.summary.misconnected) == (idle.summary.cost, idle.summary.misconnected)
    assert trial.summary.fallbacks == 0

    replayer, steps = Replayer(Hub(config, tells_connections=True)), []
    for step in replayer.steps(log):
        steps.append(step)
        replayer.hub = Hub(config, replayer.hub.state, tells_connections=True)
    assert [each for step in steps for each in step.decisions] == trial.decisions
    assert [each for step in steps for each in step.connections] == trial.connections
