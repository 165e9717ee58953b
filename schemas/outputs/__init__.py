"""Decisions in the airline's own formats. Each writer is a pure function, and gives None if it has nothing to say."""

from collections.abc import Callable, Mapping

from hubhold.schemas.decisions import Decision
from hubhold.schemas.outputs.aidx import write_aidx
from hubhold.schemas.outputs.mvt import write_mvt

__all__ = ["CONNECTIONS", "EMITTED", "WRITERS", "write_aidx", "write_mvt"]

WRITERS: Mapping[str, Callable[[Decision], str | None]] = {"aidx": write_aidx, "mvt": write_mvt}
CONNECTIONS = "connections"  # no format of a decision: the core works these messages out
EMITTED = (*WRITERS, CONNECTIONS)  # all that a worker publishes only on request
