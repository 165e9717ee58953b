"""Aircraft types and tails, with each type's wake and the fuel that it burns while it holds."""

from typing import Annotated, Literal

from pydantic import AfterValidator

Body = Literal["regional", "narrow", "wide"]
Wake = Literal["J", "H", "M", "L", "A", "B", "C", "D", "E", "F"]
RECAT: frozenset[Wake] = frozenset({"A", "B", "C", "D", "E", "F"})

# Kilograms a minute, from the EUROCONTROL Standard Inputs (arrival management).
HOLDING_BURN: dict[Body, float] = {"regional": 19.9, "narrow": 35.2, "wide": 85.2}

# IATA and ICAO type codes, and the family names that timetables use in their place.
_TYPES: dict[Body, str] = {
    "regional": """
        AT4 AT5 AT7 ATR AT43 AT45 AT46 AT72 AT75 AT76 DH1 DH2 DH3 DH4 DH8 DH8A DH8B DH8C DH8D SF3 SF34 EM2 E120
        CRJ CR1 CR2 CR7 CR9 CRK CRJ1 CRJ2 CRJ7 CRJ9 CRJX ER3 ER4 ERD ERJ E135 E145 E45X
        E70 E75 E7W E90 E95 EMJ E170 E175 E75L E75S E190 E195 290 295 E290 E295
        F70 100 F100 146 AR1 AR8 B461 B462 B463 RJ85 RJ1H
    """,
    "narrow": """
        221 223 BCS1 BCS3 A220 318 319 320 321 31N 32A 32B 32N 32Q 32S A318 A319 A320 A321 A19N A20N A21N
        717 B712 B717 727 B722 732 733 734 735 736 737 738 739 73F 73G 73H 73J 73W 7M7 7M8 7M9
        B732 B733 B734 B735 B736 B737 B738 B739 B37M B38M B39M 752 753 757 75F 75W B752 B753 B757
        D9S DC9 DC93 DC95 M80 M82 M83 M88 M90 MD80 MD82 MD83 MD88 MD90
    """,
    "wide": """
        AB6 310 A306 A310 330 332 333 338 339 33F 33X A330 A332 A333 A338 A339 340 342 343 345 346
        A340 A342 A343 A345 A346 350 351 359 A350 A359 A35K 380 388 A380 A388
        744 747 74F 74H 74N 74Y B744 B747 B748 762 763 764 767 76F 76W 76Y B762 B763 B764 B767
        772 773 777 77F 77L 77W 77X B772 B773 B777 B77L B77W 781 787 788 789 B787 B788 B789 B78X
        D10 DC10 M11 M1F MD11
    """,
}
BODY_OF_TYPE: dict[str, Body] = {code: body for body, codes in _TYPES.items() for code in codes.split()}


def usual_wake(aircraft_type: str | None, body: Body | None, recat: bool) -> Wake:
    """By size of body alone, which is right for most types. An unknown type is taken for a narrow-body."""
    if aircraft_type in ("380", "388", "A380", "A388"):
        return "A" if recat else "J"
    body = body or BODY_OF_TYPE.get(aircraft_type or "", "narrow")
    if body == "wide":
        return "B" if recat else "H"
    return "M" if not recat else "D" if body == "narrow" else "E"


def _read_label(text: str) -> str:
    label = text.strip().upper()
    if not 0 < len(label) <= 40 or not label.isprintable():
        raise ValueError("should be 1 to 40 printable characters")
    return label


def same_tail(tail: str) -> str:
    """The form in which tails are compared: senders differ on the hyphen of 5Y-KZA."""
    return tail.replace("-", "")


AircraftType = Annotated[str, AfterValidator(_read_label)]
Tail = Annotated[str, AfterValidator(_read_label)]
Terminal = Annotated[str, AfterValidator(_read_label)]
RunwayName = Annotated[str, AfterValidator(_read_label)]
