"""What keeps a flight from a gate time, with every other flight where the plan has it."""

from hubhold.engine.audit.check import Audit
from hubhold.engine.model.window import Flight
from hubhold.schemas.decisions import Reason
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time


def obstacle(audit: Audit, flight: Flight, gate: int) -> Reason | None:
    """Its text is a clause, to follow a colon."""
    usage, airfield = audit.usage, audit.window.airfield
    if found := _aircraft(audit, flight, gate) or (
        _runway(audit, flight, gate) if audit.window.orders_runway else None
    ):
        return found
    if full := usage.taxiways_full(flight, gate):
        room = airfield.taxiway_capacity(full[0])
        return Reason(code="taxiway", text=f"the taxiways hold {room} and are full at {clock_time(full[0])}")
    if full := usage.bays_full(flight, gate):
        return Reason(code="bays", text=f"no bay is free at {clock_time(full[0])}, of {airfield.bays(full[0])}")
    return None


def _aircraft(audit: Audit, flight: Flight, gate: int) -> Reason | None:
    gates = audit.plan.gates
    if flight.inbound and flight.inbound in gates and gate < gates[flight.inbound] + flight.turnaround:
        comes = f"its aircraft comes in as {designator_of(flight.inbound)} at {clock_time(gates[flight.inbound])}"
        return Reason(code="aircraft", text=f"{comes}, and needs {flight.turnaround} min", leg=flight.inbound)
    for onward in audit.window.flights if flight.arrival else ():
        if onward.inbound == flight.leg and gate + onward.turnaround > gates[onward.leg]:
            goes = f"its aircraft goes on as {designator_of(onward.leg)} at {clock_time(gates[onward.leg])}"
            return Reason(code="aircraft", text=f"{goes}, and needs {onward.turnaround} min", leg=onward.leg)
    return None


def _runway(audit: Audit, flight: Flight, gate: int) -> Reason | None:
    """What is in the way on one runway, if something is on each."""
    usage, found = audit.usage, []
    for runway in usage.open_runways(flight, gate):
        # A used-up rate comes first, as it explains a far longer wait than a separation does.
        if quota := usage.used_up(flight, gate, runway):
            where = f"runway {quota.where}" if quota.where else "the airport"
            text = f"{where} has reached its rate of {quota.most} an hour for {quota.what}"
            found.append(Reason(code="runway", text=text))
        elif close := usage.too_close(flight, gate, runway):
            other = close[0]
            doing = f"{designator_of(other.leg)} {'lands' if other.kind.arrival else 'takes off'}"
            where = f" on {runway}" if runway else ""
            text = f"{doing}{where} at {clock_time(other.runway_time)}, within the runway separation"
            found.append(Reason(code="runway", text=text, leg=other.leg))
        else:
            return None
    closed = Reason(code="runway", text=f"no runway is open for {'arrivals' if flight.arrival else 'departures'}")
    return found[0] if found else closed
