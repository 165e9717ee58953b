"""Options that several commands share. Every option also comes from a `HUBHOLD_*` variable."""

from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

Logs = Annotated[
    list[Path],
    typer.Argument(
        metavar="LOG...",
        help="Events, airline messages or tables, merged by `at`, or a day's folder.",
        show_default=False,
    ),
]
Config = Annotated[
    Path | None,
    typer.Option(
        "--config", envvar="HUBHOLD_CONFIG", metavar="FILE", help="The hub file.", show_default="the folder's hub.toml"
    ),
]
Sort = Annotated[
    bool,
    typer.Option("--sort", envvar="HUBHOLD_SORT", help="Put the events in order of `at` first, so that none is late."),
]
Date = Annotated[
    datetime | None,
    typer.Option(
        "--date",
        envvar="HUBHOLD_DATE",
        formats=["%Y-%m-%d"],
        metavar="YYYY-MM-DD",
        help="The UTC day on which messages start, if they name no month.",
    ),
]
DayFirst = Annotated[
    bool | None,
    typer.Option(
        "--day-first/--month-first",
        envvar="HUBHOLD_DAY_FIRST",
        help="How to read 03/04/2026, where a table does not show it.",
        show_default=False,
    ),
]
DeadLetters = Annotated[
    Path | None,
    typer.Option("--dead-letters", envvar="HUBHOLD_DEAD_LETTERS", metavar="FILE", help="Write dead letters here."),
]


class Format(StrEnum):
    JSON = "json"
    AIDX = "aidx"
    MVT = "mvt"


# Not HUBHOLD_FORMAT: `generate` has a --format too, with other choices.
FormatOption = Annotated[
    Format | None,
    typer.Option(
        "--format",
        envvar="HUBHOLD_DECISION_FORMAT",
        case_sensitive=False,
        help="Write decisions as JSON Lines, AIDX target times or MVT delay messages.",
    ),
]

AllOption = Annotated[
    bool,
    typer.Option("--all", envvar="HUBHOLD_ALL", help="Show every decision in the table, not only those to act on."),
]
