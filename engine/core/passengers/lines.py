"""A manifest's lines: who shares a pace, how long they are given, and how a group is split."""

from collections.abc import Iterator
from sys import intern

from hubhold.engine.core.situation.views import LegView, ManifestLine, ManifestLines, Stage
from hubhold.engine.model.window import Group, Pace, Party, Seats
from hubhold.schemas.events import Connection
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.stations import is_domestic

Line = tuple[str, Pace]  # with the onward leg
_NOBODY = Group(None, "", 0, Party(), 0, (), "")


def manifest_lines(config: HubConfig, feeder: LegView) -> ManifestLines:
    """A manifest may list one pair of flights on several lines. A cancelled departure feeds itself."""
    flight, lines = feeder.flight, feeder.manifest_lines
    if lines:
        return lines
    if feeder.stage is Stage.CANCELLED:
        if config.rules.seats and not flight.arrival and flight.local.heads:
            lines[flight.leg, Pace()] = ManifestLine(Seats(flight.local.economy, flight.local.business))
    elif feeder.facts.connections:
        for line in feeder.facts.connections.value:
            for pace, seats, bags in _by_pace(config, line):
                # One string for each name, so that looking it up need not compare letters.
                key = intern(line.to), pace
                old = lines.get(key)
                if old:
                    seats, bags = Seats(old.seats[0] + seats[0], old.seats[1] + seats[1]), old.bags + bags
                lines[key] = ManifestLine(seats, bags)
    return lines


def _by_pace(config: HubConfig, line: Connection) -> Iterator[tuple[Pace, Seats, int]]:
    """Those who need assistance are a group of their own, taken from economy first, with their share of the bags."""
    heads, bags = line.economy + line.business, (line.bags or 0) if config.bags else 0
    assisted = (line.assisted or 0) if config.assistance else 0
    economy, their_bags = min(assisted, line.economy), bags * assisted // max(heads, 1)
    if heads > assisted:
        yield Pace(line.mct), Seats(line.economy - economy, line.business - assisted + economy), bags - their_bags
    if assisted:
        yield Pace(line.mct, True), Seats(economy, assisted - economy), their_bags


def with_seats(group: Group, seats: Seats) -> tuple[Group, Group]:
    """As many of the group as fit these seats, and the rest. Bags go by heads. Either part may be empty."""
    party = group.party
    economy, business = min(seats.economy, party.economy), min(seats.business, party.business)
    if (economy, business) == (party.economy, party.business):
        return group, _NOBODY
    bags, downgraded = group.bags * (economy + business) // max(party.heads, 1), min(group.downgraded, business)
    rest = party._replace(economy=party.economy - economy, business=party.business - business)
    return (
        group._replace(party=party._replace(economy=economy, business=business), bags=bags, downgraded=downgraded),
        group._replace(party=rest, bags=group.bags - bags, downgraded=group.downgraded - downgraded),
    )


def usual_mct(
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
