"""Which own arrivals can still be asked to gain time, and how much."""

from collections.abc import Collection
from dataclasses import replace

from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.planning.reacting import LAST_MINUTES
from hubhold.engine.core.planning.transfers import NEEDS_NO_REQUEST
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import value_of
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Flight
from hubhold.schemas.legs import origin_of
from hubhold.schemas.stations import usual_block

GAIN_PER_HOUR = 1.5  # minutes, by flying at Mach 0.80 in place of 0.78


def with_requests(
    passengers: PassengerGroups, planned: dict[str, LegView], among: Collection[str] | None = None
) -> dict[str, LegView]:
    """Opens the earlier minutes to each arrival that can be asked, or to those `among` the named legs.

    Where air traffic control orders the runway, such an arrival joins the plan only if it is very late, or some of its
    passengers may well miss a departure. Those departures join it too, so that a request is weighed against holds.
    """
    situation, more = passengers.situation, dict[str, LegView]()
    near = situation.views_to_come(situation.now + situation.config.horizon.window) if among is None else ()
    for view in filter(None, (*near, *map(situation.view, sorted(among or ())))):
        if not (gain := _most_to_gain(situation, view)):
            continue
        if situation.config.control.runway:
            tight, is_wanted = [], view.flight.leg in planned
        else:
            tight = _tight_connections(passengers, view, gain)
            is_wanted = bool(tight) or _pays_for_itself(situation, view.flight, gain)
            is_wanted &= all(not situation.is_to_decide(each) or is_looked_at_again(situation, each) for each in tight)
        if is_wanted:
            first = view.flight.estimate - gain
            more[view.flight.leg] = replace(view, flight=replace(view.flight, earliest=first, first_feasible=first))
            more |= {each.flight.leg: each for each in tight}
    return planned | more


def _pays_for_itself(situation: Situation, arrival: Flight, gain: int) -> bool:
    """A minute of a long delay can cost more than its fuel. With no `min_gain`, crews would be asked for cents."""
    tariff, least = Tariff(situation.config, planning=True), situation.config.costs.min_gain
    return 0 < least < tariff.flight(arrival, arrival.estimate) - tariff.flight(arrival, arrival.estimate - gain)


def is_looked_at_again(situation: Situation, departure: LegView) -> bool:
    """Before its door closes. So its word need not rest on a request that has yet to be confirmed."""
    config = situation.config
    closes = max(departure.flight.unhurried, departure.gate) - config.transfer.door
    return config.horizon.react and config.transfer.is_uncertain and closes > situation.now + LAST_MINUTES


def _most_to_gain(situation: Situation, view: LegView) -> int:
    flight, config = view.flight, situation.config
    if not (flight.own and flight.arrival and view.stage is Stage.OPEN) or view.facts.fixed or flight.pinned_by:
        return 0
    to_fly = view.runway - situation.now
    block = value_of(view.facts.block) or usual_block(origin_of(flight.leg), config.hub)
    has_left = block is None or flight.estimate - block <= situation.now
    if not has_left or not config.control.arrival_notice <= to_fly < config.horizon.window:
        return 0
    limits = (flight.estimate - bound.earliest for bound in flight.bounds if bound.earliest)
    return max(min([config.windows.arrival_advance, int(GAIN_PER_HOUR * to_fly / 60), *limits]), 0)


def _tight_connections(passengers: PassengerGroups, feeder: LegView, gain: int) -> list[LegView]:
    tight = []
    for group in passengers.groups([feeder]):
        mct = group.mct if group.usual_mct is None else group.usual_mct
        soonest = feeder.gate - gain + (group.odds.first if group.odds else mct)
        for onward in filter(None, map(passengers.situation.view, group.choices)):
            unheld = max(onward.flight.estimate, onward.flight.earliest) - feeder.gate
            is_tight = group.odds.of(unheld) < NEEDS_NO_REQUEST if group.odds else unheld < group.mct
            if onward.to_come and is_tight and soonest <= onward.flight.latest:
                tight.append(onward)
    return tight
