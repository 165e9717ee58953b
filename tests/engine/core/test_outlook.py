"""What the board is given."""

from copy import deepcopy

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook import Outlook
from hubhold.engine.core.state.hub_state import HubState
from hubhold.schemas.errors import InputError
from hubhold.schemas.times import to_micros
from tests.days import at, hhmm, hub, late_feeder

KQ410 = "KQ410/2026-03-02/NBO"


def state_at(day, time):
    core = Hub(day.config)
    for event in day.events:
        core.receive(event)
    core.advance(to_micros(at(time)))
    list(core.due_steps())
    return core.state


def outlook(day, time):
    return Outlook(day.config, state_at(day, time))


@pytest.mark.parametrize(("time", "state"), [("06:00", "provisional"), ("07:45", "fixed")])
def test_a_hold_is_on_the_board_before_and_after_it_is_fixed(time, state):
    board = outlook(late_feeder("07:25", 10), time).board()
    flight = next(each for each in board.flights if each.leg == KQ410)
    assert (flight.state, hhmm(flight.gate_time), flight.passengers) == (state, "08:15", 70)
    assert [(each.state, each.slack) for each in board.connections] == [("saved", 0)]
    (hold,) = (each for each in board.attention if each.kind != "feeder")
    assert (hhmm(hold.act_by), hold.provisional) == ("08:00", state == "provisional")
    assert "Hold KQ410 15 min for 10 passengers off KQ101" in hold.text
    assert sum(each.movements for each in board.use) == (2 if time == "06:00" else 1)


@pytest.mark.parametrize(("feeder", "state"), [("07:00", "safe"), ("07:07", "at_risk"), ("11:00", "lost")])
def test_a_connection_shows_how_it_stands(feeder, state):
    assert [each.state for each in outlook(late_feeder(feeder, 10), "06:00").board().connections] == [state]


def test_the_sentence_and_the_chart_give_the_same_figures():
    why = outlook(late_feeder("07:25", 10), "07:45").explain(KQ410)
    assert why.sentence == "Saves $4,636 over the best plan without it. Hold KQ410 15 min for 10 passengers off KQ101"
    assert (
        why.reasons[0].text
        == "Hold KQ410 15 min for 10 passengers off KQ101: $130 of delay against $4,766 if it leaves on time"
    )
    options = {hhmm(each.time): (each.cost, each.left_behind) for each in why.options}
    assert (options["08:00"], options["08:15"], len(options)) == ((4765.5, 10), (129.5, 0), 121)
    assert (why.reasons[0].cost, why.reasons[0].otherwise) == (129.5, 4765.5)


def test_a_decision_not_to_hold_has_its_figures_too():
    why = outlook(late_feeder("07:45", 1), "07:45").explain(KQ410)
    assert why.sentence.endswith("waiting would cost $167 more ($644 against $477)")
    assert [(each.leg[:5], each.economy) for each in why.rebooked] == [("KQ412", 1)]


def test_a_flight_beyond_the_window_can_be_asked_about_and_an_unknown_one_cannot():
    view = outlook(late_feeder("07:25", 10), "06:00")
    assert view.explain("KQ412/2026-03-02/NBO").sentence == "KQ412 keeps its estimate"
    with pytest.raises(InputError, match="knows no leg"):
        view.explain("KQ9/2026-03-02/NBO")


def test_a_preview_shows_cost_connections_and_other_flights_and_changes_nothing():
    day = late_feeder("07:25", 10).departure("KQ7", "08:05", to="DAR")
    state = state_at(day, "07:45")
    before, view = deepcopy(state), Outlook(day.config, state)
    preview = view.preview(KQ410, at("08:05"), at("07:50"))
    # Its 60 pay $0.15 each and the group waits for KQ412, in place of the hold's $129.50.
    assert preview.extra_cost == 9 + 4765.5 - 129.5
    assert [each.passengers for each in preview.lost] == [10]
    assert [(each.leg[:3], hhmm(each.after)) for each in preview.moved] == [("KQ7", "08:07")]
    assert "too late" in view.preview(KQ410, at("07:50"), at("07:50")).refused
    view.board()
    assert state == before


def test_a_hub_that_has_heard_nothing_has_an_empty_board():
    board = Outlook(hub(), HubState()).board()
    assert (board.step, board.flights) == (None, ())
