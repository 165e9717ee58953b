"""The settings that follow from `check`'s report: whether scans are sent, and how wrong estimates are."""

from collections.abc import Iterator

from hubhold.replaying.check import FeedReport
from hubhold.replaying.check.boarding import are_sent
from hubhold.replaying.check.estimates import LEADS, EstimateError
from hubhold.replaying.init.values import DraftValue
from hubhold.schemas.hubfile.config import TransferSettings

_FEWEST_ARRIVALS = 30
_DEVIATIONS = 2.563  # between a normal distribution's 10% and 90% points, which a few very late flights do not move
_NOTABLE_BIAS = 3  # minutes
_MOST_ERROR, _MOST_GROWTH = 60.0, 30.0  # that a hub file takes


def feed_values(report: FeedReport) -> Iterator[DraftValue]:
    scans = report.coverage.details["scans"]
    basis = f"The logs have scans for {scans.legs:,} of the {scans.of:,} departures with connecting passengers."
    yield DraftValue("transfer", "boarding_feed", bool(scans.legs) and are_sent(scans), "measured", basis)

    usual = TransferSettings()
    errors = {e.lead: e for e in report.estimate_errors if e.operation == "arrivals" and e.legs >= _FEWEST_ARRIVALS}
    basis = f"Under {_FEWEST_ARRIVALS} own arrivals have both estimates and an actual time. This is as at Haneda."
    if (near := errors.get(min(LEADS))) is None:
        yield DraftValue("transfer", "estimate_error", usual.estimate_error, "default", basis)
        yield DraftValue("transfer", "estimate_error_growth", usual.estimate_error_growth, "default", basis)
        return
    is_biased = abs(near.median) >= _NOTABLE_BIAS
    basis = _described(near)
    if is_biased:
        basis += " No setting removes so large a bias: see whether the feed gives landing times for on-block times."
    error = round(min(_spread(near), _MOST_ERROR), 1)
    yield DraftValue("transfer", "estimate_error", error, "inferred" if is_biased else "measured", basis)
    if (far := errors[max(errors)]).lead >= 60:
        growth = min(max((_spread(far) - _spread(near)) * 60 / (far.lead - near.lead), 0.0), _MOST_GROWTH)
        yield DraftValue("transfer", "estimate_error_growth", round(growth, 1), "measured", _described(far))
    else:
        basis = "Too few estimates came an hour ahead. This is as at Haneda."
        yield DraftValue("transfer", "estimate_error_growth", usual.estimate_error_growth, "default", basis)


def _spread(error: EstimateError) -> float:
    return (error.p90 - error.p10) / _DEVIATIONS


def _described(error: EstimateError) -> str:
    return (
        f"From {error.legs:,} arrivals' estimates {error.lead} minutes out, whose bias (the median of actual less"
        f" estimate) is {error.median:+} minutes."
    )
