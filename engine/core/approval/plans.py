"""A step's two plans: the one that it would like, and the one that it may publish without asking."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from hubhold.engine.audit.check import Audit, AuditError
from hubhold.engine.core.approval.declined import feeders_with_news
from hubhold.engine.core.decide.holds import saved_by
from hubhold.engine.core.decide.quiet import audited_again, is_slight_stretch
from hubhold.engine.core.decide.reasons import Explainer
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.model.window import Flight, Window
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time
from hubhold.schemas.warnings import FeedWarning

_AWAITS_APPROVAL = "a hold needs a controller's approval"
_NO_TIME = "there is no time left to have a hold approved"


class StepPlans(NamedTuple):
    wanted: Audit  # as if every proposal were accepted
    published: Audit  # with no hold that lacks approval
    to_propose: Mapping[str, float]  # departures, with the dollars that each one's hold in `wanted` gains
    warnings: tuple[FeedWarning, ...] = ()

    @property
    def for_escorts(self) -> Audit:
        """A team needs notice, so it is ordered while the hold that goes with it still waits for an answer."""
        offers = self.wanted.window.escorts
        is_alike = all(self.wanted.gates[each.inbound] == self.published.gates[each.inbound] for each in offers)
        return self.wanted if is_alike else self.published


def plans_of(passengers: PassengerGroups, window: Window, plan: Callable[[Window], Audit]) -> StepPlans:
    """`plan` solves and audits a window. It is called once, unless a hold has to be left out."""
    situation, warnings = passengers.situation, list[FeedWarning]()
    while True:
        asked = _as_if_accepted(situation, window)
        wanted = plan(asked)
        holds = _new_holds(situation, window, wanted)
        ruled_out = {flight.leg: why for flight in holds if (why := _ruled_out(passengers, wanted, flight))}
        if not ruled_out:
            break
        warnings += (_too_late(wanted, flight) for flight in holds if ruled_out.get(flight.leg) == _NO_TIME)
        window = _cut_short(window, ruled_out)
    if not situation.config.approval.required or (asked is window and not holds):
        return StepPlans(wanted, wanted, {}, tuple(warnings))
    gains = {flight.leg: _gain(wanted, flight) for flight in holds}
    to_propose = {leg: gain for leg, gain in gains.items() if gain > 0}
    return StepPlans(wanted, _without(situation, window, wanted, holds, plan), to_propose, tuple(warnings))


def _as_if_accepted(situation: Situation, window: Window) -> Window:
    """A standing proposal is weighed as a standing hold is, so that it does not change any more readily."""
    if window.frozen or not situation.config.approval.required:
        return window
    held = {
        flight.leg: replace(
            flight,
            fixed=proposal.gate,
            fixed_runway=proposal.runway_name,
            is_held=True,
            sooner_is_free=situation.config.horizon.react,
        )
        for flight in window.flights
        if (proposal := situation.state.legs[flight.leg].proposal) and not flight.no_hold and not flight.pinned_by
    }
    return replace(window, flights=tuple(held.get(each.leg, each) for each in window.flights)) if held else window


def _new_holds(situation: Situation, window: Window, planned: Audit) -> list[Flight]:
    """The departures that are to be published now, and that the plan holds for longer than it may unasked."""
    required, found = situation.config.approval.required, []
    for flight in window.flights:
        if not (required or situation.state.legs[flight.leg].declined):
            continue
        view, gate = situation.view(flight.leg), planned.plan.gates[flight.leg]
        if flight.arrival or not flight.own or flight.pinned_by or flight.no_hold or gate <= flight.standing:
            continue
        if view is None or not situation.is_to_decide(view) or _is_for_someone_near(situation, planned, flight):
            continue
        if saved_by(planned, flight, flight.standing):
            # A wait that gains nothing is one for the runway, even if some make the flight by it.
            found += [flight] if not window.orders_runway or _gain(planned, flight) > 0 else []
        elif view.facts.proposal and not window.orders_runway:
            found.append(flight)
    return found


def _is_for_someone_near(situation: Situation, planned: Audit, flight: Flight) -> bool:
    """A minute or two more at the door of an accepted hold, for those whom it was accepted for."""
    fixed, gate = situation.state.legs[flight.leg].fixed, planned.plan.gates[flight.leg]
    is_at_the_door = flight.standing - situation.config.transfer.door <= situation.now
    if not (fixed and is_at_the_door and is_slight_stretch(situation, flight, gate)):
        return False
    feeders = [situation.view(each.leg) for each in saved_by(planned, flight, flight.standing)]
    return bool(feeders) and all(view and not view.to_come and view.flight.leg in fixed.waits_for for view in feeders)


def _ruled_out(passengers: PassengerGroups, planned: Audit, flight: Flight) -> str | None:
    """Why the hold is not even proposed."""
    situation = passengers.situation
    view, config = situation.view(flight.leg), situation.config
    if view is None:
        return None
    if declined := view.facts.declined:
        waits_for = {each.leg for each in saved_by(planned, flight, flight.standing)}
        if waits_for.isdisjoint(feeders_with_news(passengers, view)):
            return declined.why
    if not config.approval.required:
        return None
    is_new = view.facts.proposal is None
    if flight.is_held and _gain(planned, flight) <= config.costs.min_gain * is_new:
        return "a longer hold would save too little to ask for"
    return _NO_TIME if is_new and flight.standing - config.transfer.door <= situation.now else None


def _gain(planned: Audit, flight: Flight) -> float:
    explainer = Explainer(planned, {})
    return round(explainer.cost_at(flight, flight.standing) - explainer.cost_at(flight, planned.gates[flight.leg]), 2)


def _cut_short(window: Window, whys: Mapping[str, str]) -> Window:
    flights = (
        each.no_later_than(each.standing, whys[each.leg]) if each.leg in whys else each for each in window.flights
    )
    return replace(window, flights=tuple(flights))


def _without(
    situation: Situation, window: Window, wanted: Audit, holds: list[Flight], plan: Callable[[Window], Audit]
) -> Audit:
    window = _cut_short(window, {flight.leg: _AWAITS_APPROVAL for flight in holds})
    if not window.orders_runway:
        # No other flight is in the way of one that goes sooner.
        gates = {**wanted.plan.gates, **{flight.leg: flight.standing for flight in holds}}
        with suppress(AuditError):
            return audited_again(window, wanted, gates, wanted.plan.runways)
    # A hold goes on while its stretch waits for an answer, even if it is of no use without the stretch.
    going_on = {each.leg: each.standing for each in holds if each.is_held}
    flights = (replace(f, first_feasible=going_on[f.leg]) if f.leg in going_on else f for f in window.flights)
    window = replace(window, flights=tuple(flights))
    while holds := _new_holds(situation, window, published := plan(window)):
        window = _cut_short(window, {flight.leg: _AWAITS_APPROVAL for flight in holds})
    return published


def _too_late(planned: Audit, flight: Flight) -> FeedWarning:
    name, saved = designator_of(flight.leg), saved_by(planned, flight, flight.standing)
    feeders = ", ".join(designator_of(each.leg) for each in saved)
    return FeedWarning(
        code="no_time_to_approve",
        text=f"{name} would have been held until {clock_time(planned.gates[flight.leg])} for {feeders}, but that became"
        " worth it only as its door closed, with no time left to ask.",
        advice="If this is common, see whether the feeders' estimates come late.",
        severity="minor",
        flight=flight.leg,
        passengers=sum(each.heads for each in saved),
    )
