"""Help as plain text, since loading Rich to draw it would take as long as all the rest of `hubhold --help`.

It is in the usual notation, `replay [OPTIONS] LOG...`, where Typer would write `{LOG...}...`, `<bool>` and `x>=1`.
"""

import re
from collections import defaultdict
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

from hubhold.terminal.examples import EXAMPLES


class PlainCommand(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (each for each in self.params if isinstance(each, TyperArgument) and not each.hidden)
        return ["[OPTIONS]", *(each.metavar or str(each.name).upper() for each in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_parameters(ctx, formatter)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        _write_examples(ctx, formatter)


class PlainGroup(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_parameters(ctx, formatter)
        # Typer would cut each summary off at the end of its line.
        rows = [(name, (command.help or "").partition("\n\n")[0]) for name, command in self.commands.items()]
        with formatter.section("Commands"):
            formatter.write_dl(rows)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        _write_examples(ctx, formatter)


def parameters_of(ctx: Any) -> dict[str, list[tuple[str, str]]]:
    """The name and meaning of each of a command's arguments and options, under their headings."""
    sections: dict[str, list[tuple[str, str]]] = defaultdict(list, {"Arguments": [], "Options": []})
    for parameter in ctx.command.get_params(ctx):
        if not (record := parameter.get_help_record(ctx)):
            continue
        name, meaning = record
        meaning = re.sub(r"([\d.]+)<=x<=([\d.]+)", r"from \1 to \2", meaning).replace("x>=", "at least ")
        meaning = re.sub(r"default: \((.*?)\)(?=[;\]])", r"default: \1", meaning)
        if isinstance(parameter, TyperOption):
            name = re.sub(r" <(.*)>", "" if parameter.is_flag else r" \1", name)
            sections[parameter.rich_help_panel or "Options"].append((name, meaning))
        else:
            sections["Arguments"].append((parameter.metavar or name, meaning))
    return {title: rows for title, rows in sections.items() if rows}


def examples_of(ctx: Any) -> tuple[str, ...]:
    words = ctx.command_path.removeprefix(ctx.find_root().command_path).strip()
    return EXAMPLES.get(words, ())


def _write_parameters(ctx: Any, formatter: Any) -> None:
    for title, rows in parameters_of(ctx).items():
        with formatter.section(title):
            formatter.write_dl(rows)


def _write_examples(ctx: Any, formatter: Any) -> None:
    if examples := examples_of(ctx):
        with formatter.section("Examples" if len(examples) > 1 else "Example"):
            # Not wrapped, so that each can be copied whole.
            formatter.write("".join(f"  {example}\n" for example in examples))
