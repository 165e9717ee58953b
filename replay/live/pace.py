"""How fast the demo's clock may run, so that a person has time to answer each proposal."""

from datetime import datetime

from hubhold.engine.stream.store.hubs import read_progress, read_state
from hubhold.engine.stream.store.lanes import LaneStore
from hubhold.schemas.times import from_minute

SLOW_SPEED = 5
_SECONDS_TO_ANSWER = 60
SLOWING = (
    f"While a proposal waits, the clock slows to {SLOW_SPEED} times real time or less, "
    "so that there is at least a minute to answer."
)


class DemoPace:
    def __init__(self, store: LaneStore, speed: float) -> None:
        self._store = store
        self._speed = speed
        self._sequence = 0
        self._limits: dict[str, float] = {}  # by the id of each proposal that waits

    async def speed(self, now: datetime) -> float:
        """A proposal comes and goes with a decision, so the legs are read only when there has been one."""
        hub = self._store.lane
        if read_progress(hub, await self._store.read_head()).sequence != self._sequence:
            state = read_state(hub, await self._store.read())
            waiting = (facts.proposal for facts in state.legs.values() if facts.proposal)
            self._limits = {each.id: self._limits.get(each.id) or _limit(each.answer_by, now) for each in waiting}
            self._sequence = state.progress.sequence
        return min([self._speed, *self._limits.values()])


def _limit(answer_by: int, now: datetime) -> float:
    return min(SLOW_SPEED, max((from_minute(answer_by) - now).total_seconds() / _SECONDS_TO_ANSWER, 1))
