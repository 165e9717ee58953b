"""The window's groups as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.prices import DelayCurve, as_table
from hubhold.engine.milp.search.program import NONE, Mask
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import Window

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
    lines = [
        (
            index[inbound or NOBODY],
            mct if inbound else due,
            due,
            index[choices[0]] if choices else NONE,
            index[choices[1]] if len(choices) > 1 else NONE,
            index[held] if held else NONE,
        )
        for inbound, _, due, _, mct, choices, _, held, *_ in window.groups
    ]
    feeder, mct, due, first, second, held = np.array(lines).T
    soonest, latest = options.first[feeder] + mct, options.last[feeder] + mct
    first, second = (np.where((each != NONE) & (options.last[each] >= soonest), each, NONE) for each in (first, second))
    first, second = np.where(first == NONE, (second, first), (first, second))
    second[options.first[first] >= latest] = NONE
    party = as_table(group.party for group in window.groups)
    surcharge = np.array(
        [g.downgraded * window.config.costs.downgrade + g.fee * g.party.heads for g in window.groups], float
    )
    return Groups(np.arange(len(due)), feeder, mct, due, party, soonest, latest, first, second, held, surcharge)
