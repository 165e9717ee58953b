"""A retime of an own departure as an MVT delay message."""

import re

from hubhold.schemas.decisions import Decision, ReasonCode, Retime
from hubhold.schemas.outputs.flight import LegParts, remark
from hubhold.schemas.times import MINUTES_PER_DAY, to_minute

# After the wait for its aircraft, the first that applies is given: a decision does not divide the other minutes.
_DELAY_CODES: dict[ReasonCode, str] = {
    "connection": "91",
    "hold_ended": "91",
    "runway": "89",
    "taxiway": "89",
    "bays": "87",
}
_ROTATION = "93"
_OPERATIONS_CONTROL = "96"
_NO_REGISTRATION = "??"  # a word here would be read as a tail
# A teletype switch starts a message at ZCZC and ends it at NNNN, wherever they stand.
_REGISTRATION = re.compile("(?!.*(?:ZCZC|NNNN))[A-Z0-9]{2,10}")


def write_mvt(decision: Decision) -> str | None:
    """The text without an envelope, which is the gateway's to add."""
    if not isinstance(decision, Retime) or not _is_news(decision):
        return None
    leg = LegParts.of(decision.leg)
    lines = [
        "MVT",
        f"{leg.carrier}{leg.number:03}{leg.suffix}/{leg.day:%d}.{_registration(decision.tail)}.{leg.origin}",
        f"ED{decision.gate_time:%d%H%M}",
        *_delay(decision),
        f"SI HUBHOLD {decision.sequence} {'SHADOW ' * decision.shadow}{remark(decision)}",
    ]
    return "\n".join(lines)


def _is_news(retime: Retime) -> bool:
    """Any revision may be taking a delay back. MVT cannot withdraw, and an ED would say that the flight operates."""
    if not retime.own or LegParts.of(retime.leg).origin != retime.hub or retime.action == "withdraw":
        return False
    return retime.action != "keep" or retime.revision > 0 or retime.cancelled_inbound is not None


def _registration(tail: str | None) -> str:
    """What is no registration is not cut down to one: a reader would take that for a change of aircraft."""
    compact = re.sub("[- ]", "", tail or "")
    return compact if _REGISTRATION.fullmatch(compact) else _NO_REGISTRATION


def _delay(retime: Retime) -> list[str]:
    """Only the minutes that the decision adds: the cause of a late estimate is not known here."""
    start, gate = to_minute(max(retime.estimated, retime.scheduled)), to_minute(retime.gate_time)
    ready = min(max(to_minute(retime.aircraft_ready), start), gate) if retime.aircraft_ready else start
    reasons = {"connection"} if retime.waits_for else {reason.code for reason in retime.reasons}
    code = next((code for reason, code in _DELAY_CODES.items() if reason in reasons), _OPERATIONS_CONTROL)
    delays = {code: minutes for code, minutes in ((_ROTATION, ready - start), (code, gate - ready)) if minutes > 0}
    if gate <= start:
        return []
    durations = [
        f"{minutes // 60:02}{minutes % 60:02}" for minutes in delays.values() if gate - start < MINUTES_PER_DAY
    ]
    return ["DL" + "/".join([*delays, *durations])]
