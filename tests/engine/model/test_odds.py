"""The odds of a connection, against figures worked out without the engine."""

import random
from math import erf, exp, log, sqrt

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.model.odds import after_waiting, transfer_odds
from hubhold.replaying.run import Replayer
from hubhold.schemas.times import from_minute
from tests.days import DOOR, NO_RUNWAY, ODDS, REACT, SCANS, connection, hhmm, hub

USUAL = hub(**ODDS).transfer
SIGMA = 0.216843  # ln(1 / 0.7) / 1.644854


def within(minutes):
    """The share of groups with an MCT of 30 who need no more."""
    return (1 + erf(log(minutes / 21) / SIGMA / sqrt(2))) / 2 if minutes > 0 else 0


@pytest.mark.parametrize(("median", "share", "mct"), [(0.7, 0.95, 30), (0.5, 0.9, 50), (0.9, 0.6, 120)])
def test_half_take_the_median_and_the_given_share_no_more_than_the_mct(median, share, mct):
    odds = transfer_odds(hub(transfer={"median": median, "within_mct": share}).transfer, mct)
    assert (odds.of(round(median * mct)), odds.of(mct)) == pytest.approx((0.5, share), abs=1e-5)


def test_a_transfer_time_is_lognormal():
    odds, lags = transfer_odds(USUAL, 30), range(-5, 80)
    assert [odds.of(lag) for lag in lags] == pytest.approx([within(lag) for lag in lags], abs=0.0002)


@pytest.mark.parametrize(("transfer", "mct"), [(hub().transfer, 30), (USUAL, 0)], ids=["no median", "no MCT"])
def test_without_a_spread_the_odds_are_a_cliff_at_the_mct(transfer, mct):
    assert [transfer_odds(transfer, mct).of(mct + more) for more in (-1, 0)] == [0, 1]


@pytest.mark.parametrize("taken", [3, 20, 28, 35])
def test_the_odds_allow_for_the_time_that_a_group_has_already_taken(taken):
    odds, lags, left = after_waiting(transfer_odds(USUAL, 30), taken), range(taken - 2, 60), 1 - within(taken)
    wanted = [max(within(lag) - within(taken), 0) / left for lag in lags]
    assert [odds.of(lag) for lag in lags] == pytest.approx(wanted, abs=0.0003 / left)


def test_a_group_that_has_taken_longer_than_998_in_1000_is_given_up():
    assert within(39) < 0.998 < within(40)
    assert [after_waiting(transfer_odds(USUAL, 30), taken) is None for taken in (39, 40)] == [False, True]


@pytest.mark.parametrize("gain", [None, 3])
def test_a_feeder_s_error_spreads_the_odds_as_drawing_both_times_does(gain):
    rng = random.Random(1)
    slips = [round(rng.gauss(0, 6)) for _ in range(20_000)]
    needs = [slip + 21 * exp(rng.gauss(0, SIGMA)) for slip in slips if gain is None or slip >= -gain]
    odds, lags = transfer_odds(USUAL, 30, 6, gain), range(5, 50, 5)
    drawn = [sum(need <= lag for need in needs) / len(needs) for lag in lags]
    assert [odds.of(lag) for lag in lags] == pytest.approx(drawn, abs=0.012)


def transfers_at(day, time):
    steps = Replayer(Hub(day.config)).steps(sorted(day.events, key=lambda event: event.at))
    return next(step for step in steps if hhmm(from_minute(step.at)) == time).audit.window


def test_a_step_weighs_only_those_not_yet_scanned_and_knows_how_long_they_have_taken():
    day = connection(REACT, ODDS, DOOR, SCANS, NO_RUNWAY).actual("KQ101", "in_block", "07:40")
    window = transfers_at(day.board("KQ410", "KQ101", 7, "07:59"), "07:59")
    [(group, odds, missed)] = window.transfers
    assert (group.party.heads, missed) == (3, pytest.approx(3 * 476.55))
    assert [(each.party.heads, each.on_board) for each in window.groups] == [(7, True)]
    # Not scanned by 07:59, they cannot leave at 08:04, which is 24 minutes after on-blocks.
    wanted = [(within(lag) - within(24)) / (1 - within(24)) for lag in range(24, 40)]
    assert [odds.of(lag) for lag in range(24, 40)] == pytest.approx(wanted, abs=0.001)
