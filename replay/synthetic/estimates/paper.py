"""Estimates for the paper's world. They are worked back from what happened, and so are better than real ones."""

from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.estimates.words import ROUNDING, Word, news
from hubhold.replaying.synthetic.movement import ScheduledMovement

# Nobody at a gate sees further ahead than this, so a long delay is announced in instalments.
FORESIGHT = 45
_NOTICE = 20
_REPORT_EVERY = 60


def gate_delay(scheduled: int, leaves: int) -> list[Word]:
    """Estimates of an off-block time, in round five minutes. Each comes 20 minutes before the last would run out."""
    final = leaves - (leaves - scheduled) % ROUNDING
    words, expected = [], scheduled
    while expected < final:
        at = expected - _NOTICE
        expected = min(final, at + FORESIGHT)
        words.append(Word(at, expected))
    return words


def inbound(
    arrival: ScheduledMovement,
    draws: Draws,
    *,
    left: int,
    final: Word | None,
    airborne: Word | None = None,
) -> list[Word]:
    """Estimates of an arrival's gate time, from the delay at its origin to the `final` word on approach.

    Until it has `left`, they add the timetable's block time to the expected off-block time. `airborne` is the word at
    take-off. From there the estimate moves towards `final` in step with the distance flown, with an error that shrinks.
    A flight that never arrives has no `final`.
    """
    words = [Word(at, time + arrival.block) for at, time in gate_delay(arrival.leaves, left)]
    words.append(Word(left, left + arrival.block))
    if airborne is not None:
        words.append(airborne)
    if final is not None:
        start, planned = words[-1]
        for at in reversed(range(final.at - _REPORT_EVERY // 2, start + 10, -_REPORT_EVERY)):
            flown = (at - start) / (final.at - start)
            error = draws.noise(1 + (final.at - at) / 100)
            words.append(Word(at, max(at + 1, round(planned + (final.time - planned) * flown + error))))
        words.append(Word(max(final.at, start), final.time))
    return news(words, arrival.scheduled)
