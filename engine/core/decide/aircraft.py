"""What a departure's decision has to say about its aircraft: that it comes late, or does not come at all."""

from collections.abc import Iterator

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.core.state.records import value_of
from hubhold.schemas.decisions import Reason
from hubhold.schemas.legs import designator_of


def waiting_for_aircraft(situation: Situation, audit: Audit) -> dict[str, int]:
    """The departures that are late for want of their aircraft, with the time when it is ready."""
    waiting, gates = {}, audit.plan.gates
    for flight in audit.window.flights:
        if flight.inbound and (inbound := situation.view(flight.inbound)):
            ready = gates.get(flight.inbound, inbound.gate) + flight.turnaround
            expected = situation.state.legs[flight.leg].expected
            if ready > flight.scheduled and ready >= expected:
                waiting[flight.leg] = ready
            elif gates[flight.leg] >= flight.estimate > expected:
                # Its aircraft is asked to come early, but the departure does not count on that.
                waiting[flight.leg] = flight.estimate
    return waiting


def cancelled_inbound(situation: Situation, view: LegView) -> str | None:
    flight = view.flight
    is_in_doubt = flight.own and not flight.arrival and flight.inbound is None
    return situation.rotations.cancelled_inbound(flight.leg) if is_in_doubt else None


def aircraft_reasons(situation: Situation, view: LegView) -> Iterator[Reason]:
    name, said = designator_of(view.flight.leg), view.facts.fixed
    if inbound := cancelled_inbound(situation, view):
        why = f"{designator_of(inbound)}, which was to bring it, is {value_of(situation.state.legs[inbound].status)}"
        text = f"{name} has no aircraft: {why}. Its time holds only if another is found"
        yield Reason(code="aircraft", text=text, leg=inbound)
    elif said and said.cancelled_inbound:
        yield Reason(code="aircraft", text=f"{name} has an aircraft again", leg=view.flight.inbound)
