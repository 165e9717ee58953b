"""The passengers whom a decision can strand, the flights that they can still ride, and the seats that are free."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from hubhold.engine.core.situation.situation import LegView, ManifestLine, Situation, Stage
from hubhold.engine.core.state.records import Booking, value_of
from hubhold.engine.model.window import Group, OnwardFlight, Seats
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import origin_of
from hubhold.schemas.stations import is_domestic

Line = tuple[str, int | None]  # an onward leg, and the MCT that the manifest gives


def feeders(situation: Situation) -> Iterator[LegView]:
    """In order of name: arrivals with connections, cancelled departures, and any leg with rebookings."""
    for leg in sorted(
        leg
        for leg, facts in situation.state.legs.items()
        if facts.connections or facts.rebookings or (facts.local and facts.is_cancelled)
    ):
        if view := situation.view(leg):
            yield view


def onward_legs(feeder: LegView) -> set[str]:
    """Every leg that its passengers are booked or rebooked on."""
    lines = feeder.facts.connections.value if feeder.facts.connections else ()
    rebooked = (booking.leg for each in feeder.facts.rebookings.values() for booking in each.onto if booking.leg)
    return {*(line.to for line in lines), *rebooked}


def _lines(config: HubConfig, feeder: LegView) -> dict[Line, ManifestLine]:
    """A manifest may list one pair of flights on several lines. A cancelled departure feeds itself."""
    flight, lines = feeder.flight, feeder.manifest_lines
    if lines:
        return lines
    if feeder.stage is Stage.CANCELLED:
        if config.rules.seats and not flight.arrival and flight.local.heads:
            lines[flight.leg, None] = ManifestLine(Seats(flight.local.economy, flight.local.business))
    elif feeder.facts.connections:
        for line in feeder.facts.connections.value:
            if line.economy or line.business:
                economy, business = lines[line.to, line.mct].seats if (line.to, line.mct) in lines else (0, 0)
                lines[line.to, line.mct] = ManifestLine(Seats(economy + line.economy, business + line.business))
    return lines


class PassengerGroups:
    """Those who are booked on a flight keep their seats on it, even if they look like missing it."""

    def __init__(self, situation: Situation) -> None:
        self.situation = situation
        self.feeders = {view.flight.leg: view for view in feeders(situation)}
        self.lines = {leg: _lines(situation.config, view) for leg, view in self.feeders.items()}
        self._joining: dict[str, list[int]] = defaultdict(lambda: [0, 0])
        for lines in self.lines.values():
            for (leg, _), link in lines.items():
                joining = self._joining[leg]
                joining[0] += link.seats[0]
                joining[1] += link.seats[1]
        self._held: dict[tuple[str, Line], list[Booking]] = defaultdict(list)
        for feeder in self.feeders.values():
            if feeder.facts.rebookings:
                self._hold_seats(feeder)

    def on_board(self, view: LegView) -> Seats:
        flight = view.flight
        if flight.arrival:
            others = [(0, 0), *(link.seats for link in self.lines.get(flight.leg, {}).values())]
            economy, business = map(sum, zip(*others, strict=True))
        else:
            economy, business = self._joining.get(flight.leg, (0, 0))
        return Seats(flight.local.economy + economy, flight.local.business + business)

    def free(self, view: LegView) -> Seats | None:
        seats = value_of(view.facts.seats)
        if seats is None or not self.situation.config.rules.seats:
            return None
        economy, business = self.on_board(view)
        economy, business = seats.economy - economy, seats.business - business
        # A cabin that is oversold spills into the other.
        return Seats(max(economy + min(business, 0), 0), max(business + min(economy, 0), 0))

    def groups(self, feeders: Iterable[LegView]) -> Iterator[Group]:
        for feeder in feeders:
            for line, link in self.lines.get(feeder.flight.leg, {}).items():
                if (onward := self.situation.view(line[0])) and (group := self._whole(feeder, line, link, onward)):
                    yield from self._parts(group)

    def in_doubt(self, planned: Collection[str]) -> list[Group]:
        """The groups with a flight in `planned`, and those who are off their booked flight in any case."""
        view, groups = self.situation.view, list[Group]()
        for leg, feeder in self.feeders.items():
            rebooked, is_planned = feeder.facts.rebookings, leg in planned
            for line, link in self.lines[leg].items():
                booked = line[0]
                if (onward := view(booked)) is None:
                    continue
                group = link.group if link.onward is onward else self._whole(feeder, line, link, onward)
                if group is None:
                    continue
                if booked in rebooked:
                    groups += self._parts(group)
                elif is_planned or booked in planned or not group.choices or feeder.gate + group.mct > onward.gate:
                    groups.append(group)
        return groups

    def with_allowances(self, groups: Iterable[Group]) -> list[Group]:
        """For planning. An estimate's error shrinks as the flight nears, and ends when it has landed."""
        allowances, now = self.situation.config.allowances, self.situation.now
        extra: dict[str | None, int] = {
            leg: allowances.connection_slack
            + int(allowances.estimate_error_per_hour * max(feeder.flight.estimate - now, 0) / 60)
            for leg, feeder in self.feeders.items()
            if feeder.to_come
        }
        return [g._replace(mct=g.mct + more, allowance=more) if (more := extra.get(g.inbound)) else g for g in groups]

    def gates(self, groups: Iterable[Group]) -> dict[str, int]:
        legs = {leg for group in groups for leg in (group.inbound, *group.choices) if leg}
        return {leg: view.gate for leg in sorted(legs) if (view := self.situation.view(leg))}

    def onward(self, groups: Iterable[Group], planned: Collection[str] = ()) -> dict[str, tuple[OnwardFlight, ...]]:
        joint, now = self.situation.config.rules.joint_costing, self.situation.now
        return {
            destination: tuple(
                OnwardFlight(
                    view.flight.leg, max(view.gate, now), self.free(view), joint and view.flight.leg in planned
                )
                for view in self.situation.onward_flights(destination)
            )
            for destination in sorted({group.destination for group in groups})
        }

    def _hold_seats(self, feeder: LegView) -> None:
        """Rebookings keep their seats, as far as the manifest still lists the passengers and the seats still exist."""
        leg = feeder.flight.leg
        for missed, rebooking in sorted(feeder.facts.rebookings.items()):
            left: dict[int | None, Seats] = {}
            for booking in rebooking.onto:
                onto = self.situation.view(booking.leg) if booking.leg else None
                if onto is None or onto.stage is Stage.CANCELLED:
                    continue
                listed = (
                    left.get(booking.mct) or self.lines[leg].get((missed, booking.mct), ManifestLine(Seats(0, 0))).seats
                )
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
                    left[booking.mct] = Seats(listed.economy - economy, listed.business - business)
                    self._joining[onto.flight.leg][0] += economy + downgraded
                    self._joining[onto.flight.leg][1] += business - downgraded
                    held = Booking(booking.leg, economy, business, booking.mct, downgraded)
                    self._held[leg, (missed, booking.mct)].append(held)

    def _whole(self, feeder: LegView, line: Line, link: ManifestLine, onward: LegView) -> Group | None:
        """None for another carrier's onward flight: its passengers are not ours to cost."""
        (booked, own_mct), leg, destination = line, feeder.flight.leg, value_of(onward.facts.destination)
        link.onward, link.group = onward, None
        if onward.flight.own and destination:
            inbound, party = (
                leg if feeder.flight.arrival else None,
                self.situation.party(origin_of(leg), destination, *link.seats),
            )
            mct = self._mct(feeder, onward, line) if inbound else 0
            choices = () if onward.stage is Stage.CANCELLED else (booked,)
            link.group = Group(
                inbound, booked, onward.flight.scheduled, party, mct, choices, destination, own_mct=own_mct
            )
        return link.group

    def _parts(self, group: Group) -> Iterator[Group]:
        """One for each flight that some of it are rebooked on, and one for the rest."""
        situation, party = self.situation, group.party
        for held in self._held.get((group.inbound or group.booked, (group.booked, group.own_mct)), ()):
            both = sorted(
                (view for each in (*group.choices, held.leg or "") if (view := situation.view(each))), key=_gate
            )
            yield group._replace(
                party=party._replace(economy=held.economy, business=held.business),
                choices=tuple(view.flight.leg for view in both),
                held=held.leg,
                downgraded=held.downgraded,
            )
            party = party._replace(economy=party.economy - held.economy, business=party.business - held.business)
        if party.heads:
            yield group if party is group.party else group._replace(party=party)

    def _mct(self, feeder: LegView, onward: LegView, line: Line) -> int:
        if line[1] is not None:
            return line[1]
        arrives = feeder.gate if feeder.facts.actuals else feeder.flight.estimate
        known, terminals = self.situation.usual_mcts, (value_of(feeder.facts.terminal), value_of(onward.facts.terminal))
        if (key := (origin_of(feeder.flight.leg), value_of(onward.facts.destination), *terminals)) not in known:
            known[key] = _usual_mct(self.situation.config, *key)
        return self.situation.airfield.mct(arrives, known[key])


def _gate(view: LegView) -> int:
    return view.gate


def _usual_mct(
    config: HubConfig, origin: str, destination: str | None, comes_to: str | None, goes_from: str | None
) -> int:
    """From the first line of the hub file's table that matches."""

    def sector(station: str | None) -> str:
        return "domestic" if station and is_domestic(station, config) else "international"

    for line in config.airport.connection_times:
        if (
            line.from_terminal in (None, comes_to)
            and line.to_terminal in (None, goes_from)
            and (line.arrival is None or line.arrival == sector(origin))
            and (line.departure is None or line.departure == sector(destination))
        ):
            return line.mct
    return config.airport.mct
