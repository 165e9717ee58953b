"""What going without a hold cost, once the flight has gone and scans or actual times tell who made it.

The hold was never flown, so it is costed: the delay from the time at which the flight did leave to the end of the hold,
against the missed connections and bags that it would have saved. Every other flight keeps the time that it had.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod
from typing import Literal, NamedTuple

from hubhold.engine.core.outlook.times import time_source
from hubhold.engine.core.passengers.boarding import LIKELY
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import Answer
from hubhold.engine.costing.seating import Seating, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.odds import Odds, after_waiting, transfer_odds
from hubhold.engine.model.window import Group, KnockOn
from hubhold.schemas.legs import origin_of


class TurnedOut(NamedTuple):
    cost: float  # negative where going without the hold saved money
    missed: int
    basis: Literal["scans", "actual_times"]


class _AtStake(NamedTuple):
    """A group or its bags, which the flight left without."""

    dollars: float
    odds: Odds  # by the departure's gate time


def turned_out(passengers: PassengerGroups, view: LegView, answer: Answer) -> TurnedOut | None:
    """None until the flight has left and its feeders are in, and for good if there is neither scan nor actual time."""
    situation, leg, left = passengers.situation, view.flight.leg, view.gate
    if not _has_gone_by(situation, view):
        return None
    config, tariff = situation.config, Tariff(situation.config)
    feeders = filter(None, map(situation.view, sorted(situation.manifests.feeders_of(leg))))
    groups = [group for group in passengers.groups(feeders) if group.booked == leg]
    gates = passengers.gates(groups)
    awaited = [group for group in groups if group.inbound in answer.waits_for]
    is_scanned = config.transfer.boarding_feed and not passengers.boarding.is_a_hole(view)
    in_doubt = filter(None, (situation.view(group.inbound or leg) for group in awaited if not group.on_board))
    if not all(_has_gone_by(situation, feeder) and (is_scanned or feeder.facts.actuals) for feeder in in_doubt):
        return None

    missed = [group for group in awaited if ride(group, gates) != leg]
    seating = Seating(missed, gates, passengers.onward(missed), tariff)
    stakes = []
    for group in missed:
        if odds := _coming(situation, group, gates[group.inbound or leg], left, is_scanned):
            fare = tariff.delay(group.party, min(odds.lag_for(LIKELY), answer.new_gate) - group.due)
            stakes.append(_AtStake(max(seating.price(group, gates, tariff) - fare, 0), odds))
    aboard = [group for group in groups if ride(group, gates) == leg]
    for group in aboard:
        if config.bags and group.bags and group.inbound in answer.waits_for and not group.escorted:
            ready = gates[group.inbound or leg] + config.bags.mct
            stakes += [_AtStake(group.bags * config.bags.cost, Odds(ready, (1.0,)))] if ready > left else []

    flight = replace(view.flight, knock_on=tuple(_later_legs(passengers, view)))

    def delay_at(gate: int) -> float:
        connecting = sum(tariff.delay(group.party, gate - group.due) for group in aboard)
        return tariff.local_delay(flight, gate) + tariff.knock_on(flight, gate) + connecting

    minutes = range(left, answer.new_gate)
    ends_early = is_scanned and config.horizon.react
    delay = sum((delay_at(m + 1) - delay_at(m)) * (_still_waits(stakes, m) if ends_early else 1) for m in minutes)
    saved = sum(each.dollars * each.odds.of(answer.new_gate) for each in stakes) if minutes else 0
    heads = sum(group.party.heads for group in missed)
    return TurnedOut(round(saved - delay, 2), heads, "scans" if is_scanned else "actual_times")


def _has_gone_by(situation: Situation, view: LegView) -> bool:
    return time_source(situation, view) in ("reported", "presumed")


def _coming(situation: Situation, group: Group, on_blocks: int, left: int, is_scanned: bool) -> Odds | None:
    """The chance that a group which missed the flight would have made each later time. None if it was not coming."""
    settings, facts = situation.config.transfer, situation.state.legs[group.inbound or group.booked]
    error = 0 if settings.median is None or facts.actuals else round(settings.estimate_error)
    odds = transfer_odds(settings, group.usual_mct or group.mct, error).later(on_blocks)
    if is_scanned and not group.escorted:
        return after_waiting(odds, left)
    # As the rebookings take it: they make a flight if that is more likely than not.
    return Odds(max(odds.lag_for(LIKELY), left + 1), (1.0,))


def _still_waits(stakes: Sequence[_AtStake], minute: int) -> float:
    """With scans, a hold ends once all whom it is for are on board."""
    return 1 - prod(each.odds.of(minute) for each in stakes)


def _later_legs(passengers: PassengerGroups, view: LegView) -> Iterator[KnockOn]:
    situation = passengers.situation
    for leg, lag in situation.rotations.following(view.flight.leg) if view.facts.tail else ():
        later = situation.view(leg)
        if later is None or later.stage is Stage.CANCELLED or not later.flight.own:
            return
        after = max(later.gate - lag, view.gate)
        party = situation.party(origin_of(leg), later.facts, *passengers.on_board(later))
        yield KnockOn(leg, after, after + lag - later.flight.scheduled, party)
