"""Bags that miss the flight that their owners make.

A load b of count(b) bags comes on feeder a for departure d. With lag = t - s, if a is in at s and d leaves at t:

    cost(s,t) = `bags.cost` * count(b) * (the owners' odds at lag) * (1 - the bags' odds at lag)

pairs.py charges that table. If the owners miss the flight too, their bags travel with them on a later one.
"""

from collections.abc import Mapping

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.pairs import charge_pair, lags
from hubhold.engine.milp.search.program import Program
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import BagLoad, Window


def left_behind(window: Window, load: BagLoad, lag: Ints) -> Floats:
    price = load.count * (window.config.bags.cost if window.config.bags else 0)
    return np.asarray(price * load.owners.of_each(lag) * (1 - load.odds.of_each(lag)))


def bags(program: Program, window: Window, options: GateOptions, index: Mapping[str, int]) -> None:
    for load in window.bags:
        arrival, departure = index[load.inbound], index[load.booked]
        charge_pair(program, options, arrival, departure, left_behind(window, load, lags(options, arrival, departure)))
