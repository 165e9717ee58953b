"""A forecast of the runway queues that air traffic control will impose, first come, first served.

Traffic is treated as a fluid. Arrivals are served first, and departures get what is left of the runways.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.runways import Layout, RunwayId
from hubhold.engine.model.window import Group, RunwayQueue

_AHEAD = 6 * 60  # minutes; no wait is forecast to end later
_ROUNDING = 1e-6


class QueueForecast:
    def __init__(self, situation: Situation) -> None:
        self._situation, now = situation, situation.now
        self._demand = np.zeros((2, _AHEAD))  # departures, then arrivals
        for view in situation.views(now + _AHEAD, since=now - situation.airfield.longest_taxi):
            if view.stage is not Stage.CANCELLED and now <= view.runway < now + _AHEAD:
                self._demand[int(view.flight.arrival), view.runway - now] += 1
        self._capacity = np.zeros((3, _AHEAD))  # departures, arrivals, and both together
        for start, end, layout in situation.airfield.layouts(now, now + _AHEAD):
            self._capacity[:, start - now : end - now] = np.array(_rates(layout))[:, None]
        # Each movement takes a place on the taxiways for its taxi time, which limits their rate too.
        taxi = max(situation.config.airport.taxi_in + situation.config.airport.taxi_out, 1) / 2
        taxiways = situation.airfield.taxiway_capacities(np.arange(now, now + _AHEAD)) / taxi
        landings = np.diff(_served(self._demand[1], self._capacity[1]), prepend=0)
        left = np.maximum(np.minimum(self._capacity[2], taxiways) - landings, 0)
        self._capacity[0] = np.minimum(self._capacity[0], left)

    def of_feeders(self, groups: Iterable[Group]) -> dict[str, int]:
        """The minutes that each feeder still in the air would wait to land."""
        feeders = filter(None, map(self._situation.view, {group.inbound for group in groups if group.inbound}))
        return {each.flight.leg: self.waits(each, each.gate, each.gate).item() for each in feeders if each.to_come}

    def of_departures(
        self, planned: Mapping[str, LegView], groups: Iterable[Group], gates: Mapping[str, int]
    ) -> dict[str, RunwayQueue]:
        """Only for those that could meet a queue."""
        joining = defaultdict(list)
        for group in groups:
            view, mct = planned.get(group.booked), group.odds.sure if group.odds else group.mct
            if view and group.inbound and gates[group.inbound] + mct <= view.flight.unhurried:
                joining[group.booked].append(group.party)
        queues = {}
        for leg, view in planned.items():
            flight, first = view.flight, view.flight.first_feasible
            if (
                not flight.arrival
                and (waits := self.waits(view, first, max(first, flight.latest_without_breach))).any()
            ):
                parties = [flight.local, *joining[leg]]
                economy, business = sum(each.economy for each in parties), sum(each.business for each in parties)
                party = self._situation.party(self._situation.config.hub, view.facts, economy, business)
                queues[leg] = RunwayQueue(tuple(waits.tolist()), party)
        return queues

    def waits(self, view: LegView, first: int, last: int) -> Ints:
        """The flight's minutes in the queue, for each gate time from `first` to `last`, behind all other traffic."""
        flight, now = view.flight, self._situation.now
        others, capacity = self._demand[int(flight.arrival)].copy(), self._capacity[int(flight.arrival)]
        if now <= view.runway < now + _AHEAD:
            others[view.runway - now] -= 1
        joins = self._situation.airfield.runway_times(flight.arrival, flight.aircraft_type, first, last) - now
        minute = joins.clip(0, _AHEAD - 1)
        # Of those who come in the same minute, half are ahead of it.
        ahead = (others.cumsum() - _served(others, capacity) + np.minimum(capacity, others) - others / 2)[minute]
        offered = capacity.cumsum()
        turn = offered.searchsorted(offered[minute] - capacity[minute] + np.maximum(ahead, 0) + _ROUNDING)
        return np.asarray(np.where(joins == minute, np.maximum(turn - minute, 0), 0))


def _served(demand: Floats, capacity: Floats) -> Floats:
    """How many have been served by the end of each minute."""
    offered = capacity.cumsum()
    return np.asarray(offered + np.minimum(np.minimum.accumulate(demand.cumsum() - offered), 0))


def _rates(layout: Layout) -> tuple[float, float, float]:
    """Movements a minute: departures, arrivals, and both together. Wake categories are left out."""
    each, shared = [], dict[RunwayId, float]()
    for arrival in (False, True):
        total, most = 0.0, np.inf
        for runway in layout.serving[arrival]:
            quotas, separation = layout.quotas[runway, arrival], layout.separations[runway]
            rate = min([1 / separation.between(arrival, arrival), *(q.most / 60 for q in quotas if q.where)])
            most = min([most, *(q.most / 60 for q in quotas if not q.where)])
            total += rate
            shared[runway] = min([shared.get(runway, np.inf), *(q.most / 60 for q in quotas if q.what == "movements")])
        each.append(min(total, most))
    return each[0], each[1], min(layout.movements_a_minute(), sum(shared.values()))
