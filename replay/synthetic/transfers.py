"""How long made-up passengers take from their feeder to their departure."""

from math import ceil, exp, log, sqrt
from statistics import NormalDist

from hubhold.replaying.synthetic.draws import Draws

_NORMAL = NormalDist()
_SMALLEST_FRACTION = 1e-12


def normal_score(draws: Draws) -> float:
    return _NORMAL.inv_cdf(max(draws.fraction(), _SMALLEST_FRACTION))


def transfer_minutes(
    draws: Draws, mct: int, median: float | None, within_mct: float, *, shared: float = 0, feeder_score: float = 0
) -> int:
    """Whole minutes from the feeder's on-block to the first off-block that a group can make, so `door` is in them.

    They are lognormal: half of all groups need at most `median` times the MCT, and `within_mct` of them at most the
    MCT. Without a `median`, every group takes the MCT.

    Those off one feeder share a far stand or a long queue. `shared` is the part of the variance that they have in
    common, and `feeder_score` one `normal_score` for all of them. A single group's distribution stays the same.
    """
    if median is None:
        return mct
    spread = log(1 / median) / _NORMAL.inv_cdf(within_mct)
    score = sqrt(shared) * feeder_score + sqrt(1 - shared) * normal_score(draws)
    # C libraries differ in the last bit of `exp` and `log`, which the rounding keeps out of the minute.
    return ceil(round(median * mct * exp(spread * score), 6))
