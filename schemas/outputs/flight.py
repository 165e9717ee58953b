"""What both formats say of a retimed flight."""

from datetime import date
from typing import NamedTuple, Self

from hubhold.schemas.decisions import ReasonCode, Retime
from hubhold.schemas.legs import carrier_of, designator_of
from hubhold.schemas.times import to_minute


class LegParts(NamedTuple):
    carrier: str
    number: int
    suffix: str
    day: date
    origin: str

    @classmethod
    def of(cls, leg: str) -> Self:
        designator, day, origin = leg.split("/")
        carrier, suffix = carrier_of(leg), designator[-1] if designator[-1].isalpha() else ""
        number = int(designator.removeprefix(carrier).removesuffix(suffix))
        return cls(carrier, number, suffix, date.fromisoformat(day), origin)


def has_reason(retime: Retime, code: ReasonCode) -> bool:
    return any(reason.code == code for reason in retime.reasons)


def remark(retime: Retime) -> str:
    """At most 40 teletype characters. It is made of codes and numbers, so no sender's text can get into it."""
    if retime.action == "withdraw":
        return "WITHDRAWN"
    if retime.cancelled_inbound:
        return f"NO AIRCRAFT {designator_of(retime.cancelled_inbound)} NOT COMING"
    if has_reason(retime, "hold_ended") and not retime.waits_for:
        return "HOLD ENDED"
    if retime.action == "keep":
        return "REVISED TO ESTIMATE" if retime.revision else "AS ESTIMATED"
    minutes = abs(to_minute(retime.gate_time) - to_minute(retime.estimated))
    if retime.action == "advance":
        return f"{'GAIN' if has_reason(retime, 'request') else 'ADVANCE'} {minutes} MIN"
    feeders = [reason.leg for reason in retime.reasons if reason.code == "connection" and reason.leg]
    feeders += [leg for leg in retime.waits_for if leg not in feeders]
    if not feeders or LegParts.of(retime.leg).origin != retime.hub:
        return f"DELAY {minutes} MIN" + " FOR AIRCRAFT" * bool(retime.aircraft_ready)
    held = to_minute(retime.gate_time) - to_minute(retime.aircraft_ready or retime.estimated)
    return f"HOLD {held} MIN FOR {designator_of(feeders[0])}" + " AND OTHERS" * (len(feeders) > 1)
