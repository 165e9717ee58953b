"""What is known of airports: codes, time zones, countries and distances."""

from functools import cache, lru_cache
from math import asin, cos, radians, sin, sqrt
from typing import NamedTuple
from zoneinfo import ZoneInfo

import airportsdata

from hubhold.schemas.hubfile import HubConfig

_EARTH_RADIUS = 6371
_KM_A_MINUTE = 13.5
_ON_THE_GROUND = 30


class Place(NamedTuple):
    iata: str
    zone: str
    country: str
    latitude: float
    longitude: float


@cache
def places() -> dict[str, Place]:
    """By IATA code and by ICAO code."""
    known = {}
    for iata, each in airportsdata.load("IATA").items():
        place = Place(iata, each["tz"], each["country"], radians(each["lat"]), radians(each["lon"]))
        known[iata] = known[each["icao"]] = place
    return known


def zone_of(station: str, config: HubConfig) -> ZoneInfo | None:
    if name := config.messages.time_zones.get(station) or (config.timezone if station == config.hub else None):
        return ZoneInfo(name)
    return ZoneInfo(places()[station].zone) if station in places() else None


def is_domestic(station: str, config: HubConfig) -> bool:
    if config.airport.domestic is not None:
        return station in config.airport.domestic
    there, here = places().get(station), places().get(config.hub)
    return there is not None and here is not None and there.country == here.country


@lru_cache(maxsize=65536)
def kilometres(origin: str, destination: str) -> float | None:
    """Along the great circle."""
    a, b = places().get(origin), places().get(destination)
    if a is None or b is None:
        return None
    across = cos(a.latitude) * cos(b.latitude) * sin((b.longitude - a.longitude) / 2) ** 2
    return 2 * _EARTH_RADIUS * asin(sqrt(sin((b.latitude - a.latitude) / 2) ** 2 + across))


def usual_block(origin: str, destination: str) -> int | None:
    """A guess at the minutes from gate to gate."""
    distance = kilometres(origin, destination)
    return None if distance is None else round(_ON_THE_GROUND + distance / _KM_A_MINUTE)
