import pytest

from benchmarks.faults import DAYS, MODELS, check
from benchmarks.flyable import Faults, find_faults
from hubhold.replaying.day import Day as Log
from hubhold.replaying.day import in_order
from tests.days import Day
from tests.paths import PUBLIC_DATA

pytestmark = pytest.mark.slow

DATA = PUBLIC_DATA


def faults(day, model):
    return check(Log(day.config, in_order(day.events)), MODELS[model])[0]


def late_aircraft():
    day = Day(windows={"arrival_advance": 0}).arrival("KQ101", "07:00", tail="5Y-KZA")
    return day.departure("KQ410", "08:00", 60, tail="5YKZA")


def test_the_plain_model_sends_off_a_flight_before_its_aircraft_is_ready():
    # On blocks at 07:50 and 30 minutes to turn round, against a departure at 08:00.
    day = late_aircraft().estimate("KQ101", "07:50", "05:00")
    assert faults(day, "plain") == Faults(too_soon={day.legs["KQ410"]: 20})
    assert faults(day, "rules") == Faults()


def test_a_decision_that_news_overtakes_is_a_fault_unless_it_is_revised():
    day = late_aircraft()
    decisions = day.run().decisions
    day.actual("KQ101", "in_block", "07:55")
    assert find_faults(day.events, decisions, day.config).too_soon == {day.legs["KQ410"]: 25}


def test_the_plain_model_gives_a_seat_twice():
    # KQ412 has 70 seats, 60 local passengers and 4 who connect, so 6 of the 15 who are stranded fit.
    day = Day().departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60, seats={"economy": 70})
    day.arrival("KQ101", "07:00").connect("KQ101", KQ410=15).estimate("KQ101", "11:00", "05:00")
    day.arrival("KQ103", "12:00").connect("KQ103", KQ412=4)
    assert faults(day, "plain") == Faults(oversold={(day.legs["KQ412"], "economy"): 9})
    assert faults(day, "rules") == Faults()


@pytest.mark.skipif(not (DATA / "roadef2009" / "A07").is_dir(), reason="ROADEF A07 is not in ../shared/data")
def test_every_decision_on_a07_at_orly_can_be_flown():
    found, summary = check(DAYS["A07"](DATA), MODELS["rules"])
    assert (found, summary.fallbacks) == (Faults(), 0)
