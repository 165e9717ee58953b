"""An explanation for a terminal: the sentence, the reasons, escorts and bags, and other minutes' costs as bars."""

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import TextIO

from hubhold.engine.core.decide.words import passengers, percent
from hubhold.schemas.board import BoardConnection, Explanation, Option
from hubhold.schemas.legs import designator_of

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
    for title, lines in _transfer_desk(explanation).items():
        if lines:
            print(f"\n{title}", file=stream)
        for line in lines:
            say(line, "  - ")
    if explanation.options:
        print(file=stream)
        print(*_chart(explanation.options, explanation.gate_time), sep="\n", file=stream)


def _transfer_desk(explanation: Explanation) -> dict[str, list[str]]:
    leg, connections = explanation.leg, explanation.connections

    def other_end(each: BoardConnection) -> str:
        return f"to {designator_of(each.outbound)}" if each.inbound == leg else f"off {designator_of(each.inbound)}"

    def standing(each: BoardConnection) -> str:
        state = "escorted" if each.escorted and each.state != "lost" else each.state.replace("_", " ")
        return f"{other_end(each)}: {state}" + (
            "" if each.odds is None else f", {percent(each.odds)} likely to make it"
        )

    return {
        "Escorts": [each.text for each in explanation.escorts],
        "Bags at risk": [each.text for each in explanation.bags_at_risk],
        "Needing assistance": [
            f"{passengers(each.assisted)} {standing(each)}" for each in connections if each.assisted
        ],
        "Our passengers on partners' flights": [
            f"{passengers(each.passengers)} {standing(each)}" for each in connections if each.partner
        ],
        "Rebooked onto partners": [each.text for each in explanation.partner_rebookings],
    }


def _chart(options: Sequence[Option], chosen: datetime) -> Iterator[str]:
    shown = _thinned(options, chosen)
    least = min(0, *(option.cost for option in shown))
    # A two-hour hold costs so much that, drawn to scale, it would flatten the minutes that were in question.
    in_question = [option.cost for option in shown if option.time <= chosen + _NEAR] or [shown[0].cost]
    span = max(in_question) - least or 1
    has_bags = any(round(option.bags) for option in shown)
    yield f"  {'UTC':<5} {'Cost':>9} {'':<{_BAR}} Left behind" + "  Bags  Their cost" * has_bags
    for option in shown:
        length = round((option.cost - least) / span * _BAR)
        bar = "#" * length if length <= _BAR else "#" * (_BAR - 1) + "+"
        mark, cost = ">" if option.time == chosen else " ", f"{'-' * (option.cost <= -0.5)}${abs(option.cost):,.0f}"
        note = "chosen" if option.time == chosen else option.blocked or ""
        bags = f"{option.bags_left_behind:>13} {f'${option.bags:,.0f}':>11}" * has_bags
        yield f"{mark} {option.time:%H:%M} {cost:>9} {bar:<{_BAR}} {option.left_behind:>4}{bags}  {note}".rstrip()
    if len(shown) < len(options):
        yield f"  {len(shown)} of {len(options)} minutes are shown; --json has them all."


def _thinned(options: Sequence[Option], chosen: datetime) -> list[Option]:
    """An even sample, with the chosen minute and both sides of each minute at which a connection is made or lost."""
    kept = {chosen, *(option.time for option in options[:: -(-len(options) // _ROWS)])}
    for _, group in groupby(options, lambda option: (option.left_behind, bool(option.bags_left_behind))):
        run = list(group)
        kept |= {run[0].time, run[-1].time}
    return [option for option in options if option.time in kept]
