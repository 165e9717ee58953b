"""The accounts of a simulated day, on days that are small enough to work out by hand."""

import pytest

from hubhold.engine.model.plan import Plan
from hubhold.replaying.simulator import simulate
from hubhold.replaying.simulator.accounts.holds import with_holds
from hubhold.replaying.simulator.accounts.levers import with_levers
from hubhold.replaying.simulator.desk.trips import Trip
from hubhold.replaying.simulator.outcome import Hold, Unavoidable
from hubhold.replaying.simulator.policies.policy import Order, Policy
from hubhold.replaying.simulator.run import run_policy
from hubhold.replaying.simulator.scoring import score
from hubhold.replaying.simulator.truth import truth_of
from hubhold.replaying.simulator.world import world_of
from tests.days import DOOR, ESCORTS, NO_RUNWAY, Day, settings
from tests.replay.test_simulated_gates import minute
from tests.replay.test_simulator import log_of

# A minute late costs each passenger $1 of goodwill, and over an hour late $10 of cash. A minute costs the airline $2.
PLAIN = {
    "airport": {"mct": 30},
    "windows": {"arrival_advance": 0, "max_hold": 30},
    "costs": {"soft_curve": [[2000, 2000]], "hard_steps": [[60, 10]], "aircraft_minute": 2},
}
REAL = settings(NO_RUNWAY, DOOR)
MISSED = 360 + 10  # for one who waits from 08:00 to 14:00


def bank(*parts, feeder="07:40", group=10):
    """KQ101 is on time. Its group is ready 30 minutes later, for KQ410 at 08:00 with 60 others. KQ412 is at 14:00."""
    day = Day(**settings(PLAIN, *parts)).departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60)
    return day.arrival("KQ101", feeder).connect("KQ101", KQ410=group)


def fly(day, escorts=(), **times):
    """The day with these orders standing from its start."""
    log, policy = log_of(day), Policy()
    truth = truth_of(log, world_of(log.config))
    for name, time in times.items():
        policy.orders[day.legs[name]] = Order(minute(time), truth.unhindered[day.legs[name]], hold="As told")
    policy.escorts = {(day.legs[feeder], day.legs[to]): Trip(1, heads, 0) for feeder, to, heads in escorts}
    return run_policy(log, truth, "script", policy)


def holds_of(day, **times):
    return with_holds(log_of(day), fly(day, **times)).holds


def test_goodwill_is_the_soft_cost_and_cash_is_the_rest():
    day = bank(REAL, group={"economy": 10, "business": 1})
    missed, held = fly(day), fly(day, KQ410="08:10")
    assert (missed.goodwill, missed.cash) == (13 * 360, 13 * 10)
    assert (held.goodwill, held.cash) == (73 * 10, 2 * 10)


def test_those_with_no_flight_left_lose_a_day_of_goodwill():
    outcome = fly(bank(REAL).cancel("KQ412"))
    assert (outcome.goodwill, outcome.cash) == (70 * 1440, 70 * 10)


@pytest.mark.parametrize(("leaves", "charged"), [("08:15", 0), ("08:16", 500)])
def test_the_charge_for_a_late_flight_can_be_taken_out(leaves, charged):
    priced, free = (fly(bank(REAL, {"costs": {"late_flight": price}}), KQ410=leaves) for price in (500, 0))
    assert priced.late_flights_cost == charged == priced.cost.total - free.cost.total


@pytest.mark.parametrize(
    ("feeder", "parts", "too_late"),
    [
        ("08:00", (), 0),  # ready at 08:30, the end of the longest hold
        ("08:01", (), 10),
        ("08:10", (ESCORTS,), 2),  # a trip takes 20 minutes and has 8 seats
        ("08:11", (ESCORTS,), 10),
        ("08:03", ({"windows": {"arrival_advance": 3}},), 0),
        ("08:04", ({"windows": {"arrival_advance": 3}},), 10),
    ],
)
def test_a_connection_is_beyond_saving_only_if_every_lever_fails(feeder, parts, too_late):
    outcome = fly(bank(REAL, *parts, feeder=feeder))
    assert (outcome.misconnected.economy, outcome.unavoidable) == (10, Unavoidable(too_late=too_late))


def test_nobody_who_flew_is_beyond_saving():
    assert fly(bank(REAL, feeder="08:10"), KQ410="08:40").unavoidable == Unavoidable()


def test_nobody_on_a_cancelled_departure_can_be_saved():
    outcome = fly(bank(REAL).cancel("KQ410"))
    assert outcome.unavoidable == Unavoidable(cancelled=70)
    assert outcome.misconnected.economy == 70


@pytest.mark.parametrize(
    ("crew", "leaves", "points"),
    [(None, "08:30", {}), (None, "08:33", {"window": 3 * 2}), ("08:05", "08:08", {"crew": 3 * 20})],
)
def test_breach_points_name_their_limit(crew, leaves, points):
    day = bank(REAL).limit("KQ410", "crew", latest=crew) if crew else bank(REAL)
    outcome = fly(day, KQ410=leaves)
    assert outcome.breaches == points
    assert outcome.breach_points == sum(points.values())


@pytest.mark.parametrize(("room", "limit"), [({"bays": 1}, "bays"), ({"taxiway_capacity": 1}, "taxiway")])
def test_a_full_apron_or_taxiway_is_a_limit_of_its_own(room, limit):
    day = Day(airport=room).arrival("KQ1", "07:00", tail="5Y-A").arrival("KQ3", "07:03", tail="5Y-B")
    day.departure("KQ2", "08:00", tail="5Y-A").departure("KQ4", "09:00", tail="5Y-B")
    truth = truth_of(log_of(day))
    outcome = score("on time", truth, Plan(truth.unhindered))
    assert outcome.breaches == {limit: outcome.breach_points}


def test_a_hold_has_its_minutes_passengers_and_dollars():
    day = bank(REAL)
    assert holds_of(day, KQ410="08:10") == (
        Hold(
            day.legs["KQ410"],
            minutes=10,
            reason="As told",
            scheduled=minute("08:00"),
            off_block=minute("08:10"),
            destination="EBB",
            waits_for=("KQ101",),
            passengers_saved=10,
            passengers_delayed=60,
            dollars=10 * MISSED - 10 * (70 + 2),
        ),
    )


def test_a_hold_that_ends_too_soon_only_costs():
    (hold,) = holds_of(bank(REAL), KQ410="08:09")
    assert (hold.waits_for, hold.passengers_saved, hold.dollars) == ((), 0, -9 * (60 + 2))


def test_a_hold_for_bags_saves_their_cost():
    day = bank(REAL, {"bags": {"mct": 45, "cost": 100}}, feeder="07:20")
    day.add(
        "manifest", "01:00", leg=day.legs["KQ101"], connections=[{"to": day.legs["KQ410"], "economy": 10, "bags": 9}]
    )
    (hold,) = holds_of(day, KQ410="08:05")
    assert (hold.waits_for, hold.passengers_saved, hold.dollars) == (("KQ101",), 0, 9 * 100 - 5 * (70 + 2))


def test_waiting_for_the_runway_with_the_door_shut_is_no_hold():
    day = bank(REAL).departure("BA1", "08:10", to="LHR")
    outcome = with_holds(log_of(day), fly(day, KQ410="08:10"))
    (hold,) = outcome.holds
    assert hold.off_block > minute("08:10")
    assert hold.minutes == outcome.minutes_held == 10
    assert fly(bank(REAL).departure("BA1", "08:00", to="LHR")).minutes_held == 0


def test_a_hold_pays_for_its_late_return_and_what_follows():
    day = bank(REAL)
    day.change("KQ410", tail="5Y-A", block=60).arrival("KQ411", "10:00", 50, origin="EBB", tail="5Y-A", block=60)
    day.departure("KQ600", "10:30", 30, to="MBA", tail="5Y-A")
    day.departure("KQ700", "11:00", to="DAR").departure("KQ702", "17:00", to="DAR").connect("KQ411", mct=60, KQ700=1)
    (hold,) = holds_of(day, KQ410="08:10")
    knock_on = 10 * (50 + 2) + 10 * (30 + 2) + MISSED
    assert hold.dollars == 10 * MISSED - 10 * (70 + 2) - knock_on
    assert hold.dollars == fly(day).cost.total - fly(day, KQ410="08:10").cost.total


@pytest.mark.parametrize("parts", [(), (REAL,)], ids=["paper", "real"])
def test_hindsight_has_holds_too(parts):
    log = log_of(bank(*parts))
    outcome = simulate(log, "hindsight")
    (hold,) = with_holds(log, outcome).holds
    assert (outcome.minutes_held, hold.reason, hold.dollars) == (10, "Hold KQ410 for KQ101", 10 * MISSED - 720)


def test_each_lever_is_credited_with_what_it_adds_to_those_before_it():
    """KQ101's 10 need the hold. KQ103's 4 need it and 3 minutes gained. KQ105's 2 need it and an escort."""
    day = bank(REAL, ESCORTS, {"windows": {"arrival_advance": 3}, "costs": {"fuel_burn": 5}}, feeder="07:36")
    day.arrival("KQ103", "07:43").connect("KQ103", KQ410=4).arrival("KQ105", "07:50").connect("KQ105", KQ410=2)
    outcome = fly(day, [("KQ105", "KQ410", 2)], KQ410="08:10", KQ103="07:40")
    assert with_levers(log_of(day), outcome, fly(day)).by_lever == {
        "holds": (10 + 4 + 2) * (MISSED - 10) - 10 * (60 + 2),
        "requests": -3 * 2 * 5,
        "escorts": -50,
    }
    alone = fly(day, [("KQ103", "KQ410", 4)], KQ103="07:40")
    assert with_levers(log_of(day), alone, fly(day)).by_lever == {
        "holds": 0,
        "requests": -30,
        "escorts": 4 * MISSED - 50,
    }
