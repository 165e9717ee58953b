"""One leg as it stands: its window, stage and present times."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from hubhold.engine.core.situation.overdue import AwaitedReport
from hubhold.engine.core.state.records import LegState
from hubhold.engine.model.window import Flight, Group, Pace, Seats


class Stage(Enum):
    OPEN = auto()
    FIXED = auto()
    OVERDUE = auto()  # a departure whose time has passed, and which has not been reported to have left
    FLOWN = auto()
    CANCELLED = auto()


_TO_COME = Stage.OPEN, Stage.FIXED


@dataclass(slots=True)
class ManifestLine:
    """One line of a manifest, with its group under those `terms` of the onward flight."""

    seats: Seats
    bags: int = 0
    terms: object = None
    group: Group | None = None
    aboard: tuple[object, list[Group]] | None = None  # its parts once all are scanned, after what those rest on


class ManifestLines(dict[tuple[str, Pace], ManifestLine]):
    """One feeder's, by onward leg and pace, in the manifest's order. They are filled in once."""

    def to(self, legs: Iterable[str]) -> list[tuple[tuple[str, Pace], ManifestLine]]:
        """Those for these onward legs, in the same order."""
        items, places = self._index
        return [items[place] for place in sorted([place for leg in legs for place in places.get(leg, ())])]

    def seats_to(self, leg: str) -> dict[Pace, Seats]:
        items, places = self._index
        return {items[place][0][1]: items[place][1].seats for place in places.get(leg, ())}

    @cached_property
    def _index(self) -> tuple[list[tuple[tuple[str, Pace], ManifestLine]], dict[str, tuple[int, ...]]]:
        places: dict[str, tuple[int, ...]] = {}
        for place, (leg, _) in enumerate(self):
            places[leg] = (*places.get(leg, ()), place)
        return list(self.items()), places


@dataclass(frozen=True, slots=True, eq=False)
class LegView:
    """One scheduled leg. Its times are the actual ones, else the fixed ones, else by its estimate."""

    flight: Flight
    facts: LegState
    stage: Stage
    gate: int
    runway: int
    first_movement: int  # the first landing or off-block time that its window allows
    until: int  # the last minute at which it is still right, if nothing new is heard
    awaited: AwaitedReport | None = None  # with `react`, where the feed gives actual times
    # These two outlive the view, for as long as nothing changes that its connecting groups depend on.
    manifest_lines: ManifestLines = field(default_factory=ManifestLines)
    terms: object = None  # as an onward flight; compared by identity

    @property
    def to_come(self) -> bool:
        return self.stage in _TO_COME

    @property
    def overdue(self) -> bool:
        return bool(self.awaited and self.awaited.slip)
