"""One day's events in a temporary file, for the process that simulates it."""

from collections.abc import Iterable
from pathlib import Path

from pydantic import TypeAdapter

from hubhold.replaying.day import Day, DayInLog, in_order
from hubhold.schemas.events import read_event
from hubhold.schemas.hubfile import HubConfig

_HEADING: TypeAdapter[tuple[frozenset[str], frozenset[str], int, int] | None] = TypeAdapter(
    tuple[frozenset[str], frozenset[str], int, int] | None
)


def write_day_file(path: Path, lines: Iterable[str], within: DayInLog | None = None) -> int:
    """Returns the number of events."""
    heading = (within.costed, within.simulated, within.minutes.start, within.minutes.stop) if within else None
    with path.open("w", encoding="utf-8") as file:
        print(_HEADING.dump_json(heading).decode(), file=file)
        return sum(bool(file.write(line + "\n")) for line in lines)


def load_day_file(path: Path, config: HubConfig) -> Day:
    with path.open(encoding="utf-8") as file:
        heading = _HEADING.validate_json(next(file))
        within = DayInLog(heading[0], heading[1], range(*heading[2:])) if heading else None
        return Day(config, in_order(map(read_event, file)), within)
