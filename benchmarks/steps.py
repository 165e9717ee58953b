"""Time, gap and memory of every step of whole days, with all rules on. Each day runs in a process of its own."""

import argparse
import resource
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from time import process_time

import numpy as np

from benchmarks.day import RSS_PER_MEGABYTE
from benchmarks.faults import DAYS as PUBLIC_DAYS
from hubhold.engine.core.hub import Hub
from hubhold.files import load_hub_file, load_log
from hubhold.replaying.day import HUB_FILE, LOG_FILE, Day
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.run import Replayer
from hubhold.schemas.decisions import Summary
from hubhold.schemas.events import Event
from hubhold.schemas.hubfile import HubConfig

DAYS: dict[str, Callable[[Path], Day]] = {
    "x1": lambda _: generate_day(1),
    "x3": lambda _: generate_day(1, scale=3),
    "x10": lambda _: generate_day(1, scale=10),
    "B07": PUBLIC_DAYS["B07"],
    "SLC": PUBLIC_DAYS["SLC"],
    "ATL10": lambda data: import_bts(data / "bts2008" / "ATL_2008-01.csv.gz", "ATL", date(2008, 1, 10)),
    "ATL17": lambda data: import_bts(data / "bts2008" / "ATL_2008-01.csv.gz", "ATL", date(2008, 1, 17)),
}


@dataclass
class StepTimes:
    """CPU seconds of each step, with the taking in of the events since the one before."""

    summary: Summary
    megabytes: float
    full: list[float]  # the first in each period of the grid
    reactions: list[float]  # the others that planned a flight, even if their news had them plan everything
    unplanned: list[float]
    gaps: list[float]
    largest: int

    @property
    def total(self) -> float:
        return sum(self.full) + sum(self.reactions) + sum(self.unplanned)

    def __str__(self) -> str:
        summary = self.summary
        return (
            f"{self.total:.1f} s, {summary.flights:,} flights, {summary.steps:,} steps, {summary.fallbacks} fallbacks, "
            f"cost ${summary.cost.total:,.0f}, worst gap {summary.worst_gap:.3%}"
        )


def quantile(values: Sequence[float], share: float) -> float:
    return float(np.quantile(values, share, method="higher"))


def time_steps(config: HubConfig, events: Iterable[Event]) -> StepTimes:
    replayer, gaps, largest, period = Replayer(Hub(config)), [], 0, None
    full, reactions, unplanned = list[float](), list[float](), list[float]()
    began = process_time()

    def read_off_the_clock() -> Iterator[Event]:
        """Reading a file is no part of a step."""
        nonlocal began
        stopped = process_time()
        for event in events:
            began += process_time() - stopped
            yield event
            stopped = process_time()

    for step in replayer.steps(read_off_the_clock()):
        is_full, period = (
            not config.horizon.react or step.at // config.horizon.step != period,
            step.at // config.horizon.step,
        )
        (unplanned if step.audit is None else full if is_full else reactions).append(process_time() - began)
        if step.audit:
            gaps.append(step.gap)
            largest = max(largest, step.planned)
        began = process_time()
    summary = replayer.summary()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / RSS_PER_MEGABYTE
    return StepTimes(summary, megabytes, full, reactions, unplanned, gaps, largest)


def time_folder(folder: Path) -> StepTimes:
    """The log is read as it is needed, so the memory is a replay's."""
    config = load_hub_file(folder / HUB_FILE)
    return time_steps(config, load_log(folder / LOG_FILE, config))


def measure(name: str, data: Path) -> str:
    day = DAYS[name](data)
    times = time_steps(day.config, day.events)
    seconds, summary = times.full + times.reactions, times.summary
    median, high, worst = (quantile(seconds, share) for share in (0.5, 0.95, 1))
    return (
        f"{name:<5} {summary.flights:>7} {times.largest:>6} {len(seconds):>5} {np.mean(seconds):>6.3f} {median:>6.3f} "
        f"{high:>6.2f} {worst:>6.2f} {quantile(times.gaps, 0.95):>7.2%} {max(times.gaps):>9.2%} "
        f"{summary.fallbacks:>9} {times.megabytes:>5.0f} {summary.cost.total:>11,.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds roadef2009/ and bts2008/")
    parser.add_argument("--days", nargs="+", choices=DAYS, default=list(DAYS))
    options = parser.parse_args()
    print("day   flights window steps   mean median    p95  worst gap p95 worst gap fallbacks    MB        cost")
    for name in options.days:
        if not name.startswith("x") and not options.data.is_dir():
            print(f"{name:<5} skipped: name the folder with the data sets by --data")
            continue
        with ProcessPoolExecutor(1) as pool:
            print(pool.submit(measure, name, options.data).result(), flush=True)


if __name__ == "__main__":
    main()
