"""The window's groups as arrays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.prices import BUSINESS, ECONOMY, DelayCurve, as_table
from hubhold.engine.milp.search.program import NONE, Mask
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import Group, Window

NOBODY = ""  # stands for the feeder of local passengers: it is on blocks at minute 0, and their MCT runs until `due`


@dataclass(frozen=True)
class Groups:
    """Flights are numbered as in `GateOptions`. A choice is `NONE` if it is out of reach, or the first is certain."""

    number: Ints  # in the window
    feeder: Ints
    mct: Ints
    due: Ints
    party: Ints
    soonest: Ints  # when they can be ready, and when they surely are
    latest: Ints
    first: Ints
    second: Ints
    held: Ints
    surcharge: Floats  # for downgrades and a partner's fee, if they ride `held`

    def only(self, kept: Mask) -> "Groups":
        return Groups(*(getattr(self, field.name)[kept] for field in fields(self)))

    def fare(self, curve: DelayCurve, options: GateOptions, group: Ints, option: Ints) -> Floats:
        """What it costs when each group rides in that option of one of its choices."""
        surcharge = self.surcharge[group] * (self.held[group] == options.flight[option])
        delay = curve.of(self.party[group], options.gate[option] - self.due[group])
        return np.asarray(delay + surcharge)


def as_arrays(window: Window, options: GateOptions, index: Mapping[str, int]) -> Groups:
    column = dict(zip(Group._fields, zip(*window.groups, strict=True), strict=True))
    number: dict[str | None, int] = {None: NONE}
    number.update(index)

    def flights(legs: Iterable[str | None]) -> Ints:
        return np.fromiter(map(number.__getitem__, legs), np.int64)

    feeder, held, due = flights(column["inbound"]), flights(column["held"]), np.array(column["due"])
    mct, feeder = np.where(feeder == NONE, due, column["mct"]), np.where(feeder == NONE, index[NOBODY], feeder)
    first, second = (flights([legs[n] if len(legs) > n else None for legs in column["choices"]]) for n in (0, 1))
    soonest, latest = options.first[feeder] + mct, options.last[feeder] + mct
    first, second = (np.where((each != NONE) & (options.last[each] >= soonest), each, NONE) for each in (first, second))
    first, second = np.where(first == NONE, (second, first), (first, second))
    second[options.first[first] >= latest] = NONE
    party = as_table(column["party"])
    surcharge = np.array(column["downgraded"], float) * window.config.costs.downgrade
    surcharge += np.array(column["fee"]) * (party[:, ECONOMY] + party[:, BUSINESS])
    return Groups(np.arange(len(due)), feeder, mct, due, party, soonest, latest, first, second, held, surcharge)
