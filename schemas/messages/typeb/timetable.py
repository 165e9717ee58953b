"""ASM and SSM changes, expanded to a notice for each date at the hub."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Literal

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import zone_of
from hubhold.schemas.messages.notices import Codeshare, Dated, Equipment, FlightKey, Notice, Renamed, Routing, Status
from hubhold.schemas.messages.typeb.changes import Call, Change, ChangedFlight, CodeshareLine, Leg, parse_changes
from hubhold.schemas.messages.typeb.dates import DAY, Reference, midnight, nearest_day
from hubhold.schemas.messages.typeb.fields import Line, LineError

MAX_LEGS = 10_000

_Pair = tuple[str, str]


def read_asm(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    return _Expansion("asm", reference.now.date(), config).read(body)


def read_ssm(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    return _Expansion("ssm", reference.now.date(), config).read(body)


def _shares_on(change: Change, pair: _Pair) -> list[CodeshareLine]:
    return [
        share for share in change.shares if share.origin in (None, pair[0]) and share.destination in (None, pair[1])
    ]


class _Expansion:
    def __init__(self, kind: Literal["asm", "ssm"], today: date, config: HubConfig) -> None:
        self._kind: Literal["asm", "ssm"] = kind
        self._today = today
        self._config = config
        self._spent = 0

    def read(self, body: list[Line]) -> list[Notice]:
        changes = parse_changes(body, self._today, self._config, ad_hoc=self._kind == "asm")
        # Sizes are added up first, so that too large a message is refused before any notice is built.
        work = [(change, flight, self._days(change, flight)) for change in changes for flight in change.flights]
        refilled: dict[tuple[str, date], list[_Pair]] = {}
        for change, flight, days in work:
            for day in days if change.action == "NEW" else ():
                refilled.setdefault((flight.designator, day), []).extend(self._at_hub(change))
        notices: list[Notice] = []
        for change, flight, days in work:
            notices += self._codeshares(change, flight)
            for day in days:
                notices += self._notices(change, flight, day, refilled.get((flight.designator, day), []))
        return notices

    def _at_hub(self, change: Change) -> list[_Pair]:
        return [leg.pair for leg in change.legs if self._config.hub in leg.pair]

    def _days(self, change: Change, flight: ChangedFlight) -> list[date]:
        if change.action == "ADM" or (change.action in ("NEW", "TIM") and not self._at_hub(change)):
            return []
        earliest, latest = self._today.toordinal() - 1, self._today.toordinal() + self._config.messages.timetable_days
        days: set[int] = set()
        for period in flight.periods:
            first = period.first.toordinal() if period.first else earliest
            last = min(period.last.toordinal(), latest) if period.last else latest
            if last < max(first, earliest):
                continue
            step = 7 * period.weeks
            for weekday in period.weekdays.replace(".", ""):
                start = first + (int(weekday) - first) % 7  # ordinal 1 is a Monday
                dates = range(start if start >= earliest else earliest + (start - earliest) % step, last + 1, step)
                days.update(dates)
                self._spend(change, len(dates) * max(1, len(change.legs) + len(flight.pairs)))
        return [date.fromordinal(day) for day in sorted(days)]

    def _spend(self, change: Change, legs: int) -> None:
        self._spent += legs
        if self._spent > MAX_LEGS:
            raise LineError(change.line, f"the message expands to more than {MAX_LEGS:,} dated legs")

    def _codeshares(self, change: Change, flight: ChangedFlight) -> Iterator[Notice]:
        if change.action in ("CNL", "SKD"):
            return
        self._spend(change, len(change.shares))
        for share in change.shares:
            if share.origin and share.destination and self._config.hub not in (share.origin, share.destination):
                continue
            if change.legs and not self._at_hub(change):
                continue
            names = (flight.designator, share.other)
            marketing, operating = names if share.operates else reversed(names)
            yield Codeshare(marketing=marketing, operating=operating, origin=share.origin)

    def _notices(self, change: Change, flight: ChangedFlight, day: date, refilled: list[_Pair]) -> Iterator[Notice]:
        def key(origin: str | None = None, destination: str | None = None) -> FlightKey:
            return FlightKey(
                designator=flight.designator, day=day, local=change.local, origin=origin, destination=destination
            )

        hub, aircraft = self._config.hub, change.aircraft
        via = None if change.overrides_asm and self._kind == "ssm" else self._kind
        meant = [key(*pair) for pair in flight.pairs if hub in pair] if flight.pairs else [key()]
        match change.action:
            case "CNL":
                yield from (Status(flight=leg, status="cancelled", via=via) for leg in meant)
            case "RIN":
                yield from (Status(flight=leg, status="reinstated", via=via) for leg in meant)
            case "EQT" | "CON":
                for leg in meant:
                    yield Equipment(
                        flight=leg, aircraft_type=aircraft.type, tail=aircraft.tail, seats=aircraft.seats, via=via
                    )
            case "FLT" if flight.renamed:
                yield from (Renamed(flight=leg, designator=flight.renamed, via=via) for leg in meant)
            case "SKD":
                # Legs that the same message puts back are never off, not even for a moment.
                yield Routing(flight=key(), legs=tuple(dict.fromkeys(refilled)), via=via)
            case "RPL" | "RRT" if flight.pairs:
                # Only the listed legs are replaced. One from the same origin to or from the hub keeps its name.
                origins = {origin for origin, _ in self._at_hub(change)}
                yield from (
                    Status(flight=leg, status="cancelled", via=via) for leg in meant if leg.origin not in origins
                )
            case "RPL" | "RRT":
                yield Routing(flight=key(), legs=tuple(self._at_hub(change)), via=via)
        if change.action not in ("NEW", "RPL", "RRT", "TIM"):
            return
        for route, departs, arrives in self._times(change, day):
            (origin, destination), shares = route.pair, _shares_on(change, route.pair)
            if any(share.operates for share in shares):  # another flight's aircraft flies it
                continue
            yield Dated(
                designator=flight.designator,
                origin=origin,
                destination=destination,
                departs=departs,
                arrives=arrives,
                was=None if change.action == "NEW" else key(origin, hub if destination == hub else None),
                aircraft_type=route.aircraft.type,
                tail=route.aircraft.tail,
                seats=route.aircraft.seats,
                cargo=route.aircraft.cargo,
                marketing=tuple(share.other for share in shares),
                reinstates=change.action != "TIM",
                via=via,
            )

    def _times(self, change: Change, day: date) -> Iterator[tuple[Leg, datetime, datetime | None]]:
        hub, previous = self._config.hub, None
        for leg in change.legs:
            departs = self._instant(leg.start, day, previous, change.local)
            arrives = self._instant(leg.end, day, departs or previous, change.local)
            previous = arrives or departs or previous
            if hub not in leg.pair or leg.start.station == leg.end.station:
                continue
            if departs is None or (arrives is None and leg.end.station == hub):
                raise LineError(leg.line, "a station's time zone is not known: add it to `messages.time_zones`")
            if arrives and arrives < departs:
                raise LineError(leg.line, "the leg arrives before it departs")
            yield leg, departs, arrives

    def _instant(self, call: Call, day: date, previous: datetime | None, local: bool) -> datetime | None:
        zone: tzinfo | None = zone_of(call.station, self._config) if local else UTC
        if zone is None:
            return None
        day = nearest_day(call.stamp.day, day) if call.stamp.day else day + timedelta(days=call.offset or 0)
        time = (midnight(day) + call.stamp.time).replace(tzinfo=zone)
        if previous and call.stamp.day is None and call.offset is None and time < previous:
            time += DAY * -((time - previous) // DAY)
        return time.astimezone(UTC)
