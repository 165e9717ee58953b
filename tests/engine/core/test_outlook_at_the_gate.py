"""What the board is given under the recommended settings."""

import pytest

from hubhold import Hub, recommended
from hubhold.replaying.explained import explain_last_decision
from tests.days import Day, at, hhmm
from tests.engine.core.test_outlook import KQ410, outlook

KQ101 = "KQ101/2026-03-02/LHR"


def day_with(feeder, group=10, **sections):
    """The group off KQ101 is for KQ410 at 08:00, with an MCT of 50. KQ412 is at 14:00."""
    day = Day(**sections).departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60).arrival("KQ101", feeder, 100)
    day.config = recommended(day.config)
    return day.connect("KQ101", KQ410=group)


def scan(day, time, count):
    return day.add("boarded", time, leg=KQ410, inbound=KQ101, economy=count)


def flight(board, leg):
    return next(each for each in board.flights if each.leg == leg)


def landed(time):
    return day_with(time).actual("KQ101", "in_block", time)


def test_a_connection_under_its_mct_is_not_lost_while_it_is_likely():
    (connection,) = outlook(landed("07:20"), "07:30").board().connections
    assert (connection.state, connection.slack, connection.boarded) == ("at_risk", -10, 0)
    assert connection.odds == pytest.approx(0.73, abs=0.01)


def test_those_on_board_are_counted_and_are_never_lost():
    board = outlook(scan(landed("07:20"), "07:45", 10), "07:50").board()
    assert [(each.state, each.boarded, each.odds) for each in board.connections] == [("safe", 10, None)]
    assert board.attention == ()


def test_a_flight_leaves_without_only_those_who_are_not_on_board():
    board = outlook(scan(landed("06:00"), "07:45", 7), "08:00").board()
    assert [(each.state, each.passengers, each.boarded) for each in board.connections] == [("lost", 10, 7)]
    assert [each.text for each in board.attention] == ["KQ410 leaves without 3 passengers off KQ101"]


def test_a_hold_its_chart_and_its_preview_have_the_same_expected_costs():
    view = outlook(landed("07:35"), "07:45")
    why, board = view.explain(KQ410), view.board()
    hold = next(reason for reason in why.reasons if reason.code == "connection")
    options = {each.time: each for each in why.options}
    assert options[at("08:00")].left_behind == 9
    assert options[at("08:00")].cost == pytest.approx(hold.otherwise, abs=0.05)
    assert [(each.state, each.odds) for each in board.connections] == [("saved", hold.odds)]
    assert [each.kind for each in board.attention] == ["hold"]
    preview = view.preview(KQ410, at("08:00"), at("07:45"))
    assert preview.extra_cost == pytest.approx(hold.otherwise - hold.cost, abs=0.05)
    assert [each.passengers for each in preview.lost] == [10]


def test_only_those_who_boarded_thanks_to_the_hold_count_as_saved():
    board = outlook(scan(scan(landed("07:35"), "07:54", 4), "08:05", 10), "08:15").board()
    assert (hhmm(flight(board, KQ410).gate_time), board.saved) == ("08:10", 6)


def test_an_overdue_flight_is_not_shown_as_flown():
    day = day_with("07:55", 0).departure("KQ1", "06:00").actual("KQ1", "off_block", "06:00")
    day.arrival("KQ2", "06:00").actual("KQ2", "landed", "05:55").estimate("KQ412", "14:05", "08:40")
    view = outlook(day, "08:40")
    board = view.board()
    assert [(each.leg, each.state, each.overdue) for each in board.flights] == [
        (KQ410, "fixed", True),
        (KQ101, "provisional", True),
    ]
    assert [each.kind for each in board.attention] == ["overdue", "overdue"]
    assert view.explain(KQ410).sentence == "KQ410 was due to leave at 08:00Z, and is not reported to have left"


def test_flights_that_are_not_ours_to_time_stand_at_their_estimates_and_count_as_traffic():
    day = day_with("07:00", airport={"runways": [{"name": "06"}]}).departure("ET1", "08:00").arrival("ET2", "08:15")
    view = outlook(day, "06:00")
    board = view.board()
    assert {each.leg[:3]: each.by_estimate for each in board.flights} == {"KQ1": 1, "KQ4": 0, "ET1": 1, "ET2": 1}
    assert {hhmm(each.start): each.movements for each in board.use if each.movements} == {"06:55": 1, "08:10": 3}
    for leg in (KQ101, "ET1/2026-03-02/NBO"):
        assert "air traffic control" in view.explain(leg).sentence
        assert view.explain(leg).options == ()
    assert "air traffic control" in view.preview(KQ101, at("07:05"), at("06:00")).refused


def test_explain_says_who_decides_about_a_flight_that_had_no_decision():
    day = day_with("06:00")
    assert "air traffic control" in explain_last_decision("KQ101", day.events, Hub(day.config)).sentence


def test_a_request_is_shown_with_its_reasons_and_moves_no_estimate():
    view = outlook(day_with("08:05", 100, windows={"max_hold": 35}), "06:00")
    board, why = view.board(), view.explain(KQ101)
    feeder = flight(board, KQ101)
    assert feeder.requested < feeder.gate_time == at("08:05")
    assert why.sentence.startswith("Bring KQ101 in")
    assert "request" in [reason.code for reason in why.reasons]
    assert [each.leg for each in board.attention if each.kind == "request"] == [KQ101]
