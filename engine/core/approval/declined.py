"""A hold that was refused, overruled or left unanswered does not come back without news."""

from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.core.state.records import Answer, Declined, FeederLoad
from hubhold.engine.model.window import Flight

_MATERIAL_MINUTES = 5
_MATERIAL_GROWTH = 1.25


def why_declined(answer: Answer) -> str:
    return f"{answer.by} {answer.outcome} the hold" if answer.by else "the proposal to hold it lapsed unanswered"


def declined_by(situation: Situation, view: LegView, answer: Answer) -> Declined:
    feeders = _loads(PassengerGroups(situation), view, answer.waits_for)
    loads = {leg: load for leg, (load, _) in feeders.items()}
    return Declined(why_declined(answer), answer.waits_for, loads, ends_the_hold=answer.outcome == "overruled")


def feeders_with_news(passengers: PassengerGroups, view: LegView) -> set[str]:
    """Those worth waiting for whose time or load is not what the controller had before them."""
    declined, news = view.facts.declined, set[str]()
    if declined is None or declined.feeders is None:
        return news
    for leg, (load, needs) in _loads(passengers, view, declined.waits_for).items():
        old = declined.feeders.get(leg)
        is_tight = leg in declined.waits_for or load.gap < needs + _MATERIAL_MINUTES
        if is_tight and (old is None or _differs(old, load)):
            news.add(leg)
    return news


def without_a_declined_hold(passengers: PassengerGroups, view: LegView, flight: Flight) -> Flight:
    """Its window ends at the time that stands, so that no other flight's plan can rest on the hold."""
    declined = view.facts.declined
    if declined is None or flight.pinned_by or feeders_with_news(passengers, view):
        return flight
    is_to_end = declined.ends_the_hold and flight.is_held
    return flight.no_later_than(flight.unhurried if is_to_end else flight.standing, declined.why)


def _differs(old: FeederLoad, new: FeederLoad) -> bool:
    """Fewer passengers or bags never make a better case."""
    counts = (old.passengers, new.passengers), (old.bags, new.bags)
    has_grown = any(now > before and now >= before * _MATERIAL_GROWTH for before, now in counts)
    return has_grown or abs(new.gap - old.gap) >= _MATERIAL_MINUTES


def _loads(passengers: PassengerGroups, view: LegView, waits_for: tuple[str, ...]) -> dict[str, tuple[FeederLoad, int]]:
    """Each with the minutes that it needs. A hold may also be for those who are booked on another departure."""
    situation, flight, bags = passengers.situation, view.flight, passengers.situation.config.bags
    found = {}
    for leg in sorted({*situation.manifests.feeders_of(flight.leg), *waits_for}):
        if feeder := situation.view(leg):
            groups = passengers.of_pair(feeder, view)
            carried = sum(group.bags for group in groups) if bags else 0
            needs = max([bags.mct if bags and carried else 0, *(group.mct for group in groups)])
            gap = max(flight.estimate, flight.earliest) - _reported_time(situation, feeder)
            found[leg] = FeederLoad(gap, sum(group.party.heads for group in groups), carried), needs
    return found


def _reported_time(situation: Situation, feeder: LegView) -> int:
    """By the feed alone. An overdue feeder's time in its view also moves with the clock, which is no news."""
    actuals = feeder.facts.actuals
    if in_block := actuals.get("in_block"):
        return in_block.value
    if landed := actuals.get("landed"):
        return 2 * landed.value - situation.airfield.runway_time(True, feeder.flight.aircraft_type, landed.value)
    return feeder.facts.expected
