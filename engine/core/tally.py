"""What a run came to: costs, misconnections and punctuality."""

from collections.abc import Iterable
from dataclasses import replace

from engine.audit.costs import Tariff, ride
from engine.core.groups import gates_of, groups_of
from engine.core.picture import Picture, Stage, View
from engine.core.state import HubState, Tally
from schemas.decisions import Cost, Passengers, Summary
from schemas.hubfile import HubConfig

ON_TIME = 15


def add_to_tally(tally: Tally, picture: Picture, views: Iterable[View]) -> None:
    """A connecting group is counted with its feeder."""
    tariff = Tariff(picture.config)
    for view in views:
        if view.stage is Stage.CANCELLED:
            continue
        flight = view.flight
        tally.flights += 1
        tally.own_flights += flight.own
        tally.on_time += flight.own and view.gate - flight.scheduled <= ON_TIME
        tally.fuel += tariff.fuel(flight, view.gate)
        tally.delay += tariff.local_delay(flight, view.gate)
        for group in groups_of(picture, view):
            onto, leaves = ride(group, gates_of(picture, group))
            cost = tariff.delay(group.party, leaves - group.due)
            if onto == group.booked:
                tally.delay += cost
            else:
                tally.missed_connections += cost
                tally.misconnected_economy += group.party.economy
                tally.misconnected_business += group.party.business


def summarise(config: HubConfig, state: HubState, dead_letters: int, slowest_step_seconds: float) -> Summary:
    progress, tally = state.progress, replace(state.ledger.retired)
    picture = Picture(config, state, progress.stepped or 0)
    add_to_tally(tally, picture, picture.views())
    fuel, delay, missed = (round(amount, 2) for amount in (tally.fuel, tally.delay, tally.missed_connections))
    return Summary(
        hub=config.hub,
        note=config.note,
        flights=tally.flights,
        steps=progress.steps,
        decisions=progress.sequence,
        revisions=progress.revisions,
        dead_letters=dead_letters,
        misconnected=Passengers(economy=tally.misconnected_economy, business=tally.misconnected_business),
        otp15=tally.on_time / tally.own_flights if tally.own_flights else 1.0,
        cost=Cost(fuel=fuel, delay=delay, missed_connections=missed, total=round(fuel + delay + missed, 2)),
        breaches=progress.breaches,
        fallbacks=progress.fallbacks,
        slowest_step_seconds=round(slowest_step_seconds, 4),
        worst_gap=round(progress.worst_gap, 8),
    )
