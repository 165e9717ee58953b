"""Keeps back the changes that nobody should be troubled with yet. What is left is audited again."""

from collections.abc import Mapping
from dataclasses import replace

from hubhold.engine.audit.check import Audit, AuditError, audit
from hubhold.engine.core.decide.holds import saved_by
from hubhold.engine.core.decide.obstacles import obstacle
from hubhold.engine.core.decide.reasons import Explainer
from hubhold.engine.core.passengers.boarding import LIKELY
from hubhold.engine.core.planning.reacting import LAST_MINUTES
from hubhold.engine.core.planning.requests import is_looked_at_again
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.runways import RunwayId
from hubhold.engine.model.window import SLIGHT, Flight, Window

_GREAT = 10  # minutes
_STILL_OF_USE = 0.1  # of better odds
_SAVES_A_CONNECTION = 0.25  # of better odds


def quietened(situation: Situation, checked: Audit) -> tuple[Audit, set[str]]:
    """The plan to publish, and the departures whose hold is left for a later step to decide."""
    window, plan = checked.window, checked.plan
    if window.orders_runway and not window.config.horizon.react:
        return checked, set()
    gates, runways, put_off = dict(plan.gates), dict(plan.runways), set()
    resting = set() if window.orders_runway else _resting_on_requests(situation, checked)
    for flight in window.flights:
        if not window.orders_runway and flight.arrival and _is_a_trifle(checked, flight):
            gates[flight.leg] = flight.estimate
        if flight.arrival or not flight.own or flight.pinned_by:
            continue
        standing = flight.standing
        waits = flight.leg in resting or _can_wait(situation, checked, flight, standing)
        if waits and not obstacle(checked, flight, standing):
            if gates[flight.leg] > standing:
                put_off.add(flight.leg)
            gates[flight.leg] = standing
            if standing == flight.fixed and window.orders_runway:
                runways[flight.leg] = flight.fixed_runway
    if gates == plan.gates:
        return checked, set()
    try:
        return audited_again(window, checked, gates, runways), put_off
    except AuditError:
        return checked, set()


def audited_again(window: Window, checked: Audit, gates: Mapping[str, int], runways: Mapping[str, RunwayId]) -> Audit:
    """The same plan with some other times, which may breach no more."""
    quiet = audit(window, Plan(gates, runways, breach_points=checked.breach_points, escorts=checked.plan.escorts))
    # The gap is the solver's, and does not grow by what is only put off.
    bound = quiet.objective - checked.gap * max(quiet.objective, 1)
    return replace(quiet, plan=replace(quiet.plan, bound=bound))


def is_slight_stretch(situation: Situation, flight: Flight, gate: int) -> bool:
    """It takes an accepted hold no more than a minute or two past its present time, or the one that was accepted."""
    answers = situation.state.legs[flight.leg].answers
    accepted = next((each.new_gate for each in reversed(answers) if each.outcome == "accepted"), 0)
    return flight.is_held and situation.config.transfer.is_uncertain and gate <= min(flight.standing, accepted) + SLIGHT


def _resting_on_requests(situation: Situation, checked: Audit) -> set[str]:
    """The departures whose word stays as it is until a crew has answered, or their door is about to close."""
    window, gates, resting = checked.window, checked.gates, set()
    for asked in (flight for flight in window.flights if flight.arrival and gates[flight.leg] < flight.estimate):
        for group in (*checked.groups_of(asked.leg), *(each.group for each in checked.transfers_of(asked.leg))):
            onward = situation.view(group.booked)
            is_tight = onward and asked.estimate + (group.usual_mct or group.mct) > onward.flight.unhurried
            if onward and is_tight and is_looked_at_again(situation, onward):
                resting.add(group.booked)
    return resting


def _is_a_trifle(checked: Audit, flight: Flight) -> bool:
    """No crew is asked for a minute or two, unless that saves a connection or the hub file's `min_gain`."""
    if checked.window.config.costs.min_gain or not 0 < flight.estimate - checked.plan.gates[flight.leg] <= SLIGHT:
        return False
    return all(s.odds - s.otherwise < _SAVES_A_CONNECTION for s in saved_by(checked, flight, flight.estimate))


def _pays_already(checked: Audit, flight: Flight, standing: int) -> bool:
    """The hold is worth it even if all who are likely to make the standing time do. Their scans will soon tell."""
    config, gate = checked.window.config, checked.plan.gates[flight.leg]
    tariff, explainer = Tariff(config, planning=True), Explainer(checked, {})
    gain = explainer.cost_at(flight, standing, tariff) - explainer.cost_at(flight, gate, tariff)
    for each in checked.transfers_of(flight.leg):
        chance = each.odds.of(standing - checked.gates[each.feeder])
        if chance >= LIKELY and not each.group.escorted:
            loss = max(each.missed - tariff.delay(each.group.party, gate - each.group.due), 0)
            gain -= (each.chance(checked.gates) - chance) * loss
    return gain > tariff.moving(flight, gate, flight.fixed_runway)


def _may_ease_later(situation: Situation, checked: Audit, flight: Flight, standing: int) -> bool:
    """A hold's time is the longest that it waits, and it is looked at every minute while it can be ended.

    So while the odds may still change, nothing is lost by leaving it, and it never has to be taken up again.
    """
    transfer, gate = situation.config.transfer, checked.plan.gates[flight.leg]
    transfers = checked.transfers_of(flight.leg)
    if gate <= situation.now + transfer.door:
        # Without scans, reaching the last minutes of a hold says nothing new about those who may be on their way.
        return bool(transfers) and not transfer.boarding_feed and standing - gate <= SLIGHT
    gains = (each.odds.of(standing - checked.gates[each.feeder]) - each.chance(checked.gates) for each in transfers)
    is_of_use = any(gain >= _STILL_OF_USE for gain in gains)
    if gate == flight.unhurried:
        return is_of_use
    feeders = (situation.view(each.feeder) for each in transfers)
    is_unsettled = bool(transfers) and (transfer.boarding_feed or any(each and each.to_come for each in feeders))
    return (is_of_use or standing - gate < _GREAT) if is_unsettled else standing - gate <= SLIGHT


def _can_wait(situation: Situation, checked: Audit, flight: Flight, standing: int) -> bool:
    config, gate = situation.config, checked.plan.gates[flight.leg]
    if gate <= standing:
        return (
            config.horizon.react
            and flight.is_held
            and gate < standing
            and _may_ease_later(situation, checked, flight, standing)
        )
    saved = saved_by(checked, flight, standing)
    if not saved:
        # No flight is told to wait for a queue that air traffic control will impose.
        return not config.control.runway
    until_the_door = standing - config.transfer.door - situation.now
    if not config.horizon.react or until_the_door <= 0:
        return False
    approval = config.approval
    if approval.required and until_the_door <= approval.notice and not is_slight_stretch(situation, flight, gate):
        return False  # a controller needs these minutes
    if config.transfer.boarding_feed and (
        until_the_door <= LAST_MINUTES or not _pays_already(checked, flight, standing)
    ):
        return True
    # A small stretch is decided at the door, when it is known whether it is needed.
    is_small = gate - standing <= (_GREAT if config.transfer.boarding_feed else SLIGHT)
    if flight.is_held and is_small and checked.transfers_of(flight.leg):
        return True
    fixed, feeders = situation.state.legs[flight.leg].fixed, (situation.view(each.leg) for each in saved)
    return bool(fixed and fixed.was_eased) and any(feeder and feeder.to_come for feeder in feeders)
