"""hubhold decides whether an airline's hub holds a departure for late connecting passengers.

The names below are the Python API; docs/replay.md shows them at work. Each is loaded at its first use, because
every command starts here, and `hubhold --help` should not wait for the solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hubhold.engine.core.hub import Hub
    from hubhold.engine.core.step import StepResult
    from hubhold.files import load_hub_file, load_log
    from hubhold.replaying.run import Replay, replay
    from hubhold.schemas.connections import ConnectionStatus, read_connection, write_connection
    from hubhold.schemas.decisions import (
        Breach,
        DeadLetter,
        Decision,
        Escort,
        Onto,
        Proposal,
        Reason,
        Rebook,
        Retime,
        Summary,
        SummaryWarning,
        read_decision,
        write_decision,
    )
    from hubhold.schemas.errors import HubholdError, InputError, RecordError
    from hubhold.schemas.events import (
        Actual,
        Airport,
        Boarded,
        Cabins,
        Cancel,
        Clock,
        Connection,
        Estimate,
        Event,
        Limit,
        Manifest,
        Message,
        Override,
        RunwayChange,
        Schedule,
        Verdict,
        read_event,
        write_event,
    )
    from hubhold.schemas.hubfile import HubConfig, recommended
    from hubhold.schemas.warnings import FeedWarning, Warnings

__all__ = [
    "Actual",
    "Airport",
    "Boarded",
    "Breach",
    "Cabins",
    "Cancel",
    "Clock",
    "Connection",
    "ConnectionStatus",
    "DeadLetter",
    "Decision",
    "Escort",
    "Estimate",
    "Event",
    "FeedWarning",
    "Hub",
    "HubConfig",
    "HubholdError",
    "InputError",
    "Limit",
    "Manifest",
    "Message",
    "Onto",
    "Override",
    "Proposal",
    "Reason",
    "Rebook",
    "RecordError",
    "Replay",
    "Retime",
    "RunwayChange",
    "Schedule",
    "StepResult",
    "Summary",
    "SummaryWarning",
    "Verdict",
    "Warnings",
    "load_hub_file",
    "load_log",
    "read_connection",
    "read_decision",
    "read_event",
    "recommended",
    "replay",
    "write_connection",
    "write_decision",
    "write_event",
]

_NAMES_BY_MODULE = {
    "hubhold.engine.core.hub": "Hub",
    "hubhold.engine.core.step": "StepResult",
    "hubhold.files": "load_hub_file load_log",
    "hubhold.replaying.run": "Replay replay",
    "hubhold.schemas.connections": "ConnectionStatus read_connection write_connection",
    "hubhold.schemas.decisions": (
        "Breach DeadLetter Decision Escort Onto Proposal Reason Rebook Retime Summary SummaryWarning read_decision "
        "write_decision"
    ),
    "hubhold.schemas.errors": "HubholdError InputError RecordError",
    "hubhold.schemas.events": (
        "Actual Airport Boarded Cabins Cancel Clock Connection Estimate Event Limit Manifest Message Override "
        "RunwayChange Schedule Verdict read_event write_event"
    ),
    "hubhold.schemas.hubfile": "HubConfig recommended",
    "hubhold.schemas.warnings": "FeedWarning Warnings",
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names.split()}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "files":
            # `import hubhold` has always been enough to reach it.
            return import_module("hubhold.files")
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'hubhold' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(_MODULE_OF[name]), name)
        return value
