"""Connections (equations 4, 5 and 12), without big-M."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.milp.prices import DelayCurve
from engine.milp.program import Objective, Program
from engine.model.airfield import Floats, Ints
from engine.model.window import NO_FLIGHT_DELAY, Group


@dataclass(frozen=True)
class Choice:
    """The gate times open to one flight, rising, with their columns."""

    gates: Ints
    columns: Ints


def connection(program: Program, cost: Objective, curve: DelayCurve, group: Group, of: Mapping[str, Choice]) -> None:
    feeder = of[group.inbound]
    ready = Choice(feeder.gates + group.mct, feeder.columns)
    later = np.array([*(gate for gate, _ in group.later), group.due + NO_FLIGHT_DELAY])
    stranded = curve.of(group.party, later[np.searchsorted(later[:-1], ready.gates)] - group.due)

    flights: list[tuple[Choice, Floats]] = []
    for leg in group.choices:
        gates = of[leg].gates
        if gates[-1] >= ready.gates[0]:
            flights.append((of[leg], curve.of(group.party, gates - group.due)))
            if gates[0] >= ready.gates[-1]:
                break
    if not flights:
        cost.add(ready.columns, stranded)
    elif len(flights) > 1 or not _one_flight(program, cost, ready, stranded, *flights[0]):
        _any_flights(program, cost, ready, stranded, flights)


def _one_flight(
    program: Program, cost: Objective, ready: Choice, stranded: Floats, out: Choice, riding: Floats
) -> bool:
    """The usual case, where missing has one price and is never the cheaper. False if it is not that case.

    Minutes at which the connection is surely kept or surely lost only need a price. Each minute in doubt gets a
    column, "leaves then with the group on board", that the feeder must be early enough for.
    """
    kept = out.gates >= ready.gates[-1]
    doubt = ~kept & (out.gates >= ready.gates[0])
    if len(out.gates) == 1:
        cost.add(ready.columns, np.where(ready.gates <= out.gates[0], riding[0], stranded))
        return True
    if not kept.all() and (stranded.min() != stranded.max() or (riding[doubt] > stranded[0]).any()):
        return False
    cost.add(out.columns, np.where(kept, riding, stranded[0]))
    if doubt.any():
        gates = out.gates[doubt]
        on_board = _share_of(program, out.columns[doubt])
        cost.add(on_board, riding[doubt] - stranded[0])
        rows = program.add_rows(len(gates), upper=0)
        program.put_where(rows, on_board, gates <= gates[:, None])
        program.put_where(rows, ready.columns, ready.gates <= gates[:, None], -1)
    return True


def _any_flights(
    program: Program, cost: Objective, ready: Choice, stranded: Floats, flights: list[tuple[Choice, Floats]]
) -> None:
    """The general case: the group must take the first of `flights` that it reaches, whatever that costs."""
    count = len(ready.gates)
    sooner = ready.gates <= ready.gates[:, None]
    # `left` is "ready at that minute, and not on any flight so far".
    left = ready.columns
    for out, riding in flights:
        on_board = _share_of(program, out.columns)
        cost.add(on_board, riding)
        boards, still_left = program.add_columns(count), program.add_columns(count)
        split = program.add_rows(count, 0, 0)
        program.put(split, left, -1)
        program.put(split, boards)
        program.put(split, still_left)

        total = program.add_rows(1, 0, 0)[0]
        program.put(total, on_board)
        program.put(total, boards, -1)
        gone = out.gates < ready.gates[:, None]
        in_time = program.add_rows(count, upper=0)
        program.put_where(in_time, on_board, gone)
        program.put_where(in_time, boards, ready.gates < ready.gates[:, None], -1)
        missed = program.add_rows(count, upper=0)
        program.put_where(missed, still_left, sooner)
        program.put_where(missed, on_board, gone)
        program.put_where(missed, out.columns, gone, -1)
        left = still_left
    cost.add(left, stranded)


def _share_of(program: Program, columns: Ints) -> Ints:
    """A new column for each of these, which can be no larger than it."""
    shares = program.add_columns(len(columns))
    rows = program.add_rows(len(columns), upper=0)
    program.put(rows, shares)
    program.put(rows, columns, -1)
    return shares
