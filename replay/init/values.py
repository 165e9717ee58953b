"""The values of a drafted hub file, each with where it comes from, as TOML and as a list to check."""

import json
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from hubhold.schemas.hubfile.descriptions import description_of

# An inferred value is measured, but only bounds or suggests the true one. One that is not set is commented out.
ValueSource = Literal["given", "looked up", "measured", "recommended", "inferred", "default", "not set"]

_LABELS: dict[ValueSource, str] = {
    "given": "Given.",
    "looked up": "Looked up.",
    "measured": "Measured.",
    "recommended": "Recommended.",
    "inferred": "CHECK, inferred.",
    "default": "CHECK, default.",
    "not set": "CHECK, not set.",
}
_HEADING = """\
# Written by `hubhold init`. Each value says where it comes from. Those marked CHECK could not be measured in full:
# replace them with your own figures. To use a setting that is commented out, delete its # and that of its [section].
# Durations are minutes, money is US dollars, and times of day are local.
"""
_WIDTH = 118


@dataclass(frozen=True)
class DraftValue:
    section: str
    key: str
    value: object
    source: ValueSource
    basis: str = ""  # whole sentences

    @property
    def name(self) -> str:
        return f"{self.section}.{self.key}".lstrip(".")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def draft_text(values: Sequence[DraftValue]) -> str:
    lines = [_HEADING]
    for section, members in _by_section(values).items():
        if section:
            lines += ["", f"{'#' * all(each.source == 'not set' for each in members)}[{section}]"]
        before = None
        for each in members:
            if meaning := description_of(each.name):
                lines += _comment(meaning)
            basis = "As above." if each.basis and each.basis == before else each.basis
            lines += _comment(f"{_LABELS[each.source]} {basis}")
            lines += ("#" * (each.source == "not set") + line for line in _assignment(each))
            before = each.basis
    return "\n".join(lines) + "\n"


def lines_to_check(values: Sequence[DraftValue]) -> Iterator[str]:
    """Values with the same basis share a line."""
    for section, members in _by_section(values).items():
        for (source, basis), alike in groupby(members, lambda each: (each.source, each.basis)):
            if _LABELS[source].startswith("CHECK"):
                names = ", ".join(map(_in_brief, alike))
                yield f"{f'[{section}] ' if section else ''}{names} ({source}). {basis}"


def _in_brief(each: DraftValue) -> str:
    text = _toml(each.value)
    return each.key if each.source == "not set" or len(text) > 40 else f"{each.key} = {text}"


def _by_section(values: Sequence[DraftValue]) -> dict[str, list[DraftValue]]:
    sections: dict[str, list[DraftValue]] = {"": []}
    for each in values:
        sections.setdefault(each.section, []).append(each)
    return sections


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, _WIDTH)]


def _assignment(each: DraftValue) -> list[str]:
    if isinstance(each.value, list) and each.value and isinstance(each.value[0], dict):
        return [f"{each.key} = [", *(f"    {_toml(row)}," for row in each.value), "]"]
    return [f"{each.key} = {_toml(each.value)}"]


def _toml(value: object) -> str:
    """Tables are inline, so that each value stays under its comment."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def toml_key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_-]+", name) else _toml(name)
