"""`study.csv`."""

import csv
import io
from collections.abc import Iterator

from hubhold.replaying.study.results import ENGINE, DayResult, Study
from hubhold.replaying.study.totals import by_case, by_policy


def study_csv(study: Study) -> str:
    rows = [row for day in study.days for row in _rows(day)]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _rows(day: DayResult) -> Iterator[dict[str, object]]:
    config = day.source.day.config
    runs = [(policy, "", total) for policy, total in by_policy([day]).items()]
    runs += [(ENGINE, case, total) for case, total in by_case([day]).items()]
    for policy, case, total in runs:
        yield {
            "day": _as_text(day.source.name),
            "hub": config.hub,
            "policy": policy,
            "case": case,
            **total.model_dump(exclude={"days", "misconnected", "cost"}),
            **{f"misconnected_{cabin}": count for cabin, count in total.misconnected},
            **{f"cost_{part}": dollars for part, dollars in total.cost},
            "note": _as_text(config.note or ""),
            "nothing_to_measure": day.source.nothing_to_measure or "",
        }


def _as_text(text: str) -> str:
    """Quotes do not stop a spreadsheet from running a formula, and a leading apostrophe does."""
    line = " ".join(text.split())
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line
