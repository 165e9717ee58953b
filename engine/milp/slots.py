"""What is chosen: a binary column for each flight and gate minute that is open to it (equations 6 to 11)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.milp.program import Objective, Program
from engine.model.airfield import Ints
from engine.model.window import PAST_WINDOW_POINTS, Flight, Window


@dataclass(frozen=True)
class Slots:
    """Arrays with an entry for each slot, in order of flight and minute. A slot's index is its column."""

    flight: Ints
    gate: Ints
    runway: Ints
    arrival: NDArray[np.bool_]

    def of_each_flight(self, count: int, still_open: NDArray[np.bool_]) -> list[Ints]:
        columns = np.flatnonzero(still_open)
        return np.split(columns, np.searchsorted(self.flight[columns], np.arange(1, count)))


def open_slots(window: Window, overrun: int) -> Slots:
    """Every minute of each window, and `overrun` more, that is clear of the flights that have moved."""
    spans = [_span(window, flight, overrun) for flight in window.flights]
    flight = np.repeat(np.arange(len(spans)), [last - first + 1 for first, last in spans])
    gate = np.concatenate([np.arange(first, last + 1) for first, last in spans])
    runway = np.concatenate(
        [
            window.airfield.runway_times(f.arrival, f.aircraft_type, *s)
            for f, s in zip(window.flights, spans, strict=True)
        ]
    )
    arrival = np.array([f.arrival for f in window.flights])[flight]
    taken = np.where(arrival, np.isin(runway, _taken(window, True)), np.isin(runway, _taken(window, False)))
    # Where the taxi time grows from one minute to the next, a later gate time can mean a landing already past.
    keep = ~taken & (runway >= window.now)
    return Slots(flight[keep], gate[keep], runway[keep], arrival[keep])


def one_minute_each(program: Program, window: Window, slots: Slots, breaches: Objective) -> None:
    """Each flight takes exactly one slot, and a slot past its window is a breach."""
    columns = program.add_columns(len(slots.gate), integer=True)
    program.put(program.add_rows(len(window.flights), 1, 1)[slots.flight], columns)
    tolerated = np.array([flight.tolerated for flight in window.flights])
    breaches.add(columns, PAST_WINDOW_POINTS * np.maximum(slots.gate - tolerated[slots.flight], 0))


def _span(window: Window, flight: Flight, overrun: int) -> tuple[int, int]:
    if window.frozen and flight.fixed is not None:
        return flight.fixed, flight.fixed
    return flight.first, max(flight.first, flight.tolerated) + overrun


def _taken(window: Window, arrival: bool) -> list[int]:
    """Runway minutes at which such a movement would be too close to one that is a fact."""
    airfield = window.airfield
    taken: list[int] = []
    for moved in window.moved:
        at = moved.runway
        taken += range(at, at + airfield.separation(at).between(moved.arrival, arrival))
        before = range(max(window.now, at - airfield.longest_separation), at)
        taken += [m for m in before if m + airfield.separation(m).between(arrival, moved.arrival) > at]
    return taken
