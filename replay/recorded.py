"""A live run as a file: the state at its start, and then what each step knew."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TextIO

from pydantic import TypeAdapter, ValidationError

from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import StepNote
from hubhold.replaying.text import open_text
from hubhold.schemas.errors import InputError, describe_faults
from hubhold.schemas.hubfile import HubConfig

_OPENS_WITH = '{"type":"record",'


@dataclass(frozen=True)
class _Heading:
    type: Literal["record"]
    format: Literal[1]
    config: HubConfig
    state: HubState


@dataclass(frozen=True)
class Recording:
    config: HubConfig
    state: HubState
    notes: Iterable[StepNote]


_HEADING = TypeAdapter(_Heading)
_NOTE = TypeAdapter(StepNote)


def write_recording(recording: Recording, file: TextIO) -> int:
    """Returns the number of steps. The events that wait are left out, as each step's note has its own."""
    state = replace(recording.state.unstored(), pending={})
    state.take_changes()
    print(_HEADING.dump_json(_Heading("record", 1, recording.config, state)).decode(), file=file)
    steps = 0
    for note in recording.notes:
        print(_NOTE.dump_json(note).decode(), file=file)
        steps += 1
    return steps


def is_recording(path: Path) -> bool:
    if not path.is_file():
        return False
    with open_text(path) as file:
        return file.read(1000).lstrip().startswith(_OPENS_WITH)


@contextmanager
def open_recording(path: Path) -> Iterator[Recording]:
    with open_text(path) as file:
        lines = ((number, line) for number, line in enumerate(file, start=1) if line.strip())
        place, first = next(lines)

        def notes() -> Iterator[StepNote]:
            nonlocal place
            for place, line in lines:  # noqa: B007
                yield _NOTE.validate_json(line)

        try:
            heading = _HEADING.validate_json(first)
            yield Recording(heading.config, heading.state.unstored(), notes())
        except ValidationError as error:
            raise InputError(f"{path}, line {place}, is damaged or newer: {describe_faults(error)}.") from None
