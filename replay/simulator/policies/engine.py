"""The engine as a policy: with the hub file's settings, or with the paper's."""

from collections.abc import Mapping
from time import perf_counter

from hubhold.engine.core.decide.words import bags as bags_of
from hubhold.engine.core.decide.words import passengers as heads_of
from hubhold.engine.core.hub import Hub
from hubhold.replaying.simulator.desk.trips import Trip
from hubhold.replaying.simulator.policies.policy import Order, Policy
from hubhold.replaying.simulator.settings import in_the_papers_world
from hubhold.schemas.decisions import Escort, Retime
from hubhold.schemas.events import Boarded, Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.config import Allowances, Approval, Horizon, Rules
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import MICROS_PER_MINUTE, to_minute

# Dollars that no revision saves, because the paper revises nothing. It is a cost in the MILP, so it must be finite.
_PROHIBITIVE = 1e6


class Engine(Policy):
    """The core that the worker runs. No controller is simulated, so its holds need no approval.

    Its orders are flown, so it is no shadow trial, whatever the hub file says.
    """

    def __init__(self, config: HubConfig, revises: bool = True) -> None:
        super().__init__()
        control = config.control.model_copy(update={"shadow": False})
        self._hub = Hub(config.model_copy(update={"approval": Approval(), "control": control}))
        self._revises = revises
        self.published_escorts: list[Escort] = []

    @classmethod
    def of_the_paper(cls, config: HubConfig) -> "Engine":
        plain = Rules(rotations=False, seats=False, joint_costing=False)
        horizon = Horizon(window=180, step=150, fix=150, revision_threshold=_PROHIBITIVE)
        changes = {"rules": plain, "horizon": horizon, "allowances": Allowances()}
        return cls(in_the_papers_world(config).model_copy(update=changes), False)

    def hear(self, event: Event) -> None:
        if self._hub.config.transfer.boarding_feed or not isinstance(event, Boarded):
            self._hub.receive(event)

    def decide(self, now: int) -> None:
        self._hub.advance(now * MICROS_PER_MINUTE)
        while self._hub.step_is_due():
            began, step = perf_counter(), self._hub.step()
            self.slowest_step_seconds = max(self.slowest_step_seconds, perf_counter() - began)
            self.steps, self.worst_gap = self.steps + bool(step.audit), max(self.worst_gap, step.gap)
            estimates = {flight.leg: flight.estimate for flight in step.audit.window.flights} if step.audit else {}
            for decision in step.decisions:
                if isinstance(decision, Retime) and (self._revises or not decision.revision):
                    self._take(decision, estimates)
                elif isinstance(decision, Escort):
                    self._take_escort(decision)

    def _take_escort(self, escort: Escort) -> None:
        self.published_escorts.append(escort)
        if escort.withdrawn:
            self.escorts.pop((escort.inbound, escort.to), None)
        else:
            self.escorts[escort.inbound, escort.to] = Trip(escort.team, escort.economy, escort.business)

    def _take(self, retime: Retime, estimates: Mapping[str, int]) -> None:
        """`estimates` allow for late aircraft: a flight that only waits for its aircraft goes when that is ready."""
        self.revisions += retime.revision > 0
        old = self.orders.pop(retime.leg, None)
        if retime.action == "withdraw":
            return
        gate = to_minute(retime.gate_time)
        estimate = estimates.get(retime.leg) or to_minute(retime.aircraft_ready or retime.estimated)
        waits = [reason for reason in retime.reasons if reason.code == "connection"]
        groups = [f"{heads_of(each.passengers or 0)} off {designator_of(each.leg or '')}" for each in waits]
        # Bags that are not waited for have a reason too.
        for_bags = set(retime.waits_for) - {each.leg for each in waits}
        bags = (each for each in retime.reasons if each.code == "bags" and each.leg in for_bags)
        groups += (f"{bags_of(each.bags or 0)} off {designator_of(each.leg or '')}" for each in bags)
        hold = f"Hold {designator_of(retime.leg)} for {', '.join(groups)}" if groups else None
        feeders = tuple(dict.fromkeys((*(each.leg for each in waits if each.leg), *retime.waits_for))) if hold else ()
        if old and not hold and gate > estimate and any(reason.code == "hold_ended" for reason in retime.reasons):
            # The minutes that it has waited so far were a hold all the same.
            hold, feeders = old.hold, old.waits_for
        self.orders[retime.leg] = Order(gate, estimate, retime.runway, hold, feeders)
