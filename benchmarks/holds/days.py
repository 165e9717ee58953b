"""A BTS day with holds as the only lever, and estimates that use nothing of the future."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import median_low
from string import ascii_uppercase

from hubhold.replaying.day import Day, in_order
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.importers.bts.records import BtsFlight, read_flights
from hubhold.replaying.importers.tables import read_table
from hubhold.replaying.synthetic.estimates import Word, news
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Actual, Cancel, Estimate, Event, Manifest, Schedule
from hubhold.schemas.hubfile import AirportSettings, HubConfig
from hubhold.schemas.legs import carrier_of, designator_of, origin_of
from hubhold.schemas.text.cells import read_whole
from hubhold.schemas.times import from_minute, to_minute

RUNWAYS = {"arrivals": 10, "departures": 30}  # each takes one movement a minute
_NO_LIMIT = 10_000
_SLIP = 10  # minutes by which a flight is put back, each time that it has not left its origin when it was to
_TAXI_OUT = 15  # on a route that has not been flown before
_COLUMNS = {
    "year": ("YEAR",),
    "month": ("MONTH",),
    "day": ("DAY_OF_MONTH",),
    "origin": ("ORIGIN",),
    "destination": ("DEST", "Destination"),
    "elapsed": ("ACTUAL_ELAPSED_TIME",),
    "taxi_out": ("TAXI_OUT",),
    "taxi_in": ("TAXI_IN",),
}


class RouteHistory:
    """Median times of the flights into a hub that had arrived before a day began."""

    def __init__(self, path: Path, hub: str, before: date) -> None:
        self._flown: dict[str, list[tuple[int, int]]] = defaultdict(list)
        taxi_in = []
        for row in read_table(path, _COLUMNS, _COLUMNS):
            if row.text("destination") != hub or not row.text("elapsed"):
                continue
            # A row's date is that of its departure, so the eve's flights may still be in the air.
            if date(*(row.required(part, read_whole) for part in ("year", "month", "day"))) < before - timedelta(1):
                elapsed = row.required("elapsed", read_whole)
                self._flown[row.text("origin")].append((elapsed, elapsed - row.required("taxi_out", read_whole)))
                taxi_in.append(row.required("taxi_in", read_whole))
        if not taxi_in:
            raise InputError(f"{path} has no flights into {hub} two days or more before {before}, to estimate from.")
        self.taxi_in = median_low(taxi_in)

    def estimates(self, flight: BtsFlight, cancelled: int) -> list[Word]:
        """Of its on-block time: while it is overdue at its origin, at off-block, and at take-off."""
        block = flight.scheduled_in - flight.scheduled_out
        flown = self._flown.get(flight.origin) or [(block, block - _TAXI_OUT)]
        from_off_block, from_take_off = (median_low(column) for column in zip(*flown, strict=True))
        overdue = range(flight.scheduled_out, cancelled if flight.left is None else flight.left, _SLIP)
        words = [Word(at, at + _SLIP + from_off_block) for at in overdue]
        if flight.left is not None:
            words.append(Word(flight.left, flight.left + from_off_block))
            if flight.taxi_out is not None:
                airborne = flight.left + flight.taxi_out
                words.append(Word(airborne, airborne + from_take_off))
        return news(words, flight.scheduled_in)


def holds_day(path: Path, hub: str, day: date) -> Day:
    """The imported day's own flights and passengers. A departure is ready on schedule, or when its aircraft is."""
    imported, history = import_bts(path, hub, day), RouteHistory(path, hub, day)
    carriers = imported.config.carriers
    own = [
        event
        for event in imported.events
        if isinstance(event, Schedule | Manifest | Cancel | Actual) and carrier_of(event.leg) in carriers
    ]
    tails = _turns(own)
    events: list[Event] = [
        event.model_copy(update={"tail": event.tail and tails.get(event.leg)}) if isinstance(event, Schedule) else event
        for event in own
        if not (isinstance(event, Actual) and event.departs)
    ]
    events += _estimates(own, read_flights(path, hub, day)[0], history)
    return Day(_with_ample_capacity(imported.config, history.taxi_in), in_order(events))


def _turns(events: list[Schedule | Manifest | Cancel | Actual]) -> dict[str, str]:
    """A made-up tail for each real turnaround, by leg.

    The simulator does not pass a hold on to the aircraft's return, so no policy is told of one.
    """
    schedules = {event.leg: event for event in events if isinstance(event, Schedule)}
    by_tail = defaultdict(list)
    for event in events:
        if isinstance(event, Actual) and event.milestone in ("in_block", "off_block") and schedules[event.leg].tail:
            by_tail[schedules[event.leg].tail].append(schedules[event.leg])
    tails = {}
    for tail, legs in by_tail.items():
        for number, (came, goes) in enumerate(pairwise(legs)):
            if not came.departs and goes.departs and came.scheduled < goes.scheduled:
                tails[came.leg] = tails[goes.leg] = f"{tail}{ascii_uppercase[number]}"
    return tails


def _estimates(
    events: list[Schedule | Manifest | Cancel | Actual], records: list[BtsFlight], history: RouteHistory
) -> Iterator[Estimate]:
    flights = {(f"{each.carrier}{each.number}", each.origin, each.scheduled_in): each for each in records}
    cancelled = {event.leg: to_minute(event.at) for event in events if isinstance(event, Cancel)}
    for leg, event in {e.leg: e for e in events if isinstance(e, Schedule) and not e.departs}.items():
        flight = flights[designator_of(leg).rstrip(ascii_uppercase), origin_of(leg), to_minute(event.scheduled)]
        for at, time in history.estimates(flight, cancelled.get(leg, 0)):
            yield Estimate(hub=event.hub, at=from_minute(at), leg=leg, time=from_minute(time))


def _with_ample_capacity(config: HubConfig, taxi_in: int) -> HubConfig:
    runways = [{"name": f"{use[0]}{n}", "serves": [use]} for use, count in RUNWAYS.items() for n in range(count)]
    airport = {
        **config.airport.model_dump(include={"mct", "min_turnaround", "night_stays", "taxi_out"}),
        "taxi_in": taxi_in,
        "runways": runways,
        "runway_separation": 1,
        "taxiway_capacity": _NO_LIMIT,
        "bays": _NO_LIMIT,
    }
    windows = config.windows.model_copy(update={"arrival_advance": 0, "arrival_holding": 0})
    note = "Real: timetable, turnarounds, cancellations and arrival times (BTS). Made up: passengers and capacity."
    return config.model_copy(
        update={"airport": AirportSettings.model_validate(airport), "windows": windows, "note": note}
    )
