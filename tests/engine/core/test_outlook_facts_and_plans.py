"""The board keeps what has happened apart from what is planned, and claims for a hold only what it gains."""

import pytest

from hubhold.engine.core.outlook import holds
from tests.days import ESCORTS, Day, at, hhmm, late_feeder
from tests.engine.core.test_outlook import KQ410, outlook
from tests.engine.core.test_outlook_at_the_gate import KQ101, day_with, flight, scan


def entries(board, kind):
    return [each for each in board.attention if each.kind == kind]


def stepping_at(day, time):
    """News of a later flight, so that there is a step."""
    return outlook(day.estimate("KQ412", "14:05", time), time)


@pytest.mark.parametrize(
    ("time", "actuals", "state", "source", "sentence"),
    [
        ("06:00", {}, "provisional", "planned", "KQ101 keeps its estimate"),
        ("07:00", {}, "fixed", "fixed", "KQ101 keeps its estimate"),
        ("07:45", {}, "fixed", "presumed", "KQ101 is presumed to have been on blocks at 07:25Z (not reported)"),
        ("07:45", {"in_block": "07:27"}, "flown", "reported", "KQ101 was on blocks at 07:27Z"),
        ("07:30", {"landed": "07:29"}, "flown", "estimated", "KQ101 landed at 07:29Z, and is expected on blocks"),
    ],
)
def test_a_time_says_where_it_comes_from_and_flown_needs_an_actual_one(time, actuals, state, source, sentence):
    day = late_feeder("07:25", 10)
    for milestone, when in actuals.items():
        day.actual("KQ101", milestone, when)
    view = outlook(day, time)
    feeder = flight(view.board(), KQ101)
    assert (feeder.state, feeder.time_source) == (state, source)
    assert view.explain(KQ101).sentence.startswith(sentence)


def test_a_time_that_is_not_ours_to_plan_is_an_estimate():
    assert flight(outlook(day_with("07:00"), "06:00").board(), KQ101).time_source == "estimated"


@pytest.mark.parametrize(("time", "saved", "expected"), [("06:00", 0, 10), ("07:45", 0, 10), ("08:30", 10, 0)])
def test_nobody_is_saved_before_their_flight_has_left(time, saved, expected):
    board = stepping_at(late_feeder("07:25", 10), time).board()
    assert (board.saved, board.saved_expected) == (saved, expected)
    assert [each.expected for each in board.connections] == [bool(expected)]


@pytest.mark.parametrize(("time", "missed", "expected"), [("07:45", 0, 1), ("08:15", 1, 0)])
def test_nobody_is_misconnected_before_their_flight_has_left(time, missed, expected):
    board = stepping_at(late_feeder("07:45", 1), time).board()
    assert (board.misconnected.economy, board.misconnected_expected) == (missed, expected)
    assert board.cost.missed_connections == 483 * missed


def test_a_holds_gain_is_over_the_best_plan_without_it_which_hurries_the_feeder():
    view = outlook(late_feeder("07:15", 10), "06:00")
    (hold,), why = entries(view.board(), "hold"), view.explain(KQ410)
    preview, reason = view.preview(KQ410, at("08:00"), at("06:00")), why.reasons[0]
    assert [(each.leg, hhmm(each.after)) for each in preview.moved] == [(KQ101, "07:10")]
    assert hold.gain == why.gain == preview.extra_cost < (reason.otherwise - reason.cost) / 2
    assert (hold.provisional, hold.text) == (True, why.sentence)
    assert hold.text == (
        f"Would save ${hold.gain:,.0f} over the best plan without it. "
        "Hold KQ410 5 min for 10 passengers off KQ101 (planned, not yet published)"
    )
    assert reason.text.endswith("against $4,766 if it leaves on time, with other flights as planned")


def test_a_holds_gain_counts_the_escort_that_would_take_its_place():
    day = Day(airport={"mct": 30}, windows={"arrival_advance": 0}, **ESCORTS).arrival("KQ101", "07:35")
    day.departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60).connect("KQ101", KQ410=6)
    why = outlook(day, "07:00").explain(KQ410)
    assert why.gain == pytest.approx(50 - 66 * 0.15)
    assert why.reasons[0].text.endswith("with other flights and escorts as planned")


def three_holds():
    day = Day(windows={"arrival_advance": 0}).arrival("KQ101", "07:00").estimate("KQ101", "07:35")
    for number, (time, place) in enumerate([("08:00", "EBB"), ("08:05", "DAR"), ("08:10", "MBA")], 1):
        day.departure(f"KQ{number}", time, 60, to=place)
    return day.connect("KQ101", KQ1=10, KQ2=10, KQ3=10)


def test_a_large_hubs_gains_plan_only_the_nearest_flights_and_a_board_only_so_many(monkeypatch):
    day = three_holds().departure("KQ8", "08:50", to="KGL").departure("KQ9", "08:55", to="JRO")
    whole = [each.gain for each in entries(outlook(day, "06:00").board(), "hold")]
    monkeypatch.setattr("hubhold.engine.core.outlook.preview.WHOLE_UP_TO", 2)
    monkeypatch.setattr(holds, "_NEAREST", 4)
    monkeypatch.setattr(holds, "_FLIGHTS_FOR_A_BOARD", 1)
    view = outlook(day, "06:00")
    first, second, third = entries(view.board(), "hold")
    assert (first.gain, second.gain, third.gain) == (whole[0], None, None)
    assert third.text.endswith("Select it for what it saves")
    assert view.explain(third.leg).gain == whole[2]


def test_the_arrival_that_holds_rest_on_is_listed():
    (entry,) = entries(outlook(three_holds(), "06:00").board(), "feeder")
    assert (entry.leg, entry.act_by) == (KQ101, at("07:35"))
    assert entry.text.startswith("KQ101 is planned to be on blocks at 07:35Z, 35 min late. 3 holds rest on it: KQ")


def test_a_proposal_leads_with_its_gain_and_does_not_read_as_a_hold_that_stands():
    view = outlook(late_feeder("07:25", 10, approval={"required": True}), "07:45")
    assert view.explain(KQ410).sentence == (
        "Would save $4,636 over the best plan without it. "
        "Hold KQ410 15 min for 10 passengers off KQ101 (proposed, not yet accepted)"
    )
    assert (entries(view.board(), "hold"), view.board().saved) == ([], 0)
    [lost] = entries(view.board(), "lost")
    assert (lost.text.startswith("Unless its hold is accepted, KQ410 leaves without"), lost.provisional) == (True, True)


@pytest.mark.parametrize("time", ["06:00", "07:45"])
def test_a_wait_for_the_runway_is_no_hold_though_a_hurried_feeder_saves_its_passengers(time):
    day = late_feeder("07:15", 10).departure("KQ7", "08:00", 60, to="DAR").limit("KQ7", "slot", latest="08:00")
    day.connect("KQ101", "05:10", KQ410=10, KQ7=10)
    outcome, board = day.run(), outlook(day, time).board()
    assert (outcome.gate("KQ410"), outcome.waits_for("KQ410"), list(outcome.why("KQ410"))) == (
        "08:02",
        [[]],
        ["runway"],
    )
    assert [each.state for each in board.connections] == ["saved", "saved"]
    assert entries(board, "hold") == []


def test_a_cancellation_has_one_number_of_passengers_and_only_those_with_a_flight_are_rebooked():
    day = Day().departure("KQ410", "08:00", 17).departure("KQ412", "14:00", 70, seats={"economy": 100})
    day.arrival("KQ101", "06:00").arrival("KQ103", "07:05").connect("KQ101", KQ410=55).connect("KQ103", KQ410=7)
    view = outlook(day.cancel("KQ410", "06:30"), "06:30")
    board, why = view.board(), view.explain(KQ410)
    assert (flight(board, KQ410).passengers, flight(board, KQ410).connecting) == (79, 62)
    assert (board.misconnected.economy, board.misconnected_expected) == (79, 0)
    assert [each.text for each in entries(board, "lost")] == [
        "KQ410 is cancelled, and strands 79 passengers: 17 starting here, and 62 passengers off KQ101, KQ103"
    ]
    assert ([(each.leg[:5], each.economy) for each in why.rebooked], why.without_flight) == ([("KQ412", 30)], 49)


@pytest.mark.parametrize(("in_block", "boarded", "scanned"), [("07:10", 39, "08:12"), ("06:30", 0, "07:50")])
def test_a_hold_that_gives_its_passengers_up_does_not_say_that_they_make_it(in_block, boarded, scanned):
    day = day_with("07:40", 40, airport={"mct": 45}).actual("KQ101", "in_block", in_block, known="07:50")
    outcome = scan(day, scanned, boarded).run()
    assert outcome.summary.misconnected.economy == 40 - boarded
    assert outcome.why("KQ410")["hold_ended"].endswith("those who are still missing should have come by now")
