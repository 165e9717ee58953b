"""A step looks two days ahead at most. A simulated log has its bays and its later flights for as long as it lasts."""

from dataclasses import replace

from hubhold.engine.core.situation.bays import count_bays, uses_a_bay
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.model.window import Bays, Window
from hubhold.schemas.times import MINUTES_PER_DAY

_MARGIN = 120  # minutes past the last flight's window in which the bays are still limited


class WholeLog(Situation):
    """From before the first flight. Those who are stranded on the last day have that day's flights too."""

    def onward_flights(self, destination: str) -> list[LegView]:
        views = (view for leg in self.departures_to(destination) if (view := self.view(leg)) and view.to_come)
        ours = (view for view in views if view.flight.own or self.is_partner(view.flight.leg))
        return sorted(ours, key=lambda view: (view.gate, view.flight.leg))


def with_bays_throughout(window: Window, situation: Situation) -> Window:
    until = max(max(flight.first_feasible, flight.latest_without_breach) for flight in window.flights) + _MARGIN
    if until <= window.now + 2 * MINUTES_PER_DAY:
        return window
    count = count_bays(situation, filter(uses_a_bay, situation.views()), until)
    before = sum(change for minute, change in count.by_recount.items() if minute < window.now)
    recounts = {minute: change for minute, change in count.by_recount.items() if minute >= window.now}
    flights = tuple(replace(flight, bay_change=count.by_leg.get(flight.leg, 0)) for flight in window.flights)
    return replace(window, flights=flights, bays=Bays(count.start + before, recounts, until))
