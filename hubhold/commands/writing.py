"""What the commands that write a day have in common."""

import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from hubhold.replaying.day import Day

DayFolder = Annotated[
    Path,
    typer.Option("--out", envvar="HUBHOLD_OUT", metavar="DIR", help="The folder for hub.toml and events.jsonl."),
]
Paper = Annotated[
    bool,
    typer.Option(
        "--paper", envvar="HUBHOLD_PAPER", help="The paper's model and no boarding scans, not the recommended settings."
    ),
]


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Takes the fraction done, and shows it only on a terminal. Until the first report the bar pulses."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done: bar.update(task, total=1, completed=done)


def save_day(day: "Day", folder: Path, logs: Mapping[str, Iterable[str]] | None = None) -> None:
    from hubhold.replaying.day import HUB_FILE, LOG_FILE, write_day

    write_day(day, folder, logs)
    legs = len({event.leg for event in day.events if event.type == "schedule"})
    files = [str(folder / name) for name in logs or [LOG_FILE]]
    replay = shlex.join(["hubhold", "replay", *files, "--config", str(folder / HUB_FILE)])
    print(f"Wrote {legs:,} legs at {day.config.hub} in {len(day.events):,} events to {folder}.", file=sys.stderr)
    print(f"{day.config.note}\nNext: {replay}", file=sys.stderr)
