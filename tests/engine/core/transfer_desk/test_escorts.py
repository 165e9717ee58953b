"""Escorts, on `connection`'s day: walking takes the MCT of 30 minutes, and a team takes 20 for $50.

A hold costs each passenger $1.00 at 10 minutes and $4.75 at 20. Missing KQ410 costs $476.55.
With the recommended settings an own aircraft costs $10 for each minute that it is late, and so does KQ101.
"""

import pytest

from tests.days import BAGS, ESCORTS, NARROW, NO_RUNWAY, REACT, at, connection, hhmm

PAIR = ("KQ101", "KQ410")
MODES = pytest.mark.parametrize("mode", [{}, NO_RUNWAY, REACT], ids=["paper", "no runway", "react"])


def escorted(*parts, group=8, **sections):
    return connection(ESCORTS, NARROW, *parts, group=group, **sections)


def cannot_wait(day):
    return day.limit("KQ410", "crew", latest="08:00")


def with_a_second_feeder(day, on_blocks, leaves, group):
    """KQ103's group makes KQ420 only with an escort."""
    day.departure("KQ420", leaves, 60, to="DAR").departure("KQ422", "15:00", 60, to="DAR").arrival("KQ103", on_blocks)
    return cannot_wait(day).limit("KQ420", "crew", latest=leaves).connect("KQ103", KQ420=group)


@MODES
def test_an_escort_takes_the_place_of_a_dearer_hold(mode):
    # Holding until 08:10 costs 68 passengers $1.00 each.
    outcome = escorted(mode).run()
    [escort], summary = outcome.escorts(), outcome.summary
    assert (outcome.trips(), outcome.gate("KQ410"), outcome.rebooks()) == ({PAIR: (8, 0, 0)}, "08:00", [])
    assert (escort.team, hhmm(escort.meet_at), escort.revision) == (1, "07:40", 0)
    assert (summary.escorts, summary.cost.escorts, summary.cost.total, summary.misconnected.economy) == (1, 50, 50, 0)


@MODES
def test_a_hold_takes_the_place_of_a_dearer_escort(mode):
    outcome = escorted(mode, escorts={"cost": 70}).run()
    assert (outcome.escorts(), outcome.gate("KQ410")) == ([], "08:10")
    assert (outcome.summary.escorts, outcome.summary.cost.total) == (0, 68)


@MODES
def test_an_escort_and_a_short_hold_together_beat_a_long_hold(mode):
    # On blocks at 07:50: holding until 08:20 costs 68 x $4.75 = $323, and a team with a hold until 08:10 $50 + $68.
    outcome = escorted(mode, expected="07:50").run()
    assert (outcome.trips(), outcome.gate("KQ410")) == ({PAIR: (8, 0, 0)}, "08:10")
    assert (outcome.waits_for("KQ410")[-1], outcome.summary.cost.total) == (["KQ101"], 118)


def test_with_the_recommended_settings_an_escorted_group_is_sure_and_needs_no_scan():
    # On foot 41% make 08:00, and a hold until 08:14 would cost 68 x $1.68 + 14 x $10.
    outcome = escorted().actual("KQ101", "in_block", "07:40").with_recommended_settings().run()
    assert (outcome.trips(), outcome.gate("KQ410"), outcome.rebooks()) == ({PAIR: (8, 0, 0)}, "08:00", [])
    assert outcome.summary.cost.total == 50 + 400


def test_with_the_recommended_settings_a_hold_for_an_escorted_group_ends_when_the_drive_does():
    # $50 for the team, 68 x $1.00 for the passengers, and 10 x $10 for the aircraft.
    outcome = escorted(expected="07:50").actual("KQ101", "in_block", "07:50").with_recommended_settings().run()
    assert (outcome.trips(), outcome.gate("KQ410"), outcome.rebooks()) == ({PAIR: (8, 0, 0)}, "08:10", [])
    assert outcome.summary.cost.total == 218 + 500


def test_the_reason_says_whom_an_escort_is_for():
    [escort] = escorted().run().escorts()
    reason = escort.reasons[0]
    assert (reason.code, reason.passengers) == ("escort", 8)
    assert all(name in reason.text for name in PAIR)


@pytest.mark.parametrize("expected", ["07:30", "10:00"])
def test_no_team_is_sent_to_those_who_can_walk_or_have_no_hope(expected):
    assert escorted(expected=expected).run().escorts() == []


@pytest.mark.parametrize("parts", [(), (ESCORTS, {"escorts": {"teams": 0}})], ids=["left out", "no teams"])
def test_without_teams_the_flight_is_held(parts):
    outcome = connection(*parts, group=8).run()
    assert (outcome.escorts(), outcome.gate("KQ410")) == ([], "08:10")
    assert ("escorts" in outcome.summary.model_dump_json()) == bool(parts)


def test_a_trip_takes_no_more_than_its_seats_and_business_comes_first():
    outcome = cannot_wait(escorted(group={"economy": 9, "business": 2})).run()
    assert outcome.trips() == {PAIR: (6, 2, 0)}
    assert [onto for *_, onto in outcome.rebooks()] == [[("KQ412", 3, 0)]]
    assert outcome.summary.cost.total == pytest.approx(50 + 3 * 476.55)


def test_no_team_is_sent_for_part_of_a_group_whose_flight_is_held_for_the_rest():
    outcome = escorted(group=12).run()
    assert (outcome.escorts(), outcome.gate("KQ410")) == ([], "08:10")


def test_bags_go_with_the_team():
    outcome = escorted(BAGS, group={"economy": 8, "bags": 6}).run()
    assert (outcome.trips(), outcome.gate("KQ410")) == ({PAIR: (8, 0, 6)}, "08:00")
    assert (outcome.summary.missed_bags, outcome.summary.cost.total) == (0, 50)


@MODES
def test_the_only_team_goes_to_the_group_that_has_more_to_lose(mode):
    outcome = with_a_second_feeder(escorted(mode, group=3, escorts={"teams": 1}), "07:45", "08:05", 5).run()
    assert outcome.trips() == {("KQ103", "KQ420"): (5, 0, 0)}
    assert outcome.summary.cost.total == pytest.approx(50 + 3 * 476.55)


def test_two_teams_meet_two_feeders_at_once():
    outcome = with_a_second_feeder(escorted(group=3), "07:45", "08:05", 5).run()
    assert (sorted(escort.team for escort in outcome.escorts()), outcome.summary.cost.total) == ([1, 2], 100)


@pytest.mark.parametrize(("on_blocks", "leaves", "trips"), [("08:09", "08:29", 1), ("08:10", "08:30", 2)])
def test_a_team_is_free_again_when_its_busy_minutes_are_over(on_blocks, leaves, trips):
    day = with_a_second_feeder(escorted(NO_RUNWAY, escorts={"teams": 1}), on_blocks, leaves, 5)
    assert len(day.run().trips()) == trips


@pytest.mark.parametrize(("known", "trips"), [("07:30", 1), ("07:31", 0)])
def test_no_team_is_sent_without_the_time_to_get_there(known, trips):
    day = escorted(REACT, NO_RUNWAY, group=0).connect("KQ101", known, KQ410=8)
    assert len(cannot_wait(day).run().escorts()) == trips


@MODES
@pytest.mark.parametrize("notice", [10, 25, 60])
def test_an_escort_is_published_with_the_notice_that_the_team_needs(mode, notice):
    [escort] = escorted(mode, escorts={"notice": notice}).run().escorts()
    assert at(400 - 30) <= escort.at <= at(460 - notice)


CHANGES = {
    "the feeder is earlier": lambda day: day.estimate("KQ101", "07:35", "07:16").estimate("KQ410", "08:05", "07:16"),
    "the departure is late": lambda day: day.estimate("KQ410", "08:30", "07:20"),
    "there is no hope": lambda day: day.estimate("KQ101", "11:00", "07:20"),
    "the group is off the manifest": lambda day: day.connect("KQ101", "07:20"),
    "the feeder is cancelled": lambda day: day.cancel("KQ101", "07:20"),
    "the departure is cancelled": lambda day: day.cancel("KQ410", "07:20"),
}


@MODES
@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_an_escort_is_withdrawn_when_it_is_no_longer_needed(mode, change):
    outcome = change(escorted(mode)).run()
    order, withdrawal = outcome.escorts()
    assert (order.withdrawn, withdrawal.withdrawn, withdrawal.revision) == (False, True, 1)
    assert (withdrawal.team, withdrawal.economy, hhmm(withdrawal.at) <= "07:30") == (order.team, 8, True)
    assert withdrawal.reasons
    assert (outcome.summary.escorts, outcome.summary.cost.escorts) == (0, 0)


@MODES
def test_a_team_is_told_when_its_feeder_is_much_later(mode):
    outcome = escorted(mode).estimate("KQ101", "07:50", "07:20").run()
    assert [(e.team, hhmm(e.meet_at), e.withdrawn) for e in outcome.escorts()] == [
        (1, "07:40", False),
        (1, "07:50", False),
    ]


@MODES
def test_a_feeder_that_slips_into_its_team_s_next_trip_leaves_the_team_only_one(mode):
    day = with_a_second_feeder(escorted(mode, horizon={"fix": 60}, escorts={"teams": 1}), "08:10", "08:30", 5)
    day.limit("KQ410", "crew", latest="08:15").estimate("KQ101", "07:55", "07:20")
    assert len(day.run().trips()) == 1


def test_a_team_with_passengers_in_its_van_is_not_called_away():
    day = with_a_second_feeder(escorted(REACT, NO_RUNWAY, group=1, escorts={"teams": 1}), "08:00", "08:20", 0)
    outcome = day.actual("KQ101", "in_block", "07:40").connect("KQ103", "07:45", KQ420=8).run()
    assert outcome.trips() == {PAIR: (1, 0, 0)}


def test_scans_that_come_before_the_team_could_are_those_of_the_walkers():
    day = cannot_wait(escorted(group=12).with_recommended_settings()).actual("KQ101", "in_block", "07:40")
    outcome = day.board("KQ410", "KQ101", 4, "07:54").run()
    assert outcome.trips() == {PAIR: (8, 0, 0)}
    assert outcome.summary.misconnected.economy == 0


def test_a_group_is_on_foot_if_its_feeder_came_in_before_the_team_could():
    def gate(on_blocks):
        day = escorted(REACT, NO_RUNWAY, expected="07:30").estimate("KQ101", "07:40", "07:28")
        outcome = day.actual("KQ101", "in_block", on_blocks).run()
        assert hhmm(outcome.escorts()[0].at) == "07:28"
        return outcome.gate("KQ410")

    assert (gate("07:38"), gate("07:36")) == ("08:00", "08:06")
