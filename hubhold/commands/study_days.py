"""The logs that `hubhold study` is given. Each is read once, into a temporary file for each of its days."""

import os
import sqlite3
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from functools import partial
from pathlib import Path
from tempfile import mkdtemp

from hubhold.files import find_hub_file, find_logs, keep_apart, load_hub_file
from hubhold.replaying.day import HUB_FILE
from hubhold.replaying.logs.tally import RecordedRun
from hubhold.replaying.simulator.world import World, world_of
from hubhold.replaying.study.days.dates import LocalDay, local_days, local_time
from hubhold.replaying.study.days.day_file import load_day_file, write_day_file
from hubhold.replaying.study.days.split import LongLog
from hubhold.replaying.study.days.store import LogStore
from hubhold.replaying.study.inputs import checked_day, feed_warnings
from hubhold.replaying.study.results import LogFindings, NamedDay
from hubhold.replaying.study.what_if import Settings, with_settings
from hubhold.schemas.errors import HubholdError, InputError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import to_minute
from hubhold.terminal.logs import OpenLogs, open_logs, warning_lines
from hubhold.terminal.progress import counted_progress


@dataclass(frozen=True)
class ReadingOptions:
    config: Path | None
    date: datetime | None
    day_first: bool | None
    sort: bool
    dead_letters: Path | None


class DayReader:
    """The days' files go in `scratch`, which has to last until they have been simulated."""

    def __init__(self, options: ReadingOptions, settings: Settings, world: World | None, scratch: Path) -> None:
        self._options, self._settings, self._world, self._scratch = options, settings, world, scratch
        self.findings = LogFindings()
        self.remarks: list[str] = []  # on what the logs held that was not used

    def read(self, paths: Sequence[Path]) -> list[NamedDay]:
        """Folders that each have a hub file are separate logs, perhaps of the same date. Anything else is one log."""
        if len(paths) == 1 or not all((path / HUB_FILE).is_file() for path in paths):
            return self._log(paths, _names(paths)[0] if len(paths) == 1 and paths[0].is_dir() else None, alone=True)
        if self._options.dead_letters:
            raise InputError("--dead-letters takes those of one log, and each of these folders is a log of its own.")
        days = list[NamedDay]()
        with counted_progress("Checking", "folders") as progress:
            for done, (folder, name) in enumerate(zip(paths, _names(paths), strict=True)):
                progress(done, len(paths), done / len(paths))
                days += self._log([folder], name, alone=False)
        return days

    def _log(self, paths: Sequence[Path], name: str | None, alone: bool) -> list[NamedDay]:
        hub_file, files = find_hub_file(paths, self._options.config), find_logs(paths)
        keep_apart([hub_file], [self._options.dead_letters])
        config = with_settings(load_hub_file(hub_file), self._settings, f"--set on {hub_file}")
        try:
            store, dates, logs = self._stored(files, config, self._options.sort, alone)
            is_disordered = (logs.tally.late or logs.dead_letters) and not self._options.sort
            if len(dates) == 1 and is_disordered and all(file.is_file() for file in files):
                store.close()  # one day is small enough to be sorted unasked
                store, dates, logs = self._stored(files, config, True, alone)
            remarks = list(logs.remarks(self._options.dead_letters))
            with closing(store):
                try:
                    days = self._days(store, dates, logs, config, name, "" if alone else f"{name} ")
                except InputError:
                    for line in (*remarks, *warning_lines(logs.warnings())):
                        print(line, file=sys.stderr)
                    raise
        except (OSError, sqlite3.OperationalError) as error:
            raise HubholdError(
                f"Cannot keep the days in {self._scratch.parent}: {error}. TMPDIR names another folder."
            ) from None
        self.remarks += (f"{name}: {line}" if name and not line.startswith(" ") else line for line in remarks)
        if logs.tally.run:
            self.findings.notes += _about_a_record(logs.tally.run, config.zone or UTC)
        return days

    def _stored(
        self, files: Sequence[Path], config: HubConfig, sort: bool, progress: bool
    ) -> tuple[LogStore, list[LocalDay], OpenLogs]:
        given = self._options
        with open_logs(
            files, config, sort, given.dead_letters, progress, date=given.date, day_first=given.day_first, quiet=True
        ) as logs:
            store = LogStore(logs)
        return store, local_days(store.scheduled_times(), config.zone or UTC), logs

    def _days(
        self, store: LogStore, dates: list[LocalDay], logs: OpenLogs, config: HubConfig, name: str | None, prefix: str
    ) -> list[NamedDay]:
        folder, run = Path(mkdtemp(dir=self._scratch)), logs.tally.run
        if not dates:
            raise InputError(f"{f'The day {name}' if name else 'The log'} has no flights: none is scheduled.")
        log = LongLog(store, config, dates, to_minute(run.first_step) if run else None)
        if len(dates) == 1:
            write_day_file(folder / "day.jsonl", store.lines())
            load, name = partial(load_day_file, folder / "day.jsonl", config), name or str(dates[0].date)
            day = checked_day(name, load(), load, self._world, logs.dead_letters, logs.warnings())
            return [replace(day, partial=log.what_it_lacks(dates[0]))] if run else [day]
        days = list(log.days(prefix, self._world or world_of(config), folder))
        if not days:
            raise InputError(f"There is no day to study. {' '.join(log.notes(prefix))}")
        self.findings.notes += log.notes(prefix)
        if config.zone is None:
            self.findings.notes.append(f"The hub file of {config.hub} has no `timezone`, so the days are UTC days.")
        self.findings.warnings = self.findings.warnings.plus(feed_warnings(config, store.as_read(), logs.warnings()))
        # A record that could not be read has no day. The totals need it on one that they add up.
        first = next((place for place, day in enumerate(days) if not day.nothing_to_measure), 0)
        days[first] = replace(days[first], dead_letters=logs.dead_letters)
        return days


def _about_a_record(run: RecordedRun, zone: tzinfo) -> Iterator[str]:
    def between(first: datetime, last: datetime) -> str:
        return f"from {local_time(to_minute(first), zone)} to {local_time(to_minute(last), zone)}"

    steps = f"{run.steps:,} steps {between(run.first_step, run.last_step)}"
    if run.is_shadow:
        yield (
            f"The log is a shadow worker's record, and holds what it decided in {steps}. Nobody acted on that, so the "
            "engine's figures here come from simulating the same events with its decisions followed. "
            "`hubhold replay` on an export gives the shadow's own decisions."
        )
    else:
        yield (
            f"The log is a worker's record, of {steps}, and is not all a shadow trial. A hold that was followed is in "
            "its times already, and looks like a delay that no policy could avoid, so the saving may be understated."
        )
    for gap in run.gaps:
        yield f"No export has the steps {between(*gap)}, so only the last word on their flights is known, if any."


def _names(folders: Sequence[Path]) -> list[str]:
    """A folder's own name, or its path as given where two share a name."""
    places = [folder.resolve() for folder in folders]
    for folder, place in zip(folders, places, strict=True):
        if places.count(place) > 1:
            raise InputError(f"The day {folder} is named twice, and would count double.")
    uses = Counter(place.name for place in places)
    names = [place.name if uses[place.name] == 1 else folder for folder, place in zip(folders, places, strict=True)]
    return [os.fsencode(name).decode(errors="replace") for name in names]
