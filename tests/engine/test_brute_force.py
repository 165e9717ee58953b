from collections import Counter

import pytest

from tests.days import MIDNIGHT
from tests.engine.small_hubs import SmallHub


@pytest.mark.parametrize("seed", range(120))
def test_the_milp_finds_the_least_breaches_and_then_the_least_cost(seed):
    small = SmallHub(seed)
    outcome = small.day().run()
    gates = {
        leg.name: int((outcome.retimes(leg.name)[0].gate_time - MIDNIGHT).total_seconds() // 60) for leg in small.legs
    }
    points, cost = small.optimum()

    assert small.is_separated(gates)
    assert all(gates[leg.name] >= small.window(leg)[0] for leg in small.legs)
    assert small.breaches(gates) == points
    assert small.cost(gates) == pytest.approx(cost, abs=0.006)
    assert any(outcome.retimes(leg.name)[0].breaches for leg in small.legs) == (points > 0)


def test_each_limit_binds_in_some_of_those_hubs():
    binding = Counter()
    for seed in range(120):
        small = SmallHub(seed)
        points, cost = small.optimum()
        binding["breach"] += points > 0
        for limit in ("connection", "runway", "taxiway", "bays"):
            if points == 0 and binding[limit] < 3:
                binding[limit] += small.optimum(without=limit)[1] < cost - 0.005
        if len(binding) == 5 and min(binding.values()) >= 3:
            break
    assert len(binding) == 5
    assert min(binding.values()) >= 3, binding
