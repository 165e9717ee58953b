"""Checks a plan's escorts, and says what they change."""

from collections.abc import Mapping

from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import BagLoad, Transfer, Window
from hubhold.schemas.legs import designator_of


def escort_fault(window: Window, plan: Plan, gates: Mapping[str, int]) -> str | None:
    settings, taken = window.config.escorts, {(team, m) for team, minutes in window.busy_teams for m in minutes}
    for number, team in plan.escorts.items():
        if settings is None or not 0 <= number < len(window.escorts) or not 1 <= team <= settings.teams:
            return "it has an escort that is not on offer, or a team that does not exist"
        offer = window.escorts[number]
        meets, name = gates[offer.inbound], designator_of(offer.inbound)
        if team != offer.team and meets < window.now + settings.notice:
            return f"team {team} has too little notice to meet {name}"
        if sum(window.transfers[each].group.party.heads for each in offer.transfers) > settings.seats:
            return f"team {team} has too few seats for the passengers off {name}"
        minutes = {(team, minute) for minute in offer.busy(team, meets, settings.busy)}
        if minutes & taken:
            return f"team {team} is elsewhere when it is to meet {name}"
        taken |= minutes
    return None


def as_escorted(window: Window, plan: Plan) -> tuple[list[Transfer], list[BagLoad]]:
    """The window's transfers with the odds that the plan gives them, and the bags that go without an escort."""
    transfers, carried = list(window.transfers), set[int]()
    for offer in (window.escorts[number] for number in plan.escorts):
        for number, odds in zip(offer.transfers, offer.odds, strict=True):
            walking = transfers[number]
            transfers[number] = Transfer(walking.group._replace(escorted=True), odds, walking.missed)
        carried.update(offer.bags)
    return transfers, [load for number, load in enumerate(window.bags) if number not in carried]
