"""`hubhold replay`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubhold import options
from hubhold.schemas.errors import InputError

if TYPE_CHECKING:
    from hubhold.schemas.warnings import FeedWarning


def _forewarn(warning: "FeedWarning") -> None:
    """At once, so that nobody waits for a run that cannot be right. The end of the run repeats those that stand."""
    print(f"Warning: {warning.text}", file=sys.stderr, flush=True)


def replay(
    logs: options.Logs,
    config: Annotated[
        Path | None,
        typer.Option(
            envvar="HUBHOLD_CONFIG",
            metavar="FILE",
            help="The hub file. A day's folder or a worker's record brings its own.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(envvar="HUBHOLD_OUT", metavar="FILE", help="Write the decisions here, not to standard output."),
    ] = None,
    summary: Annotated[
        Path | None, typer.Option(envvar="HUBHOLD_SUMMARY", metavar="FILE", help="Write the summary here as JSON.")
    ] = None,
    connections: Annotated[
        Path | None,
        typer.Option(
            envvar="HUBHOLD_CONNECTIONS", metavar="FILE", help="Write here what `run --emit connections` would publish."
        ),
    ] = None,
    dead_letters: options.DeadLetters = None,
    sort: options.Sort = False,
    date: options.Date = None,
    day_first: options.DayFirst = None,
    form: options.FormatOption = None,
    everything: options.AllOption = False,
) -> None:
    """Run past logs, or a file from `hubhold record`, through the worker's own core, with no servers.

    Decisions are JSON Lines, or on a terminal a table of those that someone must act on.
    """
    from hubhold.engine.core.hub import Hub
    from hubhold.files import create_text, find_hub_file, find_logs, keep_apart, load_hub_file
    from hubhold.replaying.recorded import is_recording, open_recording
    from hubhold.replaying.run import Replayer
    from hubhold.schemas.connections import write_connection
    from hubhold.terminal.display import DecisionPrinter, show_summary
    from hubhold.terminal.logs import open_logs, warning_lines

    if any(path.is_dir() for path in logs):
        config, logs = find_hub_file(logs, config), find_logs(logs)
    keep_apart([*logs, *filter(None, [config])], [out, summary, connections, dead_letters])
    with ExitStack() as stack:
        stream = stack.enter_context(create_text(out)) if out else sys.stdout
        summary_file = stack.enter_context(create_text(summary)) if summary else None
        connections_file = stack.enter_context(create_text(connections)) if connections else None
        printer = stack.enter_context(DecisionPrinter(stream, form=form, quiet=not everything))
        events = None
        if any(map(is_recording, logs)):
            if len(logs) > 1:
                raise InputError("A worker's record is replayed alone, as it holds all that each step knew.")
            recording = stack.enter_context(open_recording(logs[0]))
            replayer = Replayer(Hub(recording.config, recording.state, tells_connections=bool(connections)))
            steps = replayer.repeat(recording.notes)
        elif config is None:
            raise InputError("Name the hub file with --config FILE.")
        else:
            replayer = Replayer(Hub(load_hub_file(config), tells_connections=bool(connections)))
            # A table that scrolls is progress enough.
            quiet = stream.isatty()
            events = stack.enter_context(
                open_logs(logs, replayer.hub.config, sort, dead_letters, not quiet, date=date, day_first=day_first)
            )
            events.hub = replayer.hub
            steps = replayer.steps(events)
        replayer.hub.forewarn = _forewarn
        for step in steps:
            for decision in step.decisions:
                printer.show(decision)
            for status in step.connections:
                print(write_connection(status), file=connections_file)
            if events:
                for letter in step.refused:
                    events.refuse(letter)
        result = replayer.summary(events.dead_letters, events.tally.warnings) if events else replayer.summary()
        if summary_file:
            print(result.model_dump_json(indent=2), file=summary_file)
    if events is None:
        for line in warning_lines(replayer.hub.warnings()):
            print(line, file=sys.stderr)
    if sys.stderr.isatty():
        # The warnings stand just above it.
        show_summary(result.model_copy(update={"warnings": ()}), sys.stderr)
