"""Which groups the escort teams take.

An offer o is for passengers from feeder a to departure d. transfers.py and bags.py have charged them as if they walked.
gain(o,s,t) is what an escort takes off that, if a is in at s and d leaves at t. It is never negative.

    e[o,s,k]    binary: team k meets a at minute s. It costs price(o,k), and needs notice unless k has the job already
    y[o,s,t]    the escorted group leaves at t; continuous, and costs -gain(o,s,t)

    sum over k of e[o,s,k] <= x[a,s]
    sum over t of y[o,s,t] <= sum over k of e[o,s,k]
    y[o,s,t] <= x[d,t]
    sum of the e[o,s,k] that keep team k busy in minute m <= 1        for each minute m in which one of them starts

price(o,k) is half of `cost` plus TIE_BREAK for the team that has the job, and else `cost` + (2 + k / 100) * TIE_BREAK.
A team has no column for a job that overlaps one on which it has set out.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from hubhold.engine.milp.rules.bags import left_behind
from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.pairs import lags
from hubhold.engine.milp.rules.prices import DelayCurve, as_table
from hubhold.engine.milp.search.program import Program
from hubhold.engine.model.arrays import Floats
from hubhold.engine.model.window import TIE_BREAK, EscortOffer, Window, is_free
from hubhold.schemas.hubfile.transfer_desk import Escorts


def escorts(
    program: Program, window: Window, options: GateOptions, curve: DelayCurve, index: Mapping[str, int]
) -> dict[int, tuple[int, int]]:
    """Returns the columns e, each with its offer and team."""
    settings, columns = window.config.escorts, dict[int, tuple[int, int]]()
    if settings is None:
        return columns
    jobs: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for number, offer in enumerate(window.escorts):
        arrival, departure = index[offer.inbound], index[offer.booked]
        for place, gains in enumerate(_gains(window, options, curve, offer, arrival, departure)):
            option = options.starts[arrival] + place
            teams = _open_teams(window, settings, offer, int(options.gate[option]), gains.max())
            if not teams:
                continue
            meets, rides = program.add_rows(2)
            prices = [price for _, _, price in teams]
            chosen = program.add_columns(len(teams), cost=prices, upper=1, integer=True, comes_with=rides)
            program.put(meets, chosen)
            program.put(meets, np.array([option]), -1)
            program.put(rides, chosen, -1)
            useful = (gains > 0).nonzero()[0]
            leaves, ties = options.starts[departure] + useful, program.add_rows(len(useful))
            riding = program.add_columns(len(useful), cost=-gains[useful], parent=leaves, needs=ties)
            program.put(rides, riding)
            program.put(ties, riding)
            program.put(ties, leaves, -1)
            for column, (team, busy, _) in zip(chosen.tolist(), teams, strict=True):
                columns[column] = number, team
                jobs[team].append((busy.start, busy.stop, column))
    for each in jobs.values():
        start, stop, column = np.array(each).T
        minutes = np.unique(start)[:, None]
        row, job = ((start <= minutes) & (minutes < stop)).nonzero()
        program.put(program.add_rows(len(minutes), upper=1)[row], column[job])
    return columns


def _gains(
    window: Window, options: GateOptions, curve: DelayCurve, offer: EscortOffer, arrival: int, departure: int
) -> Floats:
    lag, leaves = lags(options, arrival, departure), options.gate[options.starts[departure] : options.stops[departure]]
    gains = np.zeros(lag.shape)
    for number, escorted in zip(offer.transfers, offer.odds, strict=True):
        group, walking, missed = window.transfers[number]
        loss = np.maximum(missed - curve.of(as_table([group.party]), leaves - group.due), 0)
        gains += (escorted.of_each(lag) - walking.of_each(lag)) * loss
    for number in offer.bags:
        gains += left_behind(window, window.bags[number], lag)
    return gains


def _open_teams(
    window: Window, settings: Escorts, offer: EscortOffer, meets: int, most: float
) -> list[tuple[int, range, float]]:
    """Each with the minutes for which it would be busy, and its price. One that could not repay that is left out."""
    teams = []
    for team in range(1, settings.teams + 1):
        has_it, busy = team == offer.team, offer.busy(team, meets, settings.busy)
        price = settings.cost / 2 + TIE_BREAK if has_it else settings.cost + (2 + team / 100) * TIE_BREAK
        has_notice = has_it or meets >= window.now + settings.notice
        if has_notice and price < most and is_free(team, busy, window.busy_teams):
            teams.append((team, busy, price))
    return teams
