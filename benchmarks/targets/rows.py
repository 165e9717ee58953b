"""One function for each target. It gives what it measured as it goes, and then its verdicts."""

import re
from argparse import Namespace
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from statistics import mean, median

from benchmarks.day import in_a_process, replay_in, run_command
from benchmarks.steps import StepTimes, quantile, time_folder
from benchmarks.targets.preview import previews
from benchmarks.targets.release import beside_the_release, check_out
from benchmarks.targets.verdict import TargetVerdict
from hubhold.replaying.day import Day, write_day
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.synthetic.transfer_desk import with_transfer_desk

Lines = Iterator[str | TargetVerdict]

ATLANTA = {"ATL10": date(2008, 1, 10), "ATL17": date(2008, 1, 17)}
ATLANTA_FILE = Path("bts2008", "ATL_2008-01.csv.gz")
_MID_BANK = datetime(2008, 1, 17, 22, tzinfo=UTC)
_HELP_RUNS = 9


def _atlanta(options: Namespace, when: date, recommended: bool) -> Day:
    day = import_bts(options.data / ATLANTA_FILE, "ATL", when, recommended=recommended)
    return with_transfer_desk(day, seed=1, teams=options.teams) if recommended else day


def _write_atlanta(options: Namespace, when: date, folder: Path) -> None:
    write_day(_atlanta(options, when, recommended=True), folder)


def _write_generated(folder: Path, scale: int = 1, recommended: bool = True) -> None:
    """With the paper's estimates, as on the Atlanta days, so that the figures of different commits compare."""
    write_day(generate_day(1, scale=scale, recommended=recommended), folder)


def release(options: Namespace, folder: Path) -> Lines:
    tree = check_out(folder)
    for name in options.days:
        making = ["import", "bts", str(options.data / ATLANTA_FILE), "--airport=ATL", f"--date={ATLANTA[name]}"]
        yield from beside_the_release(name, making, tree, folder / name)


def reacting(options: Namespace, folder: Path) -> Lines:
    for name in options.days:
        in_a_process(partial(_write_atlanta, options, ATLANTA[name], folder / name))
        yield from steps_and_reactions(name, in_a_process(partial(time_folder, folder / name)))


def steps_and_reactions(name: str, times: StepTimes) -> Lines:
    yield f"{name}: {times}"
    kinds = {"full steps": times.full, "reactions": times.reactions, "steps with nothing to plan": times.unplanned}
    for kind, seconds in kinds.items():
        if seconds:
            yield (
                f"{name}, {len(seconds):,} {kind}: median {quantile(seconds, 0.5):.3f} s, "
                f"95% {quantile(seconds, 0.95):.3f} s, worst {max(seconds):.3f} s"
            )
    yield TargetVerdict(f"{name}, 95% of full steps", quantile(times.full, 0.95), 1)
    yield TargetVerdict(f"{name}, worst full step", max(times.full), 5)
    yield TargetVerdict(f"{name}, 95% of reactions", quantile(times.reactions, 0.95), 0.3)
    yield TargetVerdict(f"{name}, peak memory", times.megabytes, 500, "{:.0f} MB")


def generated(_: Namespace, folder: Path) -> Lines:
    in_a_process(partial(_write_generated, folder))
    replayed = replay_in(folder)
    yield f"seed 1: {replayed}"
    yield TargetVerdict("replay", replayed.usage.cpu, 15)


def demo(_: Namespace, folder: Path) -> Lines:
    usage = run_command(["demo"], out=folder / "demo.txt")
    shown = re.search(r"^Cost +(\$[\d,.]+).*worst gap ([\d.]+%)", (folder / "demo.txt").read_text("utf-8"), re.M | re.S)
    if shown is None:
        raise SystemExit("The demo showed no summary.")
    yield f"{usage.cpu:.1f} s of CPU, cost {shown[1]}, worst gap {shown[2]}"
    yield TargetVerdict("demo, on the clock", usage.seconds, 30)


def tenfold(_: Namespace, folder: Path, paper: bool = True, scale: int = 10) -> Lines:
    for each in {1, scale}:
        in_a_process(partial(_write_generated, folder / str(each), each, not paper))
    totals = []
    # The short day runs before and after the long one, so that a machine whose speed drifts favours neither.
    for each in (1, scale, 1):
        times = in_a_process(partial(time_folder, folder / str(each)))
        totals.append(times.total)
        yield f"scale {each}: {times}"
    yield TargetVerdict(f"{scale} times the traffic takes", totals[1] / mean(totals[::2]), 1.2 * scale, "{:.1f} times")


def command_help(_: Namespace, folder: Path) -> Lines:
    # The first run writes the bytecode, which an installation has already.
    runs = [run_command(["--help"]) for _ in range(1 + _HELP_RUNS)][1:]
    yield f"median of {_HELP_RUNS} runs, on the clock: {median(each.seconds for each in runs):.2f} s"
    yield TargetVerdict("hubhold --help", median(each.cpu for each in runs), 0.3)


def _previews(options: Namespace, recommended: bool) -> list[str | TargetVerdict]:
    day = _atlanta(options, _MID_BANK.date(), recommended)
    return list(previews("recommended" if recommended else "paper", day, _MID_BANK))


def board(options: Namespace, folder: Path) -> Lines:
    for recommended in (True, False):
        yield from in_a_process(partial(_previews, options, recommended))


ROWS: dict[str, Callable[[Namespace, Path], Lines]] = {
    "help": command_help,
    "generated": generated,
    "demo": demo,
    "tenfold": tenfold,
    "tenfold-recommended": partial(tenfold, paper=False),
    "preview": board,
    "reacting": reacting,
    "release": release,
}
NEED_DATA = ("preview", "reacting", "release")
