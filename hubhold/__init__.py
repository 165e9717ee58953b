"""hubhold decides whether an airline's hub holds a departure for late connecting passengers.

The names below are the Python API; docs/replay.md shows them at work.
"""

from hubhold.engine.core.hub import Hub
from hubhold.files import load_hub_file, load_log
from hubhold.replaying.run import Replay, replay
from hubhold.schemas.decisions import Decision, Rebook, Retime, Summary, read_decision, write_decision
from hubhold.schemas.errors import HubholdError, InputError, RecordError
from hubhold.schemas.events import Event, read_event, write_event
from hubhold.schemas.hubfile import HubConfig

__all__ = [
    "Decision",
    "Event",
    "Hub",
    "HubConfig",
    "HubholdError",
    "InputError",
    "Rebook",
    "RecordError",
    "Replay",
    "Retime",
    "Summary",
    "load_hub_file",
    "load_log",
    "read_decision",
    "read_event",
    "replay",
    "write_decision",
    "write_event",
]
