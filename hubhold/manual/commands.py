"""Every command, with the usage, examples and options that its `--help` shows."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import typer

from hubhold.cli import app
from hubhold.manual.markdown import table
from hubhold.terminal.help import examples_of, parameters_of

Rows = tuple[tuple[str, str], ...]


def commands_reference() -> str:
    contexts = list(_commands(typer.main.get_command(app), "hubhold", None))
    blocks = [table(("Command", "What it does"), map(_summary, contexts))]
    shared: dict[str, Rows] = {}
    for ctx in contexts:
        sections = parameters_of(ctx)
        own = [*sections.pop("Arguments", ()), *sections.pop("Options", ())]
        # Several commands have the same long lists of options for Kafka and Redis. Each list is shown once, at the end.
        for title, rows in list(sections.items()):
            if shared.setdefault(title, tuple(rows)) != tuple(rows):
                own += sections.pop(title)
        blocks += [
            f"## {ctx.command_path}",
            inspect.cleandoc(ctx.command.help),
            f"Usage: `{' '.join([ctx.command_path, *ctx.command.collect_usage_pieces(ctx)])}`",
            "\n".join(["```sh", *examples_of(ctx), "```"]),
            _options(tuple(own)),
        ]
        if sections:
            blocks.append(f"It also takes these options: {', '.join(map(_link, sections))}.")
    blocks.append("## Options that several commands share")
    for title, listed in shared.items():
        blocks += [f"### {title}", _options(listed)]
    return "\n\n".join(blocks)


def _commands(command: Any, name: str, parent: Any) -> Iterator[Any]:
    """The context of each command that can be run, in the order of `--help`."""
    ctx = command.context_class(command, info_name=name, parent=parent)
    if not hasattr(command, "commands"):
        yield ctx
    for word, below in getattr(command, "commands", {}).items():
        yield from _commands(below, word, ctx)


def _summary(ctx: Any) -> tuple[str, str]:
    first_sentence = re.split(r"(?<=\.)\s", ctx.command.help, maxsplit=1)[0]
    return _link(ctx.command_path), " ".join(first_sentence.split())


def _link(heading: str) -> str:
    return f"[{heading}](#{heading.lower().replace(' ', '-')})"


def _options(rows: Rows) -> str:
    shown = ((f"`{name}`", _meaning(name, text)) for name, text in rows if "--help" not in name)
    return table(("Option", "Meaning"), shown)


def _meaning(name: str, text: str) -> str:
    """Turns the brackets that end a line of help into sentences, and leaves out a variable that follows the rule."""
    meaning, _, notes = text.removesuffix("]").rpartition("  [") if "  [" in text else (text, "", "")
    usual = "env var: HUBHOLD_" + name.split()[0].removeprefix("--").upper().replace("-", "_")
    kept = (re.sub(r"env var: (.*)", r"variable: `\1`", note) for note in notes.split("; ") if note not in ("", usual))
    return " ".join([meaning, *(f"{note[0].upper()}{note[1:]}." for note in kept)])
