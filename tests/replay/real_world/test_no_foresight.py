"""Two days that differ only from some minute on look the same to every policy until then, and get the same orders."""

from functools import cache

import pytest

from hubhold.replaying.simulator.flying import fly
from hubhold.replaying.simulator.policies.policy import Order, Policy
from hubhold.replaying.simulator.run import LIVE_POLICIES
from hubhold.replaying.simulator.truth import truth_of
from hubhold.schemas.times import from_minute
from tests.days import ESCORTS, NARROW, Day, hhmm, settings
from tests.replay.test_simulated_gates import as_recommended, minute

# Each change to the usual day, with the minute at which anyone could first tell.
CHANGES = {
    "a later landing": ({"lands": "07:33"}, "07:25"),
    "a longer taxi": ({"on_blocks": "07:41"}, "07:30"),
    "a slower walk": ({"walk": 50}, "08:03"),
    "a later departure": ({"leaves": "08:45"}, "08:20"),
    "a cancelled next flight": ({"cancelled": "KQ412"}, "08:40"),
    "a cancelled return": ({"cancelled": "KQ411"}, "08:40"),
}


def flown(lands="07:25", on_blocks=None, walk=38, leaves="08:20", cancelled=None):
    """KQ101 brings 30 for KQ410, whose aircraft has no slack before it is back as KQ411, and 4 for KQ500."""
    day = Day(**settings(NARROW, ESCORTS))
    day.arrival("KQ101", "07:30", block=300).departure("KQ412", "10:00", 60).departure("KQ500", "08:20", 60, to="DAR")
    day.departure("KQ410", "08:00", 60, tail="5YA", block=30).departure("KQ414", "10:10", 60, tail="5YA")
    day.arrival("KQ411", "09:15", 60, origin="EBB", tail="5YA", block=30).connect("KQ101", KQ410=30, KQ500=4)
    day.actual("KQ101", "landed", lands).actual("KQ101", "in_block", on_blocks or minute_after(lands, 5))
    day.actual("KQ500", "off_block", leaves)
    log = as_recommended(day.cancel(cancelled, "08:40") if cancelled else day)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hubhold.replaying.simulator.truth.transfer_minutes", lambda *_, **__: walk)
        return log, truth_of(log, "real")


def minute_after(clock, minutes):
    return hhmm(from_minute(minute(clock) + minutes))


def record(make, **change):
    """For each minute: what the policy heard, and the orders and escorts that stood after it had decided."""
    log, truth = flown(**change)
    policy, heard, minutes = make(log.config, truth), [], {}
    hear, decide = policy.hear, policy.decide

    def noting(now):
        decide(now)
        minutes[now] = list(heard), dict(policy.orders), dict(policy.escorts)
        heard.clear()

    policy.hear, policy.decide = lambda event: (heard.append(event), hear(event)), noting
    fly(log.events, truth, policy)
    return minutes


def first_difference(one, other):
    return next((hhmm(from_minute(now)) for now in one if one[now] != other.get(now)), None)


def live(name):
    return lambda config, truth: LIVE_POLICIES[name](config, truth.world)


@cache
def usual_day(name):
    return record(live(name))


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("name", LIVE_POLICIES)
def test_no_policy_hears_or_orders_anything_different_before_the_days_differ(name, change):
    difference, when = CHANGES[change]
    first = first_difference(usual_day(name), record(live(name), **difference))
    # A group that finds its door shut gives no scan, so a policy that does not wait never hears how slow it was.
    assert (first is None and change == "a slower walk") or first >= when


class Peeking(Policy):
    """It reads the true day, and orders KQ410 for a time that depends on each of the changes."""

    def __init__(self, config, truth):
        super().__init__()
        secret = sum(truth.unhindered.values()) + sum(group.mct for group in truth.window.groups)
        self.orders["KQ410/2026-03-02/NBO"] = Order(minute("08:01") + secret % 29, minute("08:00"))


@pytest.mark.parametrize("change", CHANGES)
def test_a_policy_that_peeks_is_caught(change):
    difference, when = CHANGES[change]
    assert first_difference(record(Peeking), record(Peeking, **difference)) < when


class Asking(Policy):
    def __init__(self, config, truth):
        super().__init__()

    def decide(self, now):
        if now == minute("06:10"):
            self.orders["KQ101/2026-03-02/LHR"] = Order(minute("07:25"), minute("07:30"))


def test_a_crews_answer_does_not_give_away_when_it_will_land():
    """With 75 minutes to fly it gains one, and with 83 it gains two."""
    usual = record(Asking)
    assert [hhmm(event.time) for event in usual[minute("06:11")][0]] == ["07:29"]
    assert first_difference(usual, record(Asking, lands="07:33")) == "07:25"
