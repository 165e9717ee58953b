"""Works out one leg's view from its facts, its aircraft, its standing word and the reports that are awaited."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from hubhold.engine.core.situation.bounds import Span, bounded, by_estimate, by_the_door, still_open
from hubhold.engine.core.situation.overdue import LONGEST_OVERDUE, awaited_report
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import Fact, Fixed, LegState, value_of
from hubhold.engine.model.window import Bound, Flight, Party
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.times import FOR_EVER, MICROS_PER_MINUTE

if TYPE_CHECKING:
    from hubhold.engine.core.situation.situation import Situation


def work_out(situation: "Situation", leg: str, facts: LegState, scheduled: int, with_pin: bool = True) -> LegView:
    view = _as_told(situation, leg, facts, scheduled, with_pin)
    if view.stage is Stage.CANCELLED:
        return view
    scans = (scan.at for each in facts.boarded.values() for scan in each if scan.value.economy or scan.value.business)
    if view.flight.arrival and "in_block" not in facts.actuals and (first := min(scans, default=None)):
        # Its passengers are boarding other flights, so it is in.
        gate = min(view.gate, first // MICROS_PER_MINUTE)
        return replace(view, stage=Stage.FLOWN, gate=gate, runway=min(view.runway, gate), until=FOR_EVER)
    if view.flight.own and situation.config.horizon.react and situation.state.ledger.milestones:
        return _arrival_awaited(situation, view) if view.flight.arrival else _departure_awaited(situation, view)
    return view


def _arrival_awaited(situation: "Situation", view: LegView) -> LegView:
    """It has not landed, or reached its bay, until the feed says so."""
    flight, facts, reported = view.flight, view.facts, situation.state.ledger.milestones
    landed, estimate = facts.actuals.get("landed"), facts.estimate
    if "landed" in reported and not facts.actuals:
        awaited = awaited_report(view.runway, situation.now)
        if awaited.slip:
            late = replace(facts, estimate=Fact(view.gate + awaited.slip, 0), asked_from=None)
            view = replace(_as_told(situation, flight.leg, late, flight.scheduled, is_to_come=True), facts=facts)
    elif "in_block" in reported and "in_block" not in facts.actuals:
        is_newer = landed and estimate and estimate.at >= landed.at and facts.expected > landed.value
        gate = facts.expected if is_newer else view.gate
        awaited = awaited_report(gate, situation.now)
        view = view if view.to_come else replace(view, gate=gate + awaited.slip)
    else:
        return view
    return replace(view, awaited=awaited, until=min(view.until, awaited.until))


def _departure_awaited(situation: "Situation", view: LegView) -> LegView:
    reported = situation.state.ledger.milestones
    if view.stage is not Stage.FLOWN or view.facts.actuals or not {"off_block", "airborne"} & set(reported):
        return view
    awaited = awaited_report(view.gate if "off_block" in reported else view.runway, situation.now)
    stage = Stage.OVERDUE if awaited.slip else Stage.FLOWN
    return replace(view, stage=stage, awaited=awaited, until=min(view.until, awaited.until))


def _as_told(
    situation: "Situation", leg: str, facts: LegState, scheduled: int, with_pin: bool = True, is_to_come: bool = False
) -> LegView:
    """By its estimate and its standing word, as if a flight moved when its time came."""
    arrival, own = origin_of(leg) != situation.config.hub, carrier_of(leg) in situation.config.carriers
    aircraft_type, estimate, is_ordered = value_of(facts.aircraft_type), facts.expected, situation.is_ordered(leg)
    span = still_open(situation.config, facts, arrival, own, scheduled) if is_ordered else Span(estimate, estimate)
    inbound, turnaround = None, 0
    if not arrival and (inbound := situation.view(situation.rotations.inbound(leg) or "")):
        turnaround = situation.rotations.turnaround(facts, inbound.facts)
        came = inbound.flight
        soonest, usual, last = (inbound.gate,) * 3
        if inbound.to_come:
            soonest, usual, last = (
                came.first_feasible,
                max(came.estimate, came.earliest),
                max(came.first_feasible, came.latest_without_breach),
            )
        latest = span.latest
        if usual + turnaround > estimate:
            estimate = usual + turnaround
            latest = by_estimate(situation.config, arrival, own, scheduled, estimate).latest
        span = Span(max(span.earliest, soonest + turnaround), max(latest, last + turnaround))
    (earliest, latest), bounds = bounded(situation.config, situation.airfield, facts, arrival, own, span)
    if not arrival and facts.tail and (passed_on := tuple(_limits_down_the_line(situation, leg, earliest))):
        bounds += passed_on
        latest = min(latest, *(bound.latest or latest for bound in passed_on))
    moment, first = earliest, max(earliest, situation.now)
    if arrival:
        moment = int(situation.airfield.runway_times(True, aircraft_type, earliest, latest).min())
        first = max(earliest, _first_in_block(situation, aircraft_type))
        while situation.airfield.runway_time(True, aircraft_type, first) < situation.now:
            first += 1
    fixed, local = facts.fixed if is_ordered else None, value_of(facts.local)
    is_held, is_own_departure = bool(fixed and fixed.waits_for), own and not arrival
    flight = Flight(
        leg,
        arrival,
        own,
        aircraft_type,
        scheduled,
        estimate,
        earliest,
        latest,
        first,
        # A wait past the window that was already decided stands, unless the window has since shrunk.
        latest_without_breach=max(latest, fixed.gate) if fixed and latest >= fixed.latest else latest,
        fixed=fixed.gate if fixed else None,
        local=situation.party(origin_of(leg), facts, local.economy, local.business) if local else Party(),
        wake=situation.wake_of(aircraft_type),
        fixed_runway=fixed.runway_name if fixed else None,
        inbound=inbound.flight.leg if inbound else None,
        turnaround=turnaround,
        bounds=bounds,
        is_held=is_held,
        sooner_is_free=is_own_departure
        and situation.config.horizon.react
        and (is_held or not situation.config.control.runway),
    )
    unpinned = flight
    pin, door = facts.standing_pin if is_ordered else None, situation.config.transfer.door * is_own_departure
    if with_pin and pin and pin.time and earliest <= pin.time <= max(flight.deadline or pin.time, earliest):
        flight = replace(flight.pinned(pin.time, pin.by), first_feasible=max(first, pin.time))
    elif fixed and fixed.pinned_by:
        # The time was never the engine's word, so leaving it has no price.
        flight = replace(flight, fixed=None)
    if door and not flight.pinned_by:
        flight = by_the_door(flight, situation.now + door)
    stage, gate, runway = _stage(situation, flight, facts, fixed, is_to_come)
    if situation.config.control.shadow and not (is_to_come or facts.actuals or stage is Stage.CANCELLED):
        stage, gate, runway = _in_shadow(situation, unpinned, stage, gate, runway)
    until = inbound.until if inbound else FOR_EVER
    if stage is Stage.OPEN or stage is Stage.FIXED:
        until = min(until, moment - door, *((fixed.gate, fixed.runway) if fixed else ()))
    return LegView(flight, facts, stage, gate, runway, moment, until)


def _limits_down_the_line(situation: "Situation", leg: str, earliest: int) -> Iterator[Bound]:
    """No hold may take the aircraft's next legs past their limits. If it is too late already, it is not held."""
    for later, lag in situation.rotations.following(leg):
        limits = situation.state.legs[later].limits
        for cause, fact in sorted(limits.items()) if limits else ():
            if fact.value[1] is not None:
                yield Bound(cause, None, max(fact.value[1] - lag, earliest))


def _first_in_block(situation: "Situation", aircraft_type: str | None) -> int:
    """The first gate time whose landing is still to come."""
    if aircraft_type not in situation.soonest_in_block:
        landings = situation.airfield.runway_times(True, aircraft_type, situation.now, situation.now + situation.lead)
        situation.soonest_in_block[aircraft_type] = situation.now + int((landings >= situation.now).argmax())
    return situation.soonest_in_block[aircraft_type]


def times_by_the_feed(situation: "Situation", flight: Flight) -> tuple[int, int]:
    """Gate and runway time by its estimate, its aircraft and its limits."""
    gate = max(flight.estimate, flight.earliest)
    return gate, situation.airfield.runway_time(flight.arrival, flight.aircraft_type, gate)


def _in_shadow(situation: "Situation", flight: Flight, stage: Stage, gate: int, runway: int) -> tuple[Stage, int, int]:
    """It moves at the feed's time. Once that or the ordered time has passed, only news can bring it another order.

    Where the feed reports off-block times, a departure that has none is still at its bay, and its order stands.
    """
    by_the_feed, now = times_by_the_feed(situation, flight), situation.now
    is_reported = flight.own and situation.config.horizon.react and "off_block" in situation.state.ledger.milestones
    is_at_its_bay = is_reported and not flight.arrival and now <= by_the_feed[0] + LONGEST_OVERDUE
    if stage is Stage.FLOWN or (min(by_the_feed) < now and not is_at_its_bay):
        return Stage.FLOWN, *by_the_feed
    return stage, gate, runway


def _stage(
    situation: "Situation", flight: Flight, facts: LegState, fixed: Fixed | None, is_to_come: bool
) -> tuple[Stage, int, int]:
    gate, runway = times_by_the_feed(situation, flight)
    if facts.is_cancelled:
        return Stage.CANCELLED, gate, runway
    if facts.actuals:
        return Stage.FLOWN, *_actual_times(situation, flight, facts)
    if is_to_come:
        return Stage.FIXED if fixed else Stage.OPEN, gate, runway
    if fixed is None:
        gone = gate < facts.heard or situation.missed_by_outage(min(gate, runway))
        gone |= min(gate, runway) < situation.now and not situation.is_ordered(flight.leg)
        return Stage.FLOWN if gone else Stage.OPEN, gate, runway

    moves_at = min(fixed.gate, fixed.runway)
    if moves_at >= situation.now:
        return Stage.FIXED, fixed.gate, fixed.runway
    ruled_out = fixed.gate < flight.earliest
    if min(gate, runway) < situation.now:
        return (Stage.FLOWN, gate, runway) if ruled_out else (Stage.FLOWN, fixed.gate, fixed.runway)
    if ruled_out or (facts.expected != fixed.estimate and facts.heard > fixed.gate):
        return Stage.FIXED, gate, runway
    return Stage.FLOWN, fixed.gate, fixed.runway


def _actual_times(situation: "Situation", flight: Flight, facts: LegState) -> tuple[int, int]:
    """Gate and runway time. While only one is known, the other lies a taxi time from it."""
    gate = facts.actuals.get("in_block" if flight.arrival else "off_block")
    runway = facts.actuals.get("landed" if flight.arrival else "airborne")
    if gate and runway:
        return gate.value, runway.value
    known = next(iter(facts.actuals.values())).value
    derived = situation.airfield.runway_time(flight.arrival, flight.aircraft_type, known)
    return (known, derived) if gate else (2 * known - derived, known)
