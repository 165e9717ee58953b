"""How a worker is set up, apart from its hub files."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

from hubhold.engine.stream.kafka.cluster import OUTPUTS, Cluster, topic_of_format


def wall_time() -> datetime:
    return datetime.now(UTC)


def _carry_on(lane: str, step: int) -> None:
    pass


@dataclass(frozen=True)
class Settings:
    """The cluster's prefix also starts the Redis keys."""

    cluster: Cluster
    redis_url: str = field(repr=False)
    clock: Literal["wall", "log"] = "wall"
    now: Callable[[], datetime] = wall_time
    session_seconds: float = 10  # how long a silent worker keeps its partitions
    emit: tuple[str, ...] = ()  # what is published beside the decisions, of `hubhold.schemas.outputs.EMITTED`
    solver_deadline: float = 30  # seconds, after which a step takes the best checked plan that it has
    # Told the lane and the number of each step of the commit order, so that a test can fail the worker just there.
    on_commit_step: Callable[[str, int], None] = _carry_on

    def __post_init__(self) -> None:
        self.cluster.check_apart(*map(topic_of_format, self.emit))

    @property
    def topics(self) -> tuple[str, ...]:
        return (*self.cluster.inputs, *OUTPUTS, *map(topic_of_format, self.emit))
