"""One pass over the logs, before it is known whose flights are own.

Passengers and scans are counted day by day and dropped. Only a few numbers are kept of each leg.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from hubhold.replaying.check.legs import LegHistories, LegHistory
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.events import Connection, Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, designator_of
from hubhold.schemas.stations import is_domestic

Sectors = tuple[str, str]  # "domestic" or "international", of a feeder and of its departure

_LATE = 15  # minutes. A later departure gains passengers to whom it could not have been sold
_LONGEST_LAG = 240
_FIRST_RUSH = 5  # minutes from the first scan, in which those board who were waiting at the gate


class LoggedLeg(NamedTuple):
    movement: ScheduledMovement
    day: date
    cancelled: bool
    expected: int  # its last estimate, or else its schedule
    gate: int | None  # actual times
    runway: int | None
    runway_name: str | None


class TransferSample(NamedTuple):
    """A group's transfer time was more than `longer_than` and at most `at_most`.

    Of those who were waiting when boarding began, the first is 0. Of those who were not all on board when the door
    closed, the second is None.
    """

    sectors: Sectors
    own_mct: int | None
    lag: int  # from the feeder's on-block to the departure's schedule
    longer_than: int
    at_most: int | None


@dataclass
class CarrierFacts:
    arrivals: int = 0
    departures: int = 0
    lists: int = 0  # arrivals that list connecting passengers
    loads: int = 0  # departures with one
    scanned: int = 0  # departures
    bags: int = 0  # on its arrivals' lists, as are the next two
    assisted: int = 0
    passengers_onto: Counter[str] = field(default_factory=Counter)  # by carrier
    tails: set[str] = field(default_factory=set)
    booked: Counter[tuple[Sectors, int]] = field(default_factory=Counter)  # groups onto it, by timetable minutes
    transfers: Counter[TransferSample] = field(default_factory=Counter)  # onto it


class LogFacts:
    def __init__(self, config: HubConfig, events: Iterable[Event]) -> None:
        self.config = config
        self.legs: list[LoggedLeg] = []
        self.carriers: dict[str, CarrierFacts] = defaultdict(CarrierFacts)
        self._yesterday: Sequence[LegHistory] = ()
        histories = LegHistories(config, every_carrier=True)
        for event in events:
            for day in histories.take(event):
                self._add_day(day)
        for day in histories.finish():
            self._add_day(day)

    def _add_day(self, legs: Sequence[LegHistory]) -> None:
        for leg in legs:
            self._add_leg(leg)
        departures = {leg.leg: leg for leg in legs if not leg.arrival and not leg.cancelled}
        for feeder in (leg for leg in (*self._yesterday, *legs) if not leg.cancelled):
            lines = defaultdict(list)
            for line in feeder.connections:
                if line.to in departures and line.economy + line.business:
                    lines[line.to].append(line)
            for name, group in lines.items():
                self._add_group(feeder, departures[name], group)
        self._yesterday = legs

    def _add_leg(self, leg: LegHistory) -> None:
        assert leg.day, "only scheduled legs are handed back"
        tail, counts = same_tail(leg.tail) if leg.tail else None, self.carriers[carrier_of(leg.leg)]
        movement = ScheduledMovement(
            leg.leg, leg.arrival, leg.station, leg.scheduled, 0, False, leg.aircraft_type, tail
        )
        gate = leg.actuals.get("in_block" if leg.arrival else "off_block")
        runway = leg.actuals.get("landed" if leg.arrival else "airborne")
        self.legs.append(LoggedLeg(movement, leg.day, leg.cancelled, _expected(leg), gate, runway, leg.runway))
        counts.arrivals += leg.arrival
        counts.departures += not leg.arrival
        counts.lists += leg.has_connections
        counts.loads += not leg.arrival and "load" in leg.first_known
        counts.scanned += bool(leg.scans)
        counts.tails.update(filter(None, [tail]))
        for line in leg.connections:
            counts.bags += line.bags or 0
            counts.assisted += line.assisted or 0
            counts.passengers_onto[carrier_of(line.to)] += line.economy + line.business

    def _add_group(self, feeder: LegHistory, departure: LegHistory, lines: Sequence[Connection]) -> None:
        if designator_of(feeder.leg) == designator_of(departure.leg):
            return  # they stay on board
        counts, sectors = self.carriers[carrier_of(departure.leg)], (self._sector(feeder), self._sector(departure))
        left, came = departure.actuals.get("off_block"), feeder.actuals.get("in_block")
        if any(line.mct is None for line in lines) and (left or _expected(departure)) - departure.scheduled <= _LATE:
            counts.booked[sectors, departure.scheduled - feeder.scheduled] += 1
        if left is None or came is None or (lag := departure.scheduled - came) > _LONGEST_LAG:
            return
        # Other feeders' scans show that the gate sent any, and when boarding began.
        began = min((at for leg, at in departure.first_scans.items() if leg != feeder.leg), default=None)
        if began is None or len({line.mct for line in lines}) > 1 or any(line.assisted for line in lines):
            return
        (last, on_board), door = departure.scans.get(feeder.leg, (0, 0)), self.config.transfer.door
        bounds: tuple[int, int | None]
        if on_board < sum(line.economy + line.business for line in lines):
            bounds = left - came, None
        elif last < came:
            return
        elif last <= began + _FIRST_RUSH:
            bounds = 0, began + _FIRST_RUSH - came + door
        else:
            bounds = last - came + door - 1, last - came + door
        if bounds[1] or bounds[0] > 0:
            counts.transfers[TransferSample(sectors, lines[0].mct, lag, *bounds)] += 1

    def _sector(self, leg: LegHistory) -> str:
        return "domestic" if is_domestic(leg.station, self.config) else "international"


def _expected(leg: LegHistory) -> int:
    return max(reversed(leg.estimates), key=lambda each: each[0])[1] if leg.estimates else leg.scheduled
