"""Time and peak memory of `hubhold check` against `hubhold convert`, on a month of generated teletype."""

import argparse
import resource
import subprocess
import sys
import tempfile

from benchmarks.convert import FIRST_DAY
from benchmarks.day import measure

SHORT = 10  # days, by which the matcher's week of memory has filled
MOST_TIMES_CONVERT = 2


def generate(days: int, folder: str) -> None:
    # The log is made in another process: a child starts with its parent's peak memory as its own.
    options = ["--format=typeb", "--paper", "--seed=1", f"--date={FIRST_DAY}", f"--days={days}", f"--out={folder}"]
    subprocess.run([sys.executable, "-m", "hubhold", "generate", *options], check=True, capture_output=True)


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: str, days: int, folder: str) -> tuple[float, float]:
    """CPU seconds and peak megabytes. Both commands use one core, and the time on the clock also counts other work."""
    before = cpu_of_children()
    elapsed, megabytes = measure(command, folder, f"--date={FIRST_DAY}")
    seconds = cpu_of_children() - before
    print(f"{command:<7} {days:>4} {elapsed:>7.1f} {seconds:>11.1f} {megabytes:>7.0f}", flush=True)
    return seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=30)
    days = parser.parse_args().days
    print("command days seconds CPU seconds peak MB")
    with tempfile.TemporaryDirectory() as long, tempfile.TemporaryDirectory() as short:
        generate(days, long)
        (converting, _), (checking, large) = run("convert", days, long), run("check", days, long)
        if days > SHORT:
            generate(SHORT, short)
            _, small = run("check", SHORT, short)
            print(f"check takes {large / small:.2f} times the memory for {days} days as for {SHORT}")
    print(f"check takes {checking / converting:.2f} times the CPU time of convert; the target is {MOST_TIMES_CONVERT}")
    if checking > MOST_TIMES_CONVERT * converting:
        raise SystemExit("check is too slow")


if __name__ == "__main__":
    main()
