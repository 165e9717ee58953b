"""Today's code beside the release, on one log and hub file."""

import subprocess
import sys
import tarfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.day import CHECKOUT, environment, replay_in, run_command
from benchmarks.targets.verdict import TargetVerdict

RELEASE = "312e499"


def check_out(folder: Path) -> Path:
    archive, tree = folder / "release.tar", folder / "release"
    if subprocess.run(["git", "archive", f"--output={archive}", RELEASE], cwd=CHECKOUT, check=False).returncode:
        raise SystemExit(f"The release, {RELEASE}, cannot be checked out: this row needs a clone with its history.")
    with tarfile.open(archive) as files:
        files.extractall(tree, filter="data")
    # Today's code is installed too, and would give a ratio of 1 without a word.
    asking = [sys.executable, "-c", "import hubhold; print(hubhold.__file__)"]
    found = subprocess.check_output(asking, cwd=tree, env=environment(tree), text=True).strip()
    if not Path(found).resolve().is_relative_to(tree.resolve()):
        raise SystemExit(f"Python loads {found} in place of the release.")
    return tree


def beside_the_release(name: str, making: Sequence[str], tree: Path, folder: Path) -> Iterator[str | TargetVerdict]:
    """The release writes the day, with the command `making`, so that no later change can have made it easier."""
    run_command([*making, f"--out={folder}"], tree)
    old = replay_in(folder, tree)
    yield f"{name}, {RELEASE}: {old}"
    new = replay_in(folder)
    yield f"{name}, today: {new}"
    if any(old.summary[key] != new.summary[key] for key in ("flights", "dead_letters")):
        raise SystemExit(f"The two did not read the same flights from {name}.")
    yield TargetVerdict(
        f"{name}, faster than the release by", old.usage.cpu / new.usage.cpu, 3, "{:.2f} times", at_least=True
    )
    yield TargetVerdict(f"{name}, worst gap", new.summary["worst_gap"], 0.005, "{:.3%}")
