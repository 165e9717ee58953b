"""The command line. Each command lives in `hubhold.commands` and imports what is heavy only when it runs."""

import os
import sys
from typing import Annotated

import typer

from hubhold.commands.check import check
from hubhold.commands.convert import convert
from hubhold.commands.demo import demo
from hubhold.commands.explain import explain
from hubhold.commands.generate import generate
from hubhold.commands.imports import importers
from hubhold.commands.init import init
from hubhold.commands.publish import publish
from hubhold.commands.record import record
from hubhold.commands.replay import replay
from hubhold.commands.run import run
from hubhold.commands.study import study
from hubhold.commands.tail import tail
from hubhold.schemas.errors import HubholdError, InputError
from hubhold.terminal.help import PlainCommand, PlainGroup

app = typer.Typer(
    cls=PlainGroup,
    help="Decides whether an airline's hub holds a departure for late connecting passengers.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
for command in (demo, init, check, run, publish, tail, record, replay, explain, convert, generate, study):
    app.command(cls=PlainCommand)(command)
app.add_typer(importers, name="import")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"hubhold {version('hubhold')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    try:
        app(prog_name="hubhold")
    except HubholdError as error:
        print(f"hubhold: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
