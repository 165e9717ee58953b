"""The passengers whom a decision can strand, the flights that they can still ride, and the seats that are free."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from hubhold.engine.core.passengers.boarding import Boarding, share_scans
from hubhold.engine.core.passengers.lines import Line, manifest_lines, usual_mct, with_seats
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, ManifestLine, ManifestLines, Stage
from hubhold.engine.core.state.records import Booking, Rebooking, value_of
from hubhold.engine.model.window import Group, OnwardFlight, Pace, Seats
from hubhold.schemas.legs import origin_of

_TIGHT = 10  # minutes to spare


def feeders(situation: Situation) -> Iterator[LegView]:
    """In order of name."""
    return _views(situation, situation.manifests.feeders)


def _views(situation: Situation, legs: Iterable[str]) -> Iterator[LegView]:
    return filter(None, map(situation.view, sorted(legs)))


class Scope(NamedTuple):
    """Whose connections a step looks at: all with a flight in `watched`, and those who are off their booked flight."""

    watched: Collection[str]
    is_narrow: bool = False  # without those who are only off their booked flight
    with_past: bool = True  # with those whose flights have all left, and who have been dealt with then
    heard: Collection[str] = ()  # feeders with news: all but those with time to spare for a flight that is still open
    alongside: frozenset[str] = frozenset()  # in a narrow scope, departures whose misses are taken as in a wide one


class PassengerGroups:
    """Those who are booked on a flight keep their seats on it, even if they look like missing it."""

    def __init__(self, situation: Situation, on_foot: Collection[tuple[str, str]] = ()) -> None:
        """`on_foot` has the pairs of flights whose escorts are left out, since they are being weighed afresh."""
        self.situation = situation
        self._on_foot = on_foot
        self.boarding = Boarding(situation)
        self._is_uncertain = situation.config.transfer.is_uncertain
        self._rebooked: dict[str, list[int]] = defaultdict(lambda: [0, 0])
        self._held: dict[tuple[str, Line], list[Booking]] = defaultdict(list)
        self._counted: set[object] = set()  # the legs and rebookings that are in those two

    def afresh(self, on_foot: Collection[tuple[str, str]] = ()) -> "PassengerGroups":
        """For later in the same step, when it may have decided something but has heard nothing new."""
        passengers = PassengerGroups(self.situation, on_foot)
        passengers.boarding = self.boarding
        return passengers

    @cached_property
    def feeders(self) -> dict[str, LegView]:
        return {view.flight.leg: view for view in feeders(self.situation)}

    @cached_property
    def lines(self) -> dict[str, dict[Line, ManifestLine]]:
        return {leg: self.lines_of(view) for leg, view in self.feeders.items()}

    def lines_of(self, feeder: LegView) -> ManifestLines:
        return manifest_lines(self.situation.config, feeder)

    def on_board(self, view: LegView) -> Seats:
        flight = view.flight
        if flight.arrival:
            seats = [link.seats for link in self.lines_of(view).values()]
            economy, business = sum(each.economy for each in seats), sum(each.business for each in seats)
        else:
            self._count_rebookings(flight.leg)
            booked, rebooked = self.situation.manifests.booked(flight.leg), self._rebooked.get(flight.leg, (0, 0))
            economy, business = booked.economy + rebooked[0], booked.business + rebooked[1]
        return Seats(flight.local.economy + economy, flight.local.business + business)

    def free(self, view: LegView) -> Seats | None:
        seats = value_of(view.facts.seats)
        if seats is None or not self.situation.config.rules.seats:
            return None
        if not view.flight.own and view.facts.local is None:
            return None  # a partner's seats say nothing without its load
        economy, business = self.on_board(view)
        economy, business = seats.economy - economy, seats.business - business
        # A cabin that is oversold spills into the other.
        return Seats(max(economy + min(business, 0), 0), max(business + min(economy, 0), 0))

    def groups(self, feeders: Iterable[LegView], tight: bool = False) -> Iterator[Group]:
        """With `tight`, only those who have little time to spare for themselves or their bags."""
        view, bags = self.situation.view, self.situation.config.bags
        of_bags = bags.mct if bags else 0
        for feeder in feeders:
            for line, link in self.lines_of(feeder).items():
                if (onward := view(line[0])) is None:
                    continue
                group = link.group if link.terms is onward.terms else self._whole(feeder, line, link, onward)
                if group is None:
                    continue
                if tight:
                    flight, late = onward.flight, feeder.gate + _TIGHT + max(group.mct, of_bags)
                    if flight.estimate > late or flight.earliest > late:
                        continue
                yield from self._known_parts(link, group, feeder, onward)

    def of_pair(self, feeder: LegView, onward: LegView) -> list[Group]:
        """One whole group for each manifest line, with the MCT that it has on foot."""
        groups = (
            link.group if link.terms is onward.terms else self._whole(feeder, line, link, onward)
            for line, link in self.lines_of(feeder).items()
            if line[0] == onward.flight.leg
        )
        return [group for group in groups if group]

    def in_doubt(self, scope: Scope) -> list[Group]:
        """By feeder in order of name, and then as its manifest lists them."""
        situation, groups = self.situation, list[Group]()
        index, whole = situation.manifests, {*scope.watched, *scope.heard}
        # Of any other feeder only a few lines can be in the scope, and the rest are not looked at.
        onward: dict[str, set[str]] = defaultdict(set)
        for leg in scope.watched:
            for name in index.feeders_of(leg):
                onward[name].add(leg)
        if not scope.is_narrow or scope.alongside:
            for name, short in situation.short_connections.of_each_feeder(situation, self._out_of_reach):
                if missed := short & scope.alongside if scope.is_narrow else short:
                    onward[name] |= missed
        for leg in scope.alongside:
            for name in index.with_rebookings.intersection(
                index.feeders_of(leg),
            ) | ({leg} & index.with_rebookings):
                onward[name].add(leg)
        for name in index.with_rebookings & onward.keys() if scope.is_narrow else index.with_rebookings:
            onward[name].update(situation.state.legs[name].rebookings)
        for feeder in _views(situation, (whole & index.feeders.keys()) | onward.keys()):
            leg, lines = feeder.flight.leg, self.lines_of(feeder)
            self._add_in_doubt(groups, feeder, lines.items() if leg in whole else lines.to(onward[leg]), scope)
        return groups

    def _out_of_reach(self, feeder: LegView, among: Collection[str] | None) -> Iterator[str]:
        """The departures that are cancelled, or leave within the MCT of one of its manifest lines."""
        lines = self.lines_of(feeder)
        for line, link in lines.items() if among is None else lines.to(among):
            if onward := self.situation.view(line[0]):
                group = link.group if link.terms is onward.terms else self._whole(feeder, line, link, onward)
                if group and (feeder.gate + group.mct > onward.gate or not group.choices):
                    yield line[0]

    def _add_in_doubt(
        self, groups: list[Group], feeder: LegView, lines: Iterable[tuple[Line, ManifestLine]], scope: Scope
    ) -> None:
        watched, is_narrow, with_past, heard, alongside = scope
        view, rebooked = self.situation.view, feeder.facts.rebookings
        is_watched, is_heard = feeder.flight.leg in watched, feeder.flight.leg in heard
        is_whole = not (self._is_uncertain or feeder.facts.boarded or feeder.facts.escorts)
        takes_only_the_watched = is_narrow and not is_heard
        for line, link in lines:
            booked = line[0]
            is_wanted = is_watched or booked in watched
            if not is_wanted and booked in rebooked:
                is_wanted = is_heard or self._follows(booked, rebooked[booked], scope)
            if takes_only_the_watched and not is_wanted and booked not in alongside:
                continue
            if (onward := view(booked)) is None:
                continue
            is_wanted = is_wanted or (is_heard and onward.stage is not Stage.OPEN)
            if not (with_past or is_wanted) and onward.stage is Stage.FLOWN:
                continue
            group = link.group if link.terms is onward.terms else self._whole(feeder, line, link, onward)
            if group and (is_wanted or feeder.gate + group.mct > onward.gate or not group.choices):
                if is_whole and booked not in rebooked:
                    groups.append(group)
                    continue
                parts = self._known_parts(link, group, feeder, onward)
                # Those who are all on board have made it, however short their connection was.
                if is_wanted or booked in rebooked or not (link.aboard and parts is link.aboard[1]):
                    groups += parts

    def _follows(self, booked: str, rebooking: Rebooking, scope: Scope) -> bool:
        """Whether those who were rebooked are in the scope for the sake of their new flights."""
        for booking in rebooking.onto:
            if booking.leg in scope.watched:
                return True
        if scope.is_narrow and booked not in scope.alongside:
            return False
        return scope.with_past or not all(self._has_left(booking.leg) for booking in rebooking.onto)

    def _known_parts(self, link: ManifestLine, group: Group, feeder: LegView, onward: LegView) -> Sequence[Group]:
        """As `_parts`. Most groups are all on their way, or are all on board and need not be worked out again."""
        facts, booked = feeder.facts, group.booked
        if booked in facts.escorts:
            return list(self._parts(group, feeder, onward))
        if booked not in facts.boarded and booked not in facts.rebookings and group.party.heads:
            is_on_its_way = self._is_uncertain and group.inbound and group.choices
            return (self.boarding.on_their_way(group, feeder, onward) if is_on_its_way else group,)
        key = group, self.boarding.scan(feeder, onward), feeder.gate, onward.gate
        if link.aboard and link.aboard[0] == key:
            return link.aboard[1]
        parts = list(self._parts(group, feeder, onward))
        if all(part.on_board for part in parts):
            link.aboard = key, parts
        return parts

    def _has_left(self, leg: str | None) -> bool:
        view = self.situation.view(leg) if leg else None
        return view is not None and view.stage is Stage.FLOWN

    def with_allowances(self, groups: Sequence[Group], queueing: Mapping[str, int] | None = None) -> list[Group]:
        """For planning. An estimate's error shrinks as the flight nears, and ends when it has landed.

        `queueing` has the feeders that are forecast to wait for the runway, with their minutes.
        """
        allowances, now = self.situation.config.allowances, self.situation.now
        if not (allowances.connection_slack or allowances.estimate_error_per_hour or any((queueing or {}).values())):
            return list(groups)
        extra: dict[str | None, int] = {
            feeder.flight.leg: allowances.connection_slack
            + int(allowances.estimate_error_per_hour * max(feeder.flight.estimate - now, 0) / 60)
            + (queueing or {}).get(feeder.flight.leg, 0)
            for feeder in _views(self.situation, {group.inbound for group in groups if group.inbound})
            if feeder.to_come
        }
        return [
            g._replace(mct=g.mct + more, allowance=more, odds=g.odds and g.odds.later(more))
            if (more := extra.get(g.inbound))
            else g
            for g in groups
        ]

    def gates(self, groups: Iterable[Group]) -> dict[str, int]:
        legs = set[str | None]()
        for group in groups:
            legs.add(group.inbound)
            legs.update(group.choices)
        return {view.flight.leg: view.gate for view in _views(self.situation, filter(None, legs))}

    def onward(self, groups: Iterable[Group], planned: Collection[str] = ()) -> dict[str, tuple[OnwardFlight, ...]]:
        joint, now = self.situation.config.rules.joint_costing, self.situation.now
        fee = self.situation.config.partners.fee if self.situation.config.partners else 0
        return {
            destination: tuple(
                OnwardFlight(
                    view.flight.leg,
                    max(view.gate, now),
                    self.free(view),
                    joint and view.flight.own and view.flight.leg in planned,
                    0 if view.flight.own else fee,
                )
                for view in self.situation.onward_flights(destination)
            )
            for destination in sorted({group.destination for group in groups})
        }

    def _count_rebookings(self, onto: str) -> None:
        """Flights to one place share their rebookings, so those are counted together, when first needed."""
        situation = self.situation
        if onto in self._counted or not situation.counts_on_orders or not situation.manifests.rebooked_onto(onto):
            return
        facts = situation.state.legs.get(onto)
        legs = {onto, *situation.departures_to((facts and value_of(facts.destination)) or "")} - self._counted
        pairs = {pair for leg in legs for pair in situation.manifests.rebooked_onto(leg)} - self._counted
        self._counted |= legs | pairs
        for leg, missed in sorted(pairs):
            if feeder := situation.view(leg):
                self._hold_seats(feeder, missed)

    def _hold_seats(self, feeder: LegView, missed: str) -> None:
        """Rebookings keep their seats, as far as the manifest still lists the passengers and the seats still exist."""
        leg, rebooking = feeder.flight.leg, feeder.facts.rebookings[missed]
        left = self.lines_of(feeder).seats_to(missed)
        for pace, seats in self._scanned(feeder, missed).items():
            left[pace] = Seats(left[pace].economy - seats.economy, left[pace].business - seats.business)
        for booking in rebooking.onto:
            onto = self.situation.view(booking.leg) if booking.leg else None
            if onto is None or onto.stage is Stage.CANCELLED:
                continue
            listed = left.get(booking.pace, Seats(0, 0))
            economy, business = min(booking.economy, listed.economy), min(booking.business, listed.business)
            downgraded = max(booking.downgraded - (booking.business - business), 0)
            if onto.to_come and (free := self.free(onto)):
                economy = min(economy, free.economy)
                upright, downgraded = (
                    min(business - downgraded, free.business),
                    min(downgraded, free.economy - economy),
                )
                business = upright + downgraded
            if economy or business:
                left[booking.pace] = Seats(listed.economy - economy, listed.business - business)
                self._rebooked[onto.flight.leg][0] += economy + downgraded
                self._rebooked[onto.flight.leg][1] += business - downgraded
                held = Booking(booking.leg, economy, business, booking.mct, downgraded, booking.assisted)
                self._held[leg, (missed, booking.pace)].append(held)

    def _whole(self, feeder: LegView, line: Line, link: ManifestLine, onward: LegView) -> Group | None:
        """None for the onward flight of a carrier that is no partner: its passengers are not ours to cost."""
        (booked, pace), leg, destination = line, feeder.flight.leg, value_of(onward.facts.destination)
        link.terms, link.group = onward.terms, None
        if (onward.flight.own or (feeder.flight.own and self.situation.is_partner(booked))) and destination:
            inbound, party = (
                leg if feeder.flight.arrival else None,
                self.situation.party(origin_of(leg), onward.facts, *link.seats),
            )
            mct = self._mct(feeder, onward, line) if inbound else 0
            if pace.assisted and (assistance := self.situation.config.assistance):
                mct, party = mct + assistance.extra_minutes, party._replace(weight=round(100 * assistance.weight))
            choices = () if onward.stage is Stage.CANCELLED else (booked,)
            link.group = Group(
                inbound,
                booked,
                onward.flight.scheduled,
                party,
                mct,
                choices,
                destination,
                own_mct=pace.mct,
                assisted=pace.assisted,
                bags=link.bags,
            )
        return link.group

    def _scanned(self, feeder: LegView, booked: str) -> dict[Pace, Seats]:
        """Those on board, by manifest line."""
        onward = self.situation.view(booked) if booked in feeder.facts.boarded else None
        scan = onward and self.boarding.scan(feeder, onward)
        lines = self.lines_of(feeder).seats_to(booked) if scan else {}
        return share_scans(scan.value, lines) if scan and lines else {}

    def _parts(self, group: Group, feeder: LegView, onward: LegView) -> Iterator[Group]:
        """Those on board, those on foot and those escorted. The last two are split by where they are rebooked."""
        parts, scanned = [group], self._scanned(feeder, group.booked).get(group.pace) if feeder.facts.boarded else None
        if feeder.facts.escorts and (seats := self._escorted(feeder, group)):
            driven, walking = with_seats(group, seats)
            minutes = self.situation.config.escorts.transfer if self.situation.config.escorts else group.mct
            parts = [walking, driven._replace(mct=min(group.mct, minutes), escorted=True)]
        # Scans are taken for the escorted first, once they could be there.
        is_there = scanned and self.boarding.ready(feeder, onward) >= feeder.gate + parts[-1].mct
        for place in sorted(range(len(parts)), reverse=bool(is_there)):
            if scanned and any(scanned):
                aboard, parts[place] = with_seats(parts[place], scanned)
                scanned = Seats(scanned.economy - aboard.party.economy, scanned.business - aboard.party.business)
                if aboard.party.heads:
                    yield self.boarding.on_board(aboard, feeder, onward)
        for booking in rebooking.onto if (rebooking := feeder.facts.rebookings.get(group.booked)) else ():
            self._count_rebookings(booking.leg or "")
        held = list(self._held.get((group.inbound or group.booked, (group.booked, group.pace)), ()))
        for part in parts:
            if part.party.heads:
                is_on_its_way = self._is_uncertain and part.inbound and part.choices
                yield from self._by_booking(
                    self.boarding.on_their_way(part, feeder, onward) if is_on_its_way else part, held
                )

    def _by_booking(self, group: Group, held: list[Booking]) -> Iterator[Group]:
        """One for each flight that some of it are rebooked on, and one for the rest. It uses up those of `held`."""
        situation, partners = self.situation, self.situation.config.partners
        for place, booking in enumerate(held):
            part, group = with_seats(group, Seats(booking.economy, booking.business))
            if part.party.heads:
                downgraded = min(booking.downgraded, part.party.business)
                economy, business = booking.economy - part.party.economy, booking.business - part.party.business
                held[place] = replace(
                    booking, economy=economy, business=business, downgraded=booking.downgraded - downgraded
                )
                both = (view for each in (*part.choices, booking.leg or "") if (view := situation.view(each)))
                yield part._replace(
                    choices=tuple(view.flight.leg for view in sorted(both, key=_gate)),
                    held=booking.leg,
                    downgraded=downgraded,
                    fee=partners.fee if partners and situation.is_partner(booking.leg or "") else 0,
                )
        if group.party.heads:
            yield group

    def _escorted(self, feeder: LegView, group: Group) -> Seats | None:
        order = feeder.facts.escorts.get(group.booked)
        if order is None or order.withdrawn or (group.inbound, group.booked) in self._on_foot:
            return None
        if self.situation.config.control.shadow and (
            feeder.gate < self.situation.now or not self.situation.counts_on_orders
        ):
            return None  # no team comes to meet them
        settings = self.situation.config.escorts
        if (
            settings
            and order.told
            and "in_block" in feeder.facts.actuals
            and feeder.gate < order.told + settings.notice
        ):
            return None  # the feeder came in before the team could be there, so they are on foot
        if order.is_adopted:
            return self._share_of(order.seats, feeder, group)
        mine = [each for each in order.party if each.pace == group.pace]
        return Seats(sum(each.economy for each in mine), sum(each.business for each in mine)) if mine else None

    def _share_of(self, seats: Seats, feeder: LegView, group: Group) -> Seats:
        """Its part of seats that go first to those who need assistance, and then to the slowest manifest lines."""
        lines = self.lines_of(feeder).seats_to(group.booked)
        for pace in sorted(lines, key=lambda each: (each.assisted, each.mct or 0), reverse=True):
            if pace == group.pace:
                break
            seats = Seats(max(seats.economy - lines[pace].economy, 0), max(seats.business - lines[pace].business, 0))
        return seats

    def _mct(self, feeder: LegView, onward: LegView, line: Line) -> int:
        if line[1].mct is not None:
            return line[1].mct
        arrives = feeder.gate if feeder.facts.actuals else feeder.flight.estimate
        known, terminals = self.situation.usual_mcts, (value_of(feeder.facts.terminal), value_of(onward.facts.terminal))
        if (key := (origin_of(feeder.flight.leg), value_of(onward.facts.destination), *terminals)) not in known:
            known[key] = usual_mct(self.situation.config, *key)
        return self.situation.airfield.mct(arrives, known[key])


def _gate(view: LegView) -> int:
    return view.gate
