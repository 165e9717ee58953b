"""When the watchdog gives up, and what the probes then say."""

import pytest

from hubhold.engine.stream.health import STUCK_SECONDS, Health
from hubhold.engine.stream.watchdog import PATIENCE_SECONDS, Wait, Watchdog

STILL = Wait("NBO has stood still", 7)


class Watch:
    def __init__(self):
        self.now = 0
        self.health = Health(lambda: self.now)
        self.watchdog = Watchdog(self.health, lambda: self.now)

    def run(self, seconds, waits):
        """The seconds after which it left the group."""
        left = []
        for second in range(seconds):
            self.now += 1
            self.health.beat()
            if self.watchdog.must_leave(waits(second)):
                left.append(second)
        return left


@pytest.fixture
def watch():
    return Watch()


def test_one_wait_that_stands_still_ends_the_membership_however_well_the_rest_goes(watch, caplog):
    assert watch.run(20, lambda second: [Wait("no heartbeat", second), STILL]) == [PATIENCE_SECONDS]
    assert caplog.messages == ["NBO has stood still for 15 s. Leaving the group, so that another worker can take over."]
    assert watch.health.report().actions == {"leave_group": 1}


def test_slow_progress_is_no_stall(watch):
    assert watch.run(600, lambda second: [Wait("not fetched", second // PATIENCE_SECONDS)]) == []


def test_a_step_has_its_allowance_on_top(watch):
    assert watch.run(80, lambda _: [Wait("A step has run", 1, 60)]) == [60 + PATIENCE_SECONDS]


def test_a_pause_of_the_process_is_not_held_against_what_it_waits_for(watch):
    watch.run(2, lambda _: [STILL])
    watch.now += 600
    assert watch.run(2, lambda _: [STILL]) == []


def test_stalls_that_rejoining_does_not_cure_fail_the_liveness_probe_until_they_end(watch):
    watch.run(STUCK_SECONDS, lambda _: [STILL])
    assert watch.health.report().alive
    watch.run(2 * PATIENCE_SECONDS, lambda _: [STILL])
    report = watch.health.report()
    assert (report.alive, report.actions["fail_liveness"]) == (False, 1)
    assert report.not_ready == ["The worker is stuck.", "NBO has stood still for 15 s."]
    watch.run(31, lambda second: [Wait("NBO has stood still", -second)])
    assert watch.health.report().alive


def test_stalls_with_a_recovery_between_them_do_not_add_up(watch):
    for _ in range(5):
        assert watch.run(PATIENCE_SECONDS + 1, lambda _: [STILL])
        assert watch.health.report().alive
        watch.run(60, lambda _: [])


def test_time_in_which_a_server_was_away_does_not_count_towards_a_restart(watch):
    watch.health.server("redis", "Redis is away.")
    watch.run(10 * STUCK_SECONDS, lambda _: [Wait("Redis has been away")])
    watch.health.server("redis", None)
    assert watch.health.report().alive
