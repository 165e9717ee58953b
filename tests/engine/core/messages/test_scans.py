"""A gate's scans, as CSV and as events: each finds its two flights, or is named."""

import pytest
from pydantic import TypeAdapter

import hubhold
from hubhold.engine.core.matching import Matcher
from hubhold.engine.core.matching.records import FlightDay, MatchingState
from hubhold.replaying.logs import timed_rows
from hubhold.schemas.events import write_event
from hubhold.schemas.messages.records import read_message
from tests.days import Day, at, hhmm

SINGLE = "scanned_at,flight,inbound,name,pnr,seat,cabin,result\n"
TOTALS = "scanned_at,flight,inbound,boarded_economy,boarded_business\n"
DAY = "2026-03-02T"


class Gate:
    """KQ101 brings passengers for KQ410 at 08:00. KQ103 lists nobody, and AF1 and AF2 are codeshares."""

    def __init__(self):
        self.day = Day(timezone="UTC", messages={"codeshares": {"AF1": "KQ101", "AF2": "KQ410"}})
        self.day.arrival("KQ101", "07:00").arrival("KQ103", "07:00").departure("KQ410", "08:00")
        self.day.departure("KQ412", "14:00").connect("KQ101", KQ410=9)
        self.state = MatchingState()
        self.matcher, self.events, self._taken = Matcher(self.day.config, self.state), [], 0

    def send(self, text=None, clock="08:00"):
        """After whatever has been added to the day."""
        news, self._taken = self.day.events[self._taken :], len(self.day.events)
        if text:
            self.reading = read_message(text, at(clock), self.day.config)
            news += filter(None, [self.reading.notices])
        self.events += [event for each in news for event in self.matcher.take(each) if event.type == "boarded"]
        return self

    def event(self, leg, inbound):
        self.day.add("boarded", "07:40", leg=f"{leg}/2026-03-02/NBO", inbound=f"{inbound}/2026-03-02/LHR", economy=3)
        return self.send()

    def counts(self):
        return [(hhmm(event.at), event.economy, event.business) for event in self.events]

    def warnings(self):
        self.matcher.finish()
        return {warning.code: warning.text for warning, _ in self.matcher.accounts.take_settled()}


def row(clock, seat, cabin="Y", result="OK", flights="KQ410,KQ101"):
    return f"{DAY}{clock},{flights},TESTALPHA/A MR,ZZZ001,{seat},{cabin},{result}\n"


def test_single_scans_add_up_by_cabin_and_keep_no_name_or_booking():
    gate = Gate().send(SINGLE + row("07:31", "14A") + row("07:32", "2C", "J") + row("07:33", "9F", flights="KQ410,"))
    assert gate.counts() == [("07:31", 1, 0), ("07:32", 1, 1)]
    assert (gate.events[0].leg, gate.events[0].inbound) == ("KQ410/2026-03-02/NBO", "KQ101/2026-03-02/LHR")
    assert (gate.reading.skipped, gate.warnings()) == (1, {})
    assert not any(word in repr(gate.reading) for word in ("TESTALPHA", "ZZZ001"))


def test_only_those_who_are_let_on_and_stay_on_count_and_each_once():
    rows = row("07:31", "14A") + row("07:32", "014A") + row("07:33", "15A", result="Rejected") + row("07:34", "INF")
    gate = Gate().send(SINGLE + rows + row("07:35", "14A", result="offloaded") + row("07:36", "1A", result="SMITH"))
    assert gate.counts() == [("07:31", 1, 0), ("07:35", 0, 0)]
    assert gate.reading.faults == ["line 7: scan export: `result` should be `boarded`, `rejected` or `offloaded`"]


@pytest.mark.parametrize("seats", [("1A", "1B", "1C"), ("", "", "")], ids=["by seat", "by time"])
def test_scans_add_up_across_records_in_any_order_and_an_export_sent_again_adds_nothing(seats):
    early, late = row("07:31", seats[0]) + row("07:31", seats[1]), row("07:35", seats[2])
    gate = Gate().send(SINGLE + late).send(SINGLE + early).send(SINGLE + early + late)
    assert gate.counts() == [("07:35", 1, 0), ("07:35", 2, 0), ("07:35", 3, 0)]
    assert gate.matcher.accounts.notices.skipped == {"sent twice": 3}


def test_totals_replace_each_other_and_an_unknown_one_leaves_the_last():
    rows = [("07:31", "4,1"), ("07:35", "n/a,2"), ("07:33", "6,1"), ("07:20", "1,0")]
    gate = Gate().send(TOTALS + "".join(f"{DAY}{clock},KQ410,KQ101,{counts}\n" for clock, counts in rows))
    assert gate.counts() == [("07:31", 4, 1), ("07:35", 4, 2), ("07:35", 6, 2)]
    assert list(gate.warnings()) == ["unknown_count"]


@pytest.mark.parametrize(
    "text",
    [
        f"at,leg,inbound,boarded\n{DAY}07:31Z,KQ410/2026-03-02/NBO,KQ101/2026-03-02/LHR,2",
        "Gate 4\n\nScan Time;Date;Carrier;Flight No;Connecting From;Party Size\n07:31;02.03.2026;KQ;410;101;2",
        f"scanned_at,flight,inbound,cabin,boarded\n{DAY}07:31,AF2,AF1,Y,2\n{DAY}07:31,AF2,AF1,C,0",
        f"boarded_at,onward,inbound,origin,name,pax,boarded\n{DAY}07:31,KQ410,kq 101,LHR,A,2,Y\n,KQ410,KQ101,LHR,B,,N",
    ],
)
def test_spellings_of_two_passengers_on_board(text):
    gate = Gate().send(text)
    assert (gate.counts(), gate.reading.faults, gate.warnings()) == ([("07:31", 2, 0)], [], {})


@pytest.mark.parametrize(
    ("header", "cause"),
    [("scanned_at,flight,seat", "lacks `inbound`"), ("scanned_at,flight,inbound,pax", "says what `pax` counts")],
)
def test_a_header_that_will_not_do_is_told_why(header, cause):
    assert cause in Gate().send(header).reading.faults[0]


def test_a_connection_list_with_a_boarding_time_stays_a_connection_list():
    gate = Gate().send("inbound,date,onward,name,boarding_time,boarded\nKQ101,2026-03-02,KQ410,A,07:30,N")
    assert [notice.kind for notice in gate.reading.notices.notices] == ["transfers"]


def test_without_a_date_the_feeder_is_the_one_that_lists_the_departure():
    gate = Gate()
    gate.day.add("schedule", leg="KQ101/2026-03-01/LHR", destination="NBO", scheduled=at(-60))
    gate.day.add("manifest", leg="KQ101/2026-03-01/LHR", connections=[{"to": "KQ412/2026-03-02/NBO", "economy": 1}])
    gate.send(SINGLE + row("07:31", "1A") + row("13:31", "1A", flights="KQ412,KQ101"), "14:00")
    assert [event.inbound for event in gate.events] == ["KQ101/2026-03-02/LHR", "KQ101/2026-03-01/LHR"]


def test_a_scan_waits_for_both_of_its_flights():
    gate = Gate().send(SINGLE + row("07:31", "1A", flights="KQ500,KQ105"))
    gate.day.departure("KQ500", "08:10", known="08:01").arrival("KQ105", "07:00", known="08:02")
    gate.day.connect("KQ105", "08:03", KQ500=1)
    assert (gate.send().counts(), gate.warnings()) == ([("07:31", 1, 0)], {})


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize(
    ("leg", "inbound", "code", "named"),
    [
        ("KQ999", "KQ101", "unknown_flight", "KQ999 of 2026-03-02"),
        ("KQ410", "KQ999", "unknown_flight", "KQ999 of 2026-03-02"),
        ("KQ410", "KQ103", "unlisted_scans", "3 passengers from KQ103"),
    ],
)
def test_a_scan_that_counts_for_nobody_is_named(form, leg, inbound, code, named):
    gate = Gate().event(leg, inbound) if form == "json" else Gate().send(f"{TOTALS}{DAY}07:40,{leg},{inbound},3,0")
    warnings = gate.warnings()
    assert list(warnings) == [code]
    assert named in warnings[code]
    assert gate.matcher.accounts.notices.skipped.total() == (code == "unknown_flight")


def test_an_event_may_name_codeshares_and_those_who_take_a_later_flight_are_no_surprise():
    gate = Gate().event("AF2", "AF1").event("KQ412", "KQ101")
    assert (gate.events[0].leg, gate.events[0].inbound) == ("KQ410/2026-03-02/NBO", "KQ101/2026-03-02/LHR")
    assert gate.warnings() == {}


def test_a_scan_on_the_wrong_side_of_midnight_puts_nobody_on_board():
    gate = Gate().send("scan_time,date,flight,inbound,inbound_date\n23:55,2026-03-02,KQ410,KQ101,2026-03-02", "24:00")
    assert (gate.counts(), list(gate.warnings())) == ([], ["mistimed_scan"])


@pytest.mark.parametrize("in_memory", [2, 100])
def test_a_log_takes_an_export_in_order_of_time(tmp_path, monkeypatch, in_memory):
    monkeypatch.setattr(timed_rows, "MOST_IN_MEMORY", in_memory)
    day = Gate().day
    (tmp_path / "events").write_text("\n".join(map(write_event, day.events)))
    (tmp_path / "scans").write_text(SINGLE + row("07:35", "1A") + row("07:31", "1B") + row("07:33", "1C", "C"))
    log = hubhold.load_log([tmp_path / "events", tmp_path / "scans"], day.config)
    scans = [(hhmm(event.at), event.economy, event.business) for event in log if event.type == "boarded"]
    assert scans == [("07:31", 1, 0), ("07:33", 1, 1), ("07:35", 2, 1)]
    assert log.tally.records["table", "scans"].used == 3


def test_scans_so_far_and_those_that_wait_outlive_a_restart():
    gate = Gate().send(SINGLE + row("07:31", "1A") + row("07:32", "2A", flights="KQ410,KQ105")).event("KQ410", "KQ103")
    stored = TypeAdapter(FlightDay)
    sheets = {key: stored.validate_json(stored.dump_json(each)) for key, each in gate.state.sheets.items()}
    gate.matcher, gate.events = Matcher(gate.day.config, MatchingState(sheets)), []
    assert gate.send(SINGLE + row("07:33", "1B")).counts() == [("07:33", 2, 0)]
    assert set(gate.warnings()) == {"unknown_flight", "unlisted_scans"}
