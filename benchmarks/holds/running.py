"""One day in each world, under each policy."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from pathlib import Path

from benchmarks.holds.days import holds_day
from benchmarks.holds.table import DayResults
from benchmarks.holds.worlds import ENGINE, NO_HOLD, WORLDS, HoldResult, measure, world_truth
from hubhold.files import load_hub_file
from hubhold.replaying.day import HUB_FILE, LOG_FILE, Day, write_day
from hubhold.replaying.simulator.hindsight import HINDSIGHT
from hubhold.schemas.events import read_event

_RIVALS_FILE = "rivals.json"


def run_day(path: Path, hub: str, when: date, worlds: Mapping[str, Sequence[str]], cache: Path | None) -> DayResults:
    """Nothing notices a stale cache: delete it after a change to the simulator, the importer or a rival."""
    folder = cache / f"{hub}-{when}" if cache else None
    imported, known = _day(path, hub, when, folder), dict[str, HoldResult]()
    if folder and (folder / _RIVALS_FILE).is_file():
        known = {key: HoldResult(**each) for key, each in json.loads((folder / _RIVALS_FILE).read_text()).items()}
    results: dict[str, dict[str, HoldResult]] = {}
    for name, policies in worlds.items():
        world, results[name] = WORLDS[name], {}
        day = world.of(imported)
        truth = world_truth(day)
        for policy in policies:
            # These two make nothing of scans, so the lognormal worlds share them.
            key = f"{'lognormal' if world.lognormal and policy in (NO_HOLD, HINDSIGHT) else name}/{policy}"
            results[name][policy] = result = known.get(key) or measure(day, truth, policy)
            if policy != ENGINE:
                known[key] = result
            print(f"{hub} {when}, {name}, {policy}: ${result.cost:,.0f}", file=sys.stderr)
        if folder:
            (folder / _RIVALS_FILE).write_text(json.dumps({key: asdict(each) for key, each in known.items()}, indent=1))
    return results


def _day(path: Path, hub: str, when: date, folder: Path | None) -> Day:
    if folder and (folder / LOG_FILE).is_file():
        lines = (folder / LOG_FILE).read_bytes().splitlines()
        return Day(load_hub_file(folder / HUB_FILE), [read_event(line) for line in lines])
    day = holds_day(path, hub, when)
    if folder:
        write_day(day, folder)
    return day
