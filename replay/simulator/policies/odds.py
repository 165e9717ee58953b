"""The rule that sees who has boarded and weighs the odds. It shares no arithmetic with the engine's odds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from math import log
from statistics import NormalDist

import numpy as np

from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import Flight, Party
from hubhold.replaying.simulator.desk.bags import bags_ready
from hubhold.replaying.simulator.policies.door import ArrivalDoubt, AtTheDoor, AwaitedGroup, Judgement
from hubhold.replaying.simulator.policies.judgements import trusting_the_mct
from hubhold.replaying.simulator.policies.rules import if_worth_it
from hubhold.replaying.simulator.world import World
from hubhold.schemas.hubfile import HubConfig

_DEVIATIONS = 4  # beyond so many, a feeder's error is taken not to happen
_NEVER = 1e-9
_UNLIKELY = 1e-3
_TABLE = 180  # minutes of delay that are priced at a time


def on_the_odds(config: HubConfig, world: World = "paper") -> Judgement:
    """It orders the off-block time with the least expected cost. Without a `median` there are no odds to weigh."""
    if config.transfer.median is None:
        return trusting_the_mct(if_worth_it)

    def judge(door: AtTheDoor) -> int:
        gates = np.arange(door.soonest, max(door.flight.latest, door.soonest) + 1)
        odds = [(each, _chances(each, door.now, gates, config)) for each in door.awaited]
        if config.transfer.boarding_feed:
            # With scans, a group that has none is known to miss the first.
            odds = [(each, (made - made[0]) / max(1 - made[0], _NEVER)) for each, made in odds]
        if all(made[-1] - made[0] < _NEVER for _, made in odds) and not any(door.late_bags()):
            return door.soonest
        if world == "real":
            return _best_hold(door, gates, odds, config, config.transfer.boarding_feed)[1]
        return int(gates[_costs(door, gates, odds, config, lambda made: made[-1] - made[0] >= _NEVER).argmin()])

    return judge


def least_expected_cost(door: AtTheDoor, config: HubConfig, world: World = "paper") -> float:
    """Of a departure whose door is not closing yet, at its best off-block time. A partner's has only the one."""
    gates = np.arange(door.soonest, max(door.flight.latest if door.flight.own else 0, door.soonest) + 1)
    odds = [(each, _chances(each, door.now, gates, config)) for each in door.awaited]
    if world == "real":
        return _best_hold(door, gates, odds, config, config.transfer.boarding_feed, is_whole=True)[0]
    return float(_costs(door, gates, odds, config, lambda made: made[0] < 1 - _UNLIKELY).min())


def _best_hold(
    door: AtTheDoor,
    gates: Ints,
    odds: Sequence[tuple[AwaitedGroup, Floats]],
    config: HubConfig,
    ends_on_scans: bool,
    is_whole: bool = False,
) -> tuple[float, int]:
    """The least expected cost, and the time to order. Unless `is_whole`, misses that no hold changes are left out.

    With scans it may wait for the first few groups until they are on board, and until T at the latest. With Q(t) the
    chance that they all make t, rest(t) the cost of leaving at t if they do, and risk(T) what their misses add:

        cost(T) = sum over t <= T of (Q(t) - Q(t - 1)) * (least rest from t on) + (1 - Q(T)) * rest(T) + risk(T)
    """
    loads = [(each, _loaded(each, door.now, gates, config)) for each in (*door.awaited, *door.bags_to_come)]
    # Nothing is gained by waiting once every chance has stopped rising.
    rising = (int(np.argmax(made >= made[-1] - _UNLIKELY)) for _, made in (*odds, *loads))
    gates = gates[: max(rising, default=0) + 1]
    count = len(gates)
    bags = [door.bag_cost * each.group.bags * (1 - loaded[:count]) for each, loaded in loads]
    # Only `first_feasible` is new in each minute of a hold, and no cost of a rule's depends on it.
    flight_cost = _flight_cost(door.tariff, replace(door.flight, first_feasible=0))
    rest = np.array([flight_cost(gate) for gate in gates.tolist()]) + sum(bags[len(odds) :])
    for group in door.aboard:
        rest += _delay_costs(door.tariff, group.party, gates - group.due)
    risks = []
    for (each, chances), their_bags in zip(odds, bags, strict=False):
        made, riding = chances[:count], _delay_costs(door.tariff, each.group.party, gates - each.group.due) + their_bags
        if made[0] >= 1 - _UNLIKELY:
            rest += riding
        elif is_whole or made[-1] - made[0] >= _UNLIKELY:
            risks.append((made, (1 - made) * (door.left_behind(each.group) - riding)))
            rest += riding + risks[-1][1]
    best = float(rest.min()), int(gates[rest.argmin()])
    all_aboard, their_risk = np.ones(count), np.zeros(count)
    for made, risk in sorted(risks, key=lambda each: -each[0].sum()) if ends_on_scans else ():
        all_aboard, rest, their_risk = all_aboard * made, rest - risk, their_risk + risk
        released = np.diff(all_aboard, prepend=0) * np.minimum.accumulate(rest[::-1])[::-1]
        cost = released.cumsum() + (1 - all_aboard) * rest + their_risk
        if cost.min() < best[0] - _UNLIKELY:
            best = float(cost.min()), int(gates[cost.argmin()])
    return best


@lru_cache(maxsize=64)
def _flight_cost(tariff: Tariff, flight: Flight) -> Callable[[int], float]:
    return cache(partial(tariff.flight, flight))


def _loaded(awaited: AwaitedGroup, now: int, gates: Ints, config: HubConfig) -> Floats:
    """The chance that the group's bags make each off-block time."""
    if ready := bags_ready(awaited.group, awaited.on_blocks, config):
        return _in_time(awaited, _within(ready - awaited.on_blocks, 1, 1), now, gates, config)
    return np.ones(len(gates))


def _costs(
    door: AtTheDoor,
    gates: Ints,
    odds: Sequence[tuple[AwaitedGroup, Floats]],
    config: HubConfig,
    miss_counts: Callable[[Floats], bool],
) -> Floats:
    """Expected, for each off-block time. Pricing a miss is slow, so it is left out where it cannot matter."""
    cost = np.array([door.tariff.flight(door.flight, gate) for gate in gates.tolist()])
    for group in door.aboard:
        cost += _delay_costs(door.tariff, group.party, gates - group.due)
    for (group, *_), made in odds:
        cost += made * _delay_costs(door.tariff, group.party, gates - group.due)
        if miss_counts(made):
            cost += (1 - made) * door.left_behind(group)
    for each, made in (*odds, *((aboard, np.ones(len(gates))) for aboard in door.bags_to_come)):
        cost += door.bag_cost * each.group.bags * made * (1 - _loaded(each, door.now, gates, config))
    return cost


def _chances(awaited: AwaitedGroup, now: int, gates: Ints, config: HubConfig) -> Floats:
    """That the group makes each off-block time."""
    group, transfer = awaited.group, config.transfer
    median = 1 if group.escorted or transfer.median is None else transfer.median
    return _in_time(awaited, _within(group.mct, median, transfer.within_mct), now, gates, config)


def _in_time(awaited: AwaitedGroup, within: Floats, now: int, gates: Ints, config: HubConfig) -> Floats:
    """That a transfer from its feeder, whose on-block time may still be in doubt, is over by each off-block time."""
    transfer = config.transfer
    spread = transfer.estimate_error + transfer.estimate_error_growth * (awaited.on_blocks - now) / 60
    mean, spread, first = awaited.doubt or ArrivalDoubt(awaited.on_blocks, spread, now + 1)
    if awaited.is_in or spread <= 0 or transfer.median is None:
        return within.take(gates - mean, mode="clip")
    reach = round(_DEVIATIONS * spread)
    on_blocks = np.arange(max(mean - reach, first), max(mean + reach, first) + 1)
    weights = np.exp(-(((on_blocks - mean) / spread) ** 2) / 2)
    lags = np.arange(gates[0] - on_blocks[-1], gates[-1] - on_blocks[0] + 1)
    return np.convolve(within.take(lags, mode="clip"), weights / weights.sum(), "valid")


@lru_cache(maxsize=256)
def _within(mct: int, median: float, within_mct: float) -> Floats:
    """By minutes: the chance that a transfer takes no longer. It is lognormal, and the table ends where that is 1."""
    if mct == 0:
        return np.ones(1)
    if median == 1:
        return np.append(np.zeros(mct), 1)
    logs = NormalDist(log(median * mct), -log(median) / NormalDist().inv_cdf(within_mct))
    return np.array([0, *(logs.cdf(log(minutes)) for minutes in range(1, 20 * mct)), 1])


def _delay_costs(tariff: Tariff, party: Party, delays: Ints) -> Floats:
    rates = _rates(tariff, Party(0, 0, *party[2:]), max(int(delays[-1]), 0) // _TABLE + 1)
    return np.asarray(rates.take(delays, axis=0, mode="clip") @ [party.economy, party.business])


@lru_cache(maxsize=512)
def _rates(tariff: Tariff, journey: Party, tables: int) -> Floats:
    """By minutes of delay, from none."""
    return np.array([tariff.rates(journey, minutes) for minutes in range(tables * _TABLE)])
