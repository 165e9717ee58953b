"""`study.csv`."""

import csv
import io
from collections.abc import Iterator

from hubhold.replaying.study.results import ENGINE, DayResult, Study
from hubhold.replaying.study.totals import DESK_COUNTS, by_case, by_policy


def study_csv(study: Study) -> str:
    rows = [row for day in study.days for row in _rows(day)]
    # A part of the transfer desk has its columns only if some day's hub file has it.
    columns = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _rows(day: DayResult) -> Iterator[dict[str, object]]:
    config = day.source.day.config
    left_out = [part for part in ("escorts", "bags") if getattr(config, part) is None]
    runs = [(policy, "", total) for policy, total in by_policy([day]).items()]
    runs += [(ENGINE, case, total) for case, total in by_case([day]).items()]
    for policy, case, total in runs:
        yield {
            "day": _as_text(day.source.name),
            "hub": config.hub,
            "policy": policy,
            "case": case,
            **total.model_dump(exclude={"days", "misconnected", "cost", *DESK_COUNTS}),
            **{f"misconnected_{cabin}": count for cabin, count in total.misconnected},
            **{name: getattr(total, name) for name in DESK_COUNTS},
            **{f"cost_{part}": None if part in left_out else dollars for part, dollars in total.cost},
            "note": _as_text(config.note or ""),
            "nothing_to_measure": day.source.nothing_to_measure or "",
        }


def _as_text(text: str) -> str:
    """Quotes do not stop a spreadsheet from running a formula, and a leading apostrophe does."""
    line = " ".join(text.split())
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line
