"""Time and peak memory of `hubhold convert` on teletype logs, of which one is ten times as long as the other."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.day import measure

# Both are longer than the few days that the matcher remembers.
DAYS = (6, 60)


def convert_days(days: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # The log is made in another process: a child starts with its parent's peak memory as its own.
        generate = ["generate", "--format=typeb", "--seed=1", f"--days={days}", f"--out={folder}"]
        subprocess.run([sys.executable, "-m", "hubhold", *generate], check=True, capture_output=True)
        log = folder / "messages.txt"
        seconds, megabytes = measure("convert", folder / "timetable.ssim", log, "--config", folder / "hub.toml")
        print(f"{days:>4} {log.stat().st_size / 2**20:>6.1f} {seconds:>7.1f} {megabytes:>7.0f}", flush=True)
    return seconds, megabytes


def main() -> None:
    start, _ = measure("--version")
    print("days log MB seconds peak MB")
    (short, small), (long, large) = map(convert_days, DAYS)
    ratio = (long - start) / (short - start)
    print(f"{ratio:.1f} times the time, less {start:.1f} s to start; {large / small:.2f} times the memory")


if __name__ == "__main__":
    main()
