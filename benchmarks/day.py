"""Time and peak memory of `hubhold replay` on generated days, from the start of the process to its end."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter


def measure(*arguments: str | Path) -> tuple[float, float]:
    """Seconds and peak megabytes of one `hubhold` command."""
    start = perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "hubhold", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"hubhold {arguments[0]} failed")
    return perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def replay_day(folder: Path) -> str:
    files = ["--config", folder / "hub.toml", "--summary", folder / "summary.json"]
    seconds, megabytes = measure("replay", folder / "events.jsonl", *map(str, files))
    summary = json.loads((folder / "summary.json").read_text())
    return (
        f"{summary['flights']:>7} {summary['steps']:>5} {seconds:>7.1f} {megabytes:>5.0f} "
        f"{summary['slowest_step_seconds']:>12.2f} {summary['worst_gap']:>9.4%} {summary['cost']['total']:>10,.0f}"
    )


def main() -> None:
    print("seed days flights steps seconds    MB slowest step worst gap       cost")
    for seed, days in [*((seed, 1) for seed in range(1, 9)), (1, 3), (1, 30)]:
        with tempfile.TemporaryDirectory() as folder:
            # The day is made in another process: a child starts with its parent's peak memory as its own.
            subprocess.run(
                [
                    sys.executable,
                    "-m",
                    "hubhold",
                    "generate",
                    f"--seed={seed}",
                    f"--days={days}",
                    f"--out={folder}",
                    "--paper",
                ],
                check=True,
                capture_output=True,
            )
            print(f"{seed:>4} {days:>4} {replay_day(Path(folder))}", flush=True)


if __name__ == "__main__":
    main()
