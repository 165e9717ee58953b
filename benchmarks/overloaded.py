"""Days on which the airport cannot take its traffic: what they cost in time, and how good their plans are."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path
from time import process_time
from typing import NamedTuple
from zoneinfo import ZoneInfo

from hubhold.engine.audit.check import Audit, audit
from hubhold.engine.core.hub import Hub
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.first_come import first_come
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Window
from hubhold.replaying.day import Day, in_order
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.run import Replayer
from hubhold.schemas.events import make_event
from hubhold.schemas.hubfile import HubConfig

LONGER = 20


def with_a_bare_hub_file(day: Day) -> Day:
    return Day(HubConfig.model_validate({"hub": day.config.hub, "carriers": day.config.carriers}), day.events)


def with_narrow_taxiways(day: Day) -> Day:
    airport = day.config.airport
    periods = tuple(period.model_copy(update={"bays": period.bays - 4}) for period in airport.bay_periods)
    airport = airport.model_copy(update={"taxiway_capacity": 4, "bays": airport.bays - 4, "bay_periods": periods})
    return Day(day.config.model_copy(update={"airport": airport}), day.events)


def with_runways_closed(day: Day) -> Day:
    """One of the two for arrivals and two of the three for departures, from 16:00 local, with an hour's notice."""
    start, hour = datetime(2008, 1, 10, 16, tzinfo=ZoneInfo("America/New_York")), timedelta(hours=1)
    closure = {"type": "airport", "hub": day.config.hub, "at": start - hour, "from": start, "until": start + 3 * hour}
    closed = {name: {"serves": ()} for name in ("A2", "D2", "D3")}
    return Day(day.config, in_order([*day.events, make_event({**closure, "runways": closed})]))


CASES: dict[str, tuple[Callable[[Path], Day], Callable[[Day], Day]]] = {
    "bare": (lambda _: generate_day(1, scale=3), with_a_bare_hub_file),
    "taxiways": (lambda _: generate_day(1), with_narrow_taxiways),
    "ATL": (
        lambda data: import_bts(data / "bts2008" / "ATL_2008-01.csv.gz", "ATL", date(2008, 1, 10)),
        with_runways_closed,
    ),
}


class _Score(NamedTuple):
    points: int
    dollars: float

    @classmethod
    def of(cls, checked: Audit) -> "_Score":
        return cls(checked.breach_points, round(checked.objective, 2))

    def against(self, other: "_Score") -> str:
        points, dollars = (mine / max(theirs, 1) - (theirs > 0) for mine, theirs in zip(self, other, strict=True))
        return (
            f"{self.points:,} points against {other.points:,} ({points:+.1%}), "
            f"${self.dollars:,.0f} against ${other.dollars:,.0f} ({dollars:+.1%})"
        )


class _Step(NamedTuple):
    ours: _Score
    queued: _Score
    gap: float
    window: Window | None  # kept where the search stopped short


@dataclass
class _Run:
    seconds: float = 0
    solving: float = 0
    worst: float = 0
    fallbacks: int = 0
    steps: list[_Step] = field(default_factory=list)


def _replay(day: Day, compared: bool) -> _Run:
    run = _Run()

    def solve(window: Window) -> Plan:
        start = process_time()
        plan = solve_window(window)
        run.solving += process_time() - start
        return plan

    began = process_time()
    for step in Replayer(Hub(day.config, solve=solve)).steps(day.events):
        seconds = process_time() - began
        run.seconds, run.worst = run.seconds + seconds, max(run.worst, seconds)
        run.fallbacks += step.fallback is not None
        if compared and step.audit:
            window = step.audit.window
            queued = _Score.of(audit(window, first_come(window)))
            run.steps.append(_Step(_Score.of(step.audit), queued, step.gap, window if step.gap > 0.005 else None))
        began = process_time()
    return run


def _total(scores: list[_Score]) -> _Score:
    return _Score(sum(score.points for score in scores), sum(score.dollars for score in scores))


def measure(name: str, data: Path, sample: int, with_usual: bool) -> bool:
    """Says whether every step had a plan of its own, and none worse than first come, first served."""
    usual_day, overload = CASES[name]
    day = usual_day(data)
    run = _replay(overload(day), compared=True)
    print(f"{name}: {run.seconds:.1f} s of CPU, {run.solving:.1f} s of it solving; worst step {run.worst:.2f} s")
    if with_usual:
        usual = _replay(day, compared=False).seconds
        print(f"  the usual day takes {usual:.1f} s, so that is {run.seconds / usual:.1f} times")
    short = [step for step in run.steps if step.window]
    worse = sum(step.ours > (step.queued.points, step.queued.dollars + 0.01) for step in run.steps)
    print(f"  {len(run.steps)} steps, {len(short)} with a gap over 0.5%, worst {max(s.gap for s in run.steps):.1%}")
    print(f"  {run.fallbacks} fell back, and {worse} are worse than first come, first served")
    ours, queued = _total([step.ours for step in run.steps]), _total([step.queued for step in run.steps])
    print(f"  against first come, first served, over all windows: {ours.against(queued)}", flush=True)
    for step in sorted(short, key=lambda each: each.queued, reverse=True)[:sample]:
        if window := step.window:
            began = process_time()
            longer = _Score.of(audit(window, solve_window(window, patience=LONGER)))
            took = f"{len(window.flights)} flights, {process_time() - began:.0f} s"
            print(f"  against {LONGER} times the work ({took}): {step.ours.against(longer)}", flush=True)
    return not worse and not run.fallbacks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds bts2008/")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--sample", type=int, default=3, help="how many of the worst windows get the longer search")
    parser.add_argument("--no-usual", action="store_true", help="do not time the day without its overload")
    options = parser.parse_args()
    sound = True
    for name in options.cases:
        if name == "ATL" and not options.data.is_dir():
            print(f"{name}: skipped: name the folder with the data sets by --data")
        else:
            sound &= measure(name, options.data, options.sample, not options.no_usual)
    if not sound:
        raise SystemExit("A step fell back, or was worse than first come, first served.")


if __name__ == "__main__":
    main()
