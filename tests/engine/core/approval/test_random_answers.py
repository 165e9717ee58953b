"""What holds on any day, whatever a controller answers. `HUBHOLD_TEST_SEEDS=10` tries ten times as many."""

import os
import random
from datetime import timedelta
from functools import cache

import pytest

from hubhold import Verdict
from tests.engine.core.approval.desk import with_restarts
from tests.engine.core.gate.random_days import RandomDay

pytestmark = pytest.mark.slow
SEEDS = range(401, 401 + 4 * int(os.environ.get("HUBHOLD_TEST_SEEDS", "1")))


@cache
def run(seed):
    rng = random.Random(seed)

    def controller(proposal):
        when, accept = proposal.at + timedelta(minutes=rng.choice([1, 1, 3, 60])), rng.random() < 0.7
        return Verdict(hub="NBO", at=when, leg=proposal.leg, accept=accept, by="Amina", proposal=proposal.id)

    return RandomDay(seed, seed % 2 == 0, seed % 3 == 0, seed % 5 == 0, controller)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_flight_is_held_over_two_minutes_past_what_was_accepted_but_by_the_runway(seed):
    day, accepted = run(seed), {}
    for each in day.decisions:
        if each.type == "proposal" and each.cause == "accepted":
            accepted[each.leg] = each.gate_time
        elif each.type == "retime" and each.waits_for:
            is_for_the_runway = any(reason.code == "runway" for reason in each.reasons)
            assert each.gate_time <= accepted[each.leg] + timedelta(minutes=2) or is_for_the_runway, each
    assert set(day.left) == set(day.departures)
    assert not any(step.fallback for step in day.steps)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_proposal_leaves_time_to_answer_and_is_closed_before_its_passengers_are_rebooked(seed):
    standing = {}
    for each in run(seed).decisions:
        if each.type == "proposal" and each.withdrawn:
            del standing[each.leg]
        elif each.type == "proposal":
            assert each.at < each.answer_by, each
            assert each.waits_for, each
            assert each.gain > 0, each
            standing[each.leg] = each
        elif each.type == "rebook" and each.missed in standing and not each.revision:
            assert each.inbound not in standing[each.missed].waits_for, each
    assert standing == {}


@pytest.mark.parametrize("seed", SEEDS[1::6])
def test_a_restart_after_every_step_changes_nothing(seed):
    assert with_restarts(run(seed).config, run(seed).log) == run(seed).decisions


def test_those_days_have_every_outcome():
    causes = {each.cause for seed in SEEDS for each in run(seed).decisions if each.type == "proposal"}
    assert causes >= {"accepted", "refused", "lapsed"}
