"""KQ410 leaves at 08:00 and its door closes at 07:55. The group off KQ101 needs 30 minutes."""

import pytest

from hubhold.engine.core.clocks import follow_wall
from hubhold.engine.core.hub import Hub
from hubhold.schemas.decisions import Position
from hubhold.schemas.times import to_micros, to_minute
from tests.days import BAGS, DOOR, ESCORTS, NO_RUNWAY, ODDS, REACT, SCANS, at, connection, hhmm
from tests.engine.core.approval.desk import REQUIRED, Desk, answer

GATE = (REACT, DOOR, NO_RUNWAY)
PROPOSED = ["07:45 go 08:00", "07:45 propose 08:10"]
any_settings = pytest.mark.parametrize("parts", [(), (REACT, DOOR), GATE], ids=["paper", "runway", "gate"])


def day_of(*parts, **options):
    return connection(REQUIRED, *GATE, *parts, **options)


@any_settings
def test_an_accepted_proposal_becomes_the_retime_at_once(parts):
    desk = Desk(answer(connection(REQUIRED, *parts), True, "07:47", revision=0))
    assert desk.story() == [*PROPOSED, "07:47 accepted", "07:47 hold 08:10"]
    proposal, retime = desk.of_type("proposal")[0], desk.of_type("retime")[-1]
    assert (retime.gate_time, retime.runway_time, retime.waits_for) == (
        at("08:10"),
        proposal.runway_time,
        proposal.waits_for,
    )
    assert retime.reasons[:-1] == proposal.reasons
    assert retime.reasons[-1].text == "Amina accepted the hold of KQ410 until 08:10Z"
    assert desk.told == ["tight", "held"]
    assert desk.hub.summary().cost == connection(*parts).run().summary.cost
    assert [each.sequence for each in desk.decisions] == list(range(1, len(desk.decisions) + 1))


@any_settings
def test_a_refused_proposal_lets_the_flight_go_and_rebooks_its_passengers(parts):
    desk = Desk(answer(connection(REQUIRED, *parts), False, "07:47", reason=" Crew\thours "))
    assert desk.story() == [*PROPOSED, "07:47 refused", "07:47 rebook"]
    assert desk.told == ["tight", "lost"]
    (kept,) = desk.answers()
    assert (kept.by, kept.outcome, kept.reason, kept.passengers) == ("Amina", "refused", "Crew hours", 10)
    assert (kept.at, kept.old_gate, kept.new_gate) == tuple(to_minute(at(each)) for each in ("07:47", "08:00", "08:10"))
    held = connection(*parts).run().summary
    assert kept.gain == pytest.approx(desk.hub.summary().cost.total - held.cost.total, abs=0.01)
    assert desk.hub.summary().warnings == ()


@pytest.mark.parametrize(("parts", "closes", "lapses"), [((), "08:00", "08:01"), (GATE, "07:55", "07:56")])
def test_an_unanswered_proposal_lapses_when_the_door_closes_and_the_summary_says_so(parts, closes, lapses):
    desk = Desk(connection(REQUIRED, *parts))
    assert desk.story() == [*PROPOSED, f"{lapses} lapsed", f"{lapses} rebook"]
    assert hhmm(desk.of_type("proposal")[0].answer_by) == closes
    assert [(each.by, each.outcome) for each in desk.answers()] == [(None, "lapsed")]
    (warning,) = desk.hub.summary().warnings
    assert warning.text.startswith("Every proposal lapsed unanswered, 1 in all")


@any_settings
def test_a_hold_that_waits_for_an_answer_is_in_no_retime_word_or_cost(parts):
    desk = Desk(connection(REQUIRED, *parts), until="07:45")
    assert desk.story() == PROPOSED
    assert {reason.code for reason in desk.of_type("retime")[0].reasons} == {"as_estimated", "missed_connection"}
    assert desk.told == ["tight"]
    assert desk.hub.summary().misconnected.economy == 10


def test_an_answer_to_a_proposal_that_has_changed_is_refused():
    day = day_of().estimate("KQ101", "07:50", "07:46")
    desk = Desk(answer(answer(day, True, "07:47", revision=0), True, "07:48", revision=1))
    assert desk.story() == [*PROPOSED, "07:46 propose 08:20", "07:48 accepted", "07:48 hold 08:20"]
    assert desk.refused == ["the proposal for KQ410 has changed since: it is now to wait until 08:20Z"]


def test_with_odds_a_proposal_does_not_change_for_a_minute_or_two():
    day = day_of(ODDS, expected="07:55").estimate("KQ101", "07:57", "07:47").estimate("KQ101", "07:53", "07:49")
    assert [line for line in Desk(day).story() if "propose" in line] == ["07:45 propose 08:30"]


def test_a_proposal_that_is_no_longer_needed_is_withdrawn():
    desk = Desk(answer(day_of().connect("KQ101", "07:48"), True, "07:49", revision=0))
    assert desk.story() == [*PROPOSED, "07:48 no_longer_needed"]
    assert desk.of_type("proposal")[-1].reasons[0].text.endswith("it brings no passengers for it now")
    assert (desk.refused, desk.answers()) == (["the proposal for KQ410 no longer stands"], ())


@pytest.mark.parametrize(
    ("verdicts", "cause"),
    [
        ([(True, "07:47"), (False, "07:47")], "the proposal for KQ410 was already accepted by Amina at 07:47Z"),
        ([(False, "07:47"), (True, "07:50")], "the proposal for KQ410 was already refused by Amina at 07:47Z"),
        ([(True, "07:55.1")], "it is too late: the proposal for KQ410 had to be answered by 07:55Z"),
        ([(True, "07:58")], "the proposal for KQ410 lapsed at 07:55Z"),
        ([(True, "06:00")], "KQ410 has no proposal to answer"),
    ],
)
def test_a_second_late_or_early_verdict_is_a_dead_letter(verdicts, cause):
    day = day_of()
    for accept, known in verdicts:
        answer(day, accept, known)
    desk = Desk(day)
    assert desk.refused == [cause]
    assert len(desk.answers()) == 1


def test_a_verdict_from_before_the_proposal_does_not_answer_it():
    desk = Desk(day_of(), until="07:45")
    desk.hub.receive(answer(desk.day, True, "07:20").events[-1])
    assert [letter.cause[:31] for letter in desk.hub.step().refused] == ["it was given before the hold th"]


@pytest.mark.parametrize("parts", [(DOOR,), GATE], ids=["grid", "react"])
@pytest.mark.parametrize(("sent", "outcome"), [("07:54.9", "accepted"), (None, "lapsed")])
def test_on_the_wall_clock_a_proposal_can_be_answered_until_the_door_closes_and_lapses_then(parts, sent, outcome):
    day = connection(REQUIRED, *parts)
    hub, causes = Hub(day.config, Desk(day, until="07:45").hub.state), []
    for clock in (*(f"07:{minute}" for minute in range(46, 55)), "07:54.9", "07:55"):
        if clock == sent:
            follow_wall(hub, answer(day, True, clock).events[-1], "flights", Position(), at(clock))
        hub.hurry(to_micros(at(clock)))
        hub.catch_up(to_micros(at(clock)))
        causes += [(clock, d.cause) for step in hub.due_steps() for d in step.decisions if d.type == "proposal"]
    assert causes == [(sent or "07:55", outcome)]
    assert hub.state.progress.resumed is None


def test_a_refused_hold_is_not_proposed_again_for_a_small_change_a_scan_or_the_clock():
    day = answer(day_of(ODDS, SCANS), False, "07:46").estimate("KQ101", "07:43", "07:47")
    day.connect("KQ101", "07:48", KQ410=11).board("KQ410", "KQ101", 1, "07:52")
    assert [line for line in Desk(day).story() if "propose" in line] == ["07:45 propose 08:16"]


@pytest.mark.parametrize(
    ("news", "gate"),
    [
        (lambda day: day.estimate("KQ101", "07:48", "07:48"), "08:18"),
        (lambda day: day.connect("KQ101", "07:48", KQ410=20), "08:25"),
    ],
)
def test_a_refused_hold_is_proposed_again_on_news(news, gate):
    day = news(answer(day_of(expected="07:55"), False, "07:46"))
    story = Desk(answer(day, True, "07:50")).story()
    assert story[2:] == [
        "07:46 refused",
        "07:46 rebook",
        f"07:48 propose {gate}",
        "07:50 accepted",
        f"07:50 hold {gate}",
        "07:50 unbook",
    ]


def test_news_of_another_feeder_does_not_bring_back_a_refused_hold():
    day = day_of().arrival("KQ103", "07:28").connect("KQ103", KQ410=1)
    day = answer(day, False, "07:46").connect("KQ103", "07:48", KQ410=5)
    assert Desk(day).story() == [*PROPOSED, "07:46 refused", "07:46 rebook"]


def test_ending_or_shortening_a_hold_needs_no_approval():
    day = answer(day_of(expected="07:55"), True, "07:46").estimate("KQ101", "07:49", "07:48").connect("KQ101", "07:50")
    assert Desk(day).story()[3:] == ["07:46 hold 08:25", "07:48 hold 08:19", "07:50 go 08:00"]


@pytest.mark.parametrize("parts", [(REACT, DOOR), GATE], ids=["runway", "gate"])
@pytest.mark.parametrize(
    ("accept", "end"),
    [(True, ["08:02 accepted", "08:02 hold 08:37"]), (False, ["08:02 refused", "08:02 go 08:07", "08:02 rebook"])],
)
def test_a_stretch_needs_a_new_approval_and_the_hold_goes_on_meanwhile(parts, accept, end):
    day = answer(connection(REQUIRED, *parts, expected="07:55"), True, "07:46").estimate("KQ101", "08:07", "07:50")
    desk = Desk(answer(day, accept, "08:02"))
    assert desk.story()[3:] == ["07:46 hold 08:25", "07:50 propose 08:37", *end]
    assert hhmm(desk.of_type("proposal")[2].answer_by) == "08:20"


@pytest.mark.parametrize(("in_block", "then"), [("07:46", "08:11 hold 08:18"), ("07:47", "07:48 propose 08:19")])
def test_two_minutes_more_at_the_door_need_no_approval_and_three_do(in_block, then):
    day = answer(day_of(ODDS, horizon={"revision_threshold": 0}), True, "07:47")
    assert Desk(day.actual("KQ101", "in_block", in_block, "07:48")).story()[3:5] == ["07:47 hold 08:16", then]


def test_a_stretch_that_gains_less_than_min_gain_is_not_asked_for():
    day = answer(day_of(ODDS, horizon={"revision_threshold": 0}, costs={"min_gain": 1000}), True, "07:47")
    assert Desk(day.actual("KQ101", "in_block", "07:47", "07:48")).story()[3:] == ["07:47 hold 08:16"]


def test_a_hold_for_bags_needs_approval_too():
    day = day_of(BAGS, expected="07:25", group={"economy": 10, "bags": 10})
    desk = Desk(answer(day, True, "07:47"))
    assert desk.story() == [*PROPOSED, "07:47 accepted", "07:47 hold 08:10"]
    assert [(reason.code, reason.bags) for reason in desk.of_type("proposal")[0].reasons] == [("bags", 10)]


def test_with_scans_a_hold_that_would_wait_for_the_door_is_proposed_with_notice():
    def first(*parts):
        desk = Desk(connection(*GATE, ODDS, SCANS, *parts, expected="07:36").actual("KQ101", "in_block", "07:36"))
        return next(hhmm(d.at) for d in desk.decisions if d.type != "rebook" and d.waits_for)

    assert (first(), first(REQUIRED), first({"approval": {"required": True, "notice": 8}})) == (
        "07:55",
        "07:50",
        "07:47",
    )


def test_a_hold_that_there_is_no_time_to_ask_for_is_not_made_and_a_warning_says_so():
    desk = Desk(day_of(expected="07:25").estimate("KQ101", "07:56", "07:55").actual("KQ101", "in_block", "07:56"))
    assert not desk.of_type("proposal")
    assert [hhmm(each.gate_time) for each in desk.of_type("retime")] == ["08:00"]
    assert [warning.code for warning in desk.hub.summary().warnings] == ["no_time_to_approve"]


def test_a_pin_outranks_a_proposal():
    desk = Desk(answer(day_of().pin("KQ410", "08:15", "07:46"), False, "07:47"))
    assert desk.story() == [*PROPOSED, "07:46 no_longer_needed", "07:46 go 08:15"]
    assert desk.refused == ["KQ410 is pinned by Hub desk"]


def test_a_flight_can_be_pinned_after_its_hold_was_refused():
    desk = Desk(answer(day_of(), False, "07:46").pin("KQ410", "08:15", "07:48"))
    assert desk.story()[4:] == ["07:48 go 08:15", "07:48 unbook"]


def test_a_cancellation_withdraws_the_proposal():
    assert Desk(day_of().cancel("KQ410", "07:48")).story()[2] == "07:48 no_longer_needed"


def test_the_next_flight_is_proposed_for_those_whose_hold_was_refused_and_they_wait_for_that_answer_too():
    day = day_of().departure("KQ414", "08:02", 200)
    desk = Desk(answer(answer(day, False, "07:46"), True, "07:48", "KQ414"))
    assert desk.story() == [*PROPOSED, "07:46 refused", "07:48 rebook"]
    assert desk.story("KQ414")[1:] == ["07:46 propose 08:10", "07:48 accepted", "07:48 hold 08:10"]


def test_an_escort_that_rests_on_a_hold_is_ordered_in_time_and_withdrawn_when_that_is_refused():
    desk = Desk(answer(day_of(ESCORTS, expected="08:00", group=8), False, "07:47"))
    assert desk.story()[1] == "07:45 propose 08:20"
    assert [(hhmm(d.at), d.withdrawn) for d in desk.decisions if d.type == "escort"][-1] == ("07:47", True)


def test_no_other_flight_is_given_the_runway_time_of_one_whose_hold_is_only_proposed():
    def gates(*parts):
        day = connection(*parts, airport={"runway_separation": 5}).departure("KQ500", "08:00", 10, "DAR")
        desk = Desk(day, until="07:45")
        return [hhmm(desk.of_type("retime", name)[-1].gate_time) for name in ("KQ410", "KQ500")]

    assert (gates(), gates(REQUIRED)) == (["08:10", "08:00"], ["08:00", "08:05"])


def test_an_accepted_hold_whose_runway_time_was_taken_meanwhile_has_the_next_one():
    day = connection(REQUIRED, REACT, airport={"runway_separation": 5}).departure("KQ500", "08:10", 10, "DAR")
    desk = Desk(answer(day.pin("KQ500", "08:10", "07:47"), True, "07:47"))
    assert desk.story()[-2:] == ["07:47 accepted", "07:47 hold 08:15"]
    assert "runway" in {reason.code for reason in desk.of_type("retime")[-1].reasons}


@any_settings
def test_without_required_accepting_only_acknowledges_a_hold(parts):
    day = answer(answer(connection(*parts), True, "07:47", revision=0, of="retime"), False, "07:48", by="Otieno")
    desk = Desk(day)
    assert desk.story() == ["07:45 hold 08:10"]
    assert [(each.outcome, each.passengers, round(each.gain)) for each in desk.answers()] == [
        ("acknowledged", 10, 4696)
    ]
    assert desk.refused == ["the hold for KQ410 was already acknowledged by Amina at 07:47Z"]


@any_settings
def test_without_required_refusing_overrules_a_hold(parts):
    desk = Desk(answer(connection(*parts), False, "07:47", reason="Slot").connect("KQ101", "07:50", KQ410=10))
    assert desk.story() == ["07:45 hold 08:10", "07:47 go 08:00", "07:47 rebook"]
    assert desk.of_type("retime")[-1].reasons[1].text == "Replaces 08:10Z: Amina overruled the hold (Slot)"
    assert [each.outcome for each in desk.answers()] == ["overruled"]


def test_an_overruled_hold_comes_back_on_news():
    desk = Desk(answer(connection(*GATE), False, "07:47").connect("KQ101", "07:50", KQ410=30))
    assert desk.story()[3:] == ["07:50 hold 08:10", "07:50 unbook"]
