from datetime import UTC, date, datetime

import pytest
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from hubhold.schemas.events import MAX_RECORD_BYTES
from hubhold.schemas.hubfile import Messages
from hubhold.schemas.messages.records import MAX_FAULTS, UNKNOWN_FORMAT, read_record
from tests.teletype import BAD, CONFIG, LOG, NAME, PTM, UNUSED, late, sent, timetable

AT = datetime(2026, 3, 2, 1, tzinfo=UTC)
MQ = b"RFH " + (2).to_bytes(4) + (36).to_bytes(4) + bytes(24)
XML = '<IATA_AIDX_FlightLegNotifRQ TimeStamp="2026-03-02T01:00:00Z"><FlightLeg><LegIdentifier/></FlightLeg>'
TABLE = "flight,origin,destination,departs,arrives\nKQ101,LHR,NBO,2026-03-02T00:10Z,2026-03-02T07:00Z\n"


def read(text, config=CONFIG):
    return read_record(text.encode(), AT, config)


@pytest.mark.parametrize(
    "data",
    [
        LOG.encode("utf-8-sig"),
        LOG.encode("utf-16"),
        LOG.encode("utf-16-be"),
        LOG.replace("CALL", "CAF\xc9").replace(" ", "\xa0").encode("cp1252"),
        LOG.replace("\n", "\r\n").encode(),
        MQ + LOG.encode(),
    ],
    ids=["bom", "utf-16", "utf-16 unmarked", "code page", "crlf", "mq"],
)
def test_a_record_reads_the_same_however_it_was_encoded(data):
    assert read(LOG).notices.at == AT
    assert read_record(data, AT, CONFIG) == read(LOG)


def test_a_bad_message_costs_a_record_only_that_message():
    reading = read("".join(sent("020050", text) for text in (late(), BAD, UNUSED, PTM)))
    assert (reading.notices, len(reading.faults), reading.skipped) == (read(LOG).notices, 1, 1)
    assert reading.faults[0].startswith("line 12: ")
    assert NAME not in repr(reading)


def test_text_in_no_known_format_is_a_fault():
    assert read(f"Dear {NAME}") == (None, [UNKNOWN_FORMAT], 0)


def test_a_record_past_the_limits_is_refused():
    assert "longer than" in read(LOG + " " * MAX_RECORD_BYTES).faults[0]
    assert read(sent("020050", BAD) * (MAX_FAULTS + 7)).faults[MAX_FAULTS:] == [
        "7 more of the record's messages are bad"
    ]


def test_a_raw_timetable_is_expanded_from_the_day_before_for_the_days_set():
    config = CONFIG.model_copy(update={"messages": Messages(timetable_days=3)})
    days = {leg.departs.date() for leg in read(timetable("01JAN26", "31DEC26"), config).notices.notices}
    assert (min(days), max(days)) == (date(2026, 3, 1), date(2026, 3, 4))


@st.composite
def damaged(draw):
    data = draw(st.sampled_from([b"", MQ])) + draw(st.sampled_from([LOG, timetable(), XML, TABLE])).encode()
    for _ in range(draw(st.integers(0, 4))):
        place = draw(st.integers(0, len(data)))
        filling = draw(st.binary(max_size=4) | st.text("0123456789/.\n ", max_size=4).map(str.encode))
        data = data[:place] + filling + data[place + draw(st.integers(0, 4)) :]
    return data


@seed(3)
@settings(max_examples=600, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(st.binary() | damaged(), st.just(AT) | st.datetimes(timezones=st.just(UTC)))
def test_no_bytes_make_a_record_raise_or_a_parser_fail(data, at):
    faults = " ".join(read_record(data, at, CONFIG).faults)
    assert "parser failed" not in faults
    assert NAME not in faults
