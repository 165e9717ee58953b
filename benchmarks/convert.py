"""Time and peak memory of `hubhold convert` on teletype logs, of which one is ten times as long as the other."""

import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

from benchmarks.day import measure

# The matcher remembers about a week, so the shorter log does not quite fill it.
DAYS = (5, 50)
FIRST_DAY = "2026-03-02"


def convert_days(days: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # The log is made in another process: a child starts with its parent's peak memory as its own.
        generate = [
            "generate",
            "--format=typeb",
            "--paper",
            "--seed=1",
            f"--date={FIRST_DAY}",
            f"--days={days}",
            f"--out={folder}",
        ]
        subprocess.run([sys.executable, "-m", "hubhold", *generate], check=True, capture_output=True)
        log = folder / "messages.txt"
        seconds, megabytes = measure(
            "convert", folder / "timetable.ssim", log, "--config", folder / "hub.toml", f"--date={FIRST_DAY}"
        )
        print(f"{days:>4} {log.stat().st_size / 2**20:>6.1f} {seconds:>7.1f} {megabytes:>7.0f}", flush=True)
    return seconds, megabytes


def main() -> None:
    began = perf_counter()
    subprocess.run([sys.executable, "-c", "import hubhold.cli, hubhold.files, hubhold.terminal.logs"], check=True)
    start = perf_counter() - began
    print("days log MB seconds peak MB")
    (short, small), (long, large) = map(convert_days, DAYS)
    ratio = (long - start) / (short - start)
    print(f"{ratio:.1f} times the time, less {start:.1f} s to start; {large / small:.2f} times the memory")


if __name__ == "__main__":
    main()
