"""The days that `hubhold study` is given: each is read once to be checked, and again by whoever simulates it."""

import os
import sys
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from hubhold.files import load_hub_file
from hubhold.replaying.day import HUB_FILE, LOG_FILE, Day, in_order
from hubhold.replaying.generator.teletype import MESSAGES_FILE, SCANS_FILE, TIMETABLE_FILE
from hubhold.replaying.simulator.world import World
from hubhold.replaying.study.inputs import checked_day
from hubhold.replaying.study.results import NamedDay
from hubhold.replaying.study.what_if import Settings, with_settings
from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig
from hubhold.terminal.logs import OpenLogs, open_logs, warning_lines
from hubhold.terminal.progress import counted_progress


def check_days(folders: Sequence[Path], settings: Settings, world: World | None) -> tuple[list[NamedDay], list[str]]:
    """The days, and remarks on what their logs held that was not used."""
    days, remarks = list[NamedDay](), list[str]()
    with counted_progress("Checking", "days") as progress:
        for folder, name in zip(folders, _names(folders), strict=True):
            progress(len(days), len(folders), len(days) / len(folders))
            config, paths = _contents(folder, settings)
            day, logs = _read(config, paths)
            load = partial(_load, config, paths)
            try:
                days.append(checked_day(name, day, load, world, logs.dead_letters, logs.warnings()))
            except InputError:
                for line in (*logs.remarks(None), *warning_lines(logs.warnings())):
                    print(line, file=sys.stderr)
                raise
            remarks += (line if line.startswith(" ") else f"{name}: {line}" for line in logs.remarks(None))
    return days, remarks


def _names(folders: Sequence[Path]) -> list[str]:
    """A folder's own name, or its path as given where two share a name."""
    places = [folder.resolve() for folder in folders]
    for folder, place in zip(folders, places, strict=True):
        if places.count(place) > 1:
            raise InputError(f"The day {folder} is named twice, and would count double.")
    uses = Counter(place.name for place in places)
    names = [place.name if uses[place.name] == 1 else folder for folder, place in zip(folders, places, strict=True)]
    return [os.fsencode(name).decode(errors="replace") for name in names]


def _contents(folder: Path, settings: Settings) -> tuple[HubConfig, list[Path]]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. A day is a folder that holds {HUB_FILE} and {LOG_FILE}.")
    config = with_settings(load_hub_file(folder / HUB_FILE), settings, f"--set on {folder / HUB_FILE}")
    for names in ([LOG_FILE], [TIMETABLE_FILE, MESSAGES_FILE, SCANS_FILE], [TIMETABLE_FILE, MESSAGES_FILE]):
        if all((folder / log).exists() for log in names):
            return config, [folder / log for log in names]
    raise InputError(f"The day {folder} has no log: it needs {LOG_FILE}, or {TIMETABLE_FILE} and {MESSAGES_FILE}.")


def _read(config: HubConfig, paths: Sequence[Path]) -> tuple[Day, OpenLogs]:
    with open_logs(paths, config, True, None, progress=False, quiet=True) as logs:
        return Day(config, in_order(logs)), logs


def _load(config: HubConfig, paths: Sequence[Path]) -> Day:
    return _read(config, paths)[0]
