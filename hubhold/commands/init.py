"""`hubhold init`."""

import shlex
import sys
import textwrap
from functools import partial
from pathlib import Path
from shutil import get_terminal_size
from typing import Annotated

import typer

from hubhold import options
from hubhold.schemas.errors import InputError

_MOST_CHECKS = 4  # the first draft nearly always fits


def init(
    logs: options.Logs,
    hub: Annotated[str, typer.Option(envvar="HUBHOLD_HUB", metavar="CODE", help="The hub, by its IATA code.")],
    out: Annotated[Path, typer.Option(envvar="HUBHOLD_OUT", metavar="FILE", help="The hub file to write.")],
    carriers: Annotated[
        list[str] | None,
        typer.Option(
            envvar="HUBHOLD_CARRIERS",
            metavar="CODES",
            help="The carriers whose flights you can hold, as in KQ,JM.",
            show_default="from the logs",
        ),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(
            envvar="HUBHOLD_TIMEZONE", metavar="ZONE", help="Such as Africa/Nairobi.", show_default="the airport's"
        ),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", envvar="HUBHOLD_FORCE", help="Replace the file if it exists.")
    ] = False,
    dead_letters: options.DeadLetters = None,
    sort: options.Sort = False,
    date: options.Date = None,
    day_first: options.DayFirst = None,
) -> None:
    """Write a commented hub file from your own logs, and list the values to check.

    Each value says whether it was measured, and from how much, or is a default.
    """
    from hubhold.files import create_text, find_logs, keep_apart
    from hubhold.replaying.check import FeedCheck
    from hubhold.replaying.init import HubFileDraft, LogFacts, reading_settings
    from hubhold.replaying.init.values import lines_to_check
    from hubhold.terminal.logs import open_logs, warning_lines

    codes = [code for given in carriers or () for code in given.replace(",", " ").split()]
    settings, paths = reading_settings(hub, codes, timezone), find_logs(logs)
    keep_apart(paths, [out, dead_letters])
    _refuse_unusable(paths, out, force)
    read = partial(open_logs, paths, sort=sort, date=date, day_first=day_first, quiet=True)
    with create_text(out) as file:
        with read(settings, dead_letters_path=None) as events:
            facts = LogFacts(settings, events)
        draft = HubFileDraft(facts, carriers_are_given=bool(codes), zone_is_given=timezone is not None)
        for _ in range(_MOST_CHECKS):
            feed = FeedCheck(config := draft.config)
            with read(config, dead_letters_path=dead_letters) as events:
                for letter in feed.read(events):
                    events.refuse(letter)
            if draft.revise(feed.report(events.tally)):
                break
        file.write(draft.text)

    # `boarding_feed` has been set since, from this very check.
    warnings = feed.warnings(events.tally.warnings).without("scans_not_expected")
    width = min(get_terminal_size((120, 24)).columns, 120)
    wrap = partial(textwrap.fill, width=max(width, 40), initial_indent="- ", subsequent_indent="  ")
    dated = ["--date", f"{date:%Y-%m-%d}"] if date else []
    for line in (
        f"Wrote {out} from {draft.extent}. Check these values, which the logs do not settle:",
        *map(wrap, lines_to_check(draft.values)),
        *events.remarks(dead_letters),
        *warning_lines(warnings),
        f"Next: {shlex.join(['hubhold', 'check', *map(str, logs), '--config', str(out), *dated])}",
    ):
        print(line, file=sys.stderr)


def _refuse_unusable(logs: list[Path], out: Path, force: bool) -> None:
    from hubhold.replaying.recorded import is_recording

    if out.is_dir():
        raise InputError(f"{out} is a folder. --out names the file to write, such as {out / 'hub.toml'}.")
    if out.is_file() and not force:
        raise InputError(f"{out} exists. Give --force to replace it, and lose any changes that you made to it.")
    for path in logs:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file, and `init` reads its logs twice: save it to a file first.")
        if is_recording(path):
            raise InputError(f"{path} is a worker's record, which holds its own hub file. `init` takes logs.")
