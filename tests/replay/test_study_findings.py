import gc
import weakref
from dataclasses import replace

import pytest

from hubhold.replaying.day import Day, in_order
from hubhold.replaying.simulator import simulate
from hubhold.replaying.study.confidence import critical_t
from hubhold.replaying.study.currency import read_currency
from hubhold.replaying.study.inputs import checked_day
from hubhold.replaying.study.report.findings import confidence, findings, headline
from hubhold.replaying.study.results import Study
from hubhold.replaying.study.runs.running import run_days
from hubhold.replaying.study.savings import savings
from hubhold.replaying.study.spreadsheet import holds_csv
from hubhold.schemas.errors import InputError
from tests import days


def load():
    built = days.short_connection(30)
    return Day(built.config, in_order(built.events))


@pytest.fixture(scope="module")
def result():
    return run_days([checked_day("day", load(), load)], ["no-hold", "hold-30", "engine"], jobs=1)[0]


def costing(result, *pairs):
    """A study with a day for each pair of costs: the rival's, and the engine's."""

    def at(policy, dollars):
        total = result.policies[policy]
        return total.model_copy(update={"cost": total.cost.model_copy(update={"total": dollars})})

    policies = ({"hold-30": at("hold-30", rival), "engine": at("engine", engine)} for rival, engine in pairs)
    return Study([replace(result, policies=each) for each in policies])


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.706), (2, 4.303), (5, 2.571), (19, 2.093), (120, 1.980)])
def test_critical_values_are_those_of_the_published_table(freedom, t):
    assert critical_t(freedom) == pytest.approx(t, abs=0.0005)


def test_the_interval_is_paired_so_a_dear_day_does_not_widen_it(result):
    study = costing(result, (1000, 910), (90_000, 89_900), (9000, 8890))
    interval = savings(study.days).best_rival.interval
    margin = 3 * 4.3027 * 10 / 3**0.5
    assert (interval.low, interval.high) == pytest.approx((300 - margin, 300 + margin), abs=0.01)
    assert interval.share_high == pytest.approx(interval.high / 100_000, abs=1e-6)
    assert headline(study) == "The engine costs $300 (0.3%) less than the best rival, hold-30."
    assert "includes zero" not in confidence(study)


def test_one_day_has_no_interval_and_two_have_a_very_weak_one(result):
    assert "no confidence interval" in confidence(costing(result, (1000, 900)))
    two = confidence(costing(result, (1000, 900), (1000, 800)))
    assert "very weak" in two
    assert "includes zero" in two


def test_a_loss_is_called_a_loss(result):
    study = costing(result, (1000, 1100))
    assert headline(study) == "The engine loses: it costs $100 (10.0%) more than the best rival, hold-30."


def test_lost_punctuality_is_said(result):
    assert "Against never holding, the engine loses 33.3 points of punctuality." in findings(Study([result]))


def test_a_limit_that_only_the_engine_breaches_is_named(result, monkeypatch):
    def holding_too_long(day, policy, **world):
        outcome = simulate(day, policy, **world)
        gates = {leg: gate + 300 * (policy == "engine" and "KQ410" in leg) for leg, gate in outcome.plan.gates.items()}
        return replace(outcome, plan=replace(outcome.plan, gates=gates), breach_points=1)

    monkeypatch.setattr("hubhold.replaying.study.runs.one_day.simulate", holding_too_long)
    said = findings(Study(run_days([result.source], ["no-hold", "engine"], jobs=1)))
    assert said[-1].startswith("It breaches limits that never holding keeps (window): 1 flight, on day.")
    assert findings(Study([result]))[-1] == "It breaches no limit."


def test_a_flight_that_looks_like_a_number_stays_text(result):
    holds = [replace(hold, leg="9E123/2026-03-02/NBO") for hold in result.detail.holds]
    assert '"\'9E123"' in holds_csv(Study([replace(result, detail=replace(result.detail, holds=holds))]))


@pytest.mark.parametrize(("code", "rate"), [("EUR", 0), ("EUR", -1), ("EUR", float("nan")), ("USD", 2)])
def test_an_impossible_rate_is_refused(code, rate):
    with pytest.raises(InputError, match="--rate"):
        read_currency(code, rate)


def test_no_day_outlives_its_task_and_every_run_is_counted():
    loaded, counts = [], []

    def watched():
        loaded.append(weakref.ref(day := load()))
        return day

    sources = [checked_day(name, watched(), watched) for name in "ab"]
    results = run_days(
        sources, ["no-hold", "engine"], ["estimates-early"], jobs=1, progress=lambda *a: counts.append(a)
    )
    gc.collect()
    assert (len(results), {each() for each in loaded}) == (2, {None})
    assert [done for done, _, _ in counts] == list(range(9))
    assert counts[-1] == (8, 8, 1)
