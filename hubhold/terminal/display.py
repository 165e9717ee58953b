"""Decisions and summaries for people: a table on a terminal, JSON Lines anywhere else, or the format asked for."""

import sys
import textwrap
import threading
from collections.abc import Sequence
from datetime import date
from typing import Self, TextIO

from rich.console import Console
from rich.table import Table
from rich.text import Text

from hubhold.options import Format
from hubhold.schemas.decisions import Cost, Decision, Escort, Proposal, Rebook, Summary, write_decision
from hubhold.schemas.legs import designator_of, origin_of
from hubhold.schemas.outputs import WRITERS
from hubhold.schemas.times import to_minute
from hubhold.terminal.quiet import QuietFilter, in_one_line, shares_a_line

_ROW = "{:<6} {:<4} {:<12} {:<11} {:<6} {:<6} "
_STYLES = {
    "hold": "bold yellow",
    "delay": "yellow",
    "advance": "cyan",
    "withdraw": "red",
    "rebook": "magenta",
    "release": "bold green",
    "request": "cyan",
    "escort": "bold blue",
    "propose": "bold reverse yellow",
    "refused": "red",
    "lapsed": "red",
}
_GATHER_SECONDS = 1  # a step's decisions are published together, but nothing marks the last


def _console(stream: TextIO) -> Console:
    return Console(file=stream, highlight=False, markup=False, emoji=False, width=None if stream.isatty() else 120)


class DecisionPrinter:
    """Prints a row at a time, as decisions may keep coming for ever. Only a table is ever `quiet`."""

    def __init__(self, stream: TextIO, table: bool = False, form: Format | None = None, quiet: bool = False) -> None:
        self._stream = stream
        self._write = WRITERS.get(form or Format.JSON, write_decision)
        self._end = "\n\n" if form is Format.MVT else "\n"
        self._console = _console(stream)
        self._is_table = form is None and (table or stream.isatty())
        self._filter = QuietFilter() if quiet and self._is_table else None
        self._day: date | None = None
        self._gathered: list[Rebook] = []
        self._timer: threading.Timer | None = None
        self._lock = threading.RLock()

    @property
    def is_quiet(self) -> bool:
        return self._filter is not None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._show_gathered()
        if self._filter and (count := self._filter.left_out):
            routine = "1 routine decision was" if count == 1 else f"{count:,} routine decisions were"
            self._console.print(f"{routine} left out; --all shows every one.")

    def show(self, decision: Decision) -> None:
        if not self._is_table:
            if (text := self._write(decision)) is not None:
                print(text, end=self._end, file=self._stream, flush=True)
            return
        with self._lock:
            if self._gathered and (self._gathered[0].hub, self._gathered[0].at) != (decision.hub, decision.at):
                self._show_gathered()
            if self._filter and isinstance(decision, Rebook) and shares_a_line(decision):
                self._gather(decision)
            elif self._filter is None or self._filter.passes(decision):
                self._row(decision, *_describe(decision))

    def _gather(self, rebook: Rebook) -> None:
        self._gathered.append(rebook)
        if self._timer is None:
            self._timer = threading.Timer(_GATHER_SECONDS, self._show_gathered)
            self._timer.daemon = True
            self._timer.start()

    def _show_gathered(self) -> None:
        with self._lock:
            if self._timer:
                self._timer.cancel()
            alike: dict[tuple[str, bool], list[Rebook]] = {}
            for rebook in self._gathered:
                alike.setdefault((rebook.missed, bool(rebook.onto)), []).append(rebook)
            self._gathered, self._timer = [], None
            for rebooks in alike.values():
                self._row(rebooks[0], *_describe_rebookings(rebooks))

    def _row(self, decision: Decision, word: str, cells: tuple[str, ...], why: list[str]) -> None:
        if decision.at.date() != self._day:
            self._day = decision.at.date()
            heading = _ROW.format("Step", "Hub", "Flight", "Decision", "Sched", "Gate")
            self._console.print(f"{heading}Why ({self._day}, UTC)", style="bold")
        if decision.shadow:
            why = [" ".join(["[shadow: no order]", *why[:1]]), *why[1:]]
        start = _ROW.format(f"{decision.at:%H:%M}", decision.hub, *cells)
        lines = [line for text in why for line in textwrap.wrap(text, max(self._console.width - len(start), 28))]
        row = Text(start + ("\n" + " " * len(start)).join(lines), style=_STYLES.get(word, ""))
        self._console.print(row, soft_wrap=True)


def _describe_rebookings(rebooks: Sequence[Rebook]) -> tuple[str, tuple[str, ...], list[str]]:
    heads = sum(onto.economy + onto.business for rebook in rebooks for onto in rebook.onto)
    why = [in_one_line(rebooks)] if len(rebooks) > 1 else [reason.text for reason in rebooks[0].reasons]
    word, what = ("rebook", f"rebook {heads}") if heads else ("withdraw", "withdraw")
    return word, (f"{designator_of(rebooks[0].missed)} out", what, "", ""), why


def _describe_escort(escort: Escort) -> tuple[str, tuple[str, ...], list[str]]:
    word, what = (
        ("withdraw", "no escort") if escort.withdrawn else ("escort", f"escort {escort.economy + escort.business}")
    )
    why = [reason.text for reason in escort.reasons] or [f"Team {escort.team}, to {designator_of(escort.to)}"]
    return word, (f"{designator_of(escort.inbound)} in", what, "", f"{escort.meet_at:%H:%M}"), why


def _describe_proposal(proposal: Proposal) -> tuple[str, tuple[str, ...], list[str]]:
    why = [reason.text for reason in proposal.reasons]
    word = what = (proposal.cause or "propose").replace("no_longer_needed", "not needed")
    if not proposal.withdrawn:
        what += f" {to_minute(proposal.gate_time) - to_minute(proposal.standing_time)}"
        why.append(f"Answer by {proposal.answer_by:%H:%M}Z, or it leaves at {proposal.standing_time:%H:%M}Z")
        why += [f"Breach: {breach.text}" for breach in proposal.breaches]
    gate = proposal.gate_time if proposal.cause in (None, "accepted") else None
    return (
        word,
        (f"{designator_of(proposal.leg)} out", what, f"{proposal.scheduled:%H:%M}", f"{gate:%H:%M}" if gate else ""),
        why,
    )


def _describe(decision: Decision) -> tuple[str, tuple[str, ...], list[str]]:
    if isinstance(decision, Escort):
        return _describe_escort(decision)
    if isinstance(decision, Proposal):
        return _describe_proposal(decision)
    if isinstance(decision, Rebook):
        return _describe_rebookings([decision])
    why = [reason.text for reason in decision.reasons if reason.code != "as_estimated"]
    codes = {reason.code for reason in decision.reasons}
    word: str = decision.action
    since = decision.estimated
    if word == "delay" and (decision.waits_for or "connection" in codes):
        word, since = "hold", decision.aircraft_ready or since
    elif "hold_ended" in codes:
        word = "release"
    elif "request" in codes:
        word = "request"
    shift = to_minute(decision.gate_time) - to_minute(since)
    flight = f"{designator_of(decision.leg)} {'out' if origin_of(decision.leg) == decision.hub else 'in'}"
    what = f"{word} {abs(shift)}" if shift and word not in ("withdraw", "release") else word
    why += [f"Breach: {breach.text}" for breach in decision.breaches]
    return word, (flight, what, f"{decision.scheduled:%H:%M}", f"{decision.gate_time:%H:%M}"), why


def _cost_in_parts(cost: Cost) -> str:
    parts = {"fuel": cost.fuel, "delay": cost.delay, "missed connections": cost.missed_connections}
    parts |= {name: dollars for name, dollars in (("escorts", cost.escorts), ("bags", cost.bags)) if dollars}
    return f"${cost.total:,.2f} ({', '.join(f'{name} ${dollars:,.2f}' for name, dollars in parts.items())})"


def _transfer_desk_rows(summary: Summary) -> dict[str, str]:
    """One for each section that the hub file has."""
    rows = (
        ("Escorts", summary.escorts, ""),
        ("Missed bags", summary.missed_bags, " left behind by their owners' flights"),
        ("On partners", summary.rebooked_on_partners, " rebooked"),
    )
    return {name: f"{count:,}{what}" for name, count, what in rows if count is not None}


def show_summary(summary: Summary, stream: TextIO) -> None:
    lost = summary.misconnected
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    rows = {
        "Hub": summary.hub + (f". {summary.note}" if summary.note else ""),
        **({"Shadow trial": "Nobody acted on the decisions. These figures follow the feed."} if summary.shadow else {}),
        "Flights": f"{summary.flights:,}; {summary.otp15:.1%} of own flights within 15 minutes",
        "Decisions": f"{summary.decisions:,}; {summary.revisions:,} revisions, {summary.breaches:,} with a breach",
        "Misconnected": f"{lost.economy:,} economy, {lost.business:,} business",
        **_transfer_desk_rows(summary),
        "Cost": _cost_in_parts(summary.cost),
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
