"""The rule that sees who has boarded and weighs the odds. It shares no arithmetic with the engine's odds."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import log
from statistics import NormalDist

import numpy as np

from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import Party
from hubhold.replaying.simulator.desk.bags import bags_ready
from hubhold.replaying.simulator.policies.gate import AtTheDoor, AwaitedGroup, Judgement, trusting_the_mct
from hubhold.replaying.simulator.policies.rules import if_worth_it
from hubhold.schemas.hubfile import HubConfig

_DEVIATIONS = 4  # beyond so many, a feeder's error is taken not to happen
_NEVER = 1e-9
_UNLIKELY = 1e-3


def on_the_odds(config: HubConfig) -> Judgement:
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
        return int(gates[_costs(door, gates, odds, config, lambda made: made[-1] - made[0] >= _NEVER).argmin()])

    return judge


def least_expected_cost(door: AtTheDoor, config: HubConfig) -> float:
    """Of a departure whose door is not closing yet, at its best off-block time. A partner's has only the one."""
    gates = np.arange(door.soonest, max(door.flight.latest if door.flight.own else 0, door.soonest) + 1)
    odds = [(each, _chances(each, door.now, gates, config)) for each in door.awaited]
    return float(_costs(door, gates, odds, config, lambda made: made[0] < 1 - _UNLIKELY).min())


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
    for (group, _, _), made in odds:
        cost += made * _delay_costs(door.tariff, group.party, gates - group.due)
        if miss_counts(made):
            cost += (1 - made) * door.left_behind(group)
    for each, made in (*odds, *((aboard, np.ones(len(gates))) for aboard in door.bags_to_come)):
        if ready := bags_ready(each.group, each.on_blocks, config):
            loaded = _in_time(each, _within(ready - each.on_blocks, 1, 1), door.now, gates, config)
            cost += door.bag_cost * each.group.bags * made * (1 - loaded)
    return cost


def _chances(awaited: AwaitedGroup, now: int, gates: Ints, config: HubConfig) -> Floats:
    """That the group makes each off-block time."""
    group, transfer = awaited.group, config.transfer
    median = 1 if group.escorted or transfer.median is None else transfer.median
    return _in_time(awaited, _within(group.mct, median, transfer.within_mct), now, gates, config)


def _in_time(awaited: AwaitedGroup, within: Floats, now: int, gates: Ints, config: HubConfig) -> Floats:
    """That a transfer from its feeder, whose on-block time may still be in doubt, is over by each off-block time."""
    on_blocks, weights, transfer = np.array([awaited.on_blocks]), np.ones(1), config.transfer
    spread = transfer.estimate_error + transfer.estimate_error_growth * (awaited.on_blocks - now) / 60
    if not awaited.is_in and spread > 0 and transfer.median is not None:
        reach = round(_DEVIATIONS * spread)
        on_blocks = np.arange(max(awaited.on_blocks - reach, now + 1), awaited.on_blocks + reach + 1)
        weights = np.exp(-(((on_blocks - awaited.on_blocks) / spread) ** 2) / 2)
    return np.asarray(within[(gates[:, None] - on_blocks).clip(0, len(within) - 1)] @ (weights / weights.sum()))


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
    rates = _rates(tariff, party._replace(economy=0, business=0), int(delays[0]), len(delays))
    return np.asarray(rates @ [party.economy, party.business])


@lru_cache(maxsize=256)
def _rates(tariff: Tariff, journey: Party, first: int, count: int) -> Floats:
    return np.array([tariff.rates(journey, minutes) for minutes in range(first, first + count)])
