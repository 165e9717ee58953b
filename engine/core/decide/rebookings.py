"""Rebooks the passengers who miss a departure that is fixed, flown or cancelled."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf

from hubhold.engine.core.decide.numbering import next_heading
from hubhold.engine.core.decide.words import dollars
from hubhold.engine.core.decide.words import passengers as heads_of
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Booking, Rebooking, value_of
from hubhold.engine.costing.seating import Placement, Seating, ready_at, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Group, Pace
from hubhold.schemas.decisions import Onto, Reason, Rebook
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time

# Where a group is rebooked only as its flight leaves, a step that is a little late must not count as having missed it.
_STILL_AT_THE_GATE = 30  # minutes


def within_reach(passengers: PassengerGroups, groups: Sequence[Group]) -> list[Group]:
    """Without those stranded during an outage: whatever was done for them at the desk stands."""
    situation = passengers.situation
    if situation.state.progress.resumed is None:
        return list(groups)
    config, resumed = situation.config, situation.state.progress.resumed
    grace = _STILL_AT_THE_GATE if config.horizon.react or config.transfer.is_uncertain else 0
    gates = passengers.gates(group for group in groups if group.due + grace < resumed)
    return [
        group
        for group in groups
        if group.due + grace >= resumed
        or ride(group, gates)
        or max(ready_at(group, gates), *(gates[leg] for leg in group.choices), group.due) + grace >= resumed
    ]


def rebook_groups(
    state: HubState,
    passengers: PassengerGroups,
    groups: Sequence[Group],
    planned: Mapping[str, int],
    put_off: Collection[str] = (),
    changed: Collection[str] | None = None,
) -> Iterator[Rebook]:
    """`put_off` has the departures that a later step may still hold. `changed` has any legs with a new manifest."""
    situation, gates = passengers.situation, {**passengers.gates(groups), **planned}
    displaced = [group for group in groups if ride(group, gates) != group.booked]
    seating = Seating(displaced, gates, passengers.onward(displaced, planned), Tariff(situation.config, planning=True))
    wanted: dict[tuple[str, str], list[Booking]] = defaultdict(list)
    for group in displaced:
        wanted[group.inbound or group.booked, group.booked] += _bookings(situation, group, gates, seating, put_off)
    waiting = {(g.inbound or g.booked, g.booked) for g in displaced if _awaits_a_verdict(situation, g)}
    weighed = {(group.inbound or group.booked, group.booked) for group in groups}
    feeders = situation.manifests.with_rebookings
    if changed is not None:
        feeders = feeders & {*changed, *(leg for leg, _ in weighed)}
    standing = ((leg, missed) for leg in feeders for missed in state.legs[leg].rebookings)
    for leg, missed in sorted({*wanted, *standing} - waiting):
        if (feeder := situation.view(leg)) is None:
            continue
        if (leg, missed) not in weighed and (missed, Pace()) in passengers.lines_of(feeder):
            continue
        old, onto = feeder.facts.rebookings.get(missed), _merged(wanted[leg, missed])
        if set(old.onto if old else ()) == set(onto):
            continue
        listed = {booked for booked, _ in passengers.lines_of(feeder)}
        if missed in listed and (leg, missed) not in weighed:
            continue
        if old and missed not in listed and all(booking.leg in listed for booking in old.onto):
            # The manifest now lists the group on the flights that we chose: an echo, and no cause to withdraw them.
            continue
        rebooking = Rebooking(old.revision + 1 if old else 0, onto)
        facts = state.legs[leg]
        state.put_leg(leg, replace(facts, rebookings={**facts.rebookings, missed: rebooking}))
        yield _rebook(state, passengers, feeder, {leg: feeder.gate, **gates}, missed, rebooking)


def _bookings(
    situation: Situation, group: Group, gates: Mapping[str, int], seating: Seating, put_off: Collection[str]
) -> list[Booking]:
    onward, held = situation.view(group.booked), situation.view(group.held) if group.held else None
    said = situation.state.legs[group.inbound or group.booked].rebookings.get(group.booked)
    if onward and (situation.is_provisional(onward) or group.booked in put_off) and not (said and said.onto):
        return []
    places = seating.places.get(group)
    # A flight that is not fixed yet may still be held for those who were rebooked on it.
    if places is None or (
        held and held.stage is Stage.OPEN and held.flight.own and ready_at(group, gates) <= held.flight.latest
    ):
        places = [Placement(group.held, group.party.economy, group.party.business, group.downgraded)]
    return [
        Booking(leg, economy, business, group.own_mct, downgraded, group.assisted)
        for leg, economy, business, downgraded in places
    ]


def _awaits_a_verdict(situation: Situation, group: Group) -> bool:
    """A hold is proposed for its feeder: of its own flight, or of the next one to the same place."""
    if not situation.config.approval.required:
        return False
    proposals = (situation.state.legs[leg].proposal for leg in situation.departures_to(group.destination))
    return any(each and (group.inbound or group.booked) in each.waits_for for each in proposals)


def _merged(bookings: list[Booking]) -> tuple[Booking, ...]:
    merged: dict[tuple[str | None, Pace], Booking] = {}
    for new in bookings:
        old = merged.get((new.leg, new.pace), Booking(new.leg, 0, 0))
        economy, business = old.economy + new.economy, old.business + new.business
        merged[new.leg, new.pace] = Booking(
            new.leg, economy, business, new.mct, old.downgraded + new.downgraded, new.assisted
        )
    return tuple(merged.values())


def seats_taken(situation: Situation, rebooking: Rebooking) -> list[Onto]:
    """By flight, soonest first."""

    def leaves(booking: Booking) -> float:
        view = situation.view(booking.leg or "")
        return view.gate if view else inf

    flights = _merged([Booking(b.leg, b.economy, b.business, None, b.downgraded) for b in rebooking.onto])
    return [
        Onto(leg=b.leg, economy=b.economy + b.downgraded, business=b.business - b.downgraded, downgraded=b.downgraded)
        for b in sorted(flights, key=leaves)
    ]


def _rebook(
    state: HubState,
    passengers: PassengerGroups,
    feeder: LegView,
    gates: Mapping[str, int],
    missed: str,
    rebooking: Rebooking,
) -> Rebook:
    situation, leg = passengers.situation, feeder.flight.leg
    onto = seats_taken(situation, rebooking)
    reasons = [_placed(situation, feeder, gates, missed, each) for each in onto]
    return Rebook(
        **next_heading(state, situation, f"rebook:{leg}:{missed}", rebooking.revision),
        inbound=leg if feeder.flight.arrival else None,
        missed=missed,
        onto=tuple(onto),
        reasons=tuple(reasons or [_withdrawn(passengers, feeder, missed)]),
    )


def _withdrawn(passengers: PassengerGroups, feeder: LegView, missed: str) -> Reason:
    source, target = designator_of(feeder.flight.leg), designator_of(missed)
    if feeder.flight.arrival and feeder.stage is Stage.CANCELLED:
        why = f"{source} is {value_of(feeder.facts.status)}"
    elif not feeder.flight.arrival and feeder.stage is not Stage.CANCELLED:
        why = f"{target} flies after all"
    elif (groups := [g for g in passengers.groups([feeder]) if g.booked == missed]) and all(g.on_board for g in groups):
        why = f"the passengers off {source} are on board {target}"
    elif any(booked == missed for booked, _ in passengers.lines_of(feeder)):
        why = f"the passengers off {source} make {target} after all"
    else:
        why = f"{source} no longer lists passengers for {target}"
    return Reason(code="rebooking", text=f"The rebooking is withdrawn: {why}")


def _placed(situation: Situation, feeder: LegView, gates: Mapping[str, int], missed: str, onto: Onto) -> Reason:
    source, target, onward = designator_of(feeder.flight.leg), designator_of(missed), situation.view(missed)
    heads, instead = onto.economy + onto.business, situation.view(onto.leg) if onto.leg else None
    if onward is None or onward.stage is Stage.CANCELLED:
        why = f"{target} is cancelled"
    else:
        arrives, leaves = clock_time(gates[feeder.flight.leg]), clock_time(onward.gate)
        why = f"{source} is on blocks at {arrives} and {target} leaves at {leaves}"
        if situation.config.transfer.boarding_feed and onward.flight.own and onward.gate <= situation.now:
            why += ", and they were not scanned on board"
    who = heads_of(heads) + (f" off {source}" if feeder.flight.arrival else " joining here")
    text = f"No next flight with seats is known for {who}: {why}"
    if instead:
        moved_down = f", {onto.downgraded} of them from business to economy" if onto.downgraded else ""
        if (partners := situation.config.partners) and not instead.flight.own:
            moved_down += f", a partner's flight, for a fee of {dollars(partners.fee * heads)}"
        text = f"Rebook {who} onto {designator_of(instead.flight.leg)} at {clock_time(instead.gate)}{moved_down}: {why}"
    return Reason(code="rebooking", text=text, leg=onto.leg, passengers=heads)
