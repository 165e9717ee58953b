import json
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubhold.schemas.errors import RecordError
from hubhold.schemas.events import EVENT_TYPES, read_event, write_event

ESTIMATE = {
    "type": "estimate",
    "hub": "NBO",
    "at": "2026-03-02T05:00:00Z",
    "leg": "KQ101/2026-03-02/LHR",
    "time": "2026-03-02T07:25:00Z",
}


def read(zone=None, **fields):
    return read_event(json.dumps(ESTIMATE | fields), lambda _: zone and ZoneInfo(zone))


def test_spellings_of_one_event_read_alike():
    other = read(hub="nbo", leg=" kq0101/2026-03-02/lhr", time="2026-03-02t10:25:59+03:00", passenger="DOE/JANE")
    assert json.loads(write_event(other)) == ESTIMATE
    assert read("Africa/Nairobi", time="2026-03-02 10:25") == other


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"time": "2026-03-02T07:25:00"}, "`time`: has no UTC offset"),
        ({"time": "2026-10-25T01:30:00", "zone": "Europe/London"}, "change of the clocks"),
        ({"time": 1772436300}, "`time`: should be a time"),
        ({"time": "2026-03-02"}, "`time`: should be a time"),
        ({"at": "0001-01-01T00:00:00+05:00"}, "`at`: should lie between"),
        ({"leg": "DOE/JANE"}, "`leg`: should be a leg"),
        ({"leg": "KQ1/2026-02-30/LHR"}, "not in the calendar"),
        ({"type": "DOE/JANE"}, "`type` should be one of"),
        ({"type": "schedule", "destination": "EBB", "scheduled": ESTIMATE["time"]}, "origin or its `destination`"),
        ({"type": "actual", "milestone": "airborne"}, "does not happen at the hub for an arrival"),
        ({"type": "manifest", "local": {"economy": -1}}, "`local.economy`"),
        ({"type": "manifest", "local": {"economy": "DOE/JANE"}}, "`local.economy`"),
        ({"type": "manifest", "connections": [{"economy": 1}]}, "`connections[0].to` is missing"),
        ({"type": "manifest", "connections": [{"to": "KQ1/2026-03-02/EBB"}]}, "not a departure from the hub"),
        ({"type": "airport", "from": ESTIMATE["time"], "until": ESTIMATE["at"]}, "later than `from`"),
    ],
)
def test_a_bad_event_names_its_fault_and_quotes_nothing(fields, cause):
    with pytest.raises(RecordError) as error:
        read(**fields)
    assert cause in str(error.value)
    assert "DOE" not in str(error.value)


@pytest.mark.parametrize(
    "record", [b"", b"[1]", b"\xff\xfe\xfd", b"[" * 100_000, b"1" * 5000, b" " * 2_000_000], ids=len
)
def test_what_is_no_event_raises_a_record_error(record):
    with pytest.raises(RecordError):
        read_event(record)


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(), lambda v: st.lists(v, max_size=2)
)
KEYS = sorted({field.alias or name for model in EVENT_TYPES.values() for name, field in model.model_fields.items()})


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.sampled_from(sorted(EVENT_TYPES)), st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2))
def test_any_json_is_refused_or_reads_back_the_same(kind, fields):
    try:
        event = read_event(json.dumps(ESTIMATE | {"type": kind} | fields))
    except RecordError:
        return
    assert read_event(write_event(event)) == event
