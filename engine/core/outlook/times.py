"""Where a flight's gate time comes from, so that a plan or a guess is never shown as a fact."""

from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.schemas.board import TimeSource
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time


def time_source(situation: Situation, view: LegView) -> TimeSource:
    if view.stage is Stage.CANCELLED:
        return "estimated"
    if ("in_block" if view.flight.arrival else "off_block") in view.facts.actuals:
        return "reported"
    if view.stage is Stage.FLOWN and view.gate <= situation.now and not view.overdue:
        return "presumed"
    if is_at_its_fixed_time(view):
        return "fixed"
    is_planned = view.stage is Stage.OPEN and situation.is_ordered(view.flight.leg) and not view.overdue
    return "planned" if is_planned else "estimated"


def is_at_its_fixed_time(view: LegView) -> bool:
    fixed = view.facts.fixed
    return bool(fixed and not fixed.request and fixed.gate == view.gate and not view.facts.actuals)


def reported_on_the_runway(view: LegView) -> int | None:
    fact = view.facts.actuals.get("landed" if view.flight.arrival else "airborne")
    return fact.value if fact else None


def movement_text(situation: Situation, view: LegView) -> str:
    """For a flight that is not cancelled, and whose time is not the plan's to choose now."""
    name, time, source = designator_of(view.flight.leg), clock_time(view.gate), time_source(situation, view)
    if view.overdue:
        return overdue_text(view)
    did, to_have_done, to_do = (
        ("was on blocks", "to have been on blocks", "on blocks")
        if view.flight.arrival
        else ("left", "to have left", "to leave")
    )
    if source == "reported":
        return f"{name} {did} at {time}"
    if minute := reported_on_the_runway(view):
        name += f" {'landed' if view.flight.arrival else 'took off'} at {clock_time(minute)}, and"
    if source == "presumed":
        return f"{name} is presumed {to_have_done} at {time} (not reported)"
    return f"{name} is expected {to_do} at {time}"


def overdue_text(view: LegView) -> str:
    name = designator_of(view.flight.leg)
    if not view.flight.arrival:
        return f"{name} was due to leave at {clock_time(view.gate)}, and is not reported to have left"
    missing = "to have landed" if view.to_come else "on blocks"
    return f"{name} is overdue, and is not reported {missing}: it is now expected at {clock_time(view.gate)}"
