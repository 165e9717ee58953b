"""How each connection stands: by the MCT or, where the hub file asks for them, by odds and scans."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import ceil
from typing import Literal

from hubhold.engine.core.passengers.boarding import LIKELY
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.model.window import Group
from hubhold.schemas.board import BoardConnection
from hubhold.schemas.times import FOR_EVER

_AT_RISK = 5  # minutes to spare, with the feeder still on its way
_SAFE_ODDS = 0.95

_State = Literal["safe", "at_risk", "saved", "lost"]


def connections_at(
    situation: Situation, groups: Iterable[Group], gates: Mapping[str, int]
) -> Iterator[BoardConnection]:
    """One for each pair of flights and MCT, however its passengers have boarded or been rebooked.

    Those who are escorted have one of their own, whose MCT is the escort's transfer time.
    """
    pairs: dict[tuple[str, str, int, bool], list[Group]] = defaultdict(list)
    for group in groups:
        if group.inbound:
            mct = group.mct - group.allowance if group.usual_mct is None else group.usual_mct
            pairs[group.inbound, group.booked, mct, group.escorted].append(group)
    for (inbound, outbound, mct, is_escorted), parts in pairs.items():
        feeder, onward = situation.view(inbound), situation.view(outbound)
        if feeder is None or onward is None:
            continue
        gap = gates.get(outbound, onward.gate) - gates.get(inbound, feeder.gate)
        boarded = sum(part.party.heads for part in parts if part.on_board)
        state: _State
        if onward.stage is Stage.CANCELLED:
            state, odds = "lost", None
        elif boarded or situation.config.transfer.is_uncertain:
            state, odds = _by_odds(situation, parts, feeder, onward, gap)
        else:
            state, odds = _by_mct(feeder, onward, gap, mct), None
        if is_escorted and state != "lost" and _would_miss_it_on_foot(situation, parts, feeder, onward):
            state = "saved"
        if state == "saved" and situation.config.control.shadow and not onward.to_come:
            state = "safe"  # whatever saved them, it was no decision of ours
        heads, is_partner = sum(part.party.heads for part in parts), situation.is_partner(outbound)
        is_scanned = situation.config.transfer.boarding_feed and not is_partner
        yield BoardConnection(
            inbound=inbound,
            outbound=outbound,
            passengers=heads,
            slack=gap - mct,
            state=state,
            odds=odds,
            boarded=boarded if boarded or is_scanned else None,
            escorted=heads if is_escorted else 0,
            assisted=sum(part.party.heads for part in parts if part.assisted),
            partner=is_partner,
            expected=not is_settled(onward),
        )


def is_settled(departure: LegView) -> bool:
    """It has left or is cancelled, so who makes it is no longer a forecast."""
    return departure.stage in (Stage.FLOWN, Stage.CANCELLED)


def still_to_board(connection: BoardConnection) -> int:
    return connection.passengers - (connection.boarded or 0)


def unheld(departure: LegView) -> int:
    return max(departure.flight.estimate, departure.flight.earliest)


def _would_miss_it_on_foot(situation: Situation, parts: Sequence[Group], feeder: LegView, onward: LegView) -> bool:
    """At the estimates, and more likely than not."""
    lines = (feeder.manifest_lines.get((part.booked, part.pace)) for part in parts)
    mct = max((line.group.mct for line in lines if line and line.group), default=0)
    arrives = feeder.flight.estimate if feeder.to_come else feeder.gate
    return unheld(onward) - arrives < ceil((situation.config.transfer.median or 1) * mct)


def _by_mct(feeder: LegView, onward: LegView, gap: int, mct: int) -> _State:
    if gap < mct:
        return "lost"
    if _is_saved(feeder, onward, feeder.flight.estimate, mct):
        return "saved"
    return "at_risk" if gap - mct < _AT_RISK and feeder.to_come else "safe"


def _by_odds(
    situation: Situation, parts: Sequence[Group], feeder: LegView, onward: LegView, gap: int
) -> tuple[_State, float | None]:
    """Those who are not on board settle the state. They have odds only while there is something to weigh."""
    settings, now = situation.config.transfer, situation.now
    group = next((part for part in parts if not part.on_board), parts[0])
    has_gone = not onward.to_come or (onward.stage is Stage.FIXED and onward.gate <= now)
    needs, chance = group.mct, None
    is_scanned = settings.boarding_feed and onward.flight.own and not group.escorted
    if group.on_board:
        is_at_risk = False
    elif has_gone or group.odds is None:
        is_at_risk = False
        if gap >= needs and group.usual_mct:
            needs = min(needs, ceil((settings.median or 1) * group.usual_mct))
    elif is_scanned and not feeder.to_come and group.odds.sure <= now - feeder.gate:
        # They have had ample time, and are either at the gate or not coming. Only the door will tell.
        needs, is_at_risk = -FOR_EVER, now >= onward.gate - settings.door
    elif settings.median is None:
        needs = group.odds.sure
        is_at_risk = gap - needs < _AT_RISK and feeder.to_come
    else:
        needs, chance = group.odds.lag_for(LIKELY), round(group.odds.of(gap), 3)
        is_at_risk = chance < _SAFE_ODDS
    if gap < needs:
        return "lost", chance
    if _is_saved(feeder, onward, feeder.flight.estimate if feeder.to_come else feeder.gate, needs):
        return "saved", chance
    return "at_risk" if is_at_risk else "safe", chance


def _is_saved(feeder: LegView, onward: LegView, arrives: int, needs: int) -> bool:
    was_moved = bool(onward.facts.fixed or onward.to_come)
    return unheld(onward) - arrives < needs and was_moved and not _only_left_late(feeder, onward, needs)


def _only_left_late(feeder: LegView, onward: LegView, needs: int) -> bool:
    """The times that were decided would have lost it, so it is not the decisions that saved it."""
    leaves, asked = onward.facts.fixed, feeder.facts.fixed
    arrives = asked.gate if asked and not asked.request else feeder.gate
    return bool((onward.facts.actuals or onward.awaited) and leaves and leaves.gate < arrives + needs)
