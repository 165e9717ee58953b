"""What escorts, bags, partners and assistance each add, in closed loop. docs/benchmarks.md gives the method."""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from hubhold.replaying.day import Day
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.importers.roadef import import_roadef
from hubhold.replaying.simulator.flying import fly
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.simulator.policies.engine import Engine
from hubhold.replaying.simulator.run import outcome_of_flying
from hubhold.replaying.simulator.settings import TRANSFER_DESK
from hubhold.replaying.simulator.truth import Truth, truth_of
from hubhold.replaying.synthetic.transfer_desk import with_transfer_desk
from hubhold.schemas.decisions import Escort
from hubhold.schemas.errors import InputError
from hubhold.schemas.legs import carrier_of

EVERYTHING = "everything"
# The sections that the engine is not told of.
VARIANTS: Mapping[str, Sequence[str]] = {
    EVERYTHING: (),
    **{f"no {name}": (name,) for name in TRANSFER_DESK},
    "none of the four": TRANSFER_DESK,
}
_SEED = 1  # of the made-up bags and assistance on imported days
# Northwest, Delta and Continental shared codes in 2008. The others flew for Delta or Continental.
_PARTNERS = {"MEM": ("DL", "OH", "EV", "XE"), "SLC": ("NW", "CO")}


def _generated(_: Path, seed: str) -> Day:
    return generate_day(int(seed), recommended=True)


def _bts(hub: str, data: Path, when: str) -> Day:
    day = date.fromisoformat(when)
    imported = import_bts(data / "bts2008" / f"{hub}_{day:%Y-%m}.csv.gz", hub, day, recommended=True)
    flying = {carrier_of(event.leg) for event in imported.events if event.type == "schedule" and event.departs}
    return with_transfer_desk(imported, _SEED, partners=[code for code in _PARTNERS[hub] if code in flying])


def _orly(data: Path, instance: str) -> Day:
    return with_transfer_desk(
        import_roadef(data / "roadef2009" / instance, "ORY", recommended=True), _SEED, partners=()
    )


class DaySet(NamedTuple):
    make: Callable[[Path, str], Day]
    days: Sequence[str]
    variants: Sequence[str] = tuple(VARIANTS)


# Fixed before any was run. Development used seed 1, and MEM on 17 January.
SETS = {
    "generated": DaySet(_generated, [str(seed) for seed in range(11, 17)]),
    "MEM": DaySet(partial(_bts, "MEM"), ["2008-01-24"]),
    "SLC": DaySet(partial(_bts, "SLC"), ["2008-01-24"], [EVERYTHING]),
    "ORY": DaySet(_orly, ["A02"], [EVERYTHING]),
}


class LeverResult(NamedTuple):
    cost: float
    misconnected: int
    minutes_held: int
    missed_bags: int
    escorts: int
    failed_escorts: int
    rebooked_on_partners: int

    @classmethod
    def of(cls, outcome: Outcome) -> "LeverResult":
        return cls(
            outcome.cost.total,
            outcome.misconnected.economy + outcome.misconnected.business,
            sum(hold.minutes for hold in outcome.holds),
            outcome.missed_bags or 0,
            outcome.escorts or 0,
            outcome.failed_escorts or 0,
            outcome.rebooked_on_partners or 0,
        )


class MeasuredDay(NamedTuple):
    results: Mapping[str, LeverResult]
    orders: int  # escort decisions that were checked
    clashes: Sequence[str]


def clashes(published: Iterable[Escort], busy: int) -> list[str]:
    """Where, after any step, two standing escorts need one team within `busy` minutes. It reads only the decisions."""
    standing, found = dict[tuple[str, str], Escort](), list[str]()
    for _, step in groupby(published, key=lambda escort: escort.at):
        standing |= {(escort.inbound, escort.to): escort for escort in step}
        rota = sorted((each for each in standing.values() if not each.withdrawn), key=lambda e: (e.team, e.meet_at))
        found += (
            f"team {one.team} meets {one.inbound} at {one.meet_at:%H:%M} and {other.inbound} at {other.meet_at:%H:%M}"
            for one, other in pairwise(rota)
            if one.team == other.team and other.meet_at - one.meet_at < timedelta(minutes=busy)
        )
    return list(dict.fromkeys(found))


def measure(day: Day, variants: Iterable[str]) -> MeasuredDay:
    truth, results, orders, found = truth_of(day), dict[str, LeverResult](), 0, list[str]()
    for name in variants:
        engine = Engine(day.config.model_copy(update=dict.fromkeys(VARIANTS[name])))
        flown = fly(day.events, truth, engine)
        results[name] = LeverResult.of(outcome_of_flying(name, truth, engine, *flown))
        if "partners" in VARIANTS[name]:
            unaided = outcome_of_flying(name, _without_partners_seats(truth), engine, *flown)
            results[f"{name}, and nobody rebooked onto a partner"] = LeverResult.of(unaided)
        orders += len(engine.published_escorts)
        found += clashes(engine.published_escorts, day.config.escorts.busy if day.config.escorts else 0)
    return MeasuredDay(results, orders, found)


def _without_partners_seats(truth: Truth) -> Truth:
    """The scoring seats the stranded alike for every policy, which hides what partners' seats are worth."""
    own = {flight.leg for flight in truth.window.flights if flight.own}
    onward = {place: tuple(f for f in flights if f.leg in own) for place, flights in truth.window.onward.items()}
    return replace(truth, window=replace(truth.window, onward=onward))


def table(name: str, days: Sequence[MeasuredDay]) -> Iterator[str]:
    """Each figure of the first four is followed by its difference from the engine that is told of everything."""
    headings = ["Cost, $", "Misconnected", "Minutes held", "Bags missed", "Escorts", "Failed", "Onto partners"]
    yield f"| {name}: the engine is told of | {' | '.join(headings)} | Days dearer |"
    yield "|---" * (len(headings) + 2) + "|"
    totals = {row: [sum(c) for c in zip(*(day.results[row] for day in days), strict=True)] for row in days[0].results}
    for row, total in totals.items():
        cells, dearer = [f"{figure:,.0f}" for figure in total], ""
        if row != EVERYTHING:
            cells[:4] = (f"{total[i]:,.0f} ({total[i] - totals[EVERYTHING][i]:+,.0f})" for i in range(4))
            dearer = f"{sum(day.results[row].cost > day.results[EVERYTHING].cost for day in days)} of {len(days)}"
        yield f"| {row} | {' | '.join(cells)} | {dearer} |"
    yield ""
    orders, found = sum(day.orders for day in days), sum(len(day.clashes) for day in days)
    yield f"{orders:,} escort decisions were checked, and a team was in two places {found} times."
    yield ""


def _run(data: Path, name: str, day: str) -> MeasuredDay:
    measured = measure(SETS[name].make(data, day), SETS[name].variants)
    print(f"{name} {day}: ${measured.results[EVERYTHING].cost:,.0f}", file=sys.stderr)
    return measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds bts2008/ and roadef2009/")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--days", nargs="+", help="seeds, dates or instances in place of one set's own")
    parser.add_argument("--jobs", type=int, default=1, help="days at once")
    options = parser.parse_args()
    if options.jobs < 1:
        parser.error("--jobs should be at least 1")
    if options.days and len(options.sets) > 1:
        parser.error("--days needs --sets, with one set")
    if set(options.sets) != {"generated"} and not options.data.is_dir():
        parser.error(f"there is no {options.data}: name the folder with the data sets by --data")
    runs = [(name, day) for name in dict.fromkeys(options.sets) for day in options.days or SETS[name].days]
    try:
        with ProcessPoolExecutor(options.jobs) as pool:
            days = list((pool.map if options.jobs > 1 else map)(partial(_run, options.data), *zip(*runs, strict=True)))
    except InputError as error:
        sys.exit(str(error))
    faults = [f"{name} {when}: {each}" for (name, when), day in zip(runs, days, strict=True) for each in day.clashes]
    for name in dict.fromkeys(options.sets):
        own = [day for (each, _), day in zip(runs, days, strict=True) if each == name]
        print("\n".join(table(name, own)))
        if not any(day.orders for day in own):
            faults.append(f"{name}: no escort was ordered, so the check of the teams shows nothing")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
