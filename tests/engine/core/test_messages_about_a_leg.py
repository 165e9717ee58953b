"""A message about a flight's aircraft, load or times becomes an event about the right leg."""

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.matching import Matcher
from hubhold.schemas.errors import RecordError
from hubhold.schemas.events import Cabins, Message
from hubhold.schemas.messages.notices import Expected, FlightKey, Load, Notices, Times
from hubhold.schemas.messages.records import read_message
from tests.days import Day, at

DAY = Day().departure("KQ410", "08:00", tail="5YAAA", aircraft_type="738").arrival("KQ101", "07:00")
KQ410 = FlightKey(designator="KQ410", day=at("08:00").date(), origin="NBO")


def events_from(*notices):
    matcher = Matcher(DAY.config)
    for event in DAY.events:
        matcher.take(event)
    return matcher.take(Notices(hub="NBO", at=at("05:00"), notices=notices))


def test_an_equipment_change_gives_the_new_type_tail_and_seats_and_keeps_the_time():
    text = "ASM\nUTC\nEQT\nKQ410/02MAR26\nJ 321 .C16Y184 5YBBB"
    [event] = events_from(*read_message(text, at("05:00"), DAY.config).notices.notices)
    assert (event.type, event.hub, event.at, event.leg) == ("schedule", "NBO", at("05:00"), DAY.legs["KQ410"])
    assert (event.aircraft_type, event.tail, event.seats) == ("321", "5YBBB", Cabins(economy=184, business=16))
    assert (event.scheduled, event.destination) == (at("08:00"), "EBB")


def test_a_count_of_local_passengers_is_taken_as_it_is():
    [event] = events_from(Load(flight=KQ410, local=Cabins(economy=50, business=4)))
    assert (event.type, event.at, event.leg) == ("manifest", at("05:00"), DAY.legs["KQ410"])
    assert event.local == Cabins(economy=50, business=4)


def test_the_passengers_in_a_movement_message_are_the_load():
    [event] = events_from(Times(flight=KQ410, seated=70))
    assert (event.type, event.leg, event.local) == ("manifest", DAY.legs["KQ410"], Cabins(economy=70))


@pytest.mark.parametrize(("loose", "time"), [(True, "08:20"), (False, "32:20")])
def test_only_an_estimate_without_a_date_moves_to_the_day_of_its_leg(loose, time):
    [event] = events_from(Times(flight=KQ410, expected={"off_block": Expected(time=at("32:20"), loose=loose)}))
    assert (event.type, event.time) == ("estimate", at(time))


def test_a_departure_is_found_by_a_station_beyond_its_next_stop():
    flight = KQ410.model_copy(update={"destination": "KGL"})
    [event] = events_from(Times(flight=flight, expected={"off_block": Expected(time=at("08:20"))}))
    assert (event.leg, event.time) == (DAY.legs["KQ410"], at("08:20"))


def test_the_load_of_an_arrival_is_found_by_a_station_before_its_last_stop():
    flight = FlightKey(designator="KQ101", day=at("07:00").date(), origin="JFK", destination="NBO")
    [event] = events_from(Load(flight=flight, cabins=Cabins(economy=90)))
    assert (event.leg, event.local) == (DAY.legs["KQ101"], Cabins(economy=90))


def test_a_message_that_cannot_be_read_is_refused_with_its_cause():
    text, hub = "MVT\nKQ410/02.5YAAA.NBO\nAD2599", Hub(DAY.config)
    with pytest.raises(RecordError) as error:
        hub.receive(Message(hub="NBO", at=at("05:00"), text=text))
    assert str(error.value) == read_message(text, at("05:00"), DAY.config).faults[0]
    assert hub.next_step() is None
