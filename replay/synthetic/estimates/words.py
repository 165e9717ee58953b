"""A leg's estimates in order of time, and what every model of them does alike."""

from collections.abc import Sequence
from typing import NamedTuple

ROUNDING = 5  # delays are announced in round minutes
_LEAST_CHANGE = 3
_LONGEST_STEP = 60


class Word(NamedTuple):
    """At minute `at`, the gate time was expected to be `time`."""

    at: int
    time: int


def news(words: list[Word], scheduled: int) -> list[Word]:
    """Without the words that change nothing, and with only the last word of each minute."""
    return worth_sending(words, scheduled, least_change=1)


def worth_sending(words: list[Word], scheduled: int, least_change: int = _LEAST_CHANGE) -> list[Word]:
    """Nobody sends a message for a minute or two. Such changes are told once they add up."""
    kept: list[Word] = []
    for at, time in dict(words).items():
        if abs(time - shown(kept, scheduled)) >= least_change:
            kept.append(Word(at, time))
    return kept


def shown(words: Sequence[Word], scheduled: int) -> int:
    """The time that stands after all of `words`."""
    return words[-1].time if words else scheduled


def later_by(minutes: int, words: Sequence[Word]) -> list[Word]:
    return [Word(at, time + minutes) for at, time in words]


def later_of(one: Sequence[Word], other: Sequence[Word], scheduled: int) -> list[Word]:
    """Estimates of an off-block time that waits for two things, and is never before its schedule."""
    both = sorted((at, cause, time) for cause, words in enumerate((one, other)) for at, time in words)
    ready, merged = [scheduled, scheduled], []
    for at, cause, time in both:
        ready[cause] = time
        merged.append(Word(at, max(scheduled, *ready)))
    return news(merged, scheduled)


def put_back(
    due: int, until: int, *, step: int = ROUNDING, longest: int = _LONGEST_STEP, late_since: int | None = None
) -> list[Word]:
    """While something that was `due` has not happened, its time moves on whenever it runs out.

    It moves by `step`, or by a quarter of the delay so far if that is more, up to `longest`. `until` only ends the
    words, so none of them says anything of it.
    """
    start = due if late_since is None else late_since
    words = []
    while due < until:
        words.append(Word(due, due + min(max(step, quarter_of(due - start)), longest)))
        due = words[-1].time
    return words


def quarter_of(delay: int) -> int:
    return delay // (4 * ROUNDING) * ROUNDING
