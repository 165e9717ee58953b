"""Messages in, events out. ZZ101 is due from London at 04:00Z on 2 March, having left on the 1st at 19:30Z."""

from datetime import UTC, datetime

import pytest

import hubhold
from hubhold.engine.core.matching import Matcher
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import Contents
from hubhold.schemas.events import Cabins, make_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Codeshare, FlightKey, Load, Notices, Times
from hubhold.schemas.messages.records import read_message
from tests.days import Day

CONFIG = HubConfig.model_validate({"hub": "NBO", "carriers": ["ZZ"], "messages": {"carrier_codes": {"ZZZ": "ZZ"}}})
FEEDER, ONWARD, LATE = "ZZ101/2026-03-01/LHR", "ZZ410/2026-03-02/NBO", "ZZ600/2026-03-02/NBO"
TIMES = {FEEDER: ("NBO", "02 04:00"), ONWARD: ("EBB", "02 05:00"), LATE: ("BOM", "02 22:00")}


def when(text):
    return datetime.strptime(f"2026-03-{text}", "%Y-%m-%d %H:%M").replace(tzinfo=UTC)


def schedule(leg, destination, time, at="01 00:00"):
    fields = {"leg": leg, "destination": destination, "scheduled": when(time)}
    return make_event({"type": "schedule", "hub": "NBO", "at": when(at), **fields})


class Feed:
    def __init__(self, legs=TIMES):
        self.matcher, self.events = Matcher(CONFIG), []
        for leg, (destination, time) in legs.items():
            self.add(schedule(leg, destination, time))

    def add(self, event):
        made = self.matcher.take(event)
        self.events += made
        return made

    def send(self, *lines, at="01 19:50"):
        reading = read_message("\n".join(lines), when(at), CONFIG)
        assert reading.faults == []
        return self.add(reading.notices) if reading.notices else []

    def ptm(self, part, *lines, last=True, at="01 19:50"):
        self.send("PTM", f"ZZ0101/01MAR LHRNBO PART{part}", *lines, "ENDPTM" if last else f"ENDPART{part}", at=at)

    def latest(self, leg, field):
        values = [getattr(e, field, None) for e in sorted(self.events, key=lambda e: e.at) if e.leg == leg]
        return [value for value in values if value is not None][-1]

    def connections(self, leg=FEEDER):
        return {line.to: (line.economy, line.business) for line in self.latest(leg, "connections")}

    def local(self, leg):
        cabins = self.latest(leg, "local")
        return cabins.economy, cabins.business


@pytest.mark.parametrize("flight", ["ZZ101", "ZZ0101", "ZZZ101"])
def test_touchdown_is_a_taxi_time_short_of_the_gate(flight):
    [event] = Feed().send("MVT", f"{flight}/01.??.LHR", "AD1935/1948 EA0412 NBO")
    assert (event.type, event.leg, event.time) == ("estimate", FEEDER, when("02 04:17"))


def test_an_arrival_message_takes_its_origin_from_the_timetable_and_waits_for_it():
    feed = Feed({})
    assert feed.send("MVT", "ZZ101/01.??.NBO", "AA0410/0416", at="02 04:20") == []
    assert feed.matcher.unmatched() == 1
    _, landed, in_block = feed.add(schedule(FEEDER, *TIMES[FEEDER], at="02 04:30"))
    assert [(e.leg, e.milestone, e.time) for e in (landed, in_block)] == [
        (FEEDER, "landed", when("02 04:10")),
        (FEEDER, "in_block", when("02 04:16")),
    ]
    assert feed.matcher.unmatched() == 0


def test_an_undated_overnight_arrival_falls_on_the_day_that_it_is_due():
    flight = FlightKey(designator="ZZ101", day=when("01 00:00").date(), destination="NBO")
    times = Times(flight=flight, actual={"in_block": when("01 04:10")}, loose=True)
    [event] = Feed().add(Notices(hub="NBO", at=when("01 12:00"), notices=(times,)))
    assert event.time == when("02 04:10")


def test_next_information_is_no_estimate():
    assert Feed().send("MVT", "ZZ410/02.??.NBO", "NI020600", "DL41", at="02 04:50") == []


def test_a_new_tail_does_not_reinstate_a_cancelled_leg_but_is_there_when_it_is():
    feed = Feed()
    assert [e.type for e in feed.send("ASM", "UTC", "CNL", "ZZ410/02MAR26")] == ["cancel"]
    assert [e.type for e in feed.send("MVT", "ZZ410/02.5YAAA.NBO", "ED020530", at="01 20:00")] == ["estimate"]
    [event] = feed.send("ASM", "UTC", "RIN", "ZZ410/02MAR26", at="01 21:00")
    assert (event.type, event.tail) == ("schedule", "5YAAA")


def test_a_cancellation_that_comes_before_its_timetable_stands():
    feed = Feed({})
    feed.send("ASM", "UTC", "CNL", "ZZ410/02MAR26")
    feed.add(schedule(ONWARD, *TIMES[ONWARD], at="01 22:00"))
    assert hubhold.replay(feed.events, CONFIG).summary.flights == 0


def test_a_retiming_across_midnight_keeps_the_name_and_outranks_a_later_ssm():
    feed = Feed()
    [event] = feed.send("ASM", "UTC", "TIM", "ZZ600/02MAR26", "NBO030030 BOM030640")
    assert (event.leg, event.scheduled) == (LATE, when("03 00:30"))
    assert feed.send("SSM", "UTC", "CNL", "ZZ600", "02MAR26 02MAR26 1", at="01 21:00") == []


def test_only_an_arrival_is_lost_to_a_diversion():
    feed = Feed()
    assert [e.reason for e in feed.send("DIV", "ZZ101/01.??.NBO", "EA0430 MBA", at="02 03:30")] == ["diverted"]
    assert feed.send("DIV", "ZZ410/02.??.EBB", "EA0630 KGL", at="02 05:50") == []


def test_the_onward_day_is_local_at_the_hub():
    feed = Feed({**TIMES, "ZZ600/2026-03-03/NBO": ("BOM", "03 22:00")})
    feed.ptm(1, "ZZ600/03 BOM 2Y 0B", "ZZ410 EBB 1J 0B", "ZZ410 EBB 3M 0B")
    assert feed.connections() == {ONWARD: (3, 1), LATE: (2, 0)}


def test_the_feeders_date_is_local_at_its_origin():
    tonight, tomorrow = "ZZ203/2026-03-01/BOM", "ZZ203/2026-03-02/BOM"
    feed = Feed({**TIMES, tonight: ("NBO", "02 03:30"), tomorrow: ("NBO", "03 03:30")})
    feed.send("PTM", "ZZ203/02MAR BOMNBO PART1", "ZZ410 EBB 4Y 0B", "ENDPTM", at="01 21:30")
    assert feed.connections(tonight) == {ONWARD: (4, 0)}


@pytest.mark.parametrize("order", [(1, 2), (2, 1), (1, 2, 1), (2, 2, 1, 2)])
def test_parts_may_repeat_and_come_in_any_order(order):
    feed = Feed()
    for part in order:
        feed.ptm(part, f"ZZ410 EBB {part}Y 0B", last=part == 2)
    assert feed.connections() == {ONWARD: (3, 0)}


def test_a_new_first_part_replaces_the_list_and_nil_empties_it():
    feed = Feed()
    feed.ptm(1, "ZZ410 EBB 1Y 0B", last=False)
    feed.ptm(2, "ZZ600 BOM 2Y 0B")
    feed.ptm(1, "ZZ410 EBB 5Y 0B", last=False, at="01 20:30")
    assert feed.connections() == {ONWARD: (5, 0)}
    feed.ptm(1, "NIL", at="01 20:40")
    assert feed.connections() == {}


def test_a_ptm_replaces_the_bookings():
    feed = Feed()
    party = ["2TEST/ALPHA/BRAVO", ".O/ZZ410Y02NBOEBB0800HK"]
    feed.send("PNL", "ZZ101/01MAR LHR PART1", "-NBO002C", *party, "-NBO009Y", *party, "ENDPNL", at="01 08:00")
    assert sum(feed.connections()[ONWARD]) == 4
    assert sum(feed.local(FEEDER)) == 7
    for _ in range(2):
        feed.send("ADL", "ZZ101/01MAR LHR PART1", "-NBO007Y", "DEL", *party, "ENDADL", at="01 12:00")
    assert sum(feed.connections()[ONWARD]) == 2
    feed.ptm(1, "ZZ600 BOM 1Y 0B")
    assert feed.connections() == {LATE: (1, 0)}


@pytest.mark.parametrize("list_first", [True, False])
def test_local_passengers_are_the_load_less_those_who_connect(list_first):
    feed = Feed()
    if list_first:
        feed.ptm(1, "ZZ410 EBB 10Y 0B", "ZZ410 EBB 3C 0B")
    feed.send("LDM", "ZZ101/01.??.C12Y156.2/4", "-NBO.110/0/0.T0.PAX/10/100")
    feed.send("LDM", "ZZ410/02.??.C12Y156.2/4", "-EBB.52/0/0.T0.PAX/2/50", "-KGL.5/0/0.T0.PAX/0/5")
    if not list_first:
        feed.ptm(1, "ZZ410 EBB 10Y 0B", "ZZ410 EBB 3C 0B")
    assert feed.local(FEEDER) == (90, 7)
    # One of the three in business flies on in economy.
    assert feed.local(ONWARD) == (44, 0)


def test_a_planned_load_never_outranks_a_flown_one():
    feed, flight = Feed(), FlightKey(designator="ZZ410", day=when("02 00:00").date())
    for count, load in [
        (90, Load(flight=flight, cabins=Cabins(economy=90), booked=True)),
        (80, Load(flight=flight, seated=80)),
        (80, Load(flight=flight, cabins=Cabins(economy=95), booked=True)),
        (78, Load(flight=flight, cabins=Cabins(economy=78))),
        (78, Load(flight=flight, seated=79)),
    ]:
        feed.add(Notices(hub="NBO", at=when("02 04:00"), notices=(load,)))
        assert feed.local(ONWARD) == (count, 0)


def test_a_marketing_number_is_resolved_once_its_codeshare_is_known():
    feed = Feed()
    feed.ptm(1, "YY4410 EBB 2Y 0B")
    feed.add(Notices(hub="NBO", at=when("01 20:00"), notices=(Codeshare(marketing="YY4410", operating="ZZ410"),)))
    assert feed.connections() == {ONWARD: (2, 0)}


def test_a_renamed_flight_takes_its_passengers_along():
    feed = Feed()
    feed.ptm(1, "ZZ410 EBB 2Y 0B")
    feed.send("ASM", "UTC", "FLT", "ZZ410/02MAR26 ZZ9410/02MAR26", at="01 20:00")
    assert feed.connections() == {"ZZ9410/2026-03-02/NBO": (2, 0)}


def test_a_list_with_no_timetable_is_converted_at_the_end():
    feed = Feed({})
    feed.ptm(1, "ZZ410/02 EBB 2Y 0B")
    assert feed.events == []
    feed.events += feed.matcher.finish()
    assert feed.connections() == {ONWARD: (2, 0)}


def test_a_flight_that_returns_to_stand_is_planned_again():
    day = Day().departure("KQ410", "08:00").actual("KQ410", "off_block", "08:00")
    day.add("message", "08:10", text="MVT\nKQ410/02.??.NBO\nAD0800 RR0809\nED020930")
    assert day.run().history("KQ410") == [("07:45", "keep", "08:00"), ("08:15", "keep", "09:30")]


def test_the_memory_survives_storage_and_holds_no_name():
    hub = hubhold.Hub(CONFIG)
    hub.receive(schedule(FEEDER, *TIMES[FEEDER]))
    for text in ("PTM\nZZ101/01MAR LHRNBO PART2\nZZ410 EBB 1Y 0B TEST/ALPHA\nENDPTM", "MVT\nZZ7/01.??.NBO\nAA1900"):
        hub.receive(make_event({"type": "message", "hub": "NBO", "at": when("01 19:50"), "text": text}))
    waiting = write_changes(hub.state)
    hub.advance(int(when("01 20:00").timestamp()) * 10**6)
    list(hub.due_steps())
    write = write_changes(hub.state)

    assert read_state("NBO", Contents(write.head, {}, write.legs, {}, write.matching, [])) == hub.state
    assert len(write.matching) == 3
    assert "ALPHA" not in repr((waiting, write))
