"""A day in closed loop: a policy decides on what the messages have told it, and the airport carries that out."""

from hubhold.replaying.simulator.run import AS_FLOWN, EVERY_POLICY, POLICIES, RIVALS, hindsight_for, refly, simulate
from hubhold.replaying.simulator.truth import has_actuals
from hubhold.replaying.simulator.world import Beliefs, World, world_of

__all__ = [
    "AS_FLOWN",
    "EVERY_POLICY",
    "POLICIES",
    "RIVALS",
    "Beliefs",
    "World",
    "has_actuals",
    "hindsight_for",
    "refly",
    "simulate",
    "world_of",
]
