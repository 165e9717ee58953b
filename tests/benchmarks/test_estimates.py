"""Generated days' estimates err as the flight boards' do, by the measures of the table in docs/days.md."""

from statistics import correlation, fmean

import pytest

from benchmarks.estimates import Calibration
from hubhold.replaying import day as days
from hubhold.replaying.generator import generate_day
from tests.days import Day


@pytest.fixture(scope="module")
def generated():
    return Calibration(generate_day(seed, days=2, real_estimates=True) for seed in range(1, 5))


def test_a_lead_is_counted_from_the_time_shown_and_the_truth_is_the_actual_time():
    day = Day().arrival("KQ1", "08:00").actual("KQ1", "in_block", "08:24")
    day.add("estimate", "07:40", leg=day.legs["KQ1"], time="2026-03-02T08:20Z")
    measured = Calibration([days.Day(day.config, days.in_order(day.events))])
    assert [measured.errors(lead) for lead in (60, 30, 10)] == [[24], [24, 4], [4]]


@pytest.mark.parametrize(("lead", "spread"), [(10, 6.0), (30, 7.0), (60, 8.1), (120, 11.1), (180, 12.4)])
def test_arrival_errors_grow_with_the_lead_and_have_no_bias_to_speak_of(generated, lead, spread):
    assert generated.spread(lead) == pytest.approx(spread, rel=0.2)
    assert abs(fmean(generated.errors(lead))) < 2


def test_errors_are_rarely_nil_persist_for_one_flight_and_are_shared_within_an_hour(generated):
    assert 0.02 < generated.exact(30) < 0.1
    assert generated.persistence(20, 35) == pytest.approx(0.77, abs=0.07)
    assert 0.3 < generated.persistence(20, 80) < 0.6
    assert 0.15 < generated.hourly_share(30) < 0.38


def test_an_arrivals_last_change_of_estimate_does_not_foretell_the_next(generated):
    seen = [(leg.truth, leg.shown_with(80), leg.shown_with(45)) for leg in generated.arrivals]
    changes = [(near[0] - far[-1], truth - near[0]) for truth, far, near in seen if far and near]
    assert abs(correlation(*zip(*changes, strict=True))) < 0.12


def test_about_half_of_long_delays_show_half_an_hour_ahead_and_what_shows_grows(generated):
    assert generated.long_delays_shown() == pytest.approx(0.45, abs=0.15)
    assert generated.slip(30) >= 5


def test_a_leg_has_few_estimates_and_none_is_left_to_run_out(generated):
    assert generated.estimates_a_leg() < 2.5
    for leg in generated.legs:
        assert all(later.at <= word.time for word, later in zip(leg.words, leg.words[1:], strict=False))
        assert all(word.at <= word.time for word in leg.words)
