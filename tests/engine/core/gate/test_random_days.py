"""What holds on any day. `HUBHOLD_TEST_SEEDS=10` tries ten times as many."""

import os
from functools import cache
from itertools import combinations, pairwise

import pytest

from hubhold.engine.core.hub import Hub
from tests.engine.core.approval.desk import with_restarts
from tests.engine.core.gate.random_days import RandomDay, minute

pytestmark = pytest.mark.slow

TIMES = int(os.environ.get("HUBHOLD_TEST_SEEDS", "1"))
RECOMMENDED = [(seed, True) for seed in range(8 * TIMES)]
ALL = RECOMMENDED + [(seed, False) for seed in range(100, 100 + 5 * TIMES)]
UPSET = [(seed, seed % 2 == 0, True) for seed in range(200, 200 + 4 * TIMES)]
DESK = [(seed, seed % 3 > 0, seed % 4 == 0, True) for seed in range(300, 300 + 6 * TIMES)]
run = cache(RandomDay)


def revisions(day):
    return [pair for name in day.departures for pair in pairwise(day.retimes(name))]


@pytest.mark.parametrize("case", ALL + UPSET + DESK, ids=str)
def test_every_departure_goes_and_no_step_falls_back(case):
    day = run(*case)
    assert set(day.left) == set(day.departures)
    assert [step.fallback for step in day.steps if step.fallback] == []
    assert [decision.sequence for decision in day.decisions] == list(range(1, len(day.decisions) + 1))


@pytest.mark.parametrize("case", ALL, ids=str)
def test_no_order_changes_once_the_door_has_closed_or_leaves_no_time_to_close_it(case):
    day = run(*case)
    for old, new in revisions(day):
        if old.gate_time != new.gate_time:
            assert minute(new.at) + day.config.transfer.door <= minute(min(old.gate_time, new.gate_time)), new


@pytest.mark.parametrize("case", RECOMMENDED, ids=str)
def test_no_hold_flips_back_and_forth(case):
    day = run(*case)
    for name in day.departures:
        held = [retime.action == "delay" for retime in day.retimes(name)]
        # It may be called, called off, called again once the feeder is in or the door is closing, and ended.
        assert sum(before and not after for before, after in pairwise(held)) <= 2, name


@pytest.mark.parametrize("case", RECOMMENDED, ids=str)
def test_nothing_is_revised_by_a_minute_or_two_unless_that_saves_a_connection_or_ends_a_hold(case):
    for old, new in revisions(run(*case)):
        shift = minute(new.gate_time) - minute(old.gate_time)
        if 0 < shift <= 2:
            assert new.waits_for, new
        elif -2 <= shift <= 0:
            assert old.waits_for != new.waits_for, new


@pytest.mark.parametrize("case", ALL + UPSET, ids=str)
def test_with_scans_everyone_is_either_on_board_or_rebooked_and_nobody_is_both(case):
    day = run(*case)
    standing = {(d.inbound and d.inbound[:5], d.missed[:5]): d.onto for d in day.decisions if d.type == "rebook"}
    rebooked = {pair: sum(each.economy for each in onto) for pair, onto in standing.items() if onto}
    if day.config.transfer.boarding_feed:
        assert {pair: heads for pair, heads in rebooked.items() if pair[0]} == {
            pair: len(ready) - day.scanned[pair] for pair, ready in day.groups.items() if len(ready) > day.scanned[pair]
        }
    assert day.summary.misconnected.economy == sum(rebooked.values())


@pytest.mark.parametrize("case", ALL + UPSET + DESK, ids=str)
def test_a_replay_that_restarts_from_the_store_after_every_step_decides_alike(case):
    day = run(*case)
    assert with_restarts(day.config, day.log) == day.decisions


@pytest.mark.parametrize("case", ALL + UPSET + DESK, ids=str)
def test_the_notes_of_the_steps_give_the_same_decisions(case):
    day = run(*case)
    hub = Hub(day.config)
    assert [decision for step in day.steps for decision in hub.repeat(step.note).decisions] == day.decisions


def test_those_days_have_holds_that_end_early_holds_that_grow_and_people_left_behind():
    days = [run(*case) for case in ALL + UPSET]
    pairs = [(old, new) for day in days for old, new in revisions(day) if old.waits_for]
    assert sum(new.gate_time < old.gate_time for old, new in pairs) >= 3
    assert sum(new.gate_time > old.gate_time for old, new in pairs) >= 3
    assert sum(day.summary.misconnected.economy > 0 for day in days) >= 3


@pytest.mark.parametrize("case", DESK, ids=str)
def test_no_team_is_ever_told_to_be_in_two_places(case):
    day = run(*case)
    teams = day.config.escorts
    for last in (decision for decision in day.decisions if decision.type == "escort"):
        assert 1 <= last.team <= teams.teams
        assert 1 <= last.economy + last.business <= teams.seats
    for step in (step for step in day.steps if step.decisions):
        standing = [each for each in day.escorts(step.decisions[-1].sequence).values() if not each.withdrawn]
        for one, two in combinations(standing, 2):
            assert one.team != two.team or abs(minute(one.meet_at) - minute(two.meet_at)) >= teams.busy, (one, two)


def words_on_escorts(day):
    return [[d for d in day.decisions if d.type == "escort" and (d.inbound[:5], d.to[:5]) == p] for p in day.escorts()]


@pytest.mark.parametrize("case", DESK, ids=str)
def test_a_team_always_has_its_notice_and_no_escort_flips_back_and_forth(case):
    day = run(*case)
    for words in words_on_escorts(day):
        assert [word.revision for word in words] == list(range(len(words)))
        for old, new in pairwise([None, *words]):
            if not new.withdrawn and (old is None or old.withdrawn or old.team != new.team):
                assert minute(new.meet_at) - minute(new.at) >= day.config.escorts.notice, new
        # It may be called off, called again as the feeder's estimate moves, and called off for good.
        assert sum(word.withdrawn for word in words) <= 2, words


@pytest.mark.parametrize("case", DESK, ids=str)
def test_the_summary_counts_the_escorts_that_stand_and_no_partner_is_held(case):
    day = run(*case)
    trips = sum(not each.withdrawn for each in day.escorts().values())
    assert (day.summary.escorts, day.summary.cost.escorts) == (trips, 50 * trips)
    assert not any(d.waits_for for d in day.decisions if d.type == "retime" and not d.own)


def test_those_days_have_escorts_withdrawals_bags_left_behind_and_seats_on_partners():
    days = [run(*case) for case in DESK]
    assert sum(day.summary.escorts for day in days) >= 5
    assert any(word.withdrawn for day in days for words in words_on_escorts(day) for word in words)
    assert any(day.summary.missed_bags for day in days)
    assert any(day.summary.rebooked_on_partners for day in days)
