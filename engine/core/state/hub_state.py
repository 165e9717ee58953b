"""One hub's whole state. Every change goes through it, so that a store and a cache never miss one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Protocol
from weakref import WeakSet

from hubhold.engine.core.matching.records import MatchingState
from hubhold.engine.core.state.records import Ledger, LegState, Pending, Progress


class ReadOnlyState(Protocol):
    """The state as those who only look at it know it."""

    @property
    def progress(self) -> Progress: ...

    @property
    def ledger(self) -> Ledger: ...

    @property
    def legs(self) -> Mapping[str, LegState]: ...

    def watch(self, watcher: "LegWatcher") -> None: ...


class LegWatcher(Protocol):
    def leg_changed(self, leg: str) -> None: ...


@dataclass(slots=True)
class Changes:
    """What a store has to write: keys that are now absent from the state are to be deleted."""

    legs: set[str] = field(default_factory=set)
    pending: set[int] = field(default_factory=set)
    ledger: bool = False
    sheets: set[str] = field(default_factory=set)


@dataclass
class HubState:
    """The field names are the format of a record export."""

    progress: Progress = field(default_factory=Progress)
    ledger: Ledger = field(default_factory=Ledger)
    legs: dict[str, LegState] = field(default_factory=dict)
    pending: dict[int, Pending] = field(default_factory=dict)
    matching: MatchingState = field(default_factory=MatchingState)
    changes: Changes | None = field(default=None, compare=False)  # None while no store takes them

    def __post_init__(self) -> None:
        self._watchers: WeakSet[LegWatcher] = WeakSet()

    def __reduce__(self) -> tuple[type["HubState"], tuple[object, ...]]:
        """A copy starts without watchers."""
        return HubState, tuple(getattr(self, each.name) for each in fields(self))

    def watch(self, watcher: LegWatcher) -> None:
        """Tells it of every change to a leg, for as long as it lives."""
        self._watchers.add(watcher)

    def put_leg(self, leg: str, facts: LegState | None) -> None:
        """None forgets the leg."""
        if facts is None:
            del self.legs[leg]
        else:
            self.legs[leg] = facts
        if self.changes:
            self.changes.legs.add(leg)
        for watcher in self._watchers:
            watcher.leg_changed(leg)

    def put_pending(self, key: int, pending: Pending | None) -> None:
        if pending is None:
            self.pending.pop(key, None)
        else:
            self.pending[key] = pending
        if self.changes:
            self.changes.pending.add(key)

    def put_ledger(self, ledger: Ledger) -> None:
        self.ledger = ledger
        if self.changes:
            self.changes.ledger = True

    def take_changes(self) -> Changes:
        """What has changed since the last call, or everything at the first.

        Decisions never depend on the order of `legs` or `pending`.
        """
        changes = self.changes or Changes(set(self.legs), set(self.pending), self.ledger != Ledger())
        changes.sheets = set(self.matching.sheets) if self.matching.changed is None else self.matching.changed
        self.changes, self.matching.changed = Changes(), set()
        return changes

    def unstored(self) -> "HubState":
        """The same state for a run that no store follows, whose list of changes would only grow."""
        return replace(self, changes=None, matching=replace(self.matching, changed=None))
