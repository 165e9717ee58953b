"""The three worlds, and what one policy comes to in one of them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import process_time
from typing import NamedTuple

from benchmarks.holds.days import RUNWAYS
from hubhold.engine.costing.tariff import Tariff
from hubhold.replaying.day import Day
from hubhold.replaying.simulator.hindsight import HINDSIGHT, hindsight
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.simulator.policies.engine import Engine
from hubhold.replaying.simulator.run import LIVE_POLICIES, ON_THE_ODDS, run_policy
from hubhold.replaying.simulator.settings import in_the_papers_world
from hubhold.replaying.simulator.truth import Truth, truth_of
from hubhold.schemas.hubfile import recommended

NO_HOLD, EVERY_MINUTE, RELEASED, ENGINE = "no-hold", "hold-if-worth-it", "released", "engine"


class World(NamedTuple):
    title: str
    lognormal: bool
    scans: bool
    policies: tuple[str, ...]

    def of(self, day: Day) -> Day:
        config = recommended(day.config, boarding_feed=self.scans)
        transfer = config.transfer if self.lognormal else config.transfer.model_copy(update={"median": None})
        return replace(day, config=config.model_copy(update={"transfer": transfer}))


WORLDS: Mapping[str, World] = {
    "mct": World("Everyone takes the MCT", False, False, (NO_HOLD, EVERY_MINUTE, ENGINE, HINDSIGHT)),
    "scans": World("Lognormal transfer times, with scans", True, True, (NO_HOLD, ON_THE_ODDS, ENGINE, HINDSIGHT)),
    "no-scans": World(
        "Lognormal transfer times, without scans", True, False, (NO_HOLD, ON_THE_ODDS, RELEASED, ENGINE, HINDSIGHT)
    ),
}


@dataclass(frozen=True)
class HoldResult:
    cost: float
    arrivals_cost: float  # the part that is the arrivals' own delay, which no hold changes
    misconnected: int
    minutes_held: int
    holds: int
    revisions: int
    cpu_seconds: float


def world_truth(day: Day) -> Truth:
    return truth_of(day, real_taxi_in=True)


def outcome_of(day: Day, truth: Truth, policy: str) -> Outcome:
    if policy == HINDSIGHT:
        return hindsight(truth)
    decider = Engine(in_the_papers_world(day.config)) if policy == RELEASED else LIVE_POLICIES[policy](day.config)
    return run_policy(day, truth, policy, decider)


def measure(day: Day, truth: Truth, policy: str) -> HoldResult:
    began = process_time()
    outcome = outcome_of(day, truth, policy)
    seconds, gates, tariff = process_time() - began, outcome.plan.gates, Tariff(truth.window.config)
    arrivals = [flight for flight in truth.window.flights if flight.arrival]
    departures = [flight for flight in truth.window.flights if not flight.arrival]
    is_moved = any(gates[flight.leg] != truth.unhindered[flight.leg] for flight in arrivals)
    if is_moved or max(Counter(gates[flight.leg] for flight in departures).values()) >= RUNWAYS["departures"]:
        raise RuntimeError(f"under {policy} a flight was moved by something other than a hold")
    held = [minutes for flight in departures if (minutes := outcome.shifts[flight.leg]) > 0]
    return HoldResult(
        cost=outcome.cost.total,
        arrivals_cost=sum(tariff.local_delay(flight, gates[flight.leg]) for flight in arrivals),
        misconnected=outcome.misconnected.economy + outcome.misconnected.business,
        minutes_held=sum(held),
        holds=len(held),
        revisions=outcome.revisions,
        cpu_seconds=seconds,
    )
