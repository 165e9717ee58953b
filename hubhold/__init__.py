"""hubhold decides whether an airline's hub holds a departure for late connecting passengers.

The names below are the Python API; docs/replay.md shows them at work.
"""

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
