"""A day in closed loop: a policy decides on what the messages have told it, and the airport carries that out."""

from hubhold.replaying.simulator.run import AS_FLOWN, EVERY_POLICY, POLICIES, RIVALS, hindsight_for, simulate
from hubhold.replaying.simulator.truth import has_actuals

__all__ = ["AS_FLOWN", "EVERY_POLICY", "POLICIES", "RIVALS", "has_actuals", "hindsight_for", "simulate"]
