"""The MCT, from the shortest connections that were booked, and transfer times, from boarding scans."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import log
from statistics import NormalDist

import numpy as np

from hubhold.engine.model.arrays import Floats
from hubhold.replaying.check.spread import MinuteCounts
from hubhold.replaying.init.facts import CarrierFacts, Sectors, TransferSample
from hubhold.replaying.init.traffic import NAIROBIS
from hubhold.replaying.init.values import DraftValue, counted
from hubhold.schemas.hubfile import AirportSettings
from hubhold.schemas.hubfile.config import TransferSettings

_SHORTEST_MCT, _LONGEST_MCT = 20, 120
_IRREGULAR = 0.001  # the share of groups that may have been booked below the MCT
_FEWEST_GROUPS = 30
_MISSING_GROUPS = 3  # where so many short connections are expected, chance gives none only one time in 20
# In MCTs. Those with more time than the first do not hurry, and those with more than the second are never too slow.
_TIGHT, _AMPLE = 1.5, 2
_FEWEST_NO_SHOWS = 0.002
_MEDIANS = [each / 100 for each in range(20, 100)]
_WITHIN_MCT = [0.6, 0.65, 0.7, 0.75, *(each / 100 for each in range(80, 100)), 0.995, 0.999]
_NORMAL = NormalDist()


class BookedConnections:
    """Onto own departures."""

    def __init__(self, own: Sequence[CarrierFacts]) -> None:
        self._samples = sum((carrier.transfers for carrier in own), Counter[TransferSample]())
        kinds: dict[Sectors, MinuteCounts] = defaultdict(MinuteCounts)
        for carrier in own:
            for (sectors, minutes), groups in carrier.booked.items():
                if minutes >= _SHORTEST_MCT:
                    kinds[sectors][minutes] += groups
        self._groups = sum(each.total() for each in kinds.values())
        self._kinds = {sectors: each for sectors, each in sorted(kinds.items()) if _shows_an_mct(each)}
        commonest = max(self._kinds.values(), key=MinuteCounts.total, default=None)
        self.mct = _shortest(commonest) if commonest else AirportSettings().mct
        self._special = {
            sectors: _shortest(each) for sectors, each in self._kinds.items() if commonest and _differs(each, commonest)
        }

    def mct_values(self) -> Iterator[DraftValue]:
        groups = counted(self._groups, "connecting group")
        if not self._kinds:
            yield DraftValue("airport", "mct", self.mct, "default", f"The logs' {groups} do not show it. {NAIROBIS}")
            return
        basis = f"The shortest that was booked, of {groups}, strays aside. The published MCT may be shorter."
        yield DraftValue("airport", "mct", self.mct, "inferred", basis)
        if self._special:
            rows = [{"arrival": a, "departure": d, "mct": mct} for (a, d), mct in self._special.items()]
            yield DraftValue("airport", "connection_times", rows, "inferred", basis)

    def transfer_values(self, assumed: TransferSettings) -> Iterator[DraftValue]:
        tight: Counter[tuple[int, int, int | None]] = Counter()
        ample: Counter[bool] = Counter()
        for sample, groups in self._samples.items():
            mct = sample.own_mct or self._special.get(sample.sectors, self.mct)
            if sample.lag <= _TIGHT * mct:
                tight[mct, sample.longer_than, sample.at_most] += groups
            elif sample.lag >= _AMPLE * mct:
                ample[sample.at_most is None] += groups
        timed = sum(groups for (_, longer_than, at_most), groups in tight.items() if longer_than and at_most)
        if timed < _FEWEST_GROUPS:
            basis = (
                f"It takes actual gate times and boarding scans for {_FEWEST_GROUPS} tight connections, and the logs"
                f" have {timed}. These figures are assumed."
            )
            yield DraftValue("transfer", "median", assumed.median, "default", basis)
            yield DraftValue("transfer", "within_mct", assumed.within_mct, "default", basis)
            return
        median, within_mct = _likeliest(tight, max(ample[True] / (ample.total() + 1), _FEWEST_NO_SHOWS))
        missed = sum(groups for (_, _, at_most), groups in tight.items() if at_most is None)
        basis = (
            f"Fitted to {tight.total():,} tight connections: {timed:,} were timed by their scans, {missed:,} had not"
            " all come when the door closed, and the rest were waiting when boarding began."
        )
        is_at_a_limit = median in (_MEDIANS[0], _MEDIANS[-1]) or within_mct == _WITHIN_MCT[0]
        if is_at_a_limit:
            basis += " The fit is at the end of its range, so the MCT is probably wrong."
        for key, value in (("median", median), ("within_mct", within_mct)):
            yield DraftValue("transfer", key, value, "inferred" if is_at_a_limit else "measured", basis)


def _shortest(booked: MinuteCounts) -> int:
    """MCTs are multiples of five minutes."""
    return booked.quantile(_IRREGULAR) // 5 * 5


def _shows_an_mct(booked: MinuteCounts) -> bool:
    return booked.total() >= _FEWEST_GROUPS and _shortest(booked) <= _LONGEST_MCT


def _differs(kind: MinuteCounts, commonest: MinuteCounts) -> bool:
    """A rare kind may lack short connections by chance."""
    own, usual = _shortest(kind), _shortest(commonest)
    shorter = sum(groups for minutes, groups in commonest.items() if minutes < own) / commonest.total()
    return own < usual or (own > usual and shorter * kind.total() >= _MISSING_GROUPS)


def _likeliest(samples: Mapping[tuple[int, int, int | None], int], no_shows: float) -> tuple[float, float]:
    """The `median` and `within_mct` of greatest likelihood, from counts by MCT and bounds on the transfer time.

    The scans alone would give too short a time, since the slowest find the door closed. With F the lognormal's
    distribution function and p the share that never comes at all, a group counts for

        (1 - p) (F(at_most) - F(longer_than))    if it boarded
        p + (1 - p) (1 - F(longer_than))         if it did not
    """
    scores = np.linspace(-6, 6, 1201)
    normal = [_NORMAL.cdf(score) for score in scores.tolist()]
    groups = np.array(list(samples.values()))
    missed = np.array([at_most is None for _, _, at_most in samples])
    low = np.log([max(longer_than, 1e-9) / mct for mct, longer_than, _ in samples])
    high = np.log([(at_most or 1e9) / mct for mct, _, at_most in samples])

    def likelihood(pair: tuple[float, float]) -> float:
        centre, spread = log(pair[0]), -log(pair[0]) / _NORMAL.inv_cdf(pair[1])
        below: list[Floats] = [np.interp((bound - centre) / spread, scores, normal) for bound in (low, high)]
        chances = (1 - no_shows) * (below[1] - below[0]) + no_shows * missed
        # The floor keeps a mistimed scan from deciding the fit.
        return float(groups @ np.log(np.maximum(chances, 1e-5)))

    allowed = ((m, w) for m in _MEDIANS for w in _WITHIN_MCT if -log(m) <= _NORMAL.inv_cdf(w))
    return max(allowed, key=likelihood)
