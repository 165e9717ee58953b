"""A window under the paper's rules, priced and laid out for either peer.

Whatever depends on one flight alone is folded into its prices, so that neither peer pays for it in its search.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.plan import NoPlanError
from hubhold.engine.model.runways import RunwayId
from hubhold.engine.model.window import NO_FLIGHT_DELAY, TIE_BREAK, Flight, Group, Party, Window
from hubhold.schemas.hubfile.config import Rules

PAPER_RULES = Rules(rotations=False, seats=False, joint_costing=False)
_LONGEST_DELAY = 4 * 1440


class Stream(NamedTuple):
    """Runways that serve the same movements."""

    runways: tuple[RunwayId, ...]
    separation: int


@dataclass
class Choice:
    """A flight's minutes. One that is not being chosen has a single minute, and no `flight`."""

    gates: Ints
    prices: Floats
    flight: Flight | None = None


class Approach(NamedTuple):
    """How a flight meets its runways, with a line for each of its minutes and a column for each runway."""

    stream: Stream
    times: Ints
    clear: NDArray[np.bool_]  # of flights that have moved
    surcharge: Floats  # for keeping a fixed time on another runway


class GroupOutcome(NamedTuple):
    """A departure that a group rides, or its feeder if it is stranded, with a price for each minute of that flight."""

    choice: int
    prices: Floats


class PricedConnection(NamedTuple):
    """The group has the first of `outcomes` that it reaches. The last needs no reaching."""

    feeder: int
    mct: int
    outcomes: list[GroupOutcome]


class Problem:
    """The first of `choices` are the window's flights, in order, and `approaches` goes with those."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self._streams = _streams(window)
        costs, delays = window.config.costs, np.arange(_LONGEST_DELAY)
        hard = np.array([0, *(dollars for _, dollars in costs.hard_steps)])
        self._curve = np.interp(delays, *np.array([(0, 0), *costs.soft_curve]).T)
        self._curve += hard[np.searchsorted([minutes for minutes, _ in costs.hard_steps], delays)]
        self._taken = self._taken_minutes()
        self.choices: list[Choice] = []
        self.approaches: list[Approach] = []
        for flight in window.flights:
            self._offer(flight)
        self._index = {flight.leg: index for index, flight in enumerate(window.flights)}
        self._onward = {city: np.array([f.gate for f in each], np.int64) for city, each in window.onward.items()}
        self.connections: list[PricedConnection] = []
        for group in window.groups:
            self._connect(group)

    def taxiway_room(self) -> Ints:
        """For the window's flights, in each minute from now."""
        window = self.window
        end = max(max(c.gates[-1], a.times.max()) for c, a in zip(self.choices, self.approaches, strict=False))
        room = window.airfield.taxiway_capacities(np.arange(window.now, end + 1))
        for moved in window.moved:
            enters, leaves = sorted((moved.gate - window.now, moved.runway_time - window.now))
            room[max(enters, 0) : max(leaves, 0)] -= 1
        return np.maximum(room, 0)

    def bay_room(self) -> Ints:
        """How far the window's flights may raise the count of parked aircraft, in each minute from now."""
        now, bays = self.window.now, self.window.bays
        room = self.window.airfield.bay_counts(np.arange(now, bays.until)) - bays.parked
        for minute, change in bays.changes.items():
            room[minute - now :] -= change
        return room

    def _taken_minutes(self) -> dict[RunwayId, NDArray[np.bool_]]:
        now, taken = self.window.now, {}
        for stream in self._streams.values():
            for runway in stream.runways:
                taken[runway] = np.zeros(_LONGEST_DELAY, bool)
                for minute in (moved.runway_time - now for moved in self.window.moved if moved.runway == runway):
                    taken[runway][max(minute - stream.separation + 1, 0) : max(minute + stream.separation, 0)] = True
        return taken

    def _offer(self, flight: Flight) -> None:
        window, config, stream = self.window, self.window.config, self._streams[flight.arrival]
        frozen = flight.fixed if window.frozen else None
        first, last = (flight.first_feasible, flight.latest_without_breach) if frozen is None else (frozen, frozen)
        gates = np.arange(first, last + 1)
        times = window.airfield.runway_times(flight.arrival, flight.aircraft_type, first, last)
        clear = ~np.array([self._taken[runway][times - window.now] for runway in stream.runways]).T
        clear &= (times >= window.now)[:, None]
        elsewhere = np.array([runway != flight.fixed_runway for runway in stream.runways])
        if frozen is not None:
            clear &= ~elsewhere
        usable = clear.any(axis=1)
        if not usable.any():
            raise NoPlanError(f"{flight.leg} has no minute within its window")
        gates, times, clear = gates[usable], times[usable], clear[usable]

        stands, shift = gates == flight.fixed, gates - flight.estimate
        revision = (flight.fixed is not None) * (TIE_BREAK + flight.could_stand * config.horizon.revision_threshold)
        prices = np.where(stands, 0, TIE_BREAK * np.abs(shift) + revision)
        if flight.own:
            prices += self._delay(flight.local, gates - flight.scheduled)
        if flight.own and flight.arrival:
            burning = shift.clip(0, config.windows.arrival_holding) - 2 * shift.clip(-config.windows.arrival_advance, 0)
            prices += burning * config.fuel_burn_of(flight.aircraft_type) * config.costs.fuel_price
        self.choices.append(Choice(gates, prices, flight))
        self.approaches.append(Approach(stream, times, clear, revision * np.outer(stands, elsewhere)))

    def _delay(self, party: Party, minutes: Ints) -> Floats:
        weight = party.economy + self.window.config.costs.business_multiplier * party.business
        return np.asarray(weight * self._curve[np.maximum(minutes, 0)])

    def _choice(self, leg: str) -> int:
        if leg not in self._index:
            self._index[leg] = len(self.choices)
            self.choices.append(Choice(np.array([self.window.settled[leg]]), np.zeros(1)))
        return self._index[leg]

    def _connect(self, group: Group) -> None:
        assert group.inbound, "only the seat rule makes groups without a feeder"
        feeder = self._choice(group.inbound)
        ready, outcomes = self.choices[feeder].gates + group.mct, []
        for departure in map(self._choice, group.choices):
            gates = self.choices[departure].gates
            if gates[-1] >= ready[0]:
                outcomes.append(GroupOutcome(departure, self._delay(group.party, gates - group.due)))
            if gates[0] >= ready[-1]:
                break
        else:
            outcomes.append(GroupOutcome(feeder, self._stranded(group, ready)))

        free = {index for index in (feeder, *(each.choice for each in outcomes)) if len(self.choices[index].gates) > 1}
        if len(outcomes) == 1:
            self.choices[outcomes[0].choice].prices += outcomes[0].prices
        elif len(free) == 1:
            prices = outcomes[-1].prices
            for departure, riding in reversed(outcomes[:-1]):
                prices = np.where(self.choices[departure].gates >= ready, riding, prices)
            self.choices[free.pop()].prices += prices
        else:
            self.connections.append(PricedConnection(feeder, group.mct, outcomes))

    def _stranded(self, group: Group, ready: Ints) -> Floats:
        gates = self._onward[group.destination]
        without = max(group.due + NO_FLIGHT_DELAY, gates[-1] if len(gates) else 0)
        others = gates[[flight.leg not in group.choices for flight in self.window.onward[group.destination]]]
        return self._delay(group.party, np.append(others, without)[others.searchsorted(ready)] - group.due)


def _streams(window: Window) -> dict[bool, Stream]:
    """By whether they take arrivals. A window that the peers would answer wrongly is refused."""
    config, layouts = window.config, window.airfield.layouts(window.now, window.bays.until)
    layout = layouts[0][2]
    if config.rules != PAPER_RULES or config.costs.eu261 or not config.costs.soft:
        raise ValueError("the peers know only the paper's rules and costs")
    if layout.wakes or any(layout.quotas.values()) or any(later != layout for _, _, later in layouts):
        raise ValueError("the peers know no wake table, hourly rate or change of runways")
    streams = {}
    for arrival, runways in layout.serving.items():
        shared = set(runways) & set(layout.serving[not arrival])
        kinds = (True, False) if shared else (arrival,)
        minutes = {layout.separations[runway].between(a, b) for runway in runways for a in kinds for b in kinds}
        if len(minutes) != 1 or (len(runways) > 1 and (shared or minutes != {1})):
            raise ValueError("the peers need one separation for a runway, and 1 minute on dedicated parallel ones")
        streams[arrival] = Stream(runways, minutes.pop())
    return streams
