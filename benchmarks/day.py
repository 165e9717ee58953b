"""Time and peak memory of `hubhold replay` on generated days, from the start of the process to its end."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

CHECKOUT = Path(__file__).resolve().parents[1]
RSS_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


class CommandUsage(NamedTuple):
    seconds: float  # on the clock
    cpu: float
    megabytes: float


class ReplayedDay(NamedTuple):
    usage: CommandUsage
    summary: dict[str, Any]

    def __str__(self) -> str:
        summary = self.summary
        return (
            f"{self.usage.cpu:.1f} s, {summary['flights']:,} flights, {summary['steps']:,} steps, "
            f"{summary['fallbacks']} fallbacks, cost ${summary['cost']['total']:,.0f}, "
            f"worst gap {summary['worst_gap']:.3%}"
        )


def in_a_process(job: Callable[[], T]) -> T:
    """A child starts with its parent's peak memory as its own, so the parent must stay small."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(job).result()


def environment(tree: Path) -> dict[str, str]:
    """For the code in `tree`, with bytecode as an installation has it, and no option from a `HUBHOLD_*` variable."""
    kept = (name for name in os.environ if not name.startswith(("HUBHOLD_", "PYTHONDONTWRITEBYTECODE")))
    return {name: os.environ[name] for name in kept} | {"PYTHONPATH": str(tree)}


def run_command(arguments: Sequence[str | Path], tree: Path = CHECKOUT, out: Path = Path(os.devnull)) -> CommandUsage:
    """One `hubhold` command, from the code in `tree`. Its paths must be absolute."""
    command, start = [sys.executable, "-m", "hubhold", *map(str, arguments)], perf_counter()
    with out.open("wb") as output, tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(command, cwd=tree, env=environment(tree), stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        if status:
            errors.seek(0)
            raise SystemExit(f"hubhold {arguments[0]} failed:\n{errors.read().decode(errors='replace')}")
    return CommandUsage(perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / RSS_PER_MEGABYTE)


def measure(*arguments: str | Path) -> tuple[float, float]:
    """Seconds and peak megabytes of one `hubhold` command."""
    usage = run_command(arguments)
    return usage.seconds, usage.megabytes


def replay_in(folder: Path, tree: Path = CHECKOUT) -> ReplayedDay:
    log, hub_file, summary = (folder / name for name in ("events.jsonl", "hub.toml", "summary.json"))
    usage = run_command(["replay", log, "--config", hub_file, "--summary", summary], tree)
    return ReplayedDay(usage, json.loads(summary.read_text("utf-8")))


def replay_day(folder: Path) -> str:
    (seconds, _, megabytes), summary = replay_in(folder)
    return (
        f"{summary['flights']:>7} {summary['steps']:>5} {seconds:>7.1f} {megabytes:>5.0f} "
        f"{summary['slowest_step_seconds']:>12.2f} {summary['worst_gap']:>9.4%} {summary['cost']['total']:>10,.0f}"
    )


def main() -> None:
    print("seed days flights steps seconds    MB slowest step worst gap       cost")
    for seed, days in [*((seed, 1) for seed in range(1, 9)), (1, 3), (1, 30)]:
        with tempfile.TemporaryDirectory() as folder:
            # The day is made in another process: a child starts with its parent's peak memory as its own.
            run_command(["generate", f"--seed={seed}", f"--days={days}", f"--out={folder}", "--paper"])
            print(f"{seed:>4} {days:>4} {replay_day(Path(folder))}", flush=True)


if __name__ == "__main__":
    main()
