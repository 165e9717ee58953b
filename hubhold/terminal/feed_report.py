"""The screen of `hubhold check`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TextIO

from rich.console import Console
from rich.table import Table
from rich.text import Text

from hubhold.replaying.check.coverage import Coverage
from hubhold.replaying.check.estimates import LEADS, EstimateError
from hubhold.replaying.check.legs import Detail
from hubhold.replaying.check.report import CapacityFit, FeedReport, OutcomeCounts

_WIDTH_OFF_A_TERMINAL = 120
_FORMATS = {"typeb": "Type B", "aidx": "AIDX", "ssim": "SSIM", "table": "Table", "json": "JSON", "unknown": "Unknown"}
_DETAILS: dict[Detail, str] = {
    "tail": "a tail",
    "seats": "seats",
    "load": "a load",
    "transfer_list": "a transfer list",
    "bags": "transfer bags",
    "estimates": "estimates",
    "actual_times": "actual times",
    "scans": "boarding scans",
}
_NEEDED = {"runways": "in the busiest hour", "taxiways": "taxiing at once", "bays": "own aircraft parked"}
_STYLES = {"grave": "bold red", "serious": "yellow", "minor": ""}


def show_feed_report(report: FeedReport, stream: TextIO) -> None:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    sections = {
        "Read": _read(report),
        "Not read": _not_read(report),
        "Notes": iter(report.notes),
        "Matched": _matched(report),
        "Own legs": _own_legs(report.hub, report.coverage),
        "Coverage": _coverage(report.coverage),
        "Estimates": _estimates(report),
        "Capacity": map(_capacity, report.capacity),
        "Defaults": _defaults(report.defaults),
    }
    for name, lines in sections.items():
        if text := "\n".join(lines):
            table.add_row(name, Text(text))
    if not report.warnings:
        table.add_row("Warnings", "none")
    for warning in report.warnings:
        advice = [f"To do: {warning.advice}"] if warning.advice else []
        table.add_row(
            Text(warning.severity.capitalize(), _STYLES[warning.severity]), Text("\n".join([*warning.cases, *advice]))
        )
    console = Console(file=stream, highlight=False, width=None if stream.isatty() else _WIDTH_OFF_A_TERMINAL)
    with console.capture() as screen:
        console.print(table)
    print(*(line.rstrip() for line in screen.get().splitlines()), sep="\n", file=stream)


def _read(report: FeedReport) -> Iterator[str]:
    used = [each for each in report.records if each.used]
    for form, records in groupby(used, lambda each: each.format):
        counts = (f"{each.used:,} {each.type}" for each in sorted(records, key=lambda each: -each.used))
        yield f"{_FORMATS.get(form, form)}: {', '.join(counts)}"
    if not used:
        yield "nothing"


def _not_read(report: FeedReport) -> Iterator[str]:
    by_cause: dict[str, Counter[str]] = {}
    for each in report.records:
        causes = {"Refused": each.refused} | {f"Skipped, {cause}": count for cause, count in each.skipped.items()}
        for cause, count in causes.items():
            if count:
                by_cause.setdefault(cause, Counter())[f"{_FORMATS.get(each.format, each.format)} {each.type}"] = count
    for cause, counts in sorted(by_cause.items()):
        yield f"{cause}: {', '.join(f'{count:,} {name}' for name, count in counts.most_common())}"
    if not by_cause:
        yield "nothing"


def _matched(report: FeedReport) -> Iterator[str]:
    matched = {
        "notices": report.notices,
        "connecting passengers": report.connecting_passengers,
        "transfer bags": report.transfer_bags,
    }
    for noun, counts in matched.items():
        if counts and (total := counts.used + sum(counts.skipped.values()) + counts.refused):
            yield f"{counts.used:,} of {total:,} {noun}{_the_rest(counts)}"


def _the_rest(counts: OutcomeCounts) -> str:
    rest = {**counts.skipped, "refused": counts.refused}
    return "".join(f"; {count:,} {cause}" for cause, count in rest.items() if count)


def _own_legs(hub: str, coverage: Coverage) -> Iterator[str]:
    if not coverage.own_legs:
        yield f"none of {', '.join(coverage.by_carrier)} at {hub}"
        return
    first, last = coverage.first_day, coverage.last_day
    carriers = ", ".join(f"{count:,} {carrier}" for carrier, count in coverage.by_carrier.items())
    yield (
        f"{carriers} at {hub} {f'on {first}' if first == last else f'from {first} to {last}'}: "
        f"{coverage.arrivals:,} in and {coverage.departures:,} out, with {coverage.cancelled:,} cancelled"
    )
    if silent := coverage.days_without_messages:
        yield f"Left out: {silent:,} {'day' if silent == 1 else 'days'} of the timetable with no message"


def _coverage(coverage: Coverage) -> Iterator[str]:
    if not coverage.own_legs:
        return
    rows = [("legs with", "share", "of", "first known, median", "9 in 10 by")]
    for detail, each in coverage.details.items():
        share = "-" if each.share is None else _percent(each.legs, each.of)
        rows.append((_DETAILS[detail], share, f"{each.of:,}", _lead(each.median_lead), _lead(each.lead_of_nine_in_ten)))
    yield from _columns(rows)


def _percent(part: int, whole: int) -> str:
    """Only none is 0%, and only all is 100%."""
    return f"{min(max(round(100 * part / whole), int(part > 0)), 100 - (part < whole))}%"


def _lead(minutes: int | None) -> str:
    if minutes is None:
        return ""
    if minutes == 0:
        return "at once"
    size = abs(minutes)
    span = f"{size} min" if size < 120 else f"{size / 60:.0f} h" if size < 72 * 60 else f"{size / 1440:.0f} days"
    return f"{span} {'before' if minutes > 0 else 'after'}"


def _estimates(report: FeedReport) -> Iterator[str]:
    errors = {(each.operation, each.lead): each for each in report.estimate_errors}
    if not errors:
        if report.coverage.own_legs:
            yield "cannot be judged, as no own leg has both an early estimate and an actual time"
        return
    yield "minutes later than estimated: median (10th to 90th percentile)"
    rows = [("ahead", "arrivals", "departures")]
    for lead in LEADS:
        arrivals, departures = _error(errors.get(("arrivals", lead))), _error(errors.get(("departures", lead)))
        if arrivals or departures:
            rows.append((f"{lead} min", arrivals, departures))
    yield from _columns(rows)


def _error(error: EstimateError | None) -> str:
    return f"{error.median:+} ({error.p10:+} to {error.p90:+}) of {error.legs:,}" if error else ""


def _capacity(fit: CapacityFit) -> str:
    verdict = "DO NOT FIT" if not fit.fits else "are tight" if fit.needed > fit.capacity else "fit"
    wait = f"over for {fit.wait:,} min" if fit.resource == "bays" else f"longest queue {fit.wait:,} min"
    figures = f"{fit.needed:,} {_NEEDED[fit.resource]}, room for {fit.capacity:,}"
    return f"{fit.resource} {verdict}: {figures}" + (f"; {wait}" if fit.wait else "")


def _defaults(defaults: dict[str, object]) -> Iterator[str]:
    for section, settings in groupby(defaults.items(), lambda item: item[0].rpartition(".")[0]):
        values = (name.rpartition(".")[2] + _value(value) for name, value in settings)
        yield (f"[{section}] " if section else "") + ", ".join(values)
    if not defaults:
        yield "none"


def _value(value: object) -> str:
    """A curve is too long to show."""
    return "" if isinstance(value, list) else f"={value:g}" if isinstance(value, float) else f"={value}"


def _columns(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
