"""Whom a hold or a request is for, and why a hold has ended."""

from collections import ChainMap, Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.words import percent
from hubhold.engine.costing.seating import ready_at, ride
from hubhold.engine.model.window import Flight, Group, Transfer
from hubhold.schemas.decisions import Reason
from hubhold.schemas.legs import designator_of

_WORTH_NAMING = 0.05  # of better odds
_NEARLY_SURE = 0.95
_LARGE_SHARE = 0.25  # of what a hold saves: a large group can be its cause though their odds rise little


class Saved(NamedTuple):
    """Passengers off one feeder or, for an arrival, to one departure. Their odds are averages."""

    leg: str
    heads: int
    otherwise: float
    odds: float
    is_certain: bool
    bags: int = 0  # that gain too; with no `heads`, it is for them alone


def saved_by(audit: Audit, flight: Flight, otherwise: int) -> list[Saved]:
    """Those who are better off with the flight's planned time than with the other, those who gain most first."""
    groups, transfers = audit.groups_of(flight.leg), audit.transfers_of(flight.leg)
    gates, without = audit.gates, ChainMap({flight.leg: otherwise}, audit.gates)
    parts: dict[str, list[tuple[int, float, float]]] = defaultdict(list)
    for group in groups:
        onto = ride(group, gates)
        if onto and onto != ride(group, without):
            if flight.arrival or onto == flight.leg:
                parts[onto if flight.arrival else group.inbound or group.booked].append((group.party.heads, 0, 1))
        elif not onto and not flight.arrival and ready_at(group, gates) > otherwise:
            places = (place for place in audit.seating.places[group] if place.leg == flight.leg)
            if heads := sum(place.economy + place.business for place in places):
                parts[group.inbound or group.booked].append((heads, 0, 1))
    gains = [(each, each.chance(gates) - each.chance(without)) for each in transfers]
    is_for_certain = bool(parts)
    least = _WORTH_NAMING if is_for_certain else min(_WORTH_NAMING, max((gain for _, gain in gains), default=0))
    uncertain, at_stake = set(), sum(gain * each.missed for each, gain in gains)
    for each, gain in gains:
        if gain > 0 and (gain >= least or (not is_for_certain and gain * each.missed >= _LARGE_SHARE * at_stake)):
            leg = each.group.booked if flight.arrival else each.feeder
            parts[leg].append((each.group.party.heads, each.chance(without), each.chance(gates)))
            uncertain.add(leg)
    saved = []
    for leg, lines in parts.items():
        heads = sum(count for count, _, _ in lines)
        before, after = (sum(line[0] * line[column] for line in lines) / heads for column in (1, 2))
        saved.append(Saved(leg, heads, round(before, 3), round(after, 3), leg not in uncertain))
    named, carried, gained = {each.leg for each in saved}, Counter[str](), dict[str, float]()
    for load in audit.bags_of(flight.leg):
        gain = (load.left_behind(without) - load.left_behind(gates)) / load.count
        if gain >= _WORTH_NAMING or (gain > 0 and not saved):
            leg = load.booked if flight.arrival else load.inbound
            carried[leg], gained[leg] = carried[leg] + load.count, round(gain, 3)
    saved = [each._replace(bags=carried[each.leg]) for each in saved]
    saved += (Saved(leg, 0, 0, gained[leg], True, count) for leg, count in carried.items() if leg not in named)
    return sorted(saved, key=lambda each: each.heads * (each.otherwise - each.odds))


def hold_ended(audit: Audit, flight: Flight, feeders: Iterable[str]) -> Iterable[Reason]:
    """One reason for each feeder that the flight waited for, and waits for no longer."""
    name = designator_of(flight.leg)
    for leg in feeders:
        groups = [g for g in audit.groups_of(flight.leg) if (g.inbound or g.booked) == leg]
        transfers = [each for each in audit.transfers_of(flight.leg) if each.feeder == leg]
        text = f"{name} no longer waits for {designator_of(leg)}: {_what_became(audit, flight, groups, transfers)}"
        yield Reason(code="hold_ended", text=text, leg=leg)


def _what_became(audit: Audit, flight: Flight, groups: list[Group], transfers: list[Transfer]) -> str:
    if not groups and not transfers:
        return "it brings no passengers for it now"
    missing = [group for group in (*groups, *(each.group for each in transfers)) if not group.on_board]
    if not missing:
        return "its passengers are on board"
    if (
        all(each.escorted or each.on_board for each in (*groups, *(t.group for t in transfers)))
        and all(t.chance(audit.gates) >= 0.5 for t in transfers)
        and all(ride(g, audit.gates) == flight.leg for g in groups)
    ):
        return "its passengers are escorted"
    if any(ride(group, audit.gates) != flight.leg for group in groups) or any(
        each.chance(audit.gates) < 0.5 for each in transfers
    ):
        return "those who are still missing will be too late"
    is_due = not transfers and audit.window.now >= flight.estimate
    if audit.window.config.transfer.boarding_feed and (is_due or any(_is_given_up(audit, each) for each in missing)):
        return "those who are still missing should have come by now"
    if (chance := min((each.chance(audit.gates) for each in transfers), default=1)) < _NEARLY_SURE:
        return f"those who are still on their way are {percent(chance)} likely to make it without"
    return "its passengers can make it without"


def _is_given_up(audit: Audit, group: Group) -> bool:
    """The odds of those who are long overdue say only that no hold would help them, and not that they will come.

    They start in the past, where the odds of anyone who is still expected start after the door could close.
    """
    if group.odds is None or group.inbound is None or group.escorted:
        return False
    return audit.gates[group.inbound] + group.odds.first <= audit.window.now
