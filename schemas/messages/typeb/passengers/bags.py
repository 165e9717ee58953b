"""BSM and BTM. Only flights and tags are read: names, booking references, seats and remarks are passed over."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from hubhold.schemas.events import MAX_COUNT
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import read_designator
from hubhold.schemas.messages.notices import BagTags, FlightKey, Notice
from hubhold.schemas.messages.typeb.dates import Reference, read_date
from hubhold.schemas.messages.typeb.fields import FLIGHT, Line, LineError

_END = re.compile(r"END ?(?:B[ST]M|PART ?[0-9]{1,3})")
_VERSION = re.compile(r"[0-9A-Z]?([LTXR])([A-Z]{3})(?:/.*)?")
_FLIGHT = re.compile(rf"({FLIGHT})/([0-9]{{1,2}} ?[A-Z]{{3}}(?:[0-9]{{2}})?)(?:/([A-Z]{{3}})?(?:/.*)?)?")
_TAGS = re.compile(r"([0-9]{10})([0-9]{3})?")
_NEXT_ELEMENT = re.compile(r" (?=\.[A-Z]/)")


@dataclass(slots=True)
class _Journey:
    """Bags that fly together. The flights stay as text until they are known to matter."""

    inbound: Line | None = None
    outbound: Line | None = None
    onward: list[Line] = field(default_factory=list)
    runs: list[tuple[int, int]] = field(default_factory=list)


def read_bsm(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    return _read(body, reference, config, reads_onward=True)


def read_btm(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    """Its `.O` flights are each one passenger's, and concern a later airport than the one that it is sent to."""
    return _read(body, reference, config, reads_onward=False)


def _read(body: list[Line], reference: Reference, config: HubConfig, reads_onward: bool) -> list[Notice]:
    if not _END.fullmatch(body[-1][1]):
        raise LineError(body[-1][0], "the message is cut short: it has no end line such as ENDBSM")
    action = body[0][1] if body[0][1] in ("CHG", "DEL") else None
    elements = [(number, each) for number, text in body[:-1] for each in _NEXT_ELEMENT.split(text)]
    number, text = next(((n, each[3:].strip()) for n, each in elements if each.startswith(".V/")), (body[0][0], ""))
    if not (version := _VERSION.fullmatch(text)):
        raise LineError(number, "the kind of bag and its airport should be written like .V/1TNBO")
    kind, airport = version.groups()
    is_here = airport == config.hub
    if kind == "L" if is_here else not reads_onward:
        return []
    runs: dict[tuple[FlightKey | None, FlightKey | None], list[tuple[int, int]]] = {}
    for journey in _journeys(elements):
        if not journey.runs and (reads_onward or journey.outbound):
            raise LineError((journey.outbound or body[0])[0], "a flight has no tag such as .N/0706123456001")
        if journey.runs:
            runs.setdefault(_at_the_hub(journey, airport, reference, config), []).extend(journey.runs)
    notices: list[Notice] = []
    for (feeder, onward), tags in runs.items():
        deleted = action == "DEL" or (action == "CHG" and is_here and kind == "X")
        if (flight := feeder or onward) and (onward or deleted):
            notices.append(BagTags(flight=flight, onward=onward, runs=tuple(tags), deleted=deleted))
    return notices


def _journeys(elements: list[Line]) -> list[_Journey]:
    """Each `.F` starts one. A BTM writes its `.I` once above them all, and a BSM below its `.F`."""
    journeys, inbound, bags = [_Journey()], None, 0
    for number, element in elements:
        journey, line = journeys[-1], (number, element[3:].strip())
        match element[:3]:
            case ".I/":
                inbound = line
                if journey.inbound is None or not journey.runs:
                    journey.inbound = line
            case ".F/" if journey.outbound:
                journeys.append(_Journey(inbound, line))
            case ".F/":
                journey.outbound = line
            case ".O/":
                journey.onward.append(line)
            case ".N/":
                if not (tags := _TAGS.fullmatch(line[1])):
                    raise LineError(number, "a tag should be 10 digits and a count of 3, like .N/0706123456001")
                journey.runs.append((int(tags[1]), int(tags[2] or 0) or 1))
                if (bags := bags + journey.runs[-1][1]) > MAX_COUNT:
                    raise LineError(number, f"the message has more than {MAX_COUNT:,} bags")
    return journeys


def _at_the_hub(
    journey: _Journey, airport: str, reference: Reference, config: HubConfig
) -> tuple[FlightKey | None, FlightKey | None]:
    """The flights that bring the bags to the hub and take them on, as far as the message names them."""

    def flight(line: Line, origin: str | None) -> FlightKey:
        if not (match := _FLIGHT.fullmatch(line[1])):
            raise LineError(line[0], "a flight should be written like .F/KQ310/02MAR/DXB/Y")
        day = read_date(match[2].replace(" ", ""), reference.now.date(), line[0])
        name = read_designator(match[1], config)
        return FlightKey(designator=name, day=day, local=True, origin=origin, destination=match[3])

    hub = config.hub
    if airport == hub:
        feeder = journey.inbound and flight(journey.inbound, None)
        if feeder:
            # In `.I` the airport is where the bags were loaded.
            origin = None if feeder.destination == hub else feeder.destination
            feeder = feeder.model_copy(update={"origin": origin, "destination": hub})
        return feeder, journey.outbound and flight(journey.outbound, hub)
    flights: list[FlightKey] = []
    for line in (journey.outbound, *journey.onward) if journey.outbound else ():
        flights.append(flight(line, flights[-1].destination if flights else airport))
    pairs = pairwise([*flights, None])
    return next(((feeder, onward) for feeder, onward in pairs if feeder and feeder.destination == hub), (None, None))
