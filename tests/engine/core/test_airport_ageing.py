"""An airport change is forgotten only when nothing that it sets still holds."""

import pytest

from hubhold import Hub
from tests.days import Day

RUNWAYS = {"runways": [{"name": "06"}, {"name": "24"}]}


def two_days_after(later):
    day = (
        Day(airport=RUNWAYS)
        .airport("01:00", runways={"06": {"serves": []}})
        .airport("02:00", known="00:10", runways=later)
    )
    return day.departure("KQ1", "30:00").departure("KQ2", "55:00").departure("KQ3", "55:00")


@pytest.mark.parametrize("later", [{"24": {"movements_per_hour": 30}}, {"06": {"movements_per_hour": 30}}])
def test_a_closure_outlives_a_change_to_another_runway_or_setting(later):
    assert {decision.runway for decision in two_days_after(later).run().decisions} == {"24"}


def test_a_closure_that_was_lifted_is_forgotten():
    day = two_days_after({"06": {"serves": ["departures"]}})
    hub = Hub(day.config)
    for event in day.events:
        hub.receive(event)
    assert {decision.runway for step in hub.last_steps() for decision in step.decisions} == {"06", "24"}
    assert [change.event for change in hub.state.ledger.airport] == [day.events[1]]
