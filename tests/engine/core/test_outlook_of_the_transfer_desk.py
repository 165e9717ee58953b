"""Escorts, bags, partners and assistance on the board, in `explain` and on a terminal."""

import io

import pytest

from hubhold import Hub, recommended
from hubhold.replaying.explained import explain_last_decision
from hubhold.terminal.display import show_summary
from hubhold.terminal.explanation import show_explanation
from tests.days import Day, at
from tests.engine.core.test_outlook import KQ410, outlook
from tests.hubhold.test_quiet_terminal import rows, shown

KQ101 = "KQ101/2026-03-02/LHR"
ESCORTS = {"escorts": {"teams": 1, "transfer": 20, "seats": 8, "cost": 50}}
BAGS = {"bags": {"mct": 45, "cost": 100}}
PARTNERS = {"partners": {"carriers": ["KL"], "fee": 150}}


def day_with(feeder, line, to="KQ410", **sections):
    """KQ101 cannot be hurried, and its group needs 30 minutes on foot. KQ410 is at 08:00, and KQ412 at 14:00."""
    day = Day(airport={"mct": 30}, **{"windows": {"arrival_advance": 0}, **sections})
    day.departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60).departure("KL566", "09:00")
    return day.arrival("KQ101", feeder).add("manifest", leg=KQ101, connections=[{"to": day.legs[to], **line}])


def printed(show, subject):
    stream = io.StringIO()
    show(subject, stream)
    return " ".join(stream.getvalue().split())


def explained(day, name):
    return printed(
        show_explanation, explain_last_decision(name, sorted(day.events, key=lambda e: e.at), Hub(day.config))
    )


@pytest.mark.parametrize(("time", "state"), [("06:45", "provisional"), ("07:30", "fixed")])
def test_an_escorted_connection_is_saved_and_its_escort_needs_attention(time, state):
    board = outlook(day_with("07:40", {"economy": 6}, **ESCORTS), time).board()
    assert [(each.state, each.escorted, each.slack) for each in board.connections] == [("saved", 6, 0)]
    assert [(each.team, each.passengers, each.state) for each in board.escorts] == [(1, 6, state)]
    assert [(each.kind, each.leg, each.act_by) for each in board.attention] == [("escort", KQ101, at("07:40"))]


def test_those_who_have_no_seat_in_the_escort_are_a_connection_of_their_own():
    day = day_with("07:40", {"economy": 11}, windows={"arrival_advance": 0, "max_hold": 0, "late_hold": 0}, **ESCORTS)
    board = outlook(day, "07:30").board()
    assert sorted((each.state, each.passengers, each.escorted) for each in board.connections) == [
        ("lost", 3, 0),
        ("saved", 8, 8),
    ]
    assert "KQ410 leaves without 3 passengers off KQ101" in [each.text for each in board.attention]


def test_an_escorted_group_is_not_lost_for_want_of_a_scan():
    day = day_with("07:40", {"economy": 6}, **ESCORTS).actual("KQ101", "in_block", "07:40")
    day.config = recommended(day.config)
    for time in ("07:58", "08:15"):
        assert [(each.state, each.escorted) for each in outlook(day, time).board().connections] == [("saved", 6)]


def test_a_preview_counts_the_escort_that_a_pin_makes_needless():
    preview = outlook(day_with("07:40", {"economy": 6}, **ESCORTS), "07:15").preview(KQ410, at("08:10"), at("07:15"))
    assert ([each.passengers for each in preview.escorts_dropped], preview.escorts_added, preview.lost) == ([6], (), ())
    # Ten minutes cost each of the 66 passengers $1.
    assert preview.extra_cost == pytest.approx(66 - 50)


def test_a_hold_for_bags_says_so_and_its_chart_and_preview_cost_them():
    day = day_with("07:20", {"economy": 6, "bags": 4}, **BAGS)
    view = outlook(day, "07:45")
    assert [each.text for each in view.board().attention] == [
        "Saves $390 over the best plan without it. Hold KQ410 5 min for 4 bags off KQ101"
    ]
    options = {each.time: (each.bags_left_behind, each.bags, each.cost) for each in view.explain(KQ410).options}
    assert (options[at("08:00")], options[at("08:05")]) == ((4, 400, 400), (0, 0, pytest.approx(66 * 0.15)))
    preview = view.preview(KQ410, at("08:00"), at("07:45"))
    assert (preview.extra_bags_left_behind, preview.extra_cost) == (4, pytest.approx(400 - 66 * 0.15))
    assert rows(shown(day.run().decisions, io.StringIO(), table=True)) == [("KQ410 out", "hold 5")]
    assert "Bags Their cost 08:00 $400" in explained(day, "KQ410")


def test_bags_that_are_not_worth_a_hold_need_attention():
    day = day_with("07:30", {"economy": 6, "bags": 1}, **BAGS)
    board = outlook(day, "07:45").board()
    assert [(each.bags, each.odds, each.cost) for each in board.bags_at_risk] == [(1, 1, 100)]
    assert [(each.kind, each.leg) for each in board.attention] == [("bags", KQ410)]
    assert outlook(day, "08:15").board().cost.bags == 100
    assert rows(shown(day.run().decisions, io.StringIO(), table=True)) == [("KQ410 out", "keep")]


def test_a_hold_for_passengers_is_not_said_to_be_for_the_bags_that_it_leaves():
    board = outlook(day_with("07:35", {"economy": 6, "bags": 1}, **BAGS), "07:45").board()
    assert [each.text for each in board.attention] == [
        "Saves $2,749 over the best plan without it. Hold KQ410 5 min for 6 passengers off KQ101",
        "KQ410 takes the passengers and leaves 1 bag off KQ101: $100",
    ]


def test_explain_shows_our_passengers_on_a_partners_flight_and_their_escort():
    day = day_with("08:35", {"economy": 3, "assisted": 1}, to="KL566", assistance={}, **PARTNERS, **ESCORTS)
    text = explained(day, "KL566")
    assert "Team 1 meets KQ101 at 08:35Z and takes 3 passengers to KL566" in text
    assert "Needing assistance - 1 passenger off KQ101: escorted" in text
    assert "Our passengers on partners' flights - 3 passengers off KQ101: escorted" in text


@pytest.mark.parametrize("name", ["KQ410", "KL566"])
def test_explain_shows_a_rebooking_onto_a_partner_with_its_fee(name):
    day = day_with("08:20", {"economy": 2}, **PARTNERS)
    assert "2 passengers from KQ410 onto KL566, for a fee of $300" in explained(day, name)


def test_a_terminal_shows_an_escort_and_its_withdrawal():
    day = day_with("07:40", {"economy": 6}, **ESCORTS).cancel("KQ101", "07:25")
    assert rows(shown(day.run().decisions, io.StringIO(), table=True)) == [
        ("KQ101 in", "escort 6"),
        ("KQ101 in", "no escort"),
    ]


def test_a_summary_has_a_figure_only_for_the_sections_that_are_on():
    text = printed(show_summary, day_with("07:40", {"economy": 6}, **ESCORTS).run().summary)
    assert ("Escorts 1" in text, "escorts $50.00" in text, "bags" in text, "partners" in text) == (1, 1, 0, 0)
