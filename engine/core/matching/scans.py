"""A gate's scans become `boarded` events, each with all who are on board off one feeder."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from hubhold.engine.core.matching.directory import Directory
from hubhold.engine.core.matching.records import LegEntry, Scanned
from hubhold.schemas.events import MAX_COUNT, Boarded, Cabins
from hubhold.schemas.messages.notices import Scan

_TOTALS = ("economy", "business")  # the keys of an export's own totals, among those of single passengers
_SOONEST = timedelta(hours=6)  # before the departure's schedule
_LATEST = timedelta(hours=12)  # after the last time known for it


def departure_of(directory: Directory, scan: Scan) -> LegEntry | None:
    entry = next((entry for entry in directory.find(scan.flight, scan.time) if entry.scheduled), None)
    return directory.get(entry.renamed) if entry and entry.renamed else entry


def feeder_of(directory: Directory, scan: Scan, departure: LegEntry) -> LegEntry | None:
    if scan.inbound.day:
        found = directory.find(scan.inbound, scan.time, through=True)
    else:
        found = directory.arrivals_before(scan.inbound, scan.time)
    listed = directory.feeders_of.get(departure.leg, set())
    scheduled = (entry for entry in found if entry.scheduled)
    entry = min(scheduled, key=lambda entry: (entry.renamed or entry.leg) not in listed, default=None)
    return directory.get(entry.renamed) if entry and entry.renamed else entry


def is_mistimed(scan: Scan, departure: LegEntry) -> bool:
    """As when a flight's date is put to the time of a scan on the other side of midnight."""
    times = [time for time in (departure.scheduled, departure.expected, departure.moved) if time]
    return not min(times) - _SOONEST <= scan.time <= max(times) + _LATEST


def is_repeat(scan: Scan, departure: LegEntry, feeder: str) -> bool:
    known = departure.scans.get(feeder, {}).get(scan.passenger or "")
    return known is not None and (known.economy, known.business) == (scan.economy, scan.business)


def boarded(hub: str, scan: Scan, departure: LegEntry, feeder: str, received: datetime) -> Iterator[Boarded]:
    """If the scan changes the count. Of two words on one passenger, or two totals, the later scan wins."""
    known = departure.scans.setdefault(feeder, {})
    before = _on_board(known)
    # A gate's clock may run ahead.
    time = min(scan.time, received)
    if scan.passenger:
        news = {scan.passenger: Scanned(time, scan.economy or 0, scan.business or 0)}
    else:
        news = {name: Scanned(time, **{name: count}) for name in _TOTALS if (count := getattr(scan, name)) is not None}
    for key, scanned in news.items():
        if (time >= known[key].at) if key in known else (len(known) < MAX_COUNT):
            known[key] = scanned
    if (after := _on_board(known)) != before:
        # It sums up all scans so far, so one that comes late must not make it lose to the last.
        at = max(each.at for each in known.values())
        yield Boarded(hub=hub, at=at, leg=departure.leg, inbound=feeder, economy=after.economy, business=after.business)


def _on_board(known: dict[str, Scanned]) -> Cabins:
    """Where a gate sends both single scans and totals, they tell of the same people."""

    def count(cabin: str) -> int:
        single = sum(getattr(each, cabin) for key, each in known.items() if key not in _TOTALS)
        return min(max(single, getattr(known[cabin], cabin) if cabin in known else 0), MAX_COUNT)

    return Cabins(economy=count("economy"), business=count("business"))
