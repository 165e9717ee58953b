"""What goes wrong on a generated day, and what the hub hears of it.

The rates are set so that, with no flight held, about 93% of own legs are on time and about 40 passengers a day miss a
connection, most of them on a few bad days. Those are the paper's figures for its days as flown. Real estimates
need flights whose times vary as real ones do, so with them more are late.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from hubhold.replaying.generator.network import MIN_TURNAROUND
from hubhold.replaying.synthetic import estimates
from hubhold.replaying.synthetic.bookings import LegBookings
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.estimates import Word, measured
from hubhold.replaying.synthetic.estimates.words import later_by, later_of, shown
from hubhold.replaying.synthetic.log import Log
from hubhold.replaying.synthetic.movement import ScheduledMovement

_SEVERITY = ((0, 0.4), (0.5, 0.85), (0.85, 1.4), (1, 2.8))  # a day's multiple of the usual chance of a delay
_DELAY = ((0, 5), (0.35, 15), (0.78, 30), (0.93, 50), (0.985, 90), (1, 200))
_LATE_INBOUND = 0.10
_LATE_DEPARTURE = 0.13
_CANCELLATION = 0.12  # that a day loses one round trip
_SHORT_HAUL = 80
_FINAL_WORD = 30  # minutes before the gate


@dataclass(slots=True)
class _Aircraft:
    """Where a tail's last leg has left it, if the hub holds nothing."""

    left_the_hub: int = 0
    back_at_the_earliest: int | None = None
    inbound: Sequence[Word] = ()


class Operations:
    """Flies days one after another, so that an aircraft that ends one late starts the next late."""

    def __init__(self, seed: int, log: Log, real_estimates: bool = False) -> None:
        self._seed = seed
        self._real_estimates = real_estimates
        self._log = log
        self._aircraft: dict[str, _Aircraft] = {}

    def fly(
        self, movements: Sequence[ScheduledMovement], loads: dict[str, LegBookings], day: Draws, scale: int
    ) -> None:
        """`movements` are one day's, in order of time."""
        severity = day.from_quantiles(_SEVERITY)
        cancelled = _cancellations(movements, day, scale)
        for movement in movements:
            draws = Draws(self._seed, movement.leg)
            aircraft = self._aircraft.setdefault(movement.tail, _Aircraft()) if movement.tail else _Aircraft()
            load = loads.get(movement.leg)
            if load:
                self._log.bookings(movement, load)
            if movement.leg in cancelled:
                self._log.cancel(movement, cancelled[movement.leg])
                continue
            late = draws.chance(severity * (_LATE_INBOUND if movement.arrives else _LATE_DEPARTURE))
            delay = round(draws.from_quantiles(_DELAY)) if late else 0
            if movement.arrives:
                left = self._arrive(movement, aircraft, delay, draws)
            else:
                left = self._depart(movement, aircraft, delay)
            if load:
                self._log.final_load(movement, load.after_no_shows(draws), left)

    def _arrive(self, arrival: ScheduledMovement, aircraft: _Aircraft, delay: int, draws: Draws) -> int:
        left = ready = arrival.leaves + (delay or draws.between(-3, 3))
        if aircraft.back_at_the_earliest is not None:
            left = max(left, aircraft.back_at_the_earliest - arrival.block)
        # Block times are padded a little, and winds tell more on a long flight.
        if self._real_estimates:
            at_origin = self._announced(arrival, ready)
            if aircraft.back_at_the_earliest is not None:
                turned_round = Word(aircraft.left_the_hub, aircraft.back_at_the_earliest - arrival.block)
                at_origin = later_of(at_origin, [turned_round], arrival.leaves)
            padding = round(1 + arrival.block / 150)
            aircraft.inbound = measured.flown(arrival, self._seed, at_origin=at_origin, left=left, padding=padding)
        else:
            gate = left + arrival.block + round(draws.noise(2 + arrival.block / 120) - 1 - arrival.block / 150)
            aircraft.inbound = estimates.inbound(arrival, draws, left=left, final=Word(gate - _FINAL_WORD, gate))
        self._log.estimates(arrival, aircraft.inbound)
        return left

    def _depart(self, departure: ScheduledMovement, aircraft: _Aircraft, delay: int) -> int:
        scheduled, waits = departure.scheduled, later_by(MIN_TURNAROUND, aircraft.inbound)
        if self._real_estimates:
            words = later_of(waits, self._announced(departure, scheduled + delay), scheduled)
        else:
            # It waits for its aircraft or has a delay of its own, never both, so that the log shows which.
            words = later_of(waits, [], scheduled) or estimates.gate_delay(scheduled, scheduled + delay)
        self._log.estimates(departure, words)
        left = aircraft.left_the_hub = shown(words, scheduled)
        aircraft.back_at_the_earliest = left + 2 * departure.block + MIN_TURNAROUND
        aircraft.inbound = ()
        return left

    def _announced(self, movement: ScheduledMovement, ready: int) -> list[Word]:
        return measured.announced(movement.leaves, ready, Draws(self._seed, "announced", movement.leg))


def _cancellations(movements: Sequence[ScheduledMovement], draws: Draws, scale: int) -> dict[str, int]:
    """When each cancelled leg is called off. A short round trip goes whole, which leaves its aircraft in place."""
    trips = []
    away: dict[str, ScheduledMovement] = {}
    for movement in movements:
        if movement.tail and movement.block <= _SHORT_HAUL:
            if not movement.arrives:
                away[movement.tail] = movement
            elif movement.tail in away:
                trips.append((away.pop(movement.tail), movement))
    cancelled = {}
    for out, back in draws.shuffled(trips)[: sum(draws.chance(_CANCELLATION) for _ in range(scale))]:
        cancelled[out.leg] = cancelled[back.leg] = out.scheduled - draws.between(60, 240)
    return cancelled
