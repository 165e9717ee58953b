"""A solver that is wrong in any way gets nothing published."""

from dataclasses import replace

import pytest

from hubhold.engine.audit.check import AuditError, audit
from hubhold.engine.core.hub import Hub
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.engine.model.window import Party
from hubhold.replaying.run import Replayer
from hubhold.schemas.times import to_minute
from tests.days import Day, at, hhmm, short_connection


def moved(minutes, only=""):
    return lambda plan: replace(plan, gates={leg: g + minutes * leg.startswith(only) for leg, g in plan.gates.items()})


def gives_up(plan):
    raise NoPlanError("it gave up")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (moved(-1), "before its window"),
        (moved(1, "KQ2"), "too close"),
        (moved(200), "breaches count"),
        (moved(1), "it costs"),
        (lambda plan: replace(plan, bound=plan.bound + 1), "it costs"),
        (lambda plan: replace(plan, gates={}), "each flight"),
        (gives_up, "it gave up"),
    ],
)
def test_a_bad_plan_gives_way_to_first_come_first_served(spoil, cause):
    day = Day().departure("KQ1", "08:00", 10).departure("KQ2", "08:00", 200)
    replayer = Replayer(Hub(day.config, solve=lambda window: spoil(solve_window(window))))
    decisions = [decision for step in replayer.steps(day.events) for decision in step.decisions]
    assert [(d.leg[:3], hhmm(d.gate_time)) for d in decisions] == [("KQ1", "08:00"), ("KQ2", "08:02")]
    assert all(cause in d.reasons[-1].text for d in decisions)
    assert replayer.summary().fallbacks == replayer.summary().steps


def first_window(day):
    """Of the steps that fix a flight."""
    steps = Replayer(Hub(day.config)).steps(day.events)
    return next(step.audit.window for step in steps if any(d.type == "retime" for d in step.decisions))


def two_departures(**airport):
    day = Day(airport=airport).departure("KQ1", "08:00", aircraft_type="B788")
    return day.departure("KQ2", "08:00", aircraft_type="E190")


def turnaround():
    return Day().arrival("KQ1", "07:30", tail="A").departure("KQ2", "08:00", tail="A")


RUNWAYS = [{"name": "06", "serves": ["arrivals"]}, {"name": "24"}]
HARD_RULES = {
    "turnaround": (turnaround(), "07:31", "08:01", "08:00", "before its aircraft is ready"),
    "slot": (two_departures().limit("KQ2", "slot", "08:30"), "08:00", "08:30", "08:29", "before its window"),
    "crew": (two_departures().limit("KQ2", "crew", latest="08:30"), "08:00", "08:30", "08:31", "breaches count 20"),
    "curfew": (two_departures(curfews=[{"from": "08:30"}]), "08:00", "08:19", "08:20", "breaches count 20"),
    "wake": (two_departures(wake_separation={"departure": {"H": {"M": 4}}}), "08:00", "08:04", "08:03", "too close"),
    "rate": (two_departures(departures_per_hour=1), "08:00", "08:50", "08:49", "over the rate"),
    "closure": (two_departures().airport("08:30", "09:00", departures_per_hour=0), "08:00", "08:19", "08:20", "serve"),
}


@pytest.mark.parametrize(("day", "other", "allowed", "barred", "cause"), HARD_RULES.values(), ids=HARD_RULES)
def test_a_plan_one_minute_over_a_hard_rule_is_refused(day, other, allowed, barred, cause):
    window = first_window(day)

    def plan(gate):
        return Plan({day.legs["KQ1"]: to_minute(at(other)), day.legs["KQ2"]: to_minute(at(gate))}, breach_points=0)

    audit(window, plan(allowed))
    with pytest.raises(AuditError, match=cause):
        audit(window, plan(barred))


@pytest.mark.parametrize("runway", ["06", "15", None])
def test_a_departure_on_a_runway_that_does_not_serve_it_is_refused(runway):
    window = first_window(two_departures(runways=RUNWAYS))
    plan = solve_window(window)
    with pytest.raises(AuditError, match="does not serve it"):
        audit(window, replace(plan, runways=dict.fromkeys(plan.gates, runway)))


def each_flight(**fields):
    return lambda window: replace(window, flights=tuple(replace(flight, **fields) for flight in window.flights))


def each_onward(**fields):
    return lambda window: replace(window, onward={"EBB": tuple(f._replace(**fields) for f in window.onward["EBB"])})


def each_group(**fields):
    return lambda window: replace(window, groups=tuple(group._replace(**fields) for group in window.groups))


def costs(**fields):
    def spoil(window):
        config = window.config
        return replace(window, config=config.model_copy(update={"costs": config.costs.model_copy(update=fields)}))

    return spoil


def left_behind(group, **sections):
    return short_connection(group, **sections).limit("KQ410", "crew", latest="08:00")


COST_RULES = {
    "knock-on": (
        short_connection(10).change("KQ410", tail="A").arrival("KQ411", "10:30", 100, origin="EBB", tail="A"),
        each_flight(knock_on=()),
    ),
    "seats": (left_behind(10).change("KQ412", seats={"economy": 64}), each_onward(free=None)),
    "downgrade": (left_behind({"business": 1}).change("KQ412", seats={"economy": 64}), costs(downgrade=0)),
    "joint costing": (
        left_behind(10).departure("KQ408", "08:30").departure("KQ9", "08:30", 9000, to="MBA"),
        each_onward(planned=False),
    ),
    "cancellation": (
        Day().departure("KQ1", "02:00", 5).departure("KQ2", "02:30").cancel("KQ1"),
        lambda window: replace(window, groups=()),
    ),
    "mct": (short_connection(10), each_group(mct=30)),
    "eu261": (left_behind(10, costs={"eu261": True}), costs(eu261=None)),
    "made up": (left_behind(10, costs={"made_up_en_route": 10}), each_group(party=Party(10))),
}


@pytest.mark.parametrize(("day", "forget"), COST_RULES.values(), ids=COST_RULES)
def test_a_solver_that_forgets_a_cost_rule_is_caught_by_its_claim(day, forget):
    window = first_window(day)
    audit(window, solve_window(window))
    with pytest.raises(AuditError, match="it costs"):
        audit(window, solve_window(forget(window)))


def test_a_plan_that_is_earlier_than_a_pin_fails():
    day = Day().departure("KQ1", "08:00")
    window = first_window(day.add("override", "07:00", leg=day.legs["KQ1"], time=at("08:20"), by="Desk"))
    audit(window, Plan({day.legs["KQ1"]: to_minute(at("08:20"))}))
    with pytest.raises(AuditError, match="before its pin"):
        audit(window, Plan({day.legs["KQ1"]: to_minute(at("08:19"))}))
