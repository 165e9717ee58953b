"""What a `status` or `cancelled` column says of a flight, or of a booking."""

import re
from typing import Literal

from hubhold.schemas.messages.tables.doubts import Doubt, Doubts
from hubhold.schemas.text.cells import read_flag
from hubhold.schemas.text.tables import Row

# Matched against the cell's letters alone. `C` and `D` are in neither list: they may be confirmed, delayed or departed.
_CANCELLED = re.compile(
    r"(FLIGHT)?CANCEL.*|CANC|CANX|CN[LX]D?|CXL?D?|XLD|XX?|DX|DELETED|SUSPENDED|INACTIVE|NOOP|NOTOP.*"
)
_FLOWN = re.compile(
    r"SCHED.*|SCH|SKD|S|A|L|ACTIVE|PLANNED|CONFIRMED|OK|OP|OPERAT.*|ONTIME|DELAYED.*|LATE|EARLY|EXPECTED.*|ESTIMATED.*|NEW|"
    r"BOARDING|GATE.*|DEPARTED.*|AIRBORNE|ENROUTE|INAIR|LANDED.*|ARRIVED.*|FLOWN|COMPLETED|RETIMED|RESCHEDULED|REINSTATED"
)
_NOT_TRAVELLING = re.compile(r"HX|UN|UC|NO|NOSHOW|NOSH|OFFLOAD.*|REFUNDED|WAITLIST.*|[HW]L|STANDBY|SBY|SA")
_TRAVELLING = re.compile(r"HK|KK|KL|TK|RR|BOOKED|TICKETED|CHECKEDIN|CKIN|ACCEPTED|BOARDED|ONBOARD")


def _word(row: Row) -> str:
    if row.text("cancelled").upper() == "X" or row.optional("cancelled", read_flag):
        return "CANCELLED"
    return re.sub("[^A-Z]", "", row.text("status").upper()) or row.text("status")


def flight_status(row: Row, designator: str, doubts: Doubts) -> Literal["cancelled", "diverted"] | None:
    word = _word(row)
    if _CANCELLED.fullmatch(word):
        return "cancelled"
    if word in ("DIV", "DV") or word.startswith("DIVERT"):
        return "diverted"
    if word and not _FLOWN.fullmatch(word):
        doubts.add(
            Doubt.UNKNOWN_STATUS,
            f"{row.heading('status')} of {designator} is no status that hubhold knows, so it is taken to fly.",
            designator,
        )
    return None


def travels(row: Row, feeder: str, onward: str, passengers: int, doubts: Doubts) -> bool:
    """Whether a connection list's row counts."""
    group = f"from {feeder} to {onward}"
    word = _word(row)
    if _CANCELLED.fullmatch(word) or _NOT_TRAVELLING.fullmatch(word):
        doubts.add(
            Doubt.NOT_TRAVELLING,
            f"Passengers {group} are not counted, since they are cancelled or have no seat.",
            feeder,
            passengers,
        )
        return False
    if word and not (_TRAVELLING.fullmatch(word) or _FLOWN.fullmatch(word)):
        doubts.add(
            Doubt.UNKNOWN_STATUS,
            f"{row.heading('status')} is no status that hubhold knows, so passengers {group} count.",
            feeder,
            passengers,
        )
    return True
