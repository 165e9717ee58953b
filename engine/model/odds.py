"""The odds that a group makes a departure, by the minutes from its feeder's gate time to that departure."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, exp, log
from statistics import NormalDist

import numpy as np

from hubhold.engine.model.arrays import Floats, Ints
from hubhold.schemas.hubfile.config import TransferSettings

# A chance this close to 0 or 1 is taken for it, so that a connection can be sure and need no weighing.
_NEGLIGIBLE = 0.0002
# Someone who has taken longer than all but this share of groups is no longer thought to be on the way.
_GIVEN_UP = 0.002
_NO_LONGER_COMING = 0.02
_SLOWEST_DECAY = 0.9
_LONGEST_STRAGGLE = 120  # minutes
_DEVIATIONS = 4
_NORMAL = NormalDist()


@dataclass(frozen=True, slots=True, eq=False)
class Odds:
    first: int  # the shortest lag with any chance
    chances: tuple[float, ...]  # for each lag from `first` on. They rise, and the last is 1

    @property
    def sure(self) -> int:
        """The shortest lag that is certain."""
        return self.first + len(self.chances) - 1

    def of(self, lag: int) -> float:
        return 0.0 if lag < self.first else self.chances[min(lag - self.first, len(self.chances) - 1)]

    def of_each(self, lags: Ints) -> Floats:
        return np.take((0, *self.chances), lags - self.first + 1, mode="clip")

    def lag_for(self, chance: float) -> int:
        """The shortest lag with at least that chance."""
        return self.first + next(index for index, each in enumerate(self.chances) if each >= chance)

    def later(self, minutes: int) -> "Odds":
        return Odds(self.first + minutes, self.chances) if minutes else self


@lru_cache(maxsize=4096)
def transfer_odds(settings: TransferSettings, mct: int, error: int = 0, gain: int | None = None, bias: int = 0) -> Odds:
    """For a group of which nothing more is known.

    The feeder's true gate time is normal around `bias` minutes after the expected one, with `error` minutes for its
    standard deviation, and is at most `gain` minutes earlier than expected. The transfer time is lognormal, and is
    rounded up to a whole minute.
    """
    shortest, spread = _transfer_times(settings, mct)
    if error:
        earliest = bias - _DEVIATIONS * error if gain is None else max(-gain, bias - _DEVIATIONS * error)
        edges = np.arange(earliest, max(bias, earliest) + _DEVIATIONS * error + 2) - 0.5
        errors = np.diff([_NORMAL.cdf((edge - bias) / error) for edge in edges.tolist()])
        shortest, spread = shortest + earliest, np.convolve(spread, errors / errors.sum())
    return _trimmed(shortest, spread.cumsum())


@lru_cache(maxsize=8192)
def after_waiting(odds: Odds, lag: int) -> Odds | None:
    """Given that the group needs more than `lag`. None if it should have come long ago, and so is not waited for."""
    gone = odds.of(lag)
    if gone == 0:
        return odds
    if gone > 1 - _GIVEN_UP:
        return None
    return _trimmed(lag + 1, (np.array(odds.chances[lag + 1 - odds.first :]) - gone) / (1 - gone))


@lru_cache(maxsize=4096)
def long_overdue(odds: Odds, lag: int, door: int) -> Odds:
    """For a group that `after_waiting` has given up. Most are on board unscanned or are not coming, and no hold helps.

    The rest are very slow. Their share falls with each minute, so only a large group is given a few minutes more.
    """
    last = odds.lag_for(1 - _GIVEN_UP) - 1
    stays = (1 - odds.of(last)) / max(1 - odds.of(last - 1), _GIVEN_UP) if last > odds.first else 0
    on_the_way = min(stays, _SLOWEST_DECAY) ** np.arange(lag - last, lag - last + _LONGEST_STRAGGLE)
    if on_the_way[0] < _NO_LONGER_COMING or 1 - odds.of(last + 1) < _NEGLIGIBLE:
        return Odds(lag - door, (1.0,))
    return _trimmed(lag - door, np.append(np.full(door, 1 - on_the_way[0]), 1 - on_the_way))


def better_of(one: Odds, other: Odds) -> Odds:
    """At each lag."""
    lags = range(min(one.first, other.first), min(one.sure, other.sure) + 1)
    return Odds(lags.start, tuple(max(one.of(lag), other.of(lag)) for lag in lags))


def _transfer_times(settings: TransferSettings, mct: int) -> tuple[int, Floats]:
    """The shortest time, and the chance of each minute from there."""
    if settings.median is None or settings.median == 1 or mct == 0:
        return mct, np.ones(1)
    median, sigma = settings.median * mct, -log(settings.median) / _NORMAL.inv_cdf(settings.within_mct)
    minutes = range(1, ceil(median * exp(_DEVIATIONS * sigma)) + 1)
    return 1, np.diff([0, *(_NORMAL.cdf(log(minute / median) / sigma) for minute in minutes)])


def _trimmed(first: int, chances: Floats) -> Odds:
    """Rounded, so that every machine has the same figures."""
    start, end = (int(each) for each in chances.searchsorted([_NEGLIGIBLE, 1 - _NEGLIGIBLE]))
    return Odds(first + start, (*chances[start:end].round(6).tolist(), 1.0))
