"""The gate times open to one leg: by its estimate, its aircraft, and its crew, slot and curfew limits."""

from dataclasses import replace
from typing import NamedTuple

from hubhold.engine.core.state.records import LegState, value_of
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.window import Bound, Flight
from hubhold.schemas.hubfile import HubConfig


class Span(NamedTuple):
    earliest: int
    latest: int


def by_estimate(config: HubConfig, arrival: bool, own: bool, scheduled: int, estimate: int) -> Span:
    """Equations 6 to 11."""
    windows, latest = config.windows, estimate + _longest_wait(config, arrival, own)
    if not own:
        return Span(estimate, latest)
    if arrival:
        return Span(estimate - windows.arrival_advance, latest)
    earliest = max(scheduled, estimate - windows.departure_advance)
    return Span(earliest, max(scheduled + windows.max_hold, latest))


def _longest_wait(config: HubConfig, arrival: bool, own: bool) -> int:
    """Past its estimate, for a flight that is too late for its schedule to matter."""
    windows = config.windows
    if own:
        return windows.arrival_holding if arrival else windows.late_hold
    return windows.other_arrival_delay if arrival else windows.other_departure_delay


def still_open(config: HubConfig, facts: LegState, arrival: bool, own: bool, scheduled: int) -> Span:
    """The limit on what a flight may gain or lose is on the whole, and does not start anew with each estimate."""
    estimate = facts.expected
    span = by_estimate(config, arrival, own, scheduled, estimate)
    if arrival and config.control.asks_arrivals:
        # It gains only what it was asked for, and it is asked once.
        fixed = facts.fixed
        asked = max(fixed.estimate - fixed.gate, 0) if fixed else 0
        span = span._replace(earliest=min(max(estimate - asked, fixed.gate if fixed else 0), estimate))
    if facts.asked_from is None:
        return span
    before = by_estimate(config, arrival, own, scheduled, facts.asked_from)
    if estimate < facts.asked_from:
        return span._replace(earliest=max(span.earliest, min(before.earliest, estimate)))
    return span._replace(latest=min(span.latest, max(before.latest, facts.fixed.gate if facts.fixed else 0, estimate)))


def by_the_door(flight: Flight, soonest: int) -> Flight:
    """A departure whose door closed now could leave at `soonest`. One that is due before then can no longer change."""
    standing = flight.fixed if flight.fixed and flight.fixed >= flight.first_feasible else flight.unhurried
    if standing < soonest:
        return replace(flight, first_feasible=standing, latest_without_breach=standing)
    return flight if soonest <= flight.first_feasible else replace(flight, first_feasible=soonest)


def bounded(
    config: HubConfig, airfield: Airfield, facts: LegState, arrival: bool, own: bool, span: Span
) -> tuple[Span, tuple[Bound, ...]]:
    """A bound that is later than the window moves it. One that is earlier leaves it its first minute."""
    if not facts.limits and not config.airport.curfews:
        return span, ()
    bounds = [Bound(cause, *fact.value) for cause, fact in sorted(facts.limits.items()) if any(fact.value)]
    width = _longest_wait(config, arrival, own)

    def no_sooner(span: Span, minute: int | None) -> Span:
        if minute is None or minute <= span.earliest:
            return span
        return Span(minute, span.latest if arrival and minute <= span.latest else max(span.latest, minute + width))

    for bound in bounds:
        span = no_sooner(span, bound.earliest)
    if curfew := _curfew(airfield, arrival, value_of(facts.aircraft_type), span):
        bounds.append(curfew)
        span = no_sooner(span, curfew.earliest)
    latest = min([span.latest, *(bound.latest for bound in bounds if bound.latest is not None)])
    return Span(span.earliest, max(latest, span.earliest)), tuple(bounds)


def _curfew(airfield: Airfield, arrival: bool, aircraft_type: str | None, span: Span) -> Bound | None:
    """A flight waits for the end of a curfew that its window outlasts. Otherwise it has to be before the start."""

    def first_gate_from(minute: int) -> int:
        gate = minute - airfield.longest_taxi
        while airfield.runway_time(arrival, aircraft_type, gate) < minute:
            gate += 1
        return gate

    soonest = airfield.runway_time(arrival, aircraft_type, span.earliest)
    if (curfew := airfield.curfew(arrival, soonest)) is None:
        return None
    start, end = curfew
    if start <= soonest and (opens := first_gate_from(end)) <= span.latest:
        return Bound("curfew", opens, None)
    return Bound("curfew", None, first_gate_from(start) - 1)
