"""The paper's three sensitivity cases, each as a change to a day."""

from collections.abc import Mapping
from dataclasses import replace

from hubhold.replaying.day import Day
from hubhold.replaying.study.runs.variations import Variation
from hubhold.replaying.study.what_if import as_written, with_settings
from hubhold.schemas.events import Event
from hubhold.schemas.hubfile import Separation

_MCT = 30
_SEPARATION = 3


def _no_soft_cost(day: Day) -> Day:
    return replace(day, config=with_settings(day.config, {"costs": {"soft": False}}))


def _short_mct(day: Day) -> Day:
    config = with_settings(day.config, {"airport": {"mct": _MCT, "connection_times": []}})
    return replace(day, config=config, events=[_without_mct(event) for event in day.events])


def _without_mct(event: Event) -> Event:
    if event.type == "airport":
        return event.model_copy(update={"mct": None})
    if event.type == "manifest" and event.connections:
        lines = tuple(line.model_copy(update={"mct": None}) for line in event.connections)
        return event.model_copy(update={"connections": lines})
    return event


def _wide_separation(day: Day) -> Day:
    written = as_written(day.config).get("airport", {}).get("runways", ())
    runways = [{key: value for key, value in runway.items() if key != "separation"} for runway in written]
    config = with_settings(day.config, {"airport": {"runway_separation": _SEPARATION, "runways": runways}})
    return replace(day, config=config, events=[_no_closer(event) for event in day.events])


def _no_closer(event: Event) -> Event:
    """A spell of bad weather that asks for more than three minutes still gets them."""
    if event.type != "airport" or event.runway_separation is None:
        return event
    pairs = {pair: max(minutes, _SEPARATION) for pair, minutes in event.runway_separation}
    return event.model_copy(update={"runway_separation": Separation.model_validate(pairs)})


CASES: Mapping[str, Variation] = {
    "no-soft-cost": Variation("No soft cost", _no_soft_cost),
    "mct-30": Variation("MCT 30 minutes", _short_mct),
    "separation-3": Variation("Separation 3 minutes", _wide_separation),
}
