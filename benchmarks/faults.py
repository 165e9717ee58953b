"""Decisions that cannot be flown on public days, with the rules on and with the paper's plain model."""

import argparse
from collections.abc import Callable
from datetime import date
from pathlib import Path

from benchmarks.flyable import Faults, find_faults
from hubhold.replaying.day import Day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.importers.roadef import import_roadef
from hubhold.replaying.run import replay
from hubhold.schemas.decisions import Summary
from hubhold.schemas.hubfile.config import Rules

MODELS = {"rules": Rules(), "plain": Rules(rotations=False, seats=False, joint_costing=False)}
DAYS: dict[str, Callable[[Path], Day]] = {
    "A02": lambda data: import_roadef(data / "roadef2009" / "A02", "ORY"),
    "A04": lambda data: import_roadef(data / "roadef2009" / "A04", "ORY"),
    "A07": lambda data: import_roadef(data / "roadef2009" / "A07", "ORY"),
    "B07": lambda data: import_roadef(data / "roadef2009" / "B07", "CDG"),
    "MEM": lambda data: import_bts(data / "bts2008" / "MEM_2008-01.csv.gz", "MEM", date(2008, 1, 10)),
    "SLC": lambda data: import_bts(data / "bts2008" / "SLC_2008-01.csv.gz", "SLC", date(2008, 1, 21)),
}


def check(day: Day, rules: Rules) -> tuple[Faults, Summary]:
    config = day.config.model_copy(update={"rules": rules})
    result = replay(day.events, config)
    return find_faults(day.events, result.decisions, config), result.summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds roadef2009/ and bts2008/")
    parser.add_argument("--days", nargs="+", choices=DAYS, default=list(DAYS))
    parser.add_argument("--models", nargs="+", choices=MODELS, default=list(MODELS))
    options = parser.parse_args()
    if not options.data.is_dir():
        parser.error(f"{options.data} is not a folder: name the one with the data sets by --data")
    print("day model flights too soon seats twice fallbacks breaches slowest step worst gap")
    unflyable = False
    for name in options.days:
        day = DAYS[name](options.data)
        for model in options.models:
            faults, summary = check(day, MODELS[model])
            unflyable |= model == "rules" and faults != Faults()
            print(
                f"{name} {model} {summary.flights:>7} {len(faults.too_soon):>8} {faults.seats_given_twice:>11} "
                f"{summary.fallbacks:>9} {summary.breaches:>8} {summary.slowest_step_seconds:>12.2f} "
                f"{summary.worst_gap:>9.3%}",
                flush=True,
            )
    if unflyable:
        raise SystemExit("With the rules on, some decisions cannot be flown.")


if __name__ == "__main__":
    main()
