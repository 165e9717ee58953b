"""The sets of windows, cut from replays under the paper's rules."""

import pickle
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.faults import DAYS
from benchmarks.peers.crowding import BINDS, crowd
from benchmarks.peers.problem import PAPER_RULES
from hubhold.engine.core.hub import Hub
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.first_come import first_come
from hubhold.engine.model.plan import Plan, Solver
from hubhold.engine.model.window import Window
from hubhold.replaying.day import Day
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.run import Replayer
from hubhold.schemas.hubfile.runways import WakeSeparation


class WindowSet(NamedTuple):
    day: Callable[[Path], Day]
    samples: int | None = None  # for a set that is too large to take whole
    crowded: bool = False

    @property
    def large(self) -> bool:
        return self.samples is not None

    @property
    def gap(self) -> float:
        return 0.005 if self.large else 0.001


def _atlanta(day: int) -> Callable[[Path], Day]:
    return lambda data: import_bts(data / "bts2008" / "ATL_2008-01.csv.gz", "ATL", date(2008, 1, day))


SETS = {
    "NBO": WindowSet(lambda data: generate_day(1)),
    "crowded": WindowSet(lambda data: generate_day(1), crowded=True),
    "CDG": WindowSet(DAYS["B07"], samples=2),
    "SLC": WindowSet(DAYS["SLC"], samples=2),
    "ATL10": WindowSet(_atlanta(10), samples=1),
    "ATL17": WindowSet(_atlanta(17), samples=1),
}


def capture(day: Day, solve: Solver) -> list[Window]:
    """Without what the paper cannot describe: its later rules, wake separation and hourly rates."""
    windows = []

    def keep(window: Window) -> Plan:
        windows.append(window)
        return solve(window)

    unknown = {"wake_separation": WakeSeparation(), "arrivals_per_hour": None, "departures_per_hour": None}
    config = day.config.model_copy(
        update={"rules": PAPER_RULES, "airport": day.config.airport.model_copy(update=unknown)}
    )
    for _ in Replayer(Hub(config, solve=keep)).steps(day.events):
        pass
    return windows


def write_windows(
    name: str, data: Path, stride: int | None, samples: int | None, folder: Path
) -> tuple[list[Path], str]:
    """A file for each window, so that a solver's process holds one at a time, and a description of them."""
    chosen = SETS[name]
    windows = capture(chosen.day(data), first_come if chosen.large else solve_window)
    total, binding = len(windows), ""
    if chosen.crowded:
        banks = [bank for bank in map(crowd, windows) if bank][::stride]
        windows = [window for window, _, _ in banks]
        for limit, added in (("Bays", [bank[1] for bank in banks]), ("Taxiways", [bank[2] for bank in banks])):
            if binds := [dollars for dollars in added if dollars >= BINDS]:
                binding += f" {limit} bind in {len(binds)}, and add a median of ${median(binds):,.0f}."
        binding += f" Both bind in {sum(min(bank[1:]) >= BINDS for bank in banks)}."
    elif chosen.samples and stride is None:
        windows = _evenly_by_flights(windows, samples or chosen.samples)
    else:
        windows = windows[::stride]
    files = [folder / f"{index}.pickle" for index in range(len(windows))]
    for file, window in zip(files, windows, strict=True):
        file.write_bytes(pickle.dumps(window))
    flights, groups = [len(each.flights) for each in windows], max(len(each.groups) for each in windows)
    sizes = f"with {min(flights)} to {max(flights)} flights and up to {groups:,} groups"
    return files, f"{len(windows)} of {total} windows, {sizes}.{binding}"


def _evenly_by_flights(windows: Sequence[Window], count: int) -> list[Window]:
    """Spacing them by the clock would spend the samples on empty nights."""
    weighted = [index for index, window in enumerate(windows) for _ in window.flights]
    middles = {weighted[len(weighted) * (2 * part + 1) // (2 * count)] for part in range(count)}
    return [windows[index] for index in sorted(middles)]
