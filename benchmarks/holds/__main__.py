"""Holds in closed loop on BTS days. docs/benchmarks.md gives the method."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path

from benchmarks.holds.running import run_day
from benchmarks.holds.table import tables
from benchmarks.holds.worlds import RELEASED, WORLDS
from hubhold.replaying.simulator import EVERY_POLICY
from hubhold.schemas.errors import InputError

# Fixed before any was run. docs/benchmarks.md names the days that were tuned on.
HUBS = ("MEM", "SLC")
DAYS = tuple(date(2008, 1, day) for day in range(24, 29))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds bts2008/")
    parser.add_argument("--hubs", nargs="+", type=str.upper, default=HUBS)
    parser.add_argument("--days", nargs="+", type=date.fromisoformat, default=DAYS, metavar="YYYY-MM-DD")
    parser.add_argument("--worlds", nargs="+", choices=WORLDS, default=list(WORLDS))
    parser.add_argument("--policies", nargs="+", choices=(*EVERY_POLICY, RELEASED), help="instead of each world's own")
    parser.add_argument("--jobs", type=int, default=1, help="days at once")
    parser.add_argument("--out", type=Path, default=Path("out/holds"), help="the folder for --cache")
    parser.add_argument("--cache", action="store_true", help="keep and reuse days, and all results but the engine's")
    options = parser.parse_args()
    if options.jobs < 1:
        parser.error("--jobs should be at least 1")
    folder = options.data / "bts2008" if (options.data / "bts2008").is_dir() else options.data
    days = list(dict.fromkeys((hub, day) for hub in options.hubs for day in options.days))
    paths = [folder / f"{hub}_{day:%Y-%m}.csv.gz" for hub, day in days]
    if absent := [path for path in paths if not path.is_file()]:
        parser.error(f"there is no {absent[0]}: name the folder with the data sets by --data")
    worlds = {name: options.policies or WORLDS[name].policies for name in options.worlds}
    run = partial(run_day, worlds=worlds, cache=options.out if options.cache else None)
    try:
        with ProcessPoolExecutor(options.jobs) as pool:
            results = list((pool.map if options.jobs > 1 else map)(run, paths, *zip(*days, strict=True)))
    except InputError as error:
        sys.exit(str(error))
    print("\n".join(tables([(hub, result) for (hub, _), result in zip(days, results, strict=True)])))


if __name__ == "__main__":
    main()
