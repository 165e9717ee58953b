"""Measures the speed targets on one core, and fails if any is missed. Times are CPU seconds unless they say not."""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks.targets.rows import ATLANTA, ATLANTA_FILE, NEED_DATA, ROWS
from benchmarks.targets.verdict import TargetVerdict


def _keep_to_one_core(core: int | None) -> None:
    """Child processes inherit it."""
    if hasattr(os, "sched_setaffinity"):
        allowed = os.sched_getaffinity(0)
        if core is not None and core not in allowed:
            raise SystemExit(f"--core should be one of {sorted(allowed)}.")
        os.sched_setaffinity(0, {max(allowed) if core is None else core})
    else:
        print("This system cannot keep a process to one core, so times on the clock may use several.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.targets", description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds bts2008/")
    parser.add_argument("--rows", nargs="+", choices=ROWS, help="default: all for which there is data")
    parser.add_argument("--days", nargs="+", choices=ATLANTA, default=list(ATLANTA), help="for reacting and release")
    parser.add_argument("--teams", type=int, default=2, help="escort teams at Atlanta")
    parser.add_argument("--core", type=int, help="the core to run on")
    options = parser.parse_args()
    options.data = options.data.resolve()
    rows = options.rows or list(ROWS)
    skipped = [] if (options.data / ATLANTA_FILE).is_file() else [row for row in rows if row in NEED_DATA]
    lack = f"{options.data} has no {ATLANTA_FILE}: name its folder by --data, or DATA= for make"
    if skipped and options.rows:
        parser.error(lack)
    _keep_to_one_core(options.core)
    verdicts = []
    for row in (row for row in rows if row not in skipped):
        print(row, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            for line in ROWS[row](options, Path(folder)):
                print(f"  {line}", flush=True)
                verdicts += [line.is_met] if isinstance(line, TargetVerdict) else []
    print(f"Targets met: {sum(verdicts)} of {len(verdicts)}.")
    if skipped:
        print(f"Not measured: {', '.join(skipped)}. {lack}.")
    raise SystemExit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
