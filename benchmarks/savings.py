"""The study behind the figures in docs/study.md: three sets of days with the paper's settings, none tuned on."""

import argparse
import subprocess
import sys
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path

from hubhold.replaying.day import Day, write_day
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.importers.roadef import import_roadef


def _generated(_: Path) -> Iterator[tuple[str, Day]]:
    return ((f"seed-{seed}", generate_day(seed)) for seed in range(1, 9))


def _orly(data: Path) -> Iterator[tuple[str, Day]]:
    return ((name, import_roadef(data / "roadef2009" / name, "ORY")) for name in ("A02", "A07"))


def _memphis(data: Path) -> Iterator[tuple[str, Day]]:
    dates = (date(2008, 1, day) for day in range(7, 15))
    return ((str(each), import_bts(data / "bts2008" / "MEM_2008-01.csv.gz", "MEM", each)) for each in dates)


SETS: dict[str, Callable[[Path], Iterator[tuple[str, Day]]]] = {"generated": _generated, "ORY": _orly, "MEM": _memphis}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds roadef2009/ and bts2008/")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--out", type=Path, default=Path("out/study"))
    options = parser.parse_args()
    for name in options.sets:
        if name != "generated" and not options.data.is_dir():
            print(f"{name} is skipped: name the folder with the data sets by --data")
            continue
        out, folders = options.out / name, []
        for label, day in SETS[name](options.data):
            write_day(day, out / label)
            folders.append(str(out / label))
        cases = ["--sensitivity"] if name == "generated" else []
        subprocess.run([sys.executable, "-m", "hubhold", "study", *folders, f"--out={out}", *cases], check=True)


if __name__ == "__main__":
    main()
