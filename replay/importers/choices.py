"""Says what a file does hold, when it lacks what was asked for."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, timedelta

_SHOWN = 8


def busiest(counts: Counter[str]) -> str:
    """`MEM (310), ATL (42) and 60 more`."""
    shown = ", ".join(f"{code} ({count:,})" for code, count in counts.most_common(_SHOWN))
    return shown + (f" and {len(counts) - _SHOWN} more" if len(counts) > _SHOWN else "")


def date_ranges(dates: Iterable[date]) -> str:
    """`2008-01-01 to 2008-01-31, 2008-03-05`."""
    runs: list[list[date]] = []
    for day in sorted(set(dates)):
        if runs and day - runs[-1][-1] == timedelta(days=1):
            runs[-1].append(day)
        else:
            runs.append([day])
    shown = ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_SHOWN])
    return shown + (f" and more up to {runs[-1][-1]}" if len(runs) > _SHOWN else "")
