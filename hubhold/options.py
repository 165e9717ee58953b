"""Options that several commands share. Every option also comes from a `HUBHOLD_*` variable."""

from pathlib import Path
from typing import Annotated

import typer

Logs = Annotated[list[Path], typer.Argument(metavar="LOG...", help="Event logs, merged by `at`.", show_default=False)]
Config = Annotated[Path, typer.Option("--config", envvar="HUBHOLD_CONFIG", metavar="FILE", help="The hub file.")]
Sort = Annotated[
    bool,
    typer.Option("--sort", envvar="HUBHOLD_SORT", help="Put the events in order of `at` first, so that none is late."),
]
DeadLetters = Annotated[
    Path | None,
    typer.Option("--dead-letters", envvar="HUBHOLD_DEAD_LETTERS", metavar="FILE", help="Write dead letters here."),
]
