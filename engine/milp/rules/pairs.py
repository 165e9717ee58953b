"""Costs that depend on the times of both a feeder a and a departure d, given as a table cost(s,t).

With s0 the first option of a, x[d,t] costs cost(s0,t). Each later option s, with s' the one before it, adds
step(s,t) = cost(s,t) - cost(s',t) if a is not in by s'. Split it into up(s,t) - down(s,t), both at least 0, and take
every down off x[d,t] beforehand. The continuous columns late[s] and early[s] cost 1, and have to pay the rest:

    late[s]  >= (sum over t of up(s,t) * x[d,t])   - M * by(a,s')
    early[s] >= (sum over t of down(s,t) * x[d,t]) - M * (1 - by(a,s'))

M is the largest coefficient of the row. If either flight has one option, the table is just a price on the other's.
"""

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.search.program import Program
from hubhold.engine.model.arrays import Floats, Ints

_NOTHING = 1e-7  # dollars


def lags(options: GateOptions, arrival: int, departure: int) -> Ints:
    """t - s, with a line for each option of the arrival and a column for each of the departure's."""
    arrives, leaves = (options.gate[options.starts[each] : options.stops[each]] for each in (arrival, departure))
    return np.asarray(leaves - arrives[:, None])


def charge_pair(program: Program, options: GateOptions, arrival: int, departure: int, table: Floats) -> None:
    start, stop, leaves = options.starts[arrival], options.stops[arrival], options.starts[departure]
    if table.shape[1] == 1:
        program.charge(np.arange(start, stop), table[:, 0])
        return
    steps = np.diff(table, axis=0)
    up, down = np.maximum(steps, 0), np.maximum(-steps, 0)
    program.charge(leaves + np.arange(table.shape[1]), table[0] - down.sum(axis=0))
    for amounts, is_late in ((up, True), (down, False)):
        most = amounts.max(axis=1, initial=0)
        later = (most > _NOTHING).nonzero()[0]
        if len(later):
            rows, split = program.add_rows(len(later)), start + later + 1
            program.put(rows, program.add_columns(len(later), cost=1.0, share=most[later], comes_with=rows), -1)
            row, option = (amounts[later] > _NOTHING).nonzero()
            program.put(rows[row], leaves + option, amounts[later[row], option])
            begin, end = (np.full(len(later), start), split) if is_late else (split, np.full(len(later), stop))
            program.put_runs(rows, begin, end, -most[later])
