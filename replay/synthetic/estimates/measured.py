"""Estimates that err as those of public flight boards do, for days whose true times are made up too.

A flight is drawn forwards: its true time is the first forecast plus all later news, and an estimate holds only the
news so far. So the error of an estimate in flight is independent of it. docs/days.md compares it with the boards.
"""

from collections.abc import Sequence
from math import sqrt

from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.estimates.words import (
    ROUNDING,
    Word,
    later_by,
    news,
    put_back,
    quarter_of,
    shown,
    worth_sending,
)
from hubhold.replaying.synthetic.movement import ScheduledMovement

# The standard deviation of what is still unknown: as a long flight leaves, and then after each report, which comes so
# many minutes before the gate. A shorter flight has fewer reports, and less to learn.
_UNKNOWN_AT_OFF_BLOCK = 12.4
_REPORTS = ((125, 10.8), (70, 7.7), (33, 6.3))
_SHARED_IN_AN_HOUR = 0.3  # of the variance: the same winds, runway and queue
# The last minutes are mostly a little quick and now and then very slow, as taxiing in is in the on-time records.
_LAST_MINUTES = ((0, -8), (0.05, -4), (0.1, -3), (0.5, 0), (0.75, 2.5), (0.9, 7), (0.95, 11), (0.99, 23), (1, 40))
_LAST_MINUTES_MEAN, _LAST_MINUTES_SPREAD = 1.4, 5.7

# Minutes by which a word comes before the time that it replaces.
_FIRST_NOTICE = ((0, 0), (0.3, 10), (0.55, 30), (0.8, 70), (1, 180))
_SHORT_NOTICE = ((0, 0), (0.75, 10), (0.92, 30), (1, 60))
_LONG_DELAY = 15  # a shorter one is never known early
_INSTALMENTS = (15, 15, 20, 25)


def announced(scheduled: int, leaves: int, draws: Draws) -> list[Word]:
    """Estimates of an off-block time. A delay is the sum of instalments, each of which is told only as it comes up.

    They are round, so nothing marks one as the last. The odd minutes are told when the last has run out.
    """
    in_round_minutes = leaves - (leaves - scheduled) % ROUNDING
    words: list[Word] = []
    while (due := shown(words, scheduled)) < in_round_minutes:
        notice = _SHORT_NOTICE if words or leaves - scheduled < _LONG_DELAY else _FIRST_NOTICE
        at = due - round(draws.from_quantiles(notice))
        instalment = _INSTALMENTS[draws.between(0, len(_INSTALMENTS) - 1)] + quarter_of(due - scheduled)
        words.append(Word(max(at, words[-1].at + ROUNDING) if words else at, min(due + instalment, in_round_minutes)))
    return [*words, Word(due, leaves)] if due < leaves else words


def flown(
    arrival: ScheduledMovement, seed: object, *, at_origin: Sequence[Word], left: int, padding: int = 0
) -> list[Word]:
    """Estimates of an arrival's gate time. The last is its true time, and comes only as it reaches the gate.

    `at_origin` are the estimates of its off-block time, and `padding` is the slack in the timetable's block time.
    """
    planned = left + arrival.block - padding
    own, hour = Draws(seed, "in flight", arrival.leg), Draws(seed, "arrivals of the hour", planned // 60)
    words = [*(word for word in later_by(arrival.block, at_origin) if word.at < left), Word(left, planned)]
    expected, unknown = float(planned), _UNKNOWN_AT_OFF_BLOCK
    for lead, still_unknown in _REPORTS:
        # Drawn even for a report that a short flight lacks, so that the hour's draws line up between flights.
        change = _mixed(hour.noise(1), own.noise(1)) * sqrt(unknown * unknown - still_unknown * still_unknown)
        unknown = still_unknown
        if lead < planned - left:
            at = max(round(expected) - lead, words[-1].at + 1)
            expected += change
            words.append(Word(at, max(round(expected), at + ROUNDING)))
    last_minutes = (own.from_quantiles(_LAST_MINUTES) - _LAST_MINUTES_MEAN) / _LAST_MINUTES_SPREAD
    gate = max(round(expected + _mixed(hour.noise(1), last_minutes) * unknown), words[-1].at + 1)
    words = worth_sending(words, arrival.scheduled)
    return news([*words, *put_back(shown(words, arrival.scheduled), gate), Word(gate, gate)], arrival.scheduled)


def _mixed(shared: float, own: float) -> float:
    return sqrt(_SHARED_IN_AN_HOUR) * shared + sqrt(1 - _SHARED_IN_AN_HOUR) * own
