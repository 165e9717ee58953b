"""Whose flights are own. A feed has lists, loads and scans for those, and little more than times for others."""

from collections.abc import Sequence

from hubhold.replaying.init.facts import CarrierFacts, LogFacts
from hubhold.replaying.init.values import DraftValue, counted
from hubhold.schemas.errors import InputError

_NAMED = 8


def own_carriers(facts: LogFacts, given: Sequence[str]) -> tuple[list[str], DraftValue]:
    known = dict(sorted(facts.carriers.items(), key=lambda item: (-_legs(item[1]), item[0])))
    if given:
        if absent := [code for code in given if code not in known]:
            raise InputError(
                f"The logs have no flight of {', '.join(absent)} at {facts.config.hub}, so correct --carriers."
                f" The busiest there are {', '.join(list(known)[:_NAMED])}."
            )
        return list(given), DraftValue("", "carriers", list(given), "given")
    first = max(known.values(), key=lambda each: (each.lists + each.scanned, each.loads))
    own = [code for code, each in known.items() if each is first or _is_of_the_same_airline(each, first)]
    legs = counted(sum(_legs(known[code]) for code in own), "leg")
    evidence = "the transfer lists, loads or scans" if first.lists + first.scanned + first.loads else "the most flights"
    basis = f"With {legs} of {len(facts.legs):,}, and {evidence}. To change them, run `init` again with --carriers."
    return own, DraftValue("", "carriers", own, "inferred", basis)


def _is_of_the_same_airline(other: CarrierFacts, first: CarrierFacts) -> bool:
    """A partner may send lists for its arrivals, or loads for its departures, but seldom both, and no scans."""
    if other.tails & first.tails:
        return True
    is_listed = _about_as_often(other.lists, other.arrivals, first.lists, first.arrivals)
    if first.scanned:
        return is_listed and _about_as_often(other.scanned, other.departures, first.scanned, first.departures)
    return is_listed and _about_as_often(other.loads, other.departures, first.loads, first.departures)


def _about_as_often(count: int, of: int, usual: int, usual_of: int) -> bool:
    return count > 0 and 2 * count * usual_of >= usual * of


def _legs(carrier: CarrierFacts) -> int:
    return carrier.arrivals + carrier.departures
