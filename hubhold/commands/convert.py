"""`hubhold convert`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from hubhold import options


def convert(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Type B, AIDX, SSIM, CSV or events, in any mix, or a folder.", show_default=False
        ),
    ],
    config: options.Config = None,
    date: options.Date = None,
    out: Annotated[
        Path | None,
        typer.Option(envvar="HUBHOLD_OUT", metavar="FILE", help="Write the events here, not to standard output."),
    ] = None,
    dead_letters: options.DeadLetters = None,
    sort: options.Sort = False,
    day_first: options.DayFirst = None,
) -> None:
    """Turn airline messages and tables into events, as JSON Lines.

    Each file's format is recognised. Give the timetable too, so that messages can be matched to their legs.
    """
    from hubhold.files import create_text, find_hub_file, find_logs, keep_apart, load_hub_file
    from hubhold.schemas.events import write_event
    from hubhold.terminal.logs import open_logs

    config, files = find_hub_file(files, config), find_logs(files)
    keep_apart([*files, config], [out, dead_letters])
    hub_file = load_hub_file(config)
    with ExitStack() as stack:
        stream = stack.enter_context(create_text(out)) if out else sys.stdout
        logs = open_logs(
            files, hub_file, sort, dead_letters, not stream.isatty(), date=date, day_first=day_first, may_be_empty=True
        )
        for event in stack.enter_context(logs):
            stream.write(write_event(event) + "\n")
