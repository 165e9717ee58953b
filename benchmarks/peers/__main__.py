"""Times hubhold, the paper's formulation as printed and CP-SAT on the same windows, under the paper's rules."""

import argparse
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from benchmarks.day import in_a_process
from benchmarks.peers.report import HEADER, disagreements, line
from benchmarks.peers.sets import SETS, write_windows
from benchmarks.peers.timing import SOLVERS, run
from hubhold.schemas.errors import InputError


def compare(name: str, options: argparse.Namespace, folder: Path) -> list[str]:
    files, about = in_a_process(partial(write_windows, name, options.data, options.stride, options.samples, folder))
    gap = SETS[name].gap
    print(f"\n{name}: {about} Gap {gap:.1%}, and {options.limit:g} s for each solve of a peer.", flush=True)
    ours = in_a_process(partial(run, "hubhold", files, gap, options.limit))
    kept = [index for index, each in enumerate(ours.attempts) if not (each.answer and each.answer.breach_points)]
    if len(kept) < len(files):
        print(f"{len(files) - len(kept)} are left out: they need a breach, and the paper has no plan for that.")
    if not kept:
        return []
    files, ours = [files[index] for index in kept], ours._replace(attempts=[ours.attempts[index] for index in kept])
    runs = {"hubhold": ours}
    print(HEADER, line("hubhold", ours, ours, gap), sep="\n", flush=True)
    for peer in options.peers:
        runs[peer] = in_a_process(partial(run, peer, files, gap, options.limit))
        print(line(peer, runs[peer], ours, gap), flush=True)
    return [f"{name}, {each}" for each in disagreements(runs)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds roadef2009/ and bts2008/")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--peers", nargs="*", choices=SOLVERS[1:], default=SOLVERS[1:])
    parser.add_argument("--stride", type=int, help="take one window in this many, instead of the usual choice")
    parser.add_argument("--samples", type=int, help="windows of each large set, instead of 2, or 1 at Atlanta")
    parser.add_argument("--limit", type=float, default=20, help="seconds for each solve of a peer")
    options = parser.parse_args()
    if not all(value is None or value > 0 for value in (options.stride, options.samples, options.limit)):
        parser.error("--stride, --samples and --limit should be more than 0")
    if any(SETS[name].large for name in options.sets) and not options.data.is_dir():
        parser.error(f"{options.data} is not a folder: name the one with the data sets, or use --sets NBO crowded")
    if "CP-SAT" in options.peers and not find_spec("ortools"):
        parser.error("CP-SAT needs ortools: install the `bench` extra, or use --peers printed")
    faults = []
    for name in options.sets:
        with tempfile.TemporaryDirectory() as folder:
            try:
                faults += compare(name, options, Path(folder))
            except InputError as error:
                raise SystemExit(str(error)) from None
    if faults:
        raise SystemExit("\n".join(["The solvers disagree.", *faults]))
    print("\nNo plan costs less than another solver's bound.")


if __name__ == "__main__":
    main()
