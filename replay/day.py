"""A day: a hub file and the log of events that goes with it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from hubhold.replaying.hub_file import hub_file_text
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Event, write_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.config import Horizon

HUB_FILE = "hub.toml"
LOG_FILE = "events.jsonl"
# An arrival is fixed before its last estimate. At the default threshold, keeping to that time wastes fuel.
TUNED_HORIZON = Horizon(revision_threshold=50)


@dataclass(frozen=True)
class DayInLog:
    """The place of one local day in a longer log. Its events reach into the days on either side."""

    costed: frozenset[str]  # the legs that are scheduled on it. A connection is costed with its departure
    simulated: frozenset[str]  # those and their neighbours. Any other leg is only there to be rebooked on
    minutes: range  # in which the use of bays and taxiways counts


@dataclass(frozen=True)
class Day:
    """`events` are in order of `at`."""

    config: HubConfig
    events: list[Event]
    within: DayInLog | None = None  # None if the events are the whole log


def in_order(events: Iterable[Event]) -> list[Event]:
    """By `at`. Equals keep their order, since the later of two such records wins."""
    return sorted(events, key=lambda event: event.at)


def write_day(day: Day, folder: Path, logs: Mapping[str, Iterable[str]] | None = None) -> None:
    """Writes `hub.toml`, and `events.jsonl` or else the lines of `logs`, with the same bytes on every system."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / HUB_FILE).write_text(hub_file_text(day.config), encoding="utf-8", newline="\n")
        for name, lines in (logs or {LOG_FILE: map(write_event, day.events)}).items():
            with (folder / name).open("w", encoding="utf-8", newline="\n") as log:
                log.writelines(line + "\n" for line in lines)
    except FileExistsError:
        raise InputError(f"Cannot write a day to {folder}: it is a file, and a day needs a folder.") from None
    except OSError as error:
        raise InputError(f"Cannot write a day to {folder}: {(error.strerror or str(error)).lower()}.") from None
