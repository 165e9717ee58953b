"""Rebooks the passengers who miss a departure that is fixed, flown or cancelled."""

from collections import defaultdict
from collections.abc import Iterator

from engine.audit.costs import ride
from engine.core.decide.numbering import next_heading
from engine.core.decide.words import passengers
from engine.core.groups import booking_of, feeders, gates_of, group_of, parties_of
from engine.core.picture import Picture, Stage, View, value_of
from engine.core.state import Booking, Rebooking
from engine.model.plan import Plan
from engine.model.window import Party
from schemas.decisions import Onto, Reason, Rebook
from schemas.legs import designator_of
from schemas.times import clock_time


def rebook_groups(picture: Picture, plan: Plan | None) -> Iterator[Rebook]:
    for feeder in feeders(picture):
        arrives = plan.gates.get(feeder.flight.leg, feeder.gate) if plan else feeder.gate
        parties = parties_of(feeder)
        wanted: dict[str, list[Booking]] = defaultdict(list)
        for (booked, mct), party in parties.items():
            if booking := _booking(picture, feeder, arrives, booked, mct, party):
                wanted[booked].append(booking)
        listed = {booked for booked, _ in parties}
        for missed in sorted({*wanted, *feeder.facts.rebookings}):
            old, onto = feeder.facts.rebookings.get(missed), tuple(wanted[missed])
            if old and (set(old.onto) == set(onto) or _carried_out(old, missed, listed)):
                continue
            rebooking = Rebooking(old.revision + 1 if old else 0, onto)
            feeder.facts.rebookings[missed] = rebooking
            picture.state.changes.legs.add(feeder.flight.leg)
            yield _rebook(picture, feeder, arrives, missed, rebooking)


def _carried_out(old: Rebooking, missed: str, listed: set[str]) -> bool:
    """The manifest now lists the group on the flights that we chose: an echo, and no cause to withdraw them."""
    return missed not in listed and all(booking.leg in listed for booking in old.onto)


def _booking(
    picture: Picture, feeder: View, arrives: int, booked: str, mct: int | None, party: Party
) -> Booking | None:
    onward, old = picture.view(booked), booking_of(feeder, booked, mct)
    if onward is None or (onward.stage is Stage.OPEN and old is None):
        return None
    group = group_of(picture, feeder, booked, mct, party)
    if group is None:
        return None
    if picture.missed_by_outage(max(arrives + group.mct, onward.gate)) and onward.stage is not Stage.OPEN:
        # They have been at the desk for some time, and whatever was done for them there stands.
        return old
    onto = ride(group, {**gates_of(picture, group), group.inbound: arrives})[0]
    if onto == booked:
        return None
    # A flight that is not fixed yet may still be held for those who were rebooked on it.
    held = picture.view(old.leg) if old and old.leg else None
    if held and held.stage is Stage.OPEN and arrives + group.mct <= held.flight.latest:
        onto = held.flight.leg
    return Booking(onto, party.economy, party.business, mct)


def _rebook(picture: Picture, feeder: View, arrives: int, missed: str, rebooking: Rebooking) -> Rebook:
    onto: dict[str | None, Onto] = {}
    for booking in rebooking.onto:
        known = onto.get(booking.leg, Onto(leg=None))
        onto[booking.leg] = Onto(
            economy=known.economy + booking.economy, business=known.business + booking.business, leg=booking.leg
        )
    inbound = feeder.flight.leg
    return Rebook(
        **next_heading(picture, f"rebook:{inbound}:{missed}", rebooking.revision),
        inbound=inbound,
        missed=missed,
        onto=tuple(onto.values()),
        reasons=tuple(_reasons(picture, feeder, arrives, missed, list(onto.values()))),
    )


def _reasons(picture: Picture, feeder: View, arrives: int, missed: str, onto: list[Onto]) -> Iterator[Reason]:
    source, target, onward = designator_of(feeder.flight.leg), designator_of(missed), picture.view(missed)
    if not onto:
        if feeder.stage is Stage.CANCELLED:
            why = f"{source} is {value_of(feeder.facts.status)}"
        elif any(booked == missed for booked, _ in parties_of(feeder)):
            why = f"the passengers off {source} make {target} after all"
        else:
            why = f"{source} no longer lists passengers for {target}"
        yield Reason(code="rebooking", text=f"The rebooking is withdrawn: {why}")
    for each in onto:
        heads, instead = each.economy + each.business, picture.view(each.leg) if each.leg else None
        if onward is None or onward.stage is Stage.CANCELLED:
            why = f"{target} is cancelled"
        else:
            why = f"{source} is on blocks at {clock_time(arrives)} and {target} leaves at {clock_time(onward.gate)}"
        who = f"{passengers(heads)} off {source}"
        text = f"No next flight is known for {who}: {why}"
        if instead:
            text = f"Rebook {who} onto {designator_of(instead.flight.leg)} at {clock_time(instead.gate)}: {why}"
        yield Reason(code="rebooking", text=text, leg=each.leg, passengers=heads)
