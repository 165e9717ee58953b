"""`hubhold study`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

import typer

from hubhold import options

_DIFFERENCES = "differences.csv"


def study(
    logs: options.Logs,
    out: Annotated[
        Path, typer.Option(envvar="HUBHOLD_OUT", metavar="DIR", help="The folder for the report and its figures.")
    ],
    config: options.Config = None,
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
    trade_off: Annotated[
        bool,
        typer.Option(
            "--trade-off",
            envvar="HUBHOLD_TRADE_OFF",
            help="Also plot cost against punctuality, with the engine at four prices for a late flight.",
        ),
    ] = False,
    beliefs: Annotated[
        bool,
        typer.Option(
            "--beliefs",
            envvar="HUBHOLD_BELIEFS",
            help="Also show what is lost with wrong transfer times, biased estimates or no boarding scans.",
        ),
    ] = False,
    world: Annotated[
        Literal["paper", "real"] | None,
        typer.Option(
            envvar="HUBHOLD_WORLD", help="The world in which to simulate.", show_default="by each day's hub file"
        ),
    ] = None,
    currency_code: Annotated[
        str | None,
        typer.Option(
            "--currency", envvar="HUBHOLD_CURRENCY", metavar="CODE", help="Show sums in this currency. Needs --rate."
        ),
    ] = None,
    rate: Annotated[
        float | None,
        typer.Option(envvar="HUBHOLD_RATE", metavar="UNITS", help="How much of that currency one US dollar buys."),
    ] = None,
    date: options.Date = None,
    day_first: options.DayFirst = None,
    sort: options.Sort = False,
    dead_letters: options.DeadLetters = None,
) -> None:
    """Simulate each day of the logs under the engine and its rivals, and report what each would have cost."""
    from hubhold.commands.study_days import DayReader, ReadingOptions
    from hubhold.files import create_text
    from hubhold.replaying.study.currency import read_currency
    from hubhold.replaying.study.document import study_json
    from hubhold.replaying.study.report import report_html, savings_svg
    from hubhold.replaying.study.report.findings import no_measure
    from hubhold.replaying.study.results import ENGINE, Study, nothing_to_measure_on, warnings_of
    from hubhold.replaying.study.runs.choice import choose_policies, choose_variations, read_policies
    from hubhold.replaying.study.runs.running import run_days
    from hubhold.replaying.study.spreadsheet import differences_csv, holds_csv, study_csv
    from hubhold.replaying.study.what_if import read_settings
    from hubhold.terminal.logs import warning_lines
    from hubhold.terminal.progress import counted_progress
    from hubhold.terminal.study_summary import summary_lines

    named, settings = read_policies(policy or ()), read_settings(assignments or ())
    currency = read_currency(currency_code, rate)
    variations = choose_variations(sensitivity=sensitivity, trade_off=trade_off, beliefs=beliefs)
    writers = {
        "study.json": study_json,
        "study.csv": study_csv,
        "holds.csv": holds_csv,
        "report.html": report_html,
        "savings.svg": savings_svg,
    }
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="hubhold-study-")))
        reader = DayReader(ReadingOptions(config, date, day_first, sort, dead_letters), settings, world, scratch)
        days = reader.read(logs)
        policies = choose_policies(named, days, variations)
        # Said before the simulations, which take long on a feed that does not fit its hub file.
        cause, warnings = nothing_to_measure_on(days), warnings_of(days).plus(reader.findings.warnings)
        _say(*([no_measure(cause)] if cause else []), *reader.remarks, *warning_lines(warnings))
        if ENGINE in policies and any(day.has_actuals for day in days):
            writers[_DIFFERENCES] = differences_csv
        # Opened first, so that a folder that cannot be written costs no wait.
        files = {name: stack.enter_context(create_text(out / name)) for name in writers}
        with counted_progress("Simulating", "runs") as progress:
            results = run_days(days, policies, variations, jobs=jobs, progress=progress)
        done = Study(results, assignments or (), currency, reader.findings)
        for name, write in writers.items():
            files[name].write(write(done))
    if _DIFFERENCES not in writers:
        (out / _DIFFERENCES).unlink(missing_ok=True)  # an earlier study's would pass for this one's
    _say(*summary_lines(done), f"The report is {out / 'report.html'}.")


def _say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)
