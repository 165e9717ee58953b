"""Which checked bags miss the flight that their owners take."""

from collections.abc import Mapping

from hubhold.engine.model.window import Group
from hubhold.schemas.hubfile import HubConfig


def bags_ready(group: Group, on_blocks: int, config: HubConfig) -> int | None:
    """The first off-block time that its bags can make. None if it has none, or they are driven with it."""
    if config.bags is None or not group.bags or group.escorted or group.inbound is None:
        return None
    return on_blocks + config.bags.mct


def bags_left(group: Group, flights: Mapping[str | None, int], gates: Mapping[str, int], config: HubConfig) -> int:
    """`flights` has how many of the group take each one. A group that is split has its bags shared by heads."""
    ready = bags_ready(group, gates[group.inbound], config) if group.inbound else None
    if ready is None:
        return 0
    without = sum(heads for leg, heads in flights.items() if leg and gates[leg] < ready)
    return round(group.bags * without / group.party.heads)
