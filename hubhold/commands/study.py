"""`hubhold study`."""

import os
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubhold.commands.writing import progress_bar
from hubhold.schemas.errors import InputError

if TYPE_CHECKING:
    from hubhold.replaying.day import Day
    from hubhold.replaying.study.results import NamedDay
    from hubhold.replaying.study.what_if import Settings
    from hubhold.terminal.logs import OpenLogs


def study(
    folders: Annotated[
        list[Path],
        typer.Argument(metavar="DAY...", help="Folders that hold hub.toml and a log.", show_default=False),
    ],
    out: Annotated[
        Path, typer.Option(envvar="HUBHOLD_OUT", metavar="DIR", help="The folder for the report and its figures.")
    ],
    policy: Annotated[
        list[str] | None,
        typer.Option(envvar="HUBHOLD_POLICY", metavar="NAME", help="Run only this policy. Repeatable."),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            envvar="HUBHOLD_SET",
            metavar="KEY=VALUE",
            help="Change a setting of every hub file, as in airport.mct=30. Repeatable.",
        ),
    ] = None,
    sensitivity: Annotated[
        bool,
        typer.Option(
            "--sensitivity",
            envvar="HUBHOLD_SENSITIVITY",
            help="Also run the engine with no soft cost, with MCT 30 and with separation 3.",
        ),
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(envvar="HUBHOLD_JOBS", min=1, metavar="N", help="Simulations at once.", show_default="all cores"),
    ] = None,
) -> None:
    """Simulate days under the engine and its rivals, and report what each would have cost."""
    from hubhold.files import create_text
    from hubhold.replaying.study.document import study_json
    from hubhold.replaying.study.report import report_html, savings_svg
    from hubhold.replaying.study.report.wording import findings, headline, no_measure
    from hubhold.replaying.study.results import Study, nothing_to_measure_on, warnings_of
    from hubhold.replaying.study.running import choose_policies, read_policies, run_days
    from hubhold.replaying.study.spreadsheet import study_csv
    from hubhold.replaying.study.what_if import read_settings
    from hubhold.terminal.logs import warning_lines

    named, settings = read_policies(policy or ()), read_settings(assignments or ())
    days, remarks = _read_days(folders, settings)
    policies = choose_policies(named, days, sensitivity)
    # Said before the simulations, which take long on a feed that does not fit its hub file.
    cause = nothing_to_measure_on(days)
    _say(*([no_measure(cause)] if cause else []), *remarks, *warning_lines(warnings_of(days)))
    writers = {"study.json": study_json, "study.csv": study_csv, "report.html": report_html, "savings.svg": savings_svg}
    with ExitStack() as stack:
        # Opened first, so that a folder that cannot be written costs no wait.
        files = {name: stack.enter_context(create_text(out / name)) for name in writers}
        with progress_bar("Simulating") as progress:
            results = run_days(days, policies, sensitivity=sensitivity, jobs=jobs, progress=progress)
        done = Study(results, assignments or ())
        for name, write in writers.items():
            files[name].write(write(done))
    _say(*([] if cause else [headline(done)]), *findings(done), f"The report is {out / 'report.html'}.")


def _say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def _names(folders: Sequence[Path]) -> list[str]:
    """A folder's own name, or its path as given where two share a name."""
    places = [folder.resolve() for folder in folders]
    for folder, place in zip(folders, places, strict=True):
        if places.count(place) > 1:
            raise InputError(f"The day {folder} is named twice, and would count double.")
    uses = Counter(place.name for place in places)
    names = [place.name if uses[place.name] == 1 else folder for folder, place in zip(folders, places, strict=True)]
    return [os.fsencode(name).decode(errors="replace") for name in names]


def _read_days(folders: Sequence[Path], settings: "Settings") -> tuple[list["NamedDay"], list[str]]:
    """The days, and remarks on what their logs held that was not used."""
    from hubhold.replaying.study.inputs import checked_day
    from hubhold.terminal.logs import warning_lines

    days, remarks = [], list[str]()
    for folder, name in zip(folders, _names(folders), strict=True):
        day, logs = _read_day(folder, settings)
        try:
            days.append(checked_day(name, day, logs.dead_letters, logs.warnings()))
        except InputError:
            _say(*logs.remarks(None), *warning_lines(logs.warnings()))
            raise
        remarks += (line if line.startswith(" ") else f"{name}: {line}" for line in logs.remarks(None))
    return days, remarks


def _read_day(folder: Path, settings: "Settings") -> tuple["Day", "OpenLogs"]:
    from hubhold.files import load_hub_file
    from hubhold.replaying.day import HUB_FILE, LOG_FILE, Day, in_order
    from hubhold.replaying.generator.teletype import MESSAGES_FILE, SCANS_FILE, TIMETABLE_FILE
    from hubhold.replaying.study.what_if import with_settings
    from hubhold.terminal.logs import open_logs

    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. A day is a folder that holds {HUB_FILE} and {LOG_FILE}.")
    config = with_settings(load_hub_file(folder / HUB_FILE), settings, f"--set on {folder / HUB_FILE}")
    for names in ([LOG_FILE], [TIMETABLE_FILE, MESSAGES_FILE, SCANS_FILE], [TIMETABLE_FILE, MESSAGES_FILE]):
        if all((folder / log).exists() for log in names):
            with open_logs([folder / log for log in names], config, True, None, quiet=True) as logs:
                events = in_order(logs)
            return Day(config, events), logs
    raise InputError(f"The day {folder} has no log: it needs {LOG_FILE}, or {TIMETABLE_FILE} and {MESSAGES_FILE}.")
