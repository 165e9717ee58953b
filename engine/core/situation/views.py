"""One leg as it stands: its window, stage and present times."""

from dataclasses import dataclass, field
from enum import Enum, auto

from hubhold.engine.core.situation.overdue import AwaitedReport
from hubhold.engine.core.state.records import LegState
from hubhold.engine.model.window import Flight, Group, Pace, Seats


class Stage(Enum):
    OPEN = auto()
    FIXED = auto()
    OVERDUE = auto()  # a departure whose time has passed, and which has not been reported to have left
    FLOWN = auto()
    CANCELLED = auto()


@dataclass(slots=True)
class ManifestLine:
    """One line of a manifest, with its group under those `terms` of the onward flight."""

    seats: Seats
    bags: int = 0
    terms: object = None
    group: Group | None = None
    aboard: tuple[object, list[Group]] | None = None  # its parts once all are scanned, after what those rest on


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
    manifest_lines: dict[tuple[str, Pace], ManifestLine] = field(default_factory=dict)
    terms: object = None  # as an onward flight; compared by identity

    @property
    def to_come(self) -> bool:
        return self.stage is Stage.OPEN or self.stage is Stage.FIXED

    @property
    def overdue(self) -> bool:
        return bool(self.awaited and self.awaited.slip)
