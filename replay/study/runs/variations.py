"""A day with one thing changed: the price of a late flight, or what the policy believes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from hubhold.replaying.day import Day
from hubhold.replaying.simulator.world import Beliefs
from hubhold.replaying.study.what_if import with_settings
from hubhold.schemas.hubfile import HubConfig

_BIAS = 5  # minutes


@dataclass(frozen=True)
class Variation:
    title: str
    change: Callable[[Day], Day] | None = None
    beliefs: Beliefs | None = None
    # Where this is false, the usual run's figures stand for the variation's.
    matters_to: Callable[[HubConfig], bool] = lambda config: True


def _at_price(dollars: int, day: Day) -> Day:
    return replace(day, config=with_settings(day.config, {"costs": {"late_flight": dollars}}))


def _has_another_price(dollars: int, config: HubConfig) -> bool:
    return config.costs.late_flight != dollars


LATE_FLIGHT_PRICES: Mapping[str, int] = {f"late-flight-{dollars}": dollars for dollars in (0, 500, 2000, 8000)}
TRADE_OFF: Mapping[str, Variation] = {
    name: Variation(
        f"late_flight = {dollars}", partial(_at_price, dollars), matters_to=partial(_has_another_price, dollars)
    )
    for name, dollars in LATE_FLIGHT_PRICES.items()
}
WRONG_BELIEFS: Mapping[str, Variation] = {
    "transfers-longer": Variation("Transfers take a quarter longer", beliefs=Beliefs(transfer_scale=1.25)),
    "transfers-shorter": Variation("Transfers take a quarter less", beliefs=Beliefs(transfer_scale=0.75)),
    "estimates-early": Variation(f"Estimates are {_BIAS} minutes early", beliefs=Beliefs(estimate_bias=_BIAS)),
    "no-scans": Variation(
        "No boarding scans come", beliefs=Beliefs(scans=False), matters_to=lambda config: config.transfer.boarding_feed
    ),
}
