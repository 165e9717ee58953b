"""`hubhold replay`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from engine.core.hub import Hub
from hubhold import options
from hubhold.display import DecisionPrinter, FormatOption, show_summary
from hubhold.files import create_text, keep_apart, load_hub_file
from hubhold.logs import open_logs
from replay.run import Replayer


def replay(
    logs: options.Logs,
    config: options.Config,
    out: Annotated[
        Path | None,
        typer.Option(envvar="HUBHOLD_OUT", metavar="FILE", help="Write the decisions here, not to standard output."),
    ] = None,
    summary: Annotated[
        Path | None, typer.Option(envvar="HUBHOLD_SUMMARY", metavar="FILE", help="Write the summary here as JSON.")
    ] = None,
    dead_letters: options.DeadLetters = None,
    sort: options.Sort = False,
    date: options.Date = None,
    day_first: options.DayFirst = None,
    form: FormatOption = None,
) -> None:
    """Run past logs through the worker's own core, with no servers.

    Decisions are JSON Lines, or a table when they go to a terminal.
    """
    keep_apart([*logs, config], [out, summary, dead_letters])
    hub_file = load_hub_file(config)
    replayer = Replayer(Hub(hub_file))
    with ExitStack() as stack:
        stream = stack.enter_context(create_text(out)) if out else sys.stdout
        summary_file = stack.enter_context(create_text(summary)) if summary else None
        printer = DecisionPrinter(stream, form=form)
        # A table that scrolls is progress enough.
        events = stack.enter_context(
            open_logs(logs, hub_file, sort, dead_letters, not stream.isatty(), date=date, day_first=day_first)
        )
        for step in replayer.steps(events):
            for decision in step.decisions:
                printer.show(decision)
        result = replayer.summary(events.dead_letters)
        if summary_file:
            print(result.model_dump_json(indent=2), file=summary_file)
    if sys.stderr.isatty():
        show_summary(result, sys.stderr)
