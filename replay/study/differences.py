"""Where the engine would have differed from what was flown, on a day whose log has actual times."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple

from hubhold.engine.costing.seating import ride
from hubhold.replaying.day import Day
from hubhold.replaying.simulator.accounts.bill import at_closed_doors
from hubhold.replaying.simulator.desk.trips import driven
from hubhold.replaying.simulator.outcome import Hold, Outcome
from hubhold.replaying.simulator.truth import Truth
from hubhold.schemas.events import Actual
from hubhold.schemas.legs import designator_of

Action = Literal["hold", "request", "escort", "none"]


class Difference(NamedTuple):
    """One own flight. The times are gate times, in minutes since the epoch."""

    leg: str
    action: Action  # a departure that is both held and escorted to is a hold
    scheduled: int
    flown: int
    engine: int
    # Connecting passengers. They count on their departure, so an arrival has None.
    missed_as_flown: int | None
    missed_with_engine: int | None
    reason: str

    @property
    def passengers_saved(self) -> int:
        return (self.missed_as_flown or 0) - (self.missed_with_engine or 0)


def differences(day: Day, truth: Truth, engine: Outcome, holds: Iterable[Hold], flown: Outcome) -> list[Difference]:
    """In timetable order. A flight without an actual time has nothing to be compared with."""
    orders: dict[str, list[tuple[Action, str]]] = {hold.leg: [("hold", hold.reason)] for hold in holds}
    orders |= {leg: [("request", f"Ask {designator_of(leg)} to gain {n} min")] for leg, n in engine.gains.items()}
    for (feeder, departure), trip in engine.trips.items():
        text = f"Escort {trip.economy + trip.business} off {designator_of(feeder)}"
        orders.setdefault(departure, []).append(("escort", text))
    as_flown, with_engine, found = _missed(truth, flown), _missed(truth, engine), []
    for leg in engine.own & {event.leg for event in day.events if isinstance(event, Actual)}:
        if leg in orders or as_flown[leg] != with_engine[leg]:
            flight, given = truth.flights[leg], orders.get(leg, [("none", "None: its time or a feeder's differs")])
            before, after = (None, None) if flight.arrival else (as_flown[leg], with_engine[leg])
            times = flight.scheduled, flown.plan.gates[leg], engine.plan.gates[leg]
            found.append(Difference(leg, given[0][0], *times, before, after, "; ".join(text for _, text in given)))
    return sorted(found, key=lambda each: (each.scheduled, each.leg))


def _missed(truth: Truth, outcome: Outcome) -> Counter[str]:
    gates, missed = {**outcome.plan.gates, **truth.window.settled}, Counter[str]()
    for group in at_closed_doors(driven(truth.window.groups, outcome.trips, truth.config), gates, outcome.closed_for):
        if not ride(group, gates):
            missed[group.booked] += group.party.heads
    return missed
