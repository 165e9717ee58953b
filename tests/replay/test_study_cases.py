from hubhold.replaying.day import Day
from hubhold.replaying.study.inputs import checked_day
from hubhold.replaying.study.runs.sensitivity import CASES
from hubhold.replaying.study.what_if import read_settings, with_settings
from hubhold.schemas.hubfile import Separation
from tests import days


def named(name, day):
    return checked_day(name, day, lambda: day)


def changed(case, day):
    return CASES[case].change(Day(day.config, day.events))


def test_a_setting_leaves_the_rest_of_its_section():
    settings = read_settings(["airport.mct=40", "timezone=Africa/Nairobi", "airport.mct = 30"])
    config = with_settings(days.hub(airport={"bays": 7}), settings)
    assert (config.airport.mct, config.airport.bays, config.timezone) == (30, 7, "Africa/Nairobi")


def test_mct_30_overrides_every_other_mct():
    day = days.short_connection(5, airport={"connection_times": [{"mct": 70}]})
    day = changed("mct-30", day.connect("KQ101", mct=90, KQ410=5).airport("06:00", mct=80))
    assert (day.config.airport.mct, day.config.airport.connection_times) == (30, ())
    assert (day.events[-2].connections[0].mct, day.events[-1].mct) == (None, None)


def test_separation_3_overrides_each_runways_own():
    airport = changed("separation-3", days.Day(airport={"runways": [{"name": "06", "separation": 1}]})).config.airport
    assert (airport.runway_separation, airport.runways[0].separation) == (Separation.of(3), None)


def test_separation_3_does_not_ease_bad_weather():
    day = days.Day().airport("06:00", runway_separation=5).airport("07:00", runway_separation=2)
    assert [e.runway_separation for e in changed("separation-3", day).events] == [Separation.of(5), Separation.of(3)]
