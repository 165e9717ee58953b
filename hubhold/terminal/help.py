"""Help as plain text, since loading Rich to draw it would take as long as all the rest of `hubhold --help`.

It is in the usual notation, `replay [OPTIONS] LOG...`, where Typer would write `{LOG...}...` and `<bool>`.
"""

import re
from collections import defaultdict
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption


class PlainCommand(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (each for each in self.params if isinstance(each, TyperArgument) and not each.hidden)
        return ["[OPTIONS]", *(each.metavar or str(each.name).upper() for each in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_parameters(self, ctx, formatter)


class PlainGroup(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_parameters(self, ctx, formatter)
        # Typer would cut each summary off at the end of its line.
        rows = [(name, (command.help or "").partition("\n\n")[0]) for name, command in self.commands.items()]
        with formatter.section("Commands"):
            formatter.write_dl(rows)


def _write_parameters(command: TyperCommand | TyperGroup, ctx: Any, formatter: Any) -> None:
    sections: dict[str, list[tuple[str, str]]] = defaultdict(list, {"Arguments": [], "Options": []})
    for parameter in command.get_params(ctx):
        if not (record := parameter.get_help_record(ctx)):
            continue
        name, meaning = record
        if isinstance(parameter, TyperOption):
            name = re.sub(r" <(.*)>", "" if parameter.is_flag else r" \1", name)
            sections[parameter.rich_help_panel or "Options"].append((name, meaning))
        else:
            sections["Arguments"].append((parameter.metavar or name, meaning))
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows)
