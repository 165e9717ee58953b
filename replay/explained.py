"""Replays a log as far as one decision, to say why it was made."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import datetime
from itertools import takewhile

from hubhold.engine.core.clocks import follow_log
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook import Outlook
from hubhold.engine.core.outlook.transfer_desk import partner_rebookings
from hubhold.replaying.run import Replayer
from hubhold.schemas.board import Explanation
from hubhold.schemas.decisions import Decision, Escort, Rebook, TimeOfALeg
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Event, Schedule
from hubhold.schemas.legs import carrier_of, designator_of, origin_of, read_leg
from hubhold.schemas.times import clock_time, format_time, to_minute

_LISTED = 5
_STILL_REBOOKED = 180  # minutes after a flight
_LATER = " The rebookings onto partners are as of "


def explain_last_decision(name: str, events: Iterable[Event], hub: Hub) -> Explanation:
    """As of the step that last decided on the leg or its escorts. `name` is a leg or a bare designator.

    A flight that gets no decision, as its time is for air traffic control, is explained as of when it came near.
    """
    is_named, config = _matcher(name), hub.config
    legs: set[str] = set()
    explanation = None

    def is_left_to_others(leg: str) -> bool:
        facts = hub.state.legs.get(leg)
        if config.control.runway or not (facts and facts.scheduled):
            return False
        return origin_of(leg) != config.hub or carrier_of(leg) not in config.carriers

    def noting() -> Iterator[Event]:
        for event in events:
            if isinstance(event, Schedule) and is_named(event.leg):
                legs.add(event.leg)
            yield event

    for step in Replayer(hub).steps(noting()):
        decided: set[str] = set()
        for decision in step.decisions:
            decided.update(filter(is_named, _subjects(decision)))
        legs |= decided
        leg = min(legs, default="")
        if decided and len(legs) == 1:
            explanation = Outlook(config, hub.state).explain(leg)
        if explanation and config.partners and any(isinstance(each, Rebook) for each in step.decisions):
            explanation = _with_later_rebookings(explanation, hub, step.at)
        is_wanted = explanation is None and len(legs) == 1 and is_left_to_others(leg)
        if is_wanted and hub.state.legs[leg].expected <= step.at + config.horizon.fix:
            explanation = Outlook(config, hub.state).explain(leg)
    leg = _only(legs, name, "in the log")
    if explanation is None and is_left_to_others(leg):
        return Outlook(config, hub.state).explain(leg)
    if explanation is None:
        raise InputError(f"No step decided on {leg}, as it had moved or was cancelled first. --at TIME shows it then.")
    return explanation


def _subjects(decision: Decision) -> tuple[str, ...]:
    if isinstance(decision, Escort):
        return decision.inbound, decision.to
    return (decision.leg,) if isinstance(decision, TimeOfALeg) else ()


def _with_later_rebookings(explanation: Explanation, hub: Hub, minute: int) -> Explanation:
    """A rebooking may wait until the flight leaves, when there are no other minutes left to compare."""
    rebookings = partner_rebookings(hub.config, hub.state, explanation.leg)
    facts = hub.state.legs.get(explanation.leg)
    # Long after the flight, its feeders are forgotten, and their rebookings with them.
    if rebookings == explanation.partner_rebookings or facts is None or minute > facts.present_time + _STILL_REBOOKED:
        return explanation
    premises = explanation.takes_as_fixed.partition(_LATER)[0] + f"{_LATER}{clock_time(minute)}."
    return explanation.model_copy(update={"partner_rebookings": rebookings, "takes_as_fixed": premises})


def explain_at(name: str, events: Iterable[Event], hub: Hub, at: datetime) -> Explanation:
    """As of the last step at or before `at`."""
    is_named, config = _matcher(name), hub.config
    for event in takewhile(lambda event: event.at <= at, events):
        follow_log(hub, event)
        while hub.step_is_due():
            hub.step()
    while (minute := hub.next_step()) is not None and minute <= to_minute(at):
        hub.step()
    legs = [leg for leg, known in hub.state.legs.items() if known.scheduled and is_named(leg)]
    return Outlook(config, hub.state).explain(_only(legs, name, f"known at {format_time(at)}"))


def _matcher(name: str) -> Callable[[str], bool]:
    try:
        if "/" in name:
            return read_leg(name).__eq__
        # Any date and origin will do to have the designator spelt as in a leg.
        designator = designator_of(read_leg(f"{name}/2000-01-01/AAA"))
    except ValueError:
        raise InputError("LEG should be a leg such as KQ101/2026-03-02/LHR, or a designator such as KQ101.") from None
    return lambda leg: designator_of(leg) == designator


def _only(legs: Collection[str], name: str, where: str) -> str:
    name = re.sub(r"\s", "", name).upper()
    if not legs:
        raise InputError(f"No flight {name} is {where}.")
    if len(legs) > 1:
        more = f" and {len(legs) - _LISTED} more" if len(legs) > _LISTED else ""
        raise InputError(f"{name} is more than one leg. Name one of {', '.join(sorted(legs)[:_LISTED])}{more}.")
    return next(iter(legs))
