"""A generated day as the airline's own systems would send it: an SSIM timetable, Type B messages, and scans as CSV."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta

from hubhold.replaying.day import Day
from hubhold.replaying.generator.network import BLOCK
from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.events import Boarded, Cabins, Cancel, Connection, Estimate, Event, Manifest, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, designator_of, origin_of
from hubhold.schemas.stations import zone_of

TIMETABLE_FILE = "timetable.ssim"
MESSAGES_FILE = "messages.txt"
SCANS_FILE = "scans.csv"
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_RECORD = 194  # characters before the serial number
_LINES_A_PART = 20


def _day_month(day: date) -> str:
    return f"{day.day:02}{_MONTHS[day.month - 1]}"


def _full_date(day: date) -> str:
    return f"{_day_month(day)}{day.year % 100:02}"


def _ends(leg: Schedule) -> tuple[datetime, datetime]:
    block = timedelta(minutes=BLOCK[leg.destination if leg.departs else origin_of(leg.leg)])
    return (leg.scheduled, leg.scheduled + block) if leg.departs else (leg.scheduled - block, leg.scheduled)


def _local(time: datetime, station: str, config: HubConfig) -> datetime:
    return time.astimezone(zone_of(station, config) or UTC)


def _configuration(seats: Cabins | None) -> str:
    return f"C{seats.business}Y{seats.economy}" if seats else ""


def _record(fields: dict[int, str]) -> str:
    """Each text at its column, counted from 1."""
    line = ""
    for column, text in sorted(fields.items()):
        line = line.ljust(column - 1) + text
    return line.ljust(_RECORD)


def ssim_records(day: Day) -> Iterator[str]:
    by_carrier = defaultdict(list)
    for event in day.events:
        if isinstance(event, Schedule):
            by_carrier[carrier_of(event.leg)].append(event)
    records = [_record({1: "1AIRLINE STANDARD SCHEDULE DATA SET", 192: "001"})]
    for carrier, legs in sorted(by_carrier.items()):
        dates = sorted(_ends(leg)[0].date() for leg in legs)
        records.append(_record({1: f"2U{carrier}", 15: _full_date(dates[0]), 22: _full_date(dates[-1]), 36: "MADE UP"}))
        variations: dict[str, int] = defaultdict(int)
        for leg in legs:
            variations[designator_of(leg.leg)] += 1
            records.append(_leg_record(leg, variations[designator_of(leg.leg)], day.config))
        records.append(_record({1: "5", 3: carrier, 188: f"{len(records):06}", 194: "C"}))
    records[-1] = records[-1][:-1] + "E"
    for serial, record in enumerate(records, start=1):
        yield f"{record}{serial:06}"


def _leg_record(leg: Schedule, variation: int, config: HubConfig) -> str:
    leaves, lands = _ends(leg)
    carrier, origin, day = carrier_of(leg.leg), origin_of(leg.leg), leaves.date()
    return _record(
        {
            1: "3",
            3: carrier,
            6: f"{designator_of(leg.leg)[len(carrier) :]:>4}{variation % 100:02}01{'F' if leg.cargo else 'J'}",
            15: _full_date(day) * 2,
            28 + day.isoweekday(): str(day.isoweekday()),
            37: f"{origin}{leaves:%H%M%H%M}{_local(leaves, origin, config):%z}",
            55: f"{leg.destination}{lands:%H%M%H%M}{_local(lands, leg.destination, config):%z}",
            73: leg.aircraft_type or "",
            173: _configuration(leg.seats),
            193: f"0{(lands.date() - day).days}",
        }
    )


def messages(day: Day) -> Iterator[tuple[datetime, str]]:
    """Each message in wire form, with the time at which it is sent. They hold no names."""
    desk, hub, carrier = _Desk(day.config), day.config.hub, day.config.carriers[0]
    for event in day.events:
        for body in desk.bodies(event):
            yield event.at, f"QU {hub}OC{carrier}\n.HDQOP{carrier} {event.at:%d%H%M}\n{body}\nNNNN\n"


def scan_rows(day: Day) -> Iterator[str]:
    """The gates' export, header first, with totals so far. As at a real gate, flights go by their numbers alone."""
    yield "scanned_at,flight,inbound,boarded_economy,boarded_business"
    for scan in day.events:
        if isinstance(scan, Boarded):
            flights = f"{designator_of(scan.leg)},{designator_of(scan.inbound)}"
            yield f"{scan.at:%Y-%m-%dT%H:%MZ},{flights},{scan.economy},{scan.business}"


def _parties(line: Connection) -> Iterator[str]:
    """A PTM's line for each cabin. All the bags go on the first, and those who need assistance are in economy first."""
    bags, assisted = line.bags or 0, line.assisted or 0
    in_economy = min(assisted, line.economy)
    for seats, cabin, wheelchairs in ((line.business, "C", assisted - in_economy), (line.economy, "Y", in_economy)):
        if seats:
            yield f"{seats}{cabin} {bags}B" + (f" .R/WCHR HK{wheelchairs}" if wheelchairs else "")
            bags = 0


class _Desk:
    def __init__(self, config: HubConfig) -> None:
        self._config = config
        self._legs: dict[str, Schedule] = {}
        self._local: dict[str, Cabins] = {}
        self._lists: dict[str, tuple[Connection, ...]] = {}
        self._joining: dict[str, dict[str, Connection]] = defaultdict(dict)
        self._sent: dict[str, str] = {}

    def bodies(self, event: Event) -> Iterator[str]:
        match event:
            case Schedule():
                self._legs[event.leg] = event
                if event.tail:
                    equipment = f"{'F' if event.cargo else 'J'} {event.aircraft_type}"
                    equipment += f" .{_configuration(event.seats) or 'VVCARGO'}"
                    yield f"{self._asm('EQT', event)}\n{equipment} {same_tail(event.tail)}"
            case Cancel():
                yield self._asm("CNL", self._legs[event.leg])
            case Estimate():
                leg = self._legs[event.leg]
                yield f"MVT\n{self._flight(leg)}.{event.hub}\n{'ED' if leg.departs else 'EB'}{event.time:%d%H%M}"
            case Manifest():
                yield from self._manifest(event)

    def _manifest(self, event: Manifest) -> Iterator[str]:
        self._local[event.leg] = event.local or Cabins()
        touched = [event.leg]
        if event.connections is not None:
            for line in self._lists.get(event.leg, ()):
                del self._joining[line.to][event.leg]
                touched.append(line.to)
            self._lists[event.leg] = event.connections
            for line in event.connections:
                self._joining[line.to][event.leg] = line
                touched.append(line.to)
            yield from self._ptm(self._legs[event.leg], event.connections)
        # A load counts those who connect too, so it changes with every list that feeds it.
        for leg in touched:
            if leg in self._local and (body := self._ldm(self._legs[leg])) != self._sent.get(leg):
                self._sent[leg] = body
                yield body

    def _ptm(self, feeder: Schedule, connections: tuple[Connection, ...]) -> Iterator[str]:
        hub, origin, lines = self._config.hub, origin_of(feeder.leg), []
        for line in connections:
            onward = self._legs[line.to]
            flight = f"{designator_of(line.to)}/{_local(onward.scheduled, hub, self._config):%d} {onward.destination}"
            lines += [f"{flight} {party}" for party in _parties(line)]
        day = _day_month(_local(_ends(feeder)[0], origin, self._config))
        starts = range(0, len(lines) or 1, _LINES_A_PART)
        for part, start in enumerate(starts, start=1):
            heading = f"PTM\n{designator_of(feeder.leg)}/{day} {origin}{hub} PART{part}"
            end = "ENDPTM" if part == len(starts) else f"ENDPART{part}"
            yield "\n".join([heading, *(lines[start : start + _LINES_A_PART] or ["NIL"]), end])

    def _ldm(self, leg: Schedule) -> str:
        groups = [self._local[leg.leg], *self._lists.get(leg.leg, ()), *self._joining[leg.leg].values()]
        business, economy = sum(group.business for group in groups), sum(group.economy for group in groups)
        return (
            f"LDM\n{self._flight(leg)}.{_configuration(leg.seats)}.2/4\n"
            f"-{leg.destination}.{business + economy}/0/0.T0.PAX/{business}/{economy}.PAD/0/0"
        )

    def _flight(self, leg: Schedule) -> str:
        return f"{designator_of(leg.leg)}/{_ends(leg)[0]:%d}.{same_tail(leg.tail or '??')}"

    def _asm(self, action: str, leg: Schedule) -> str:
        flight = f"{designator_of(leg.leg)}/{_full_date(_ends(leg)[0])} {origin_of(leg.leg)}/{leg.destination}"
        return f"ASM\nUTC\n{action}\n{flight}"
