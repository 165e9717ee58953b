"""One step's problem. Times are minutes since the epoch, and gate times unless named otherwise."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.model.airfield import Airfield
from schemas.hubfile import HubConfig

NO_FLIGHT_DELAY = 1440  # minutes, for passengers with no next flight known
TIE_BREAK = 0.01  # dollars a minute from the estimate, and per passenger-minute when soft cost is off
PAST_WINDOW_POINTS = 2  # a minute past a window's end, against 1 for an aircraft-minute over capacity


@dataclass(frozen=True, slots=True)
class Party:
    economy: int = 0
    business: int = 0

    @property
    def heads(self) -> int:
        return self.economy + self.business


@dataclass(frozen=True, slots=True)
class Flight:
    """A leg whose gate time is to be chosen."""

    leg: str
    arrival: bool
    own: bool
    aircraft_type: str | None
    scheduled: int
    estimate: int
    earliest: int  # its window, whatever the time now is
    latest: int
    first: int  # the first minute of it that is still to come
    tolerated: int  # the last minute that is no new breach: `latest`, or a standing time beyond it
    fixed: int | None = None
    local: Party = Party()
    bay_change: int = 0  # +1 when it takes a bay, -1 when it frees one


@dataclass(frozen=True, slots=True)
class Movement:
    """A flight that has moved, and keeps the capacity that it uses."""

    leg: str
    arrival: bool
    gate: int
    runway: int


@dataclass(frozen=True, slots=True)
class Group:
    """Passengers from one feeder to one own departure.

    They ride the first of `choices` that they reach: the flight that they booked, and any that they were rebooked on.
    Failing those they take the first of `later` that they reach, at the time given there.
    """

    inbound: str
    booked: str
    due: int  # the scheduled time of `booked`, from which their delay counts
    party: Party
    mct: int
    choices: tuple[str, ...]
    later: tuple[tuple[int, str], ...]


@dataclass(frozen=True, slots=True)
class Bays:
    """Own aircraft at bays, apart from what the window's flights change."""

    parked: int  # just before now
    changes: Mapping[int, int]
    until: int  # the limit is held from now up to this minute


@dataclass(frozen=True, slots=True)
class Window:
    config: HubConfig
    airfield: Airfield
    now: int
    flights: tuple[Flight, ...]
    moved: tuple[Movement, ...]
    groups: tuple[Group, ...]
    settled: Mapping[str, int]  # gate times of the groups' flights that are not being chosen
    bays: Bays
    frozen: bool = False  # nothing new is known, so no fixed flight may move
