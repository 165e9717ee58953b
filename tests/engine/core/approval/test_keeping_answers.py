"""Proposals and verdicts across a restart, in the record, and in the tools around the core."""

import io
import json
from dataclasses import replace

import pytest

from hubhold import Hub, Proposal, RecordError, read_decision, read_event, write_decision, write_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import NoPlanError
from hubhold.engine.stream.journal.adoption import adopt
from hubhold.replaying.check import FeedCheck
from hubhold.replaying.day import Day
from hubhold.replaying.recorded import Recording, open_recording, write_recording
from hubhold.replaying.run import Replayer
from hubhold.replaying.simulator import simulate
from hubhold.replaying.study.inputs import checked_day
from hubhold.schemas.outputs import WRITERS
from hubhold.terminal.display import DecisionPrinter
from tests.days import DOOR, NO_RUNWAY, REACT, connection
from tests.engine.core.approval.desk import REQUIRED, Desk, answer, in_order, with_restarts


def refused_and_then_accepted(*parts):
    day = answer(connection(REQUIRED, REACT, DOOR, *parts), False, "07:46", reason="Crew")
    return answer(day.connect("KQ101", "07:48", KQ410=20), True, "07:50")


@pytest.mark.parametrize(
    "day",
    [refused_and_then_accepted(NO_RUNWAY), connection(REQUIRED), answer(connection(), False, "07:47")],
    ids=["answered", "lapsed", "overruled"],
)
def test_a_restart_after_every_step_changes_no_decision(day):
    assert with_restarts(day.config, in_order(day)) == Desk(day).decisions


def test_the_record_replays_verdicts_and_a_second_solve_that_failed(tmp_path):
    def fails_without_the_hold(window):
        if any(flight.no_hold for flight in window.flights):
            raise NoPlanError("the solver was late")
        return solve_window(window)

    day = refused_and_then_accepted()
    desk = Desk(day, solve=fails_without_the_hold)
    assert any(step.note.later_fallbacks and not step.note.fallback for step in desk.steps)
    with (tmp_path / "record").open("w") as file:
        write_recording(Recording(day.config, HubState(), [step.note for step in desk.steps]), file)
    with open_recording(tmp_path / "record") as recording:
        steps = list(Replayer(Hub(recording.config, recording.state)).repeat(recording.notes))
    assert [decision for step in steps for decision in step.decisions] == desk.decisions
    assert desk.story()[-2:] == ["07:50 hold 08:10", "07:50 unbook"]


def test_published_proposals_and_their_answers_are_adopted():
    desk = Desk(refused_and_then_accepted(NO_RUNWAY), until="07:48")
    state, leg = HubState(), desk.day.legs["KQ410"]
    adopt(state, [read_decision(write_decision(each)) for each in desk.decisions])
    adopted, kept = state.legs[leg], desk.hub.state.legs[leg]
    assert kept.proposal
    assert (adopted.proposal, adopted.proposals, adopted.answers) == (kept.proposal, 3, kept.answers)
    assert adopted.declined == replace(kept.declined, feeders=None)


def test_an_adopted_overruling_is_not_undone_when_the_input_is_read_again():
    day = answer(connection(REACT, DOOR, NO_RUNWAY), False, "07:47")
    state = HubState()
    adopt(state, Desk(day, until="07:47").decisions)
    steps = Replayer(Hub(day.config, state)).steps(in_order(day))
    assert [d for step in steps for d in step.decisions if d.type == "retime" and d.waits_for] == []


def test_a_proposal_is_shown_on_a_terminal_and_is_in_no_aidx_or_mvt():
    proposals = [each for each in Desk(refused_and_then_accepted()).decisions if isinstance(each, Proposal)]
    assert {write(each) for write in WRITERS.values() for each in proposals} == {None}
    with DecisionPrinter(stream := io.StringIO(), table=True, quiet=True) as printer:
        for each in proposals:
            printer.show(each)
    for words in ("propose 10", "Answer by 07:55Z, or it leaves at 08:00Z", "refused", "08:10Z: Crew", "accepted"):
        assert words in stream.getvalue()


def test_check_refuses_only_a_verdict_on_an_unknown_flight():
    day = refused_and_then_accepted().add("verdict", "07:51", leg="KQ9/2026-03-02/NBO", accept=True, by="Amina")
    assert [letter.cause for letter in FeedCheck(day.config).read(in_order(day))] == ["KQ9 is not in the timetable"]


def test_a_study_plans_as_if_every_proposal_were_accepted_and_says_so():
    asked, unasked = answer(connection(REQUIRED), False, "07:47"), connection()
    day = Day(config=asked.config, events=in_order(asked))
    outcome = simulate(day, "engine")
    assert outcome.holds
    assert outcome.cost == simulate(Day(config=unasked.config, events=in_order(unasked)), "engine").cost
    assert "approval_assumed" in checked_day("day", day, lambda: day).warnings


def test_a_verdict_is_written_as_it_was_read():
    verdict = answer(connection(), False, "07:47", revision=0, reason="Équipage <b>").events[-1]
    assert read_event(write_event(verdict)) == verdict


@pytest.mark.parametrize(
    "fields", [{"accept": "no"}, {"accept": None}, {"by": " "}, {"reason": "x" * 201}, {"reason": "\x1b[2J"}], ids=str
)
def test_a_faulty_verdict_names_its_field(fields):
    good = json.loads(write_event(answer(connection(), True, "07:47").events[-1]))
    with pytest.raises(RecordError, match=next(iter(fields))):
        read_event(json.dumps(good | fields))
