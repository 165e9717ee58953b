"""The sets of days: those that are reported, those of the paper's tables, and those that may be tuned on."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from hubhold.replaying.day import Day
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.importers.roadef import import_roadef

GENERATED = "generated"
TITLES = {GENERATED: "Generated", "ORY": "Orly, ROADEF", "MEM": "Memphis, BTS", "SLC": "Salt Lake City, BTS"}


@dataclass(frozen=True)
class DayChoice:
    seeds: Iterable[int]
    roadef: Iterable[str]
    january: Mapping[str, Iterable[int]]  # days of January 2008, by airport


REPORTED = DayChoice(range(121, 141), ("A02", "A07"), {"MEM": (*range(2, 8), *range(9, 17)), "SLC": range(2, 8)})
OF_THE_PAPER = DayChoice(range(1, 9), ("A02", "A07"), {"MEM": range(7, 15)})
FOR_TUNING = DayChoice(range(1, 6), ("A08",), {"MEM": (17, 22)})


def sets_of(choice: DayChoice, data: Path, paper: bool) -> dict[str, dict[str, Callable[[], Day]]]:
    """By set and by name, what makes each day just as `hubhold generate` and `hubhold import` would."""
    generate = partial(generate_day, recommended=not paper, real_estimates=not paper)
    roadef = partial(import_roadef, recommended=not paper, real_estimates=not paper)
    bts = partial(import_bts, recommended=not paper, real_estimates=not paper)
    sets: dict[str, dict[str, Callable[[], Day]]] = {
        GENERATED: {f"seed-{seed}": partial(generate, seed) for seed in choice.seeds},
        "ORY": {name: partial(roadef, data / "roadef2009" / name, "ORY") for name in choice.roadef},
    }
    for airport, numbers in choice.january.items():
        records, dates = data / "bts2008" / f"{airport}_2008-01.csv.gz", [date(2008, 1, each) for each in numbers]
        sets[airport] = {str(each): partial(bts, records, airport, each) for each in dates}
    return sets
