"""A retime as an AIDX flight-leg notification with a target gate time."""

from datetime import datetime
from xml.etree.ElementTree import Element, SubElement, tostring

from hubhold.schemas.decisions import Decision, Retime
from hubhold.schemas.outputs.flight import LegParts, has_reason, remark
from hubhold.schemas.times import format_time

_NAMESPACE = "http://www.iata.org/IATA/2007/00"
_NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"


def write_aidx(decision: Decision) -> str | None:
    """One document on one line of ASCII. AIDX has no form for a rebooking or an escort."""
    if not isinstance(decision, Retime):
        return None
    root = Element(
        "IATA_AIDX_FlightLegNotifRQ",
        xmlns=_NAMESPACE,
        Version="21.2",
        TimeStamp=format_time(decision.at),
        TransactionIdentifier=f"{decision.hub}-{decision.sequence}",
        SequenceNmbr=str(decision.sequence),
    )
    if decision.shadow:
        root.set("Target", "Test")
    SubElement(root, "Originator", CompanyShortName="hubhold")
    SubElement(root, "FlightLeg").extend([_identifier(decision), _data(decision)])
    return tostring(root, encoding="unicode").encode("ascii", "xmlcharrefreplace").decode()


def _identifier(retime: Retime) -> Element:
    leg, identifier = LegParts.of(retime.leg), Element("LegIdentifier")
    _add_code(identifier, "Airline", leg.carrier, iata=len(leg.carrier) == 2)
    SubElement(identifier, "FlightNumber").text = str(leg.number)
    if leg.suffix:
        SubElement(identifier, "OperationalSuffix").text = leg.suffix
    for name, station in (("DepartureAirport", leg.origin), ("ArrivalAirport", retime.destination)):
        if station:
            _add_code(identifier, name, station, iata=len(station) == 3)
    SubElement(identifier, "OriginDate").text = leg.day.isoformat()
    return identifier


def _data(retime: Retime) -> Element:
    """Runway targets are for air traffic control to set. Estimates and cancellations are the operator's to report."""
    data = Element("LegData")
    kind = "REQUEST TO CREW" if has_reason(retime, "request") else "PROPOSAL" if retime.own else "REQUEST TO ATC"
    SubElement(data, "RemarkFreeText").text = f"{'SHADOW' if retime.shadow else kind} {remark(retime)}"
    qualifier = "OFB" if LegParts.of(retime.leg).origin == retime.hub else "ONB"
    _add_time(data, qualifier, "SCT", retime.scheduled)
    _add_time(data, qualifier, "TAR", None if retime.action == "withdraw" else retime.gate_time)
    # XML has no escape for most control characters.
    if retime.tail and retime.tail.isprintable():
        SubElement(SubElement(data, "AircraftInfo"), "Registration").text = retime.tail
    return data


def _add_code(parent: Element, name: str, code: str, iata: bool) -> None:
    SubElement(parent, name, {"CodeContext": "3"} if iata else {}).text = code


def _add_time(parent: Element, qualifier: str, kind: str, time: datetime | None) -> None:
    element = SubElement(parent, "OperationTime", OperationQualifier=qualifier, CodeContext="9750", TimeType=kind)
    if time is None:
        # Leaving the element out would leave the earlier target standing.
        element.set(_NIL, "true")
    else:
        element.text = format_time(time)
