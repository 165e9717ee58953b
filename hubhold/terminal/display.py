"""Decisions and summaries for people: a table on a terminal, JSON Lines anywhere else, or the format asked for."""

import sys
import textwrap
from datetime import date
from enum import StrEnum
from typing import Annotated, TextIO

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hubhold.schemas.decisions import Decision, Rebook, Summary, write_decision
from hubhold.schemas.legs import designator_of, origin_of
from hubhold.schemas.outputs import WRITERS
from hubhold.schemas.times import to_minute

_ROW = "{:<6} {:<4} {:<12} {:<11} {:<6} {:<6} "
_STYLES = {"hold": "bold yellow", "delay": "yellow", "advance": "cyan", "withdraw": "red", "rebook": "magenta"}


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


def _console(stream: TextIO) -> Console:
    return Console(file=stream, highlight=False, markup=False, emoji=False, width=None if stream.isatty() else 120)


class DecisionPrinter:
    """Prints a row at a time, as decisions may keep coming for ever."""

    def __init__(self, stream: TextIO, table: bool = False, form: Format | None = None) -> None:
        self._stream = stream
        self._write = WRITERS.get(form or Format.JSON, write_decision)
        self._end = "\n\n" if form is Format.MVT else "\n"
        self._console = _console(stream) if form is None and (table or stream.isatty()) else None
        self._day: date | None = None

    def show(self, decision: Decision) -> None:
        if self._console is None:
            if (text := self._write(decision)) is not None:
                print(text, end=self._end, file=self._stream, flush=True)
            return
        if decision.at.date() != self._day:
            self._day = decision.at.date()
            heading = _ROW.format("Step", "Hub", "Flight", "Decision", "Sched", "Gate")
            self._console.print(f"{heading}Why ({self._day}, UTC)", style="bold")
        word, cells, why = _describe(decision)
        start = _ROW.format(f"{decision.at:%H:%M}", decision.hub, *cells)
        lines = [line for text in why for line in textwrap.wrap(text, max(self._console.width - len(start), 28))]
        row = Text(start + ("\n" + " " * len(start)).join(lines), style=_STYLES.get(word, ""))
        self._console.print(row, soft_wrap=True)


def _describe(decision: Decision) -> tuple[str, tuple[str, ...], list[str]]:
    why = [reason.text for reason in decision.reasons if reason.code != "as_estimated"]
    if isinstance(decision, Rebook):
        heads = sum(onto.economy + onto.business for onto in decision.onto)
        return "rebook", (f"{designator_of(decision.missed)} out", f"rebook {heads}", "", ""), why
    word: str = decision.action
    since = decision.estimated
    if word == "delay" and any(reason.code == "connection" for reason in decision.reasons):
        word, since = "hold", decision.aircraft_ready or since
    shift = to_minute(decision.gate_time) - to_minute(since)
    flight = f"{designator_of(decision.leg)} {'out' if origin_of(decision.leg) == decision.hub else 'in'}"
    what = f"{word} {abs(shift)}" if shift and word != "withdraw" else word
    why += [f"Breach: {breach.text}" for breach in decision.breaches]
    return word, (flight, what, f"{decision.scheduled:%H:%M}", f"{decision.gate_time:%H:%M}"), why


def show_summary(summary: Summary, stream: TextIO) -> None:
    cost, lost = summary.cost, summary.misconnected
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    rows = {
        "Hub": summary.hub + (f". {summary.note}" if summary.note else ""),
        "Flights": f"{summary.flights:,}; {summary.otp15:.1%} of own flights within 15 minutes",
        "Decisions": f"{summary.decisions:,}; {summary.revisions:,} revisions, {summary.breaches:,} with a breach",
        "Misconnected": f"{lost.economy:,} economy, {lost.business:,} business",
        "Cost": f"${cost.total:,.2f} (fuel ${cost.fuel:,.2f}, delay ${cost.delay:,.2f}, "
        f"missed connections ${cost.missed_connections:,.2f})",
        "Steps": f"{summary.steps:,}; slowest {summary.slowest_step_seconds:.2f} s, worst gap {summary.worst_gap:.3%}, "
        f"{summary.fallbacks:,} without a solve",
        "Dead letters": f"{summary.dead_letters:,}",
    }
    for name, text in rows.items():
        table.add_row(name, Text(text))
    for warning in summary.warnings:
        table.add_row("Warning", Text(warning.text))
    console = _console(stream)
    console.print()
    console.print(table)
    if stream is not sys.stderr and not stream.isatty():
        # Whoever keeps the summary in a file has not seen them.
        for warning in summary.warnings:
            print(f"Warning ({warning.code}): {warning.text}", file=sys.stderr)
