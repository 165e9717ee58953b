"""An explanation for a terminal: the sentence, the reasons, and the cost of other minutes as bars."""

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import TextIO

from hubhold.schemas.board import Explanation, Option

_BAR = 24
_ROWS = 24
_NEAR = timedelta(minutes=30)


def show_explanation(explanation: Explanation, stream: TextIO) -> None:
    width = min(shutil.get_terminal_size().columns, 120) if stream.isatty() else 120

    def say(text: str, first: str = "") -> None:
        print(textwrap.fill(text, width, initial_indent=first, subsequent_indent=" " * len(first)), file=stream)

    say(f"{explanation.leg}, as of the step at {explanation.step:%Y-%m-%d %H:%M} UTC")
    print(file=stream)
    say(explanation.sentence)
    say(explanation.takes_as_fixed)
    reasons = [reason for reason in explanation.reasons if reason.text != explanation.sentence]
    if reasons or explanation.breaches:
        print("\nReasons", file=stream)
    for reason in reasons:
        say(reason.text, "  - ")
    for breach in explanation.breaches:
        say(f"Breach: {breach.text}", "  - ")
    if explanation.options:
        print(file=stream)
        print(*_chart(explanation.options, explanation.gate_time), sep="\n", file=stream)


def _chart(options: Sequence[Option], chosen: datetime) -> Iterator[str]:
    shown = _thinned(options, chosen)
    least = min(0, *(option.cost for option in shown))
    # A two-hour hold costs so much that, drawn to scale, it would flatten the minutes that were in question.
    in_question = [option.cost for option in shown if option.time <= chosen + _NEAR] or [shown[0].cost]
    span = max(in_question) - least or 1
    yield f"  {'UTC':<5} {'Cost':>9} {'':<{_BAR}} Left behind"
    for option in shown:
        length = round((option.cost - least) / span * _BAR)
        bar = "#" * length if length <= _BAR else "#" * (_BAR - 1) + "+"
        mark, cost = ">" if option.time == chosen else " ", f"{'-' * (option.cost <= -0.5)}${abs(option.cost):,.0f}"
        note = "chosen" if option.time == chosen else option.blocked or ""
        yield f"{mark} {option.time:%H:%M} {cost:>9} {bar:<{_BAR}} {option.left_behind:>4}  {note}".rstrip()
    if len(shown) < len(options):
        yield f"  {len(shown)} of {len(options)} minutes are shown; --json has them all."


def _thinned(options: Sequence[Option], chosen: datetime) -> list[Option]:
    """An even sample, with the chosen minute and both sides of each minute at which a connection is made or lost."""
    kept = {chosen, *(option.time for option in options[:: -(-len(options) // _ROWS)])}
    for _, group in groupby(options, lambda option: option.left_behind):
        run = list(group)
        kept |= {run[0].time, run[-1].time}
    return [option for option in options if option.time in kept]
