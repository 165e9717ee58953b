"""How wrong the estimates of generated and imported days are, beside those of real flight boards.

It prints the table in docs/days.md.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path
from statistics import correlation, fmean, median, pstdev, quantiles
from typing import NamedTuple

import numpy as np

from hubhold.replaying.day import Day
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.importers.roadef import import_roadef
from hubhold.replaying.synthetic.estimates import Word
from hubhold.schemas.events import Actual, Cancel, Estimate, Schedule
from hubhold.schemas.times import to_minute

SEEDS = range(1, 6)
_FEWEST = 10  # cases for a figure
_LATE, _LONG_DELAY = 15, 30


class EstimatedLeg(NamedTuple):
    day: int  # its place among the days measured
    departs: bool
    scheduled: int
    words: list[Word]  # from the timetable's own time onwards
    truth: int

    def shown_with(self, lead: int) -> list[int]:
        """The times shown whenever the shown time was `lead` minutes away, as snapshots of a board would find them."""
        spans = pairwise([*self.words, Word(self.truth, self.truth)])
        return [time for (start, time), (end, _) in spans if start <= time - lead < min(end, self.truth)]

    def shown_at(self, minute: int) -> int:
        return [time for at, time in self.words if at <= minute][-1]


class Calibration:
    """An error is the true gate time less the estimate. Without an actual time, the truth is the last estimate."""

    def __init__(self, days: Iterable[Day]) -> None:
        self.legs = [leg for number, day in enumerate(days) for leg in _legs(number, day)]
        self.arrivals = [leg for leg in self.legs if not leg.departs]
        self.departures = [leg for leg in self.legs if leg.departs]

    def errors(self, lead: int) -> list[int]:
        return [leg.truth - time for leg in self.arrivals for time in leg.shown_with(lead)]

    def spread(self, lead: int) -> float:
        return pstdev(self.errors(lead))

    def middle_range(self, lead: int) -> float:
        deciles = quantiles(self.errors(lead), n=10)
        return deciles[-1] - deciles[0]

    def exact(self, lead: int) -> float:
        return fmean(error == 0 for error in self.errors(lead))

    def persistence(self, near: int, far: int) -> float:
        """The rank correlation between one flight's errors at two leads."""
        seen = ((leg.truth, leg.shown_with(near), leg.shown_with(far)) for leg in self.arrivals)
        pairs = [(truth - one[0], truth - other[0]) for truth, one, other in seen if one and other]
        return correlation(*map(_ranks, zip(*pairs, strict=True)))

    def hourly_share(self, lead: int) -> float:
        """Of the variance: the covariance between two arrivals that are shown for the same clock hour."""
        hours = defaultdict(list)
        for leg in self.arrivals:
            for time in leg.shown_with(lead)[:1]:
                hours[leg.day, time // 60].append(leg.truth - time)
        mean = fmean(error for hour in hours.values() for error in hour)
        centred = [[error - mean for error in hour] for hour in hours.values()]
        products = sum(sum(hour) ** 2 - sum(error**2 for error in hour) for hour in centred)
        pairs = sum(len(hour) * (len(hour) - 1) for hour in centred)
        return products / pairs / fmean(error**2 for hour in centred for error in hour)

    def long_delays_shown(self) -> float | None:
        """Of departures that left 30 or more late: the share shown 15 or more late half an hour before schedule."""
        late = [leg for leg in self.departures if leg.truth - leg.scheduled >= _LONG_DELAY]
        shown = [leg.shown_at(leg.scheduled - 30) - leg.scheduled >= _LATE for leg in late]
        return fmean(shown) if len(shown) >= _FEWEST else None

    def late_unannounced(self) -> float:
        """Of departures shown on time half an hour before: the share that left over 15 late."""
        on_time = (leg for leg in self.departures if leg.shown_at(leg.scheduled - 30) <= leg.scheduled)
        return fmean(leg.truth - leg.scheduled > _LATE for leg in on_time)

    def slip(self, lead: int, summary: Callable[[list[int]], float] = median) -> float | None:
        """How much later still departures left, that were shown 15 or more late."""
        shown = ((leg, time) for leg in self.departures for time in leg.shown_with(lead))
        slips = [leg.truth - time for leg, time in shown if time - leg.scheduled >= _LATE]
        return summary(slips) if len(slips) >= _FEWEST else None

    def estimates_a_leg(self) -> float:
        return fmean(len(leg.words) - 1 for leg in self.legs)


def _legs(number: int, day: Day) -> Iterator[EstimatedLeg]:
    schedules, words, actuals = {}, defaultdict(list), {}
    for event in day.events:
        match event:
            case Schedule():
                schedules[event.leg] = event
            case Cancel():
                schedules.pop(event.leg, None)
            case Estimate():
                words[event.leg].append(Word(to_minute(event.at), to_minute(event.time)))
            case Actual(milestone="in_block" | "off_block"):
                actuals[event.leg] = to_minute(event.time)
    for leg, schedule in schedules.items():
        scheduled = to_minute(schedule.scheduled)
        told = [Word(0, scheduled), *words[leg]]
        yield EstimatedLeg(number, schedule.departs, scheduled, told, actuals.get(leg, told[-1].time))


def _ranks(values: Sequence[int]) -> list[float]:
    """Equal values share the mean of their ranks."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return [float(rank) for rank in (counts.cumsum() - (counts - 1) / 2)[places]]


def _top_decile(slips: list[int]) -> float:
    return quantiles(slips, n=10)[-1]


class CalibrationRow(NamedTuple):
    title: str
    measured: str  # at Haneda for arrivals, and at Dulles for departures
    form: str
    figures: Callable[[Calibration], Iterable[float | None]]


ROWS = (
    CalibrationRow(
        "arrivals: standard deviation, 10, 20, 30 and 45 minutes out",
        "6.0, 6.3, 7.0, 7.4",
        ".1f",
        lambda c: map(c.spread, (10, 20, 30, 45)),
    ),
    CalibrationRow(
        "the same, 60, 90, 120 and 180 out", "8.1, 10.5, 11.1, 12.4", ".1f", lambda c: map(c.spread, (60, 90, 120, 180))
    ),
    CalibrationRow(
        "width of the middle 80%, 30, 60, 120 and 180 out",
        "15, 18, 25, 26",
        ".0f",
        lambda c: map(c.middle_range, (30, 60, 120, 180)),
    ),
    CalibrationRow("exact, 30 out", "4%", ".0%", lambda c: [c.exact(30)]),
    CalibrationRow(
        "rank correlation of 20 out with 35, and with 80",
        "0.77, 0.37",
        ".2f",
        lambda c: [c.persistence(20, 35), c.persistence(20, 80)],
    ),
    CalibrationRow("variance shared within an hour, 30 out", "15 to 38%", ".0%", lambda c: [c.hourly_share(30)]),
    CalibrationRow(
        "departures: delays of 30 or more that show half an hour ahead", "45%", ".0%", lambda c: [c.long_delays_shown()]
    ),
    CalibrationRow("shown on time then, and over 15 late", "10%", ".0%", lambda c: [c.late_unannounced()]),
    CalibrationRow(
        "shown 15 or more late: median slip, 10, 30 and 60 out", "8, 11, 15", ".0f", lambda c: map(c.slip, (10, 30, 60))
    ),
    CalibrationRow(
        "the same, 90th percentile", "56, 72, 87", ".0f", lambda c: (c.slip(lead, _top_decile) for lead in (10, 30, 60))
    ),
    CalibrationRow("estimates for each leg", "", ".1f", lambda c: [c.estimates_a_leg()]),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds roadef2009/ and bts2008/")
    data = parser.parse_args().data
    columns = {"generated": Calibration(generate_day(seed, days=4, real_estimates=True) for seed in SEEDS)}
    if data.is_dir():
        instance, records = data / "roadef2009" / "A08", data / "bts2008" / "MEM_2008-01.csv.gz"
        columns["ROADEF"] = Calibration(
            import_roadef(instance, "ORY", seed=seed, real_estimates=True) for seed in SEEDS
        )
        columns["BTS"] = Calibration(
            import_bts(records, "MEM", date(2008, 1, day), real_estimates=True) for day in (17, 22)
        )
    else:
        print("ROADEF and BTS are skipped: name the folder with the data sets by --data")
    print(f"| | measured | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 2)}")
    for row in ROWS:
        cells = (
            ", ".join("-" if figure is None else format(figure, row.form) for figure in row.figures(column))
            for column in columns.values()
        )
        print(f"| {row.title} | {row.measured} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
