"""A day with the recommended settings, and the boarding scans that its connecting passengers would give."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

from hubhold.replaying.day import Day, in_order
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.transfers import transfer_minutes
from hubhold.schemas.events import Actual, Boarded, Cancel, Connection, Estimate, Manifest, Schedule
from hubhold.schemas.hubfile import HubConfig, recommended
from hubhold.schemas.legs import carrier_of, origin_of

BOARDING_OPENS = timedelta(minutes=30)  # before the departure's schedule
_MINUTE = timedelta(minutes=1)
_NOTE = "Boarding scans are made up, from transfer times that are drawn as [transfer] describes them."

# From a group's origin and destination: the minutes that it needs, where that is not the airport's MCT.
RouteMct = Callable[[str, str], int | None]


def as_recommended(day: Day, seed: int, route_mct: RouteMct = lambda origin, destination: None) -> Day:
    """The day's own events stay as they are, and in their order."""
    config = recommended(day.config)
    config = config.model_copy(update={"note": f"{config.note or ''} {_NOTE}".lstrip()})
    return with_scans(Day(config, day.events), seed, route_mct)


def with_scans(day: Day, seed: int, route_mct: RouteMct) -> Day:
    return Day(day.config, in_order([*day.events, *_scans(day, seed, route_mct)]))


def _scans(day: Day, seed: int, route_mct: RouteMct) -> Iterator[Boarded]:
    """One for each group of a feeder's last list that reaches the gate while its departure could still be there.

    Partners' gates send none.
    """
    config, transfer = day.config, day.config.transfer
    flown = _Flown(day)
    for feeder, groups in flown.connections.items():
        for group in groups:
            if feeder in flown.cancelled or group.to in flown.cancelled or carrier_of(group.to) not in config.carriers:
                continue
            departure, mct = flown.schedules[group.to], group.mct
            if mct is None:
                mct = route_mct(origin_of(feeder), departure.destination) or config.airport.mct
            totals: dict[datetime, tuple[int, int]] = {}
            for extra, economy, business in _in_turn(group, config):
                draws = Draws(seed, "transfer", feeder, group.to)
                walk = max(
                    transfer_minutes(draws, mct + extra, transfer.median, transfer.within_mct) - transfer.door, 0
                )
                at = max(flown.gate_time(feeder) + walk * _MINUTE, departure.scheduled - BOARDING_OPENS)
                totals[at] = economy, business
            for at, (economy, business) in totals.items():
                if at <= flown.latest_off_block(group.to) - transfer.door * _MINUTE:
                    yield Boarded(
                        hub=config.hub, at=at, leg=group.to, inbound=feeder, economy=economy, business=business
                    )


def _in_turn(group: Connection, config: HubConfig) -> Iterator[tuple[int, int, int]]:
    """The extra minutes of each part of a group, and all who are on board by cabin once it has come."""
    if not (config.assistance and group.assisted):
        yield 0, group.economy, group.business
        return
    in_economy = min(group.assisted, group.economy)
    if group.assisted < group.economy + group.business:
        yield 0, group.economy - in_economy, group.business - (group.assisted - in_economy)
    yield config.assistance.extra_minutes, group.economy, group.business


class _Flown:
    """The log's last word on each leg."""

    def __init__(self, day: Day) -> None:
        self._windows = day.config.windows
        self.schedules: dict[str, Schedule] = {}
        self.connections: dict[str, tuple[Connection, ...]] = {}
        self.cancelled: set[str] = set()
        self._estimates: dict[str, datetime] = {}
        self._actuals: dict[str, datetime] = {}
        for event in day.events:
            match event:
                case Schedule():
                    self.schedules[event.leg] = event
                case Manifest() if event.connections is not None:
                    self.connections[event.leg] = event.connections
                case Cancel():
                    self.cancelled.add(event.leg)
                case Estimate():
                    self._estimates[event.leg] = event.time
                case Actual(milestone="in_block" | "off_block"):
                    self._actuals[event.leg] = event.time

    def gate_time(self, leg: str) -> datetime:
        return self._actuals.get(leg) or self._estimates.get(leg) or self.schedules[leg].scheduled

    def latest_off_block(self, leg: str) -> datetime:
        """Without an actual time the decisions settle when it goes, and the core passes over a scan after that."""
        longest = max(self._windows.max_hold, self._windows.late_hold)
        return self._actuals.get(leg) or self.gate_time(leg) + longest * _MINUTE
