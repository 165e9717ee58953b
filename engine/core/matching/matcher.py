"""Takes events and notices in order, and gives events."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from hubhold.engine.core.matching import bags, diversions, passengers, scans, schedules, slots
from hubhold.engine.core.matching.accounts.books import Accounts
from hubhold.engine.core.matching.accounts.findings import NO_LEG
from hubhold.engine.core.matching.directory import Directory, day_of, flight_day_key
from hubhold.engine.core.matching.lists import add_part
from hubhold.engine.core.matching.movements import firm_time, movement
from hubhold.engine.core.matching.needs import without_unused
from hubhold.engine.core.matching.records import LegEntry, Lists, MatchingState, Waiting
from hubhold.schemas.events import (
    Actual,
    Boarded,
    Cabins,
    Cancel,
    ControllerEvent,
    Estimate,
    Event,
    LegEvent,
    Manifest,
    Position,
    Schedule,
)
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import designator_of
from hubhold.schemas.messages.notices import (
    BagTags,
    Codeshare,
    Dated,
    Equipment,
    Load,
    Notice,
    Notices,
    Renamed,
    Routing,
    Scan,
    Slot,
    Status,
    Times,
    Transfers,
)
from hubhold.schemas.stations import zone_of
from hubhold.schemas.times import EPOCH

AboutAFlight = Times | Slot | Status | Load | Transfers | BagTags | Equipment | Routing | Renamed
_MOST_WAITING = 200  # for one flight and date


class Matcher:
    """It has to see the plain events too, as they may hold the timetable that messages refer to."""

    def __init__(self, config: HubConfig, state: MatchingState | None = None) -> None:
        self._hub = config.hub
        self._directory = Directory(config, MatchingState() if state is None else state)
        self._expired = 0
        self._now = EPOCH
        self._place: Position | None = None  # of the record in hand
        self._tags = bags.TagRegister(self._directory)
        self.accounts = Accounts(self._directory)

    def adopt_codeshares(self, at: datetime) -> list[Event]:
        """After a restart: what has waited for a codeshare that the hub file now gives."""
        return [each for name in self._directory.new_codeshares() for each in self._release_marketing(name, at)]

    def take(self, event: Event | Notices, place: Position | None = None) -> list[Event]:
        """A plain event comes back first, followed by any that were waiting for it, under their own earlier `at`."""
        directory = self._directory
        self._now, self._place = max(self._now, event.at), place
        if forgotten := directory.sweep(event.at.date(), lambda keys: self.accounts.settle(keys, event.at)):
            self._expired += sum(not waiting.used for flight_day in forgotten for waiting in flight_day.waiting)
            self._tags.read_state()
        if isinstance(event, Notices):
            for warning in event.warnings:
                self.accounts.warn(warning, place)
            return [each for notice in event.notices for each in self._resolve(notice, event.at, event.notices)]
        event = self._operated(event)
        self.accounts.note_event(event, place)
        if isinstance(event, Manifest) and event.connections is not None:
            event = self._with_bags(without_unused(event, directory.config), place)
        if isinstance(event, Manifest) and event.local is not None:
            entry = directory.edit(event.leg)
            entry.loads, entry.local = None, None
        return list(self._noting([event]))

    def finish(self) -> list[Event]:
        """At the end of the input: connection lists that found no timetable, under the likeliest names.

        The accounts are then settled.
        """
        events: list[Event] = []
        for _, flight_day in sorted(self._directory.state.sheets.items()):
            for waiting in flight_day.waiting:
                notice = waiting.notice
                if isinstance(notice, Transfers) and not waiting.used and (entry := self._guess(notice, waiting.at)):
                    waiting.used, self._place = True, waiting.place
                    events += self._noting(self._apply(entry, notice, waiting.at))
        self.accounts.settle([key for key in self._directory.state.sheets if "/" in key], self._now)
        return events

    def unmatched(self) -> int:
        sheets = self._directory.state.sheets.values()
        return self._expired + sum(not waiting.used for flight_day in sheets for waiting in flight_day.waiting)

    def _with_bags(self, manifest: Manifest, place: Position | None) -> Manifest:
        feeder = self._directory.edit(manifest.leg)
        feeder.place = place
        if feeder.bags is None or manifest.at < (feeder.manifest_at or manifest.at):
            return manifest
        lines = bags.with_new_list(self._directory, feeder, manifest.connections or ())
        return manifest if lines == manifest.connections else manifest.model_copy(update={"connections": lines})

    def _operated(self, event: Event) -> Event:
        """With operating numbers in place of marketing ones."""
        if not isinstance(event, LegEvent) or isinstance(event, Schedule | ControllerEvent):
            return event
        operated, changes = self._directory.operated, dict[str, object]()
        if (leg := operated(event.leg)) != event.leg:
            changes["leg"] = leg
        if isinstance(event, Manifest) and any(operated(line.to) != line.to for line in event.connections or ()):
            lines = event.connections or ()
            changes["connections"] = tuple(line.model_copy(update={"to": operated(line.to)}) for line in lines)
        if isinstance(event, Boarded) and (inbound := operated(event.inbound)) != event.inbound:
            changes["inbound"] = inbound
        return event.model_copy(update=changes) if changes else event

    def _resolve(self, notice: Notice, at: datetime, beside: Iterable[Notice] = ()) -> Iterator[Event]:
        directory = self._directory
        self.accounts.notices.used += isinstance(notice, Codeshare | Dated)
        if isinstance(notice, Codeshare):
            yield from self._share_code(notice, at)
        elif isinstance(notice, Dated):
            yield from self._noting(schedules.dated(directory, notice, at))
            for name in notice.marketing:
                share = Codeshare(marketing=name, operating=notice.designator, origin=notice.origin)
                yield from self._share_code(share, at)
        elif isinstance(notice, Scan):
            yield from self._noting(self._scanned(notice, at))
        elif isinstance(notice, BagTags) and notice.flight.origin == self._hub:
            yield from self._tagged(notice, None, at)
        else:
            entries = self._find(notice, at, beside)
            if not entries and isinstance(notice, Times) and (leg := diversions.onward_leg(directory, notice, at)):
                yield from self._noting(schedules.dated(directory, leg, at))
                entries = self._find(notice, at, beside)
            if not entries and isinstance(notice, Times | Status) and (named := self._guess(notice, at)):
                entries = [named]
            if any(entry.scheduled for entry in entries):
                self.accounts.notices.used += 1
            else:
                self._wait(Waiting(notice, at, used=bool(entries), place=self._place))
            for entry in entries:
                yield from self._noting(self._apply(directory.edit(entry.leg), notice, at))

    def _scanned(self, scan: Scan, at: datetime) -> Iterator[Event]:
        """It needs both of its flights, and waits for the one that is missing."""
        directory = self._directory
        departure = scans.departure_of(directory, scan)
        feeder = scans.feeder_of(directory, scan, departure) if departure else None
        if departure is None or feeder is None:
            self._wait(Waiting(scan, at, place=self._place, feeder=scan.inbound if departure else None))
        elif scans.is_mistimed(scan, departure):
            self.accounts.note_mistimed_scan(departure, scan.time, self._place)
        else:
            if scans.is_repeat(scan, departure, feeder.leg):
                self.accounts.notices.skipped["sent twice"] += 1
            else:
                self.accounts.notices.used += 1
            yield from scans.boarded(self._hub, scan, directory.edit(departure.leg), feeder.leg, at)

    def _tagged(self, notice: BagTags, feeder: LegEntry | None, at: datetime) -> Iterator[Event]:
        feeder = feeder and self._directory.edit(self._directory.flown_as(feeder.leg))
        feeders, unplaced = self._tags.take(notice, feeder, at)
        self.accounts.note_tags(notice, feeder, bool(feeders), unplaced, self._place)
        for each in feeders:
            if each.bags:
                each.bags.place = self._place
            yield from passengers.tagged(self._directory, each, at)

    def _find(self, notice: AboutAFlight, at: datetime, beside: Iterable[Notice] = ()) -> list[LegEntry]:
        if isinstance(notice, Slot):
            return slots.find(self._directory, notice, at)
        near = firm_time(notice) if isinstance(notice, Times) else None
        if isinstance(notice, Transfers) and notice.source == "ptm":
            near = at
        found = self._directory.find(
            notice.flight, at, through=isinstance(notice, Load | Transfers | BagTags), near=near
        )
        if isinstance(notice, Transfers | BagTags):
            return [entry for entry in found if self._directory.arrives(entry) == (notice.flight.origin != self._hub)]
        if isinstance(notice, Times | Status) and not found:
            return diversions.find(self._directory, notice, at)
        if isinstance(notice, Load) and not found:
            # Those who stay on board beyond a departure's first stop are in another block of the same message.
            name = notice.flight.designator
            blocks = (each.flight for each in beside if isinstance(each, Load) and each.flight.designator == name)
            found = [e for block in blocks for e in self._directory.find(block, at) if not self._directory.arrives(e)]
        return found[:1] if isinstance(notice, Load) else found

    def _guess(self, notice: AboutAFlight, at: datetime) -> LegEntry | None:
        """The leg, where the message spells it out: its events can then wait for the timetable like any others."""
        flight, day = notice.flight, notice.flight.day
        if day is None or flight.origin is None or (flight.origin == self._hub) == (flight.destination == self._hub):
            return None
        if flight.local:
            if not isinstance(notice, Transfers):
                return None
            # A PTM is sent as its flight leaves.
            if at.astimezone(zone_of(flight.origin, self._directory.config) or UTC).date() == day:
                day = at.date()
        designator = self._directory.operating(flight.designator, flight.origin)
        entry = self._directory.edit(f"{flight_day_key(designator, day)}/{flight.origin}")
        entry.destination = entry.destination or flight.destination
        return entry

    def _wait(self, waiting: Waiting) -> None:
        notice = waiting.notice
        if isinstance(notice, Dated | Codeshare | Routing):
            self.accounts.notices.skipped["about the route of a flight that has no leg here"] += 1
            return
        flight = waiting.feeder or notice.flight
        key = flight_day_key(flight.designator, flight.day or waiting.at.date())
        queue = self._directory.edit_flight_day(key).waiting
        if all((other.notice, other.at) != (notice, waiting.at) for other in queue):
            queue.append(waiting)
        else:
            self.accounts.notices.skipped["sent twice"] += 1
        if len(queue) > _MOST_WAITING:
            # There is a message for each passenger's bags, and those must not crowd out the list itself.
            oldest = next((index for index, each in enumerate(queue) if isinstance(each.notice, BagTags)), 0)
            self._expired += not queue.pop(oldest).used
            self.accounts.notices.skipped[NO_LEG] += 1

    def _apply(self, entry: LegEntry, notice: AboutAFlight, at: datetime) -> Iterator[Event]:
        directory, hub = self._directory, self._hub
        match notice:
            case Times():
                yield from schedules.revise(hub, entry, at, tail=notice.tail, aircraft_type=notice.aircraft_type)
                yield from movement(directory, entry, notice, at)
                if notice.seated is not None:
                    yield from self._apply(entry, Load(flight=notice.flight, seated=notice.seated), at)
            case Slot():
                yield from slots.limit(directory, entry, notice, at)
            case Load():
                yield from schedules.revise(hub, entry, at, tail=notice.tail, seats=notice.seats)
                if notice.local is not None:
                    entry.loads, entry.local = None, None
                    yield Manifest(hub=hub, at=at, leg=entry.leg, local=notice.local)
                elif notice.cabins is not None or notice.seated is not None or notice.by_class:
                    passengers.add_load(entry, notice, at)
                    yield from passengers.recount(directory, entry.leg, at)
            case Transfers():
                entry.place = self._place
                add_part(entry.lists.setdefault(notice.flight.origin or "", Lists()), notice, at)
                yield from passengers.listed(directory, entry, at)
            case BagTags():
                yield from self._tagged(notice, entry, at)
            case _:
                yield from schedules.change(hub, entry, notice, at)
                if isinstance(notice, Renamed) and entry.scheduled:
                    yield from self._move_passengers(entry, notice.designator, at)

    def _noting(self, events: Iterable[Event]) -> Iterator[Event]:
        """Each event, and what follows once the directory knows of it."""
        directory = self._directory
        for event in events:
            yield event
            match event:
                case Schedule():
                    entry = directory.edit(event.leg)
                    is_new = entry.scheduled is None
                    schedules.note_schedule(entry, event)
                    self.accounts.note_schedule(entry, is_new, self._place)
                    if is_new:
                        name, day = designator_of(event.leg), day_of(event.leg)
                        names = (name, *sorted(directory.marketing_of.get(name, ())))
                        keys = [key for each in names for key in directory.keys_around(each, day)]
                        yield from self._release(keys, event.at)
                case Cancel():
                    schedules.note_cancel(directory.edit(event.leg), event)
                case Estimate():
                    entry = directory.edit(event.leg)
                    entry.expected, entry.expected_at = event.time, event.at
                case Boarded():
                    self.accounts.note_boarded(event, self._place)
                case Actual():
                    directory.edit(event.leg).moved = event.time
                case Manifest() if event.connections is not None:
                    entry = directory.edit(event.leg)
                    if event.at >= (entry.manifest_at or event.at):
                        entry.manifest_at = event.at
                        legs = passengers.note_connections(directory, entry, event.connections)
                        self.accounts.note_connections(entry, legs)
                        for leg in legs:
                            yield from passengers.recount(directory, leg, event.at)

    def _release(self, keys: list[str], now: datetime) -> Iterator[Event]:
        directory = self._directory
        for key in keys:
            flight_day = directory.state.sheets[key]
            if not (flight_day.waiting or flight_day.feeders):
                continue
            directory.edit_flight_day(key)
            queue, feeders, flight_day.waiting, flight_day.feeders = flight_day.waiting, flight_day.feeders, [], []
            for waiting in queue:
                notice = waiting.notice
                if isinstance(notice, Dated | Codeshare):
                    continue
                beside = [other.notice for other in queue if other.at == waiting.at]
                if isinstance(notice, Scan) or any(each.scheduled for each in self._find(notice, waiting.at, beside)):
                    # A change to the schedule would lose to the later timetable that it has been waiting for.
                    at = max(waiting.at, now) if isinstance(notice, Status | Equipment | Renamed) else waiting.at
                    in_hand, self._place = self._place, waiting.place
                    yield from self._resolve(notice, at, beside)
                    self._place = in_hand
                else:
                    flight_day.waiting.append(waiting)
            yield from self._list_again(feeders, now)

    def _list_again(self, feeders: Iterable[str], at: datetime) -> Iterator[Event]:
        for leg in feeders:
            if (feeder := self._directory.get(leg)) and feeder.lists:
                yield from self._noting(passengers.listed(self._directory, self._directory.edit(leg), at))
            elif feeder and feeder.bags:
                yield from passengers.tagged(self._directory, self._directory.edit(leg), at)

    def _share_code(self, share: Codeshare, at: datetime) -> Iterator[Event]:
        sheets = self._directory.state.sheets
        known = sheets[share.marketing].operating if share.marketing in sheets else {}
        if share.marketing != share.operating and known.get(share.origin or "") != share.operating:
            self._directory.edit_flight_day(share.marketing).operating[share.origin or ""] = share.operating
            self._directory.marketing_of[share.operating].add(share.marketing)
            yield from self._release_marketing(share.marketing, at)

    def _release_marketing(self, marketing: str, at: datetime) -> Iterator[Event]:
        directory = self._directory
        keys = sorted(key for key in directory.state.sheets if key.startswith(f"{marketing}/"))
        yield from self._release(keys, at)
        # What is still booked under that number came in a `manifest` event, and has no list to be read again.
        for name in sorted({name for key in keys for name in directory.feeders_of.get(f"{key}/{self._hub}", ())}):
            if feeder := directory.get(name):
                known = Manifest(
                    hub=self._hub, at=max(at, feeder.manifest_at or at), leg=name, connections=feeder.connections
                )
                if (operated := self._operated(known)) is not known:
                    yield from self._noting([operated])

    def _move_passengers(self, old: LegEntry, designator: str, at: datetime) -> Iterator[Event]:
        directory = self._directory
        new = directory.edit(f"{designator}/{old.leg.partition('/')[2]}")
        new.departs, new.loads, new.lists, new.by_asm = old.departs, old.loads, old.lists, old.by_asm
        new.booked_onto, new.assisted_onto = old.booked_onto, old.assisted_onto
        if old.bags:
            new.bags, old.bags = old.bags, None
            self._tags.read_state()
        old.loads, old.lists, old.renamed = None, {}, new.leg
        if old.connections:
            yield Manifest(hub=self._hub, at=at, leg=new.leg, connections=old.connections)
            yield Manifest(hub=self._hub, at=at, leg=old.leg, connections=())
        for name in sorted(directory.feeders_of.get(old.leg, ())):
            lines = directory.edit(name).connections or ()
            moved = tuple(line.model_copy(update={"to": new.leg}) if line.to == old.leg else line for line in lines)
            yield Manifest(hub=self._hub, at=at, leg=name, connections=moved)
        if old.local is not None:
            yield Manifest(hub=self._hub, at=at, leg=old.leg, local=Cabins())
        yield from passengers.recount(directory, new.leg, at)
