from datetime import UTC, date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.aidx import looks_like_xml, read_aidx

CONFIG = HubConfig(hub="NBO", carriers=("ZZ",))


def utc(hour, minute=0, day=2):
    return datetime(2026, 3, day, hour, minute, tzinfo=UTC)


def time(qualifier, kind, clock, day=2):
    attributes = f'OperationQualifier="{qualifier}" TimeType="{kind}"'
    return f"<OperationTime {attributes}>2026-03-0{day}T{clock}:00Z</OperationTime>"


def status(code):
    return f"<OperationalStatus>{code}</OperationalStatus>"


def pax(count, usage="Actual", qualifier="70A"):
    return f'<PaxCount Qualifier="{qualifier}" Usage="{usage}">{count}</PaxCount>'


def cabin(code, *rows):
    return f'<CabinClass Class="{code}">{"".join(rows)}</CabinClass>'


SCHEDULED = time("ONB", "SCT", "08:00")


def leg(*data, origin="EBB", destination="NBO", number="0042", extra=""):
    return (
        f"<FlightLeg><LegIdentifier><Airline>ZZ</Airline><FlightNumber>{number}</FlightNumber>"
        f"<DepartureAirport>{origin}</DepartureAirport><ArrivalAirport>{destination}</ArrivalAirport>"
        f"<OriginDate>2026-03-02</OriginDate></LegIdentifier>{extra}<LegData>{''.join(data)}</LegData></FlightLeg>\n"
    )


def document(*legs):
    name = "IATA_AIDX_FlightLegNotifRQ"
    return f'<{name} TimeStamp="2026-03-02T09:00:00+03:00">\n{"".join(legs)}</{name}>\n'


def soap(text):
    return f'<s:Envelope xmlns:s="urn:soap"><s:Body>{text}</s:Body></s:Envelope>\n'


def read(text):
    return list(read_aidx(text.splitlines(keepends=True), utc(0), CONFIG))


def notices(*data, **identity):
    [parsed] = read(document(leg(*data, **identity)))
    assert parsed.fault is None
    return {notice.kind: notice for notice in parsed.notices}


def outcomes(text):
    return [parsed.fault or parsed.notices[0].designator for parsed in read(text)]


GOOD = document(leg(SCHEDULED))


def test_a_scheduled_leg_is_dated_and_does_not_reinstate():
    dated = notices(
        SCHEDULED,
        "<ServiceType>F</ServiceType><AircraftInfo><AircraftType>73F</AircraftType></AircraftInfo>",
        "<CodeShareInfo><Airline>KLM</Airline><FlightNumber>0007</FlightNumber></CodeShareInfo><CodeShareInfo/>",
        '<AirportResources><Resource DepartureOrArrival="Departure"><AircraftTerminal>9</AircraftTerminal></Resource>',
        '<Resource DepartureOrArrival="Arrival"><AircraftTerminal>1A</AircraftTerminal></Resource></AirportResources>',
    )["dated"]
    assert (dated.designator, dated.arrives, dated.day, dated.reinstates) == ("ZZ42", utc(8), date(2026, 3, 2), False)
    assert (dated.cargo, dated.aircraft_type, dated.marketing, dated.terminal) == (True, "73F", ("KL7",), "1A")


def test_each_leg_has_its_line_and_the_stamp_of_its_message():
    assert [(parsed.line, parsed.at) for parsed in read("\n" + GOOD + GOOD)] == [(3, utc(6)), (6, utc(6))]


def test_a_later_leg_goes_by_the_date_of_its_own_departure():
    found = notices(time("OFB", "SCT", "00:30", day=3), time("ONB", "EST", "02:00", day=3))
    assert found["times"].flight.day == date(2026, 3, 3)


def test_targets_slots_and_nil_times_are_no_estimates():
    nil = '<OperationTime OperationQualifier="ONB" TimeType="EST" xsi:nil="true"/>'
    found = notices(time("OFB", "TAR", "06:20"), time("TKO", "CAL", "06:40"), nil, time("TDN", "EST", "07:50"))
    assert {milestone: estimate.time for milestone, estimate in found["times"].expected.items()} == {
        "landed": utc(7, 50)
    }


@pytest.mark.parametrize(("estimate", "kept"), [("05:55", []), ("07:30", ["off_block"])])
def test_a_ground_return_voids_the_first_attempt(estimate, kept):
    times = notices(status("GRT"), time("OFB", "ACT", "06:00"), time("OFB", "EST", estimate))["times"]
    assert (times.returned, times.actual, list(times.expected)) == (True, {}, kept)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (status("DX"), "cancelled"),
        ("<RemarkTextCode>DX</RemarkTextCode>", "cancelled"),
        (status("DX") + status("SQ"), "reinstated"),
        (status("DV"), "diverted"),
        (status("RT") + "<PlannedArrivalAptHistory>MBA</PlannedArrivalAptHistory>", "diverted"),
        (status("RT"), None),
        (status("LAN"), None),
    ],
)
def test_status_codes(data, expected):
    assert getattr(notices(data).get("status"), "status", None) == expected


def test_a_diverted_arrival_did_not_land_here_but_a_diverted_departure_did_leave():
    data = status("DV"), time("OFB", "ACT", "06:00"), time("TDN", "ACT", "08:00")
    assert list(notices(*data)["times"].actual) == ["off_block"]
    assert list(notices(*data, origin="NBO", destination="EBB")) == ["times"]


def test_a_deleted_record_and_a_leg_elsewhere_say_nothing():
    assert notices(SCHEDULED, extra="<SpecialAction>Delete</SpecialAction>") == {}
    assert notices(SCHEDULED, destination="KGL") == {}


def test_an_aircraft_swap_needs_no_times():
    assert notices("<AircraftInfo><Registration>XZAAB</Registration></AircraftInfo>")["equipment"].tail == "XZAAB"


@pytest.mark.parametrize(
    ("rows", "cabins", "seated", "booked"),
    [
        ((cabin("7", pax(90)), cabin("C", pax(10)), cabin("Y", pax(80))), Cabins(economy=80, business=10), None, False),
        ((cabin("7", pax(90)), cabin("C", pax(10))), None, 90, False),
        ((cabin("7", pax(99, "Planned"), pax(90)),), None, 90, False),
        ((cabin("7", pax(99, "Planned"), pax(0)),), None, 99, True),
        ((cabin("7", pax(70, qualifier="A"), pax(3, qualifier="IN")),), None, 70, False),
        ((cabin("7", pax(70, qualifier="A"), pax(75)),), None, 75, False),
    ],
)
def test_no_passenger_is_counted_twice(rows, cabins, seated, booked):
    load = notices(*rows)["load"]
    assert (load.cabins, load.seated, load.booked) == (cabins, seated, booked)


@pytest.mark.parametrize("first", [GOOD, soap(GOOD), '<?xml version="1.0" encoding="UTF-16"?>\n' + GOOD])
@pytest.mark.parametrize("second", [GOOD, soap(GOOD), '<?xml version="1.0"?>' + soap(GOOD)])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", ""])
def test_documents_follow_each_other_in_any_form(first, second, line_end):
    assert outcomes((first + second).replace("\n", line_end)) == ["ZZ42", "ZZ42"]


def test_a_wrapper_or_a_comment_does_not_start_a_document():
    assert outcomes(f"<Archive>{GOOD}<!-- {GOOD} -->{GOOD}</Archive>") == ["ZZ42", "ZZ42"]


def test_a_bad_leg_costs_only_itself():
    before, fault, after = outcomes(document(leg(SCHEDULED), leg(SCHEDULED, number="DUNMERE"), leg(SCHEDULED)))
    assert (before, fault, after) == ("ZZ42", "AIDX: a flight should be written like KQ101", "ZZ42")


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (GOOD[: GOOD.index("<LegData>")] + "\n", "cut short"),
        (document(leg("<RemarkFreeText>DUNMERE & SON</RemarkFreeText>")), "not well-formed"),
        ('<!DOCTYPE a [<!ENTITY who "DUNMERE">]>\n' + GOOD, "DOCTYPE"),
        ('<?xml version="1.0"?><!DOCTYPE a>\n' + soap(GOOD), "DOCTYPE"),
        (document(leg("<a>" * 100)), "nest more than 64"),
        (document(leg("<a>", "x" * 1_100_000, "</a>")), "longer than 1,000,000"),
    ],
    ids=["cut", "ampersand", "entity", "doctype", "deep", "long"],
)
def test_a_bad_document_costs_only_itself(bad, cause):
    before, fault, after = outcomes(GOOD + bad + GOOD)
    assert (before, after) == ("ZZ42", "ZZ42")
    assert cause in fault
    assert "DUNMERE" not in fault


@pytest.mark.parametrize("text", ["<IATA_AIDX_FlightLegRS><Success/></IATA_AIDX_FlightLegRS>", "<Weather/>"])
def test_a_document_without_legs_is_valid_and_of_no_use(text):
    assert [(parsed.notices, parsed.fault) for parsed in read(text)] == [((), None)]


def test_legs_come_out_before_the_document_ends():
    lines = iter(document(*[leg(SCHEDULED)] * 500).splitlines())
    next(read_aidx(lines, utc(0), CONFIG))
    assert len(list(lines)) > 400


def test_xml_is_told_from_teletype():
    assert all(map(looks_like_xml, (GOOD, soap(GOOD), "\ufeff\n<?xml version", "Export\n" + GOOD)))
    assert not any(map(looks_like_xml, ("<SOH>QU NBOOPZZ", "MVT\n", '{"text": "<a/>"}', "")))


FULL = soap(document(leg(SCHEDULED, status("GRT"), time("OFB", "EST", "06:00"), cabin("C", pax(4)))))
SPLINTERS = st.sampled_from(["<", "<!--", "<![CDATA[", "<?xml ", "\ud800", "\x00", "9999", GOOD]) | st.text(max_size=9)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, len(FULL)), st.integers(0, 9), SPLINTERS), max_size=3))
def test_no_text_raises(edits):
    text = FULL
    for place, length, splinter in edits:
        text = text[:place] + splinter + text[place + length :]
    assert all(parsed.line > 0 for parsed in read(text))
