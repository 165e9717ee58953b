"""`hubhold check`."""

import sys
from typing import Annotated

import typer

from hubhold import options


def check(
    logs: options.Logs,
    config: options.Config = None,
    strict: Annotated[
        bool, typer.Option("--strict", envvar="HUBHOLD_STRICT", help="Exit 1 if there is a warning or a dead letter.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", envvar="HUBHOLD_JSON", help="Write the report as JSON.")] = False,
    dead_letters: options.DeadLetters = None,
    sort: options.Sort = False,
    date: options.Date = None,
    day_first: options.DayFirst = None,
) -> None:
    """Say what a feed holds and lacks, and whether the hub file fits it. Run this first.

    It solves nothing, and gives the warnings that a replay would.
    """
    from pydantic import TypeAdapter

    from hubhold.files import find_hub_file, find_logs, keep_apart, load_hub_file
    from hubhold.replaying.check import FeedCheck, FeedReport
    from hubhold.terminal.feed_report import show_feed_report
    from hubhold.terminal.logs import open_logs

    config, logs = find_hub_file(logs, config), find_logs(logs)
    keep_apart([config], [dead_letters])
    hub = load_hub_file(config)
    feed = FeedCheck(hub)
    with open_logs(
        logs, hub, sort, dead_letters, date=date, day_first=day_first, may_be_empty=True, quiet=True
    ) as events:
        for letter in feed.read(events):
            events.refuse(letter)
    # What was skipped has a heading of its own.
    notes = [remark for remark in events.remarks(dead_letters) if not remark.startswith("Skipped")]
    report = feed.report(events.tally, notes)
    if as_json:
        print(TypeAdapter(FeedReport).dump_json(report, indent=2).decode())
    else:
        show_feed_report(report, sys.stdout)
    if strict and (report.warnings or report.dead_letters):
        raise typer.Exit(1)
