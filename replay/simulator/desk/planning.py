"""Bags and escorts as hindsight plans them: by the engine's program, with every transfer time known."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from hubhold.engine.costing.seating import Seating, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.milp.search.minimise import Effort
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.odds import Odds
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import BagLoad, EscortOffer, Flight, Group, Transfer, Window
from hubhold.replaying.simulator.desk.bags import bags_ready
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip, by_pair, driven, fullest_trip, seated
from hubhold.replaying.simulator.truth import Truth
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.transfer_desk import Escorts


def window_with(truth: Truth, trips: Mapping[FlightPair, Trip]) -> Window:
    """The day's window if these trips are made, with the bags that go without one."""
    groups = tuple(driven(truth.window.groups, trips, truth.config))
    loads = (_bag_load(group, truth.config) for group in groups)
    return replace(truth.window, groups=groups, bags=tuple(filter(None, loads)))


def keeping(window: Window, known: Plan, stays: Callable[[Flight], bool]) -> Window:
    """Some flights have only their times in a known plan."""
    flights = (
        replace(f, first_feasible=known.gates[f.leg], latest_without_breach=known.gates[f.leg]) if stays(f) else f
        for f in window.flights
    )
    return replace(window, flights=tuple(flights))


def unqueued(window: Window, others: Mapping[str, int]) -> Window:
    """Own flights alone, with no runway to share. Other carriers' flights are at their times in `others`."""
    control = window.config.control.model_copy(update={"runway": False})
    return replace(
        window,
        config=window.config.model_copy(update={"control": control}),
        flights=tuple(flight for flight in window.flights if flight.own),
        settled={**{f.leg: others[f.leg] for f in window.flights if not f.own}, **window.settled},
    )


def best_trips(truth: Truth, known: Plan, effort: Effort) -> dict[FlightPair, Trip]:
    """Chosen together with the holds, for feeders that are on blocks as in `known`."""
    settings = truth.config.escorts
    if settings is None or not settings.teams:
        return {}
    window = unqueued(keeping(truth.window, known, lambda flight: flight.arrival), known.gates)
    gates, tariff = {**known.gates, **window.settled}, Tariff(window.config)
    wanted = _of_use(window, gates, settings)
    if not wanted or not window.flights:
        return {}
    parts = seated(window.groups, wanted)
    walking = tuple(group for group in parts if not group.escorted)
    seating = Seating([group for group in parts if not ride(group, gates)], gates, window.onward, tariff)
    bags = [load for group in walking if (load := _bag_load(group, truth.config))]
    transfers, offers = list[Transfer](), list[EscortOffer]()
    for pair, groups in by_pair(group for group in parts if group.escorted).items():
        first_transfer, first_load = len(transfers), len(bags)
        for group in groups:
            # Nobody reaches a flight that left at minute 0, so this is the price of being left behind.
            missed, on_foot = seating.price(group, {**gates, group.booked: 0}, tariff), group._replace(escorted=False)
            transfers.append(Transfer(on_foot, _exactly(group.mct), missed))
            bags += filter(None, [_bag_load(on_foot, truth.config)])
        odds = tuple(_exactly(min(group.mct, settings.transfer)) for group in groups)
        places = tuple(range(first_transfer, len(transfers))), tuple(range(first_load, len(bags)))
        offers.append(EscortOffer(*pair, places[0], odds, places[1]))
    config = window.config.model_copy(update={"escorts": settings})
    window = replace(
        window, config=config, groups=walking, transfers=tuple(transfers), bags=tuple(bags), escorts=tuple(offers)
    )
    chosen = ((offers[number][:2], team) for number, team in solve_window(window, effort=effort).escorts.items())
    return {pair: wanted[pair]._replace(team=team) for pair, team in chosen}


def _of_use(window: Window, gates: Mapping[str, int], settings: Escorts) -> dict[FlightPair, Trip]:
    """The pairs whose passengers or bags would miss a flight that is not held, and could be driven to it in time."""
    flights, trips = {flight.leg: flight for flight in window.flights}, {}
    for (feeder, booked), groups in by_pair(group for group in window.groups if group.choices).items():
        flight, on_blocks = flights.get(booked), gates[feeder]
        soonest, latest = (flight.unhurried, max(flight.latest, gates[booked])) if flight else (gates[booked],) * 2
        ready = max(max(on_blocks + group.mct, bags_ready(group, on_blocks, window.config) or 0) for group in groups)
        if soonest < ready and on_blocks + settings.transfer <= latest:
            trips[feeder, booked] = fullest_trip(groups, settings.seats)
    return trips


def _bag_load(group: Group, config: HubConfig) -> BagLoad | None:
    """Only bags that take longer than their owners can miss their flight."""
    minutes = bags_ready(group, 0, config)
    if group.inbound is None or not group.choices or minutes is None or minutes <= group.mct:
        return None
    return BagLoad(group.inbound, group.booked, group.bags, _exactly(group.mct), _exactly(minutes))


def _exactly(minutes: int) -> Odds:
    return Odds(minutes, (1.0,))
