"""Runs `hubhold study` on each set of days, prints the tables of docs/results.md, and draws the README's chart."""

import argparse
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from pathlib import Path

from benchmarks.savings.chart import chart_svg
from benchmarks.savings.days import FOR_TUNING, GENERATED, OF_THE_PAPER, REPORTED, TITLES, sets_of
from benchmarks.savings.results import read_result
from benchmarks.savings.tables import tables
from hubhold.replaying.day import Day, write_day
from hubhold.replaying.study.results import ENGINE

WHAT_IFS = "what-ifs"
_WHAT_IF_DAYS = 8  # each takes about eight more runs of the engine


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.savings", description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds roadef2009/ and bts2008/")
    parser.add_argument(
        "--sets",
        nargs="+",
        choices=[*TITLES, WHAT_IFS],
        help=f"run only these; {WHAT_IFS} is the trade-off and the wrong beliefs, on {_WHAT_IF_DAYS} generated days",
    )
    parser.add_argument("--out", type=Path, default=Path("out/savings"), help="gets a folder for each kind of run")
    parser.add_argument("--paper", action="store_true", help="the paper's settings, estimates and world, on its sets")
    parser.add_argument("--tuning", action="store_true", help="the days that may be tuned on, and are never reported")
    parser.add_argument("--days", type=int, metavar="N", help="only the first N days of each set")
    parser.add_argument("--jobs", type=int, metavar="N", help="simulations at once; by default one for each core")
    parser.add_argument("--tables-only", action="store_true", help="run nothing, and use the results in --out")
    options = parser.parse_args(arguments)
    if any(number is not None and number < 1 for number in (options.days, options.jobs)):
        parser.error("--days and --jobs should be at least 1")
    return options


def _say(line: str) -> None:
    print(line, file=sys.stderr)


def _study(days: Mapping[str, Callable[[], Day]], out: Path, flags: Sequence[str]) -> None:
    for name, make in days.items():
        write_day(make(), out / name)
    folders = [str(out / name) for name in days]
    command = [sys.executable, "-m", "hubhold", "study", *folders, f"--out={out}", *flags]
    if code := subprocess.run(command, check=False).returncode:
        raise SystemExit(code)


def _run(options: argparse.Namespace, out: Path) -> None:
    choice = FOR_TUNING if options.tuning else OF_THE_PAPER if options.paper else REPORTED
    sets = sets_of(choice, options.data, options.paper)
    if not options.paper:
        sets[WHAT_IFS] = dict(islice(sets[GENERATED].items(), _WHAT_IF_DAYS))
    for name in options.sets or sets:
        flags = [f"--world={'paper' if options.paper else 'real'}", *[f"--jobs={options.jobs}"] * bool(options.jobs)]
        if name not in sets:
            _say(f"{name} is skipped: this kind of run has no such set.")
        elif name not in (GENERATED, WHAT_IFS) and not options.data.is_dir():
            _say(f"{name} is skipped: name the folder with the data sets by --data.")
        else:
            flags += ["--sensitivity"] * (name == GENERATED and options.paper)
            flags += _what_if_flags(out) if name == WHAT_IFS else []
            _say(f"Studying {name}.")
            _study(dict(islice(sets[name].items(), options.days)), out / name, flags)


def _what_if_flags(out: Path) -> list[str]:
    """Where the whole generated set has been run, its best rival is known, and the others need not be run again."""
    known = read_result(out / GENERATED)
    rival = known.savings.best_rival if known else None
    return ["--trade-off", "--beliefs", *([f"--policy={ENGINE},{rival.policy}"] if rival else [])]


def main(arguments: Sequence[str] | None = None) -> None:
    options = _options(arguments)
    out = options.out / (("paper" if options.paper else "real") + "-tuning" * options.tuning)
    if not options.tables_only:
        _run(options, out)
    # The sets can be run one at a time, so the tables have all that the folder holds.
    results = {name: result for name in TITLES if (result := read_result(out / name))}
    if not results:
        raise SystemExit(f"{out} holds no finished study of a set of days.")
    if earlier := [name for name in results if options.sets and name not in options.sets]:
        _say(f"The results for {', '.join(earlier)} are from an earlier run.")
    (out / "savings.svg").write_text(chart_svg(results), encoding="utf-8")
    print(tables(results, read_result(out / WHAT_IFS)))
    _say(f"The chart is {out / 'savings.svg'}.")


if __name__ == "__main__":
    main()
