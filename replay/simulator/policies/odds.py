"""The rule that sees who has boarded and weighs the odds. It shares no arithmetic with the engine's odds."""

from functools import lru_cache
from math import log
from statistics import NormalDist

import numpy as np

from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import Party
from hubhold.replaying.simulator.policies.gate import AtTheDoor, AwaitedGroup, Judgement, trusting_the_mct
from hubhold.replaying.simulator.policies.rules import if_worth_it
from hubhold.schemas.hubfile import HubConfig

_DEVIATIONS = 4  # beyond so many, a feeder's error is taken not to happen
_NEVER = 1e-9


def on_the_odds(config: HubConfig) -> Judgement:
    """It orders the off-block time with the least expected cost. Without a `median` there are no odds to weigh."""
    median, transfer = config.transfer.median, config.transfer
    if median is None:
        return trusting_the_mct(if_worth_it)

    def chances(awaited: AwaitedGroup, now: int, gates: Ints) -> Floats:
        """That the group makes each off-block time. The first is the one for which the door would close now."""
        on_blocks, weights = np.array([awaited.on_blocks]), np.ones(1)
        spread = transfer.estimate_error + transfer.estimate_error_growth * (awaited.on_blocks - now) / 60
        if not awaited.is_in and spread > 0:
            reach = round(_DEVIATIONS * spread)
            on_blocks = np.arange(max(awaited.on_blocks - reach, now + 1), awaited.on_blocks + reach + 1)
            weights = np.exp(-(((on_blocks - awaited.on_blocks) / spread) ** 2) / 2)
        within = _within(awaited.group.mct, median, transfer.within_mct)
        made: Floats = within[(gates[:, None] - on_blocks).clip(0, len(within) - 1)] @ (weights / weights.sum())
        # With scans, a group that has none is known to miss the first.
        return (made - made[0]) / max(1 - made[0], _NEVER) if transfer.boarding_feed else made

    def judge(door: AtTheDoor) -> int:
        gates = np.arange(door.soonest, max(door.flight.latest, door.soonest) + 1)
        odds = [(each.group, chances(each, door.now, gates)) for each in door.awaited]
        if all(made[-1] - made[0] < _NEVER for _, made in odds):
            return door.soonest
        cost = np.array([door.tariff.flight(door.flight, gate) for gate in gates.tolist()])
        for group in door.aboard:
            cost += _delay_costs(door.tariff, group.party, gates - group.due)
        for group, made in odds:
            cost += made * _delay_costs(door.tariff, group.party, gates - group.due)
            if made[-1] - made[0] >= _NEVER:
                cost += (1 - made) * door.left_behind(group)
        return int(gates[cost.argmin()])

    return judge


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
