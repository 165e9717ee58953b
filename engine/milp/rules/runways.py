"""Which runway each movement uses, under the separations, hourly rates and closures in force.

Flights of one kind (arrival or departure, and wake category) are alike to a runway. So columns say which kind uses each
runway in each minute, and only a fixed flight is tied to one of them.

    u[k,w,m]        binary: a movement of kind k uses runway w in minute m

There is no such column while w is closed or does not serve k.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.separation import RunwayTraffic, keep_apart
from hubhold.engine.milp.search.program import Mask, Program
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.runways import Kind, Layout, Quota, RunwayId
from hubhold.engine.model.window import TIE_BREAK, Flight, Window


class _Use(NamedTuple):
    """One kind on one runway, for as long as the layout stays the same. `offset` counts from the first column."""

    runway: RunwayId
    kind: Kind
    layout: Layout
    offset: int
    start: int
    end: int


def runway_revision(window: Window, flight: Flight) -> float:
    """The price of keeping a fixed time on another runway."""
    return TIE_BREAK + flight.could_stand * window.config.horizon.revision_threshold


class Runways:
    def __init__(self, window: Window, options: GateOptions) -> None:
        self._window = window
        self._kinds = {kind: index for index, kind in enumerate(dict.fromkeys(f.kind for f in window.flights))}
        self._kind_of = np.array([self._kinds[flight.kind] for flight in window.flights])
        self._start, self._end = window.now, max(int(options.runway_time.max()), window.now) + 1
        self._uses: list[_Use] = []
        self._first_column = width = 0
        for start, end, layout in window.airfield.layouts(self._start, self._end):
            for kind in self._kinds:
                for runway in layout.serving[kind.arrival]:
                    self._uses.append(_Use(runway, kind, layout, width, start, end))
                    width += end - start
        self._free, self._cell = np.ones(width, bool), np.empty(width, np.int64)
        for use in self._uses:
            cells = self._cell_of(np.array(self._kinds[use.kind]), np.arange(use.start, use.end))
            self._cell[use.offset : use.offset + len(cells)] = cells
        self._keep_clear_of_facts()

    def are_open(self, options: GateOptions) -> Mask:
        """Where the taxi time grows from one minute to the next, a later gate time can mean a landing already past."""
        cells = np.zeros(len(self._kinds) * (self._end - self._start), bool)
        cells[self._cell[self._free]] = True
        return np.asarray((options.runway_time >= self._start) & cells[self._cells_of(options)])

    def add_to(self, program: Program, options: GateOptions) -> None:
        """Each flight has a runway at its runway minute. For each kind k and minute m:

            sum of x[f,t] over f of kind k with r(f,t) = m  =  sum over w of u[k,w,m]

        `keep_apart` then separates the u of each runway.
        """
        links = program.add_rows(len(self._kinds) * (self._end - self._start), 0, 0)
        taking = program.options[: len(options.runway_time)]
        program.put(links[self._cells_of(options)], taking)
        program.set(taking, needs=links[self._cells_of(options)])
        self._first_column = program.width
        columns = program.add_columns(len(self._free), upper=self._free, integer=True, comes_with=links[self._cell])
        program.put(links[self._cell], columns, -1)
        for runway in self._window.airfield.runways:
            if uses := [use for use in self._uses if use.runway == runway]:
                behind = tuple(tuple(a.layout.separation(runway, a.kind, b.kind) for b in uses) for a in uses)
                keep_apart(
                    program, [RunwayTraffic(self._first_column + u.offset, u.start, u.end) for u in uses], behind
                )
        self._wakes(program, options)
        self._hourly_rates(program)
        if len(self._window.airfield.runways) > 1 or any(flight.fixed_runway for flight in self._window.flights):
            self._standing(program, options)

    def names(self, options: GateOptions, chosen: Ints, values: Floats) -> dict[str, RunwayId]:
        """Of the runways that a kind uses in a minute, a flight that stays where it was fixed has first pick."""
        offered: dict[tuple[Kind, int], list[RunwayId]] = defaultdict(list)
        for use in self._uses:
            column = self._first_column + use.offset
            for minute in (values[column : column + use.end - use.start] > 0.5).nonzero()[0].tolist():
                offered[use.kind, use.start + minute].append(use.runway)
        names: dict[str, RunwayId] = {}
        times = zip(
            self._window.flights, options.gate[chosen].tolist(), options.runway_time[chosen].tolist(), strict=True
        )
        for flight, _, minute in sorted(
            times,
            key=lambda each: each[0].fixed != each[1] or each[0].fixed_runway not in offered[each[0].kind, each[2]],
        ):
            free = offered[flight.kind, minute]
            names[flight.leg] = free.pop(free.index(flight.fixed_runway) if flight.fixed_runway in free else 0)
        return names

    def columns_of(self, options: GateOptions, chosen: Ints, names: Mapping[str, RunwayId]) -> list[int | None]:
        minutes = options.runway_time[chosen].tolist()
        return [self._column(names[f.leg], f.kind, m) for f, m in zip(self._window.flights, minutes, strict=True)]

    def _column(self, runway: RunwayId, kind: Kind, minute: int) -> int | None:
        for use in self._uses:
            if use.start <= minute < use.end and use.runway == runway and use.kind == kind:
                return self._first_column + use.offset + minute - use.start
        return None

    def _cell_of(self, kind: Ints, minute: Ints) -> Ints:
        return np.asarray(kind * (self._end - self._start) + np.maximum(minute - self._start, 0))

    def _cells_of(self, options: GateOptions) -> Ints:
        return self._cell_of(self._kind_of[options.flight[: len(options.runway_time)]], options.runway_time)

    def _keep_clear_of_facts(self) -> None:
        """A flight of kind j that has moved, and has runway w at minute n, closes the minutes around it:

        u[k,w,m] = 0        if n - separation(k, j) < m < n + separation(j, k)
        """
        airfield = self._window.airfield
        for moved in self._window.moved:
            at = moved.runway_time
            for use in self._uses if at + airfield.longest_separation > self._start else ():
                if use.runway == moved.runway:
                    first = min(
                        max(at - use.layout.separation(use.runway, use.kind, moved.kind) + 1, use.start), use.end
                    )
                    last = at + airfield.layout(at).separation(use.runway, moved.kind, use.kind)
                    last = max(min(last, use.end), use.start)
                    self._free[use.offset + first - use.start : use.offset + last - use.start] = False

    def _wakes(self, program: Program, options: GateOptions) -> None:
        """Where a kind needs less room behind itself than another kind does, a relaxation would spread one flight
        over its window, as if it followed itself. These rows say that it keeps the other kind off a runway throughout.

        They exclude no whole plan. Kind k may use the runways W, which include all that flight f may use, and needs at
        least `gap` minutes behind f on each. For each option t of f, with m = r(f,t) + gap - 1:

            (sum over w in W of u[k,w,m]) + (sum of x[f,s] over t <= s < t + gap with m - gap < r(f,s) <= m) <= |W|
        """
        for follower, start in dict.fromkeys((use.kind, use.start) for use in self._uses):
            uses = [use for use in self._uses if (use.kind, use.start) == (follower, start)]
            runways, layout = tuple(use.runway for use in uses), uses[0].layout
            for leader, number in self._kinds.items():
                gap, own = (min(layout.separation(r, leader, kind) for r in runways) for kind in (follower, leader))
                if gap <= own or not set(layout.serving[leader.arrival]) <= set(runways):
                    continue
                option = options.of((self._kind_of == number).nonzero()[0])[1]
                program.set(option, awkward=True)
                option = option[
                    (options.runway_time[option] >= start) & (options.runway_time[option] < uses[0].end - gap + 1)
                ]
                minute, rows = options.runway_time[option] + gap - 1, program.add_rows(len(option), upper=len(runways))
                for use in uses:
                    program.put(rows, self._first_column + use.offset + minute - start)
                for ahead in range(gap):
                    other = np.minimum(option + ahead, len(options.runway_time) - 1)
                    same = (other == option + ahead) & (options.flight[other] == options.flight[option])
                    same &= (options.runway_time[other] <= minute) & (options.runway_time[other] > minute - gap)
                    program.put(rows[same], other[same])

    def _hourly_rates(self, program: Program) -> None:
        """For each rate, of one runway or of the airport, and each clock hour:

        sum of the u[k,w,m] that it counts in that hour <= max(rate - those that have moved in that hour, 0)
        """
        airfield = self._window.airfield
        runs: dict[tuple[Quota, int], list[tuple[int, int]]] = defaultdict(list)
        for use in self._uses:
            column = self._first_column + use.offset - use.start
            for quota in use.layout.quotas[use.runway, use.kind.arrival]:
                for hour in range(airfield.hour(use.start), use.end, 60):
                    runs[quota, hour].append((column + max(hour, use.start), column + min(hour + 60, use.end)))
        used = Counter(
            (quota, airfield.hour(moved.runway_time))
            for moved in (self._window.moved if runs else ())
            for quota in airfield.layout(moved.runway_time).quotas[moved.runway, moved.kind.arrival]
        )
        for key, ranges in runs.items():
            program.put_runs(program.add_rows(1, upper=max(key[0].most - used[key], 0))[0], *np.array(ranges).T)

    def _standing(self, program: Program, options: GateOptions) -> None:
        """A fixed flight that keeps its time and changes its runway is revised all the same.

        changed[f], from 0 to 1, costs a revision as in prices.py, and is 0 in a frozen window. Over the flights of kind
        k that are fixed on runway w at runway minute m:

            sum of (x[f, its fixed time] - changed[f]) <= u[k,w,m]

        Where there is no such u, as on a runway that has closed, x[f, its fixed time] itself costs the revision.
        """
        window, staying = self._window, defaultdict(list)
        fixed = np.array([-1 if flight.fixed is None else flight.fixed for flight in window.flights])
        count = len(options.runway_time)
        for option in (options.gate[:count] == fixed[options.flight[:count]]).nonzero()[0].tolist():
            flight = window.flights[options.flight[option]]
            price = runway_revision(window, flight)
            staying[self._column(flight.fixed_runway, flight.kind, int(options.runway_time[option]))].append(
                (option, price)
            )
        for column, flights in staying.items():
            columns, prices = (np.array(each) for each in zip(*flights, strict=True))
            if column is None:
                program.charge(columns, prices)
                continue
            row = program.add_rows(1, active=True)[0]
            program.put(row, columns)
            program.put(row, np.array([column]), -1)
            program.put(row, program.add_columns(len(prices), cost=prices, upper=not window.frozen, active=True), -1)
