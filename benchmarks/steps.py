"""Time, gap and memory of every step of whole days, with all rules on. Each day runs in a process of its own."""

import argparse
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path
from time import process_time

import numpy as np

from benchmarks.faults import DAYS as PUBLIC_DAYS
from hubhold.engine.core.hub import Hub
from hubhold.replaying.day import Day
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.run import Replayer

DAYS: dict[str, Callable[[Path], Day]] = {
    "x1": lambda _: generate_day(1),
    "x3": lambda _: generate_day(1, scale=3),
    "x10": lambda _: generate_day(1, scale=10),
    "B07": PUBLIC_DAYS["B07"],
    "SLC": PUBLIC_DAYS["SLC"],
    "ATL10": lambda data: import_bts(data / "bts2008" / "ATL_2008-01.csv.gz", "ATL", date(2008, 1, 10)),
    "ATL17": lambda data: import_bts(data / "bts2008" / "ATL_2008-01.csv.gz", "ATL", date(2008, 1, 17)),
}


def measure(name: str, data: Path) -> str:
    day = DAYS[name](data)
    replayer, seconds, gaps, largest = Replayer(Hub(day.config)), [], [], 0
    began = process_time()
    for step in replayer.steps(day.events):
        if step.audit:
            seconds.append(process_time() - began)
            gaps.append(step.gap)
            largest = max(largest, step.planned)
        began = process_time()
    summary = replayer.summary()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    median, high, worst = np.quantile(seconds, (0.5, 0.95, 1), method="higher")
    return (
        f"{name:<5} {summary.flights:>7} {largest:>6} {len(seconds):>5} {np.mean(seconds):>6.3f} {median:>6.3f} "
        f"{high:>6.2f} {worst:>6.2f} {np.quantile(gaps, 0.95, method='higher'):>7.2%} {max(gaps):>9.2%} "
        f"{summary.fallbacks:>9} {megabytes:>5.0f} {summary.cost.total:>11,.0f}"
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
