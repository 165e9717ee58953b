"""The runways as they stand in one period: what each serves, its separations and its hourly rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from hubhold.schemas.aircraft import Wake
from hubhold.schemas.events import Airport, RunwayChange
from hubhold.schemas.hubfile import AirportSettings, Runway, Separation

RunwayId: TypeAlias = str | None  # None for the one runway of a hub file that names none
_RATES = ("arrivals_per_hour", "departures_per_hour", "movements_per_hour")


class Kind(NamedTuple):
    """All that the runway rules know of a movement."""

    arrival: bool
    wake: Wake | None = None


class Quota(NamedTuple):
    """At most `most` of these in each clock hour, on one runway or at the whole airport."""

    what: str
    where: str | None
    most: int


@dataclass(frozen=True)
class Layout:
    serving: Mapping[bool, tuple[RunwayId, ...]]  # by whether it is an arrival
    separations: Mapping[RunwayId, Separation]
    quotas: Mapping[tuple[RunwayId, bool], tuple[Quota, ...]]
    wakes: Mapping[tuple[Kind, Kind], int]

    def separation(self, runway: RunwayId, leader: Kind, follower: Kind) -> int:
        if (minutes := self._known.get((runway, leader, follower))) is None:
            usual = self.separations[runway].between(leader.arrival, follower.arrival)
            minutes = self._known[runway, leader, follower] = max(usual, self.wakes.get((leader, follower), 0))
        return minutes

    @cached_property
    def _known(self) -> dict[tuple[RunwayId, Kind, Kind], int]:
        return {}

    def movements_a_minute(self) -> float:
        """The most that the runways could take, wake aside."""
        each = {
            runway: 1 / self.separations[runway].between(arrival, arrival)
            for arrival, runways in self.serving.items()
            for runway in runways
        }
        independent = sum(
            each[r]
            for r in self.serving[True]
            if r in self.serving[False] and not self.separations[r].arrival_departure
        )
        return sum(each.values()) + independent


def layout_of(settings: AirportSettings, changes: Sequence[Airport]) -> Layout:
    """The hub file's runways under the changes in force, of which the last wins."""

    def latest(name: str, *sources: object) -> object:
        return next((value for source in reversed(sources) if (value := getattr(source, name, None)) is not None), None)

    serving: dict[bool, list[RunwayId]] = {True: [], False: []}
    separations, quotas = {}, {}
    runways: Sequence[Runway | None] = settings.runways or [None]
    for runway in runways:
        name = runway.name if runway else None
        own = [(change.runways or {}).get(name or "") for change in changes]
        state = RunwayChange.model_validate({key: latest(key, runway, *own) for key in ("serves", *_RATES)})
        changed = [change.runway_separation for change in changes if change.runway_separation]
        separations[name] = changed[-1] if changed else (runway and runway.separation) or settings.runway_separation
        for arrival, what in ((True, "arrivals"), (False, "departures")):
            rates = (
                (what, None, latest(f"{what}_per_hour", settings, *changes)),
                (what, name, getattr(state, f"{what}_per_hour")),
                ("movements", name, state.movements_per_hour),
            )
            quotas[name, arrival] = tuple(Quota(a, b, most) for a, b, most in rates if isinstance(most, int))
            if (state.serves is None or what in state.serves) and all(q.most for q in quotas[name, arrival]):
                serving[arrival].append(name)
    wakes = {
        (Kind(arrival, leader), Kind(arrival, follower)): minutes
        for arrival, table in ((True, settings.wake_separation.arrival), (False, settings.wake_separation.departure))
        for leader, followers in table.items()
        for follower, minutes in followers.items()
    }
    return Layout({arrival: tuple(names) for arrival, names in serving.items()}, separations, quotas, wakes)
