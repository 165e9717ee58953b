"""The audit checks and costs escorts, bags, partners and assistance for itself."""

from dataclasses import replace

import pytest

from hubhold.engine.audit.check import AuditError, audit
from hubhold.engine.core.hub import Hub
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.replaying.run import Replayer
from tests.days import ASSISTANCE, BAGS, ESCORTS, NO_RUNWAY, PARTNERS, connection, hhmm


def window_at_0715(day):
    return next(step.audit.window for step in Replayer(Hub(day.config)).steps(day.events) if step.at % 1440 == 435)


def two_offers():
    """KQ101 is in at 07:40 and KQ103 at 07:44, and each has eight who need a team for 08:05."""
    day = connection(ESCORTS, NO_RUNWAY, group=8).arrival("KQ103", "07:44").connect("KQ103", KQ410=8)
    return day.estimate("KQ410", "08:05").limit("KQ410", "crew", latest="08:05")


def with_settings(window, section, **values):
    changed = getattr(window.config, section).model_copy(update=values)
    return replace(window, config=window.config.model_copy(update={section: changed}))


def test_a_plan_with_a_team_in_two_places_is_refused():
    window = window_at_0715(two_offers())
    gates = solve_window(window).gates
    audit(window, Plan(gates, escorts={0: 1, 1: 2}))
    audit(with_settings(window, "escorts", busy=4), Plan(gates, escorts={0: 1, 1: 1}))
    with pytest.raises(AuditError, match="team 1 is elsewhere"):
        audit(with_settings(window, "escorts", busy=5), Plan(gates, escorts={0: 1, 1: 1}))


def out_until(minutes):
    return lambda window: replace(window, busy_teams=((1, range(window.now - 5, window.now + minutes)),))


def escorts(**values):
    return lambda window: with_settings(window, "escorts", **values)


RULES = {
    "still out": (out_until(25), out_until(26), "is elsewhere"),
    "notice": (escorts(notice=25), escorts(notice=26), "too little notice"),
    "seats": (escorts(seats=8), escorts(seats=7), "too few seats"),
    "teams": (escorts(teams=1), escorts(teams=0), "does not exist"),
}


@pytest.mark.parametrize(("allowed", "barred", "cause"), RULES.values(), ids=RULES)
def test_an_escort_that_is_just_over_a_rule_is_refused(allowed, barred, cause):
    window = window_at_0715(two_offers())
    plan = Plan(solve_window(window).gates, escorts={0: 1})
    audit(allowed(window), plan)
    with pytest.raises(AuditError, match=cause):
        audit(barred(window), plan)


def without_fees(window):
    return replace(window, onward={"EBB": tuple(flight._replace(fee=0) for flight in window.onward["EBB"])})


def without_weights(window):
    return replace(window, groups=tuple(g._replace(party=g.party._replace(weight=100)) for g in window.groups))


COSTS = {
    "escort": (two_offers(), escorts(cost=0)),
    "bags": (connection(BAGS, group={"economy": 5, "bags": 1}, expected="07:30"), lambda w: replace(w, bags=())),
    "fee": (connection(PARTNERS, expected="09:45").departure("ET304", "10:30"), without_fees),
    "weight": (connection(ASSISTANCE, group={"economy": 5, "assisted": 2}), without_weights),
}


@pytest.mark.parametrize(("day", "forget"), COSTS.values(), ids=COSTS)
def test_a_solver_that_forgets_a_cost_is_caught_by_its_claim(day, forget):
    window = window_at_0715(day)
    audit(window, solve_window(window))
    with pytest.raises(AuditError, match="it costs"):
        audit(window, solve_window(forget(window)))


def test_a_fallback_keeps_the_escorts_that_were_ordered():
    def fails_from_0730(window):
        if window.now % 1440 >= 450:
            raise NoPlanError("it gave up")
        return solve_window(window)

    day = two_offers()
    replayer = Replayer(Hub(day.config, solve=fails_from_0730))
    decisions = [decision for step in replayer.steps(day.events) for decision in step.decisions]
    assert [(hhmm(d.at), d.withdrawn) for d in decisions if d.type == "escort"] == [("07:15", False)] * 2
    assert (replayer.summary().fallbacks > 0, replayer.summary().misconnected.economy) == (True, 0)
