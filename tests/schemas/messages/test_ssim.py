from datetime import UTC, date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages import ssim
from hubhold.schemas.messages.notices import Codeshare
from hubhold.schemas.messages.ssim import looks_like_ssim, read_ssim

CONFIG = HubConfig(hub="NBO", carriers=("ZZ",), messages={"timetable_days": 10})
FIELDS = {
    "flight": (3, "ZZ   420101"),
    "service": (14, "J"),
    "period": (15, "02MAR2602MAR26"),
    "days": (29, "1234567"),
    "origin": (37, "NBO"),
    "leaves": (40, "01200130+03001A"),
    "destination": (55, "LHR"),
    "lands": (58, "07000710+00004 "),
    "aircraft": (73, "788"),
    "seats": (173, "C30Y204VV788"),
    "offsets": (193, "  "),
}


def record(kind, *fields):
    text = kind.ljust(194) + "000001"
    for column, value in fields:
        text = text[: column - 1] + value + text[column - 1 + len(value) :]
    return text + "\n"


def carrier(mode):
    return record("2", (2, mode + "ZZ"), (15, "01MAR2628MAR26"))


def leg(**changes):
    return record("3", *((column, changes.get(name, value)) for name, (column, value) in FIELDS.items()))


def segment(element, data, flight="ZZ   420101"):
    return record("4", (3, flight), (29, f"AB{element}NBOLHR{data}"))


def read(*records, first=None, last=None):
    return list(read_ssim("".join(records).splitlines(keepends=True), CONFIG, first, last))


def notices(*records, **bounds):
    results = read(*records, **bounds)
    assert [parsed.fault for parsed in results if parsed.fault] == []
    return [notice for parsed in results for notice in parsed.notices]


def utc(day, hour, minute=0):
    return datetime(2026, 3, day, hour, minute, tzinfo=UTC)


def test_a_leg_has_the_times_of_the_aircraft_and_the_terminal_at_the_hub():
    [out, back] = notices(
        carrier("U"), leg(), leg(origin="LHR", destination="NBO", service="F", seats="PP12".ljust(20))
    )
    assert (out.designator, out.departs, out.arrives) == ("ZZ42", utc(2, 1, 30), utc(2, 7))
    assert (out.terminal, out.seats, out.cargo) == ("1A", Cabins(economy=204, business=30), False)
    assert (back.terminal, back.seats, back.cargo) == ("4", None, True)


def test_each_carrier_says_whether_its_times_are_local():
    found = notices(carrier("L"), leg(), carrier("U"), leg())
    assert [dated.departs for dated in found] == [utc(1, 22, 30), utc(2, 1, 30)]


@pytest.mark.parametrize("offsets", [" 1", "12", "A0", "00"])
def test_an_overnight_leg_leaves_on_the_date_of_its_period(offsets):
    [dated] = notices(leg(leaves="23002300", offsets=offsets))
    assert (dated.departs, dated.arrives) == (utc(2, 23), utc(3, 7))


@pytest.mark.parametrize(
    ("period", "days", "bounds", "expected"),
    [
        ("02MAR2617MAR26", "1   5  ", {}, [2, 6, 9, 13, 16]),
        ("02MAR2617MAR26", "1   5  2", {}, [2, 6, 16]),
        ("02MAR2617MAR26", "1   5  2", {"first": date(2026, 3, 9)}, [16]),
        ("02MAR2617MAR26", "1   5  ", {"first": date(2026, 3, 6), "last": date(2026, 3, 9)}, [6, 9]),
        ("02MAR2600XXX00", "1   5  ", {}, [2, 6, 9]),
        ("02MAR2600XXX00", "1   5  ", {"first": date(2026, 3, 11)}, [13, 16, 20]),
        ("00XXX0007MAR26", "1   5  ", {"first": date.min, "last": date.max}, [2, 6]),
    ],
)
def test_a_period_is_expanded_within_its_bounds(period, days, bounds, expected):
    assert [dated.departs.day for dated in notices(carrier("U"), leg(period=period, days=days), **bounds)] == expected


def test_a_leg_that_left_the_day_before_the_first_is_kept():
    assert len(notices(leg(leaves="23002300"), first=date(2026, 3, 3), last=date(2026, 3, 3))) == 1


def test_a_marketing_leg_is_no_aircraft():
    sold = "YY 70010101"
    dated, codeshare = notices(
        leg(), segment("010", "YY 7001 /KL 0009"), leg(flight=sold), segment("050", "ZZ   42", sold)
    )
    assert dated.marketing == ("YY7001", "KL9")
    assert codeshare == Codeshare(marketing="YY7001", operating="ZZ42", origin="NBO")


def test_legs_elsewhere_and_buses_are_valid_and_of_no_use():
    assert [(p.notices, p.fault) for p in read(leg(origin="AMS"), leg(aircraft="BUS"))] == [((), None)] * 2


@pytest.mark.parametrize(
    "save", [lambda text: text.replace("\n", ""), lambda text: "Summer\n\n" + text.lower().replace("\n", "\r\n")]
)
def test_a_file_reads_the_same_however_it_is_saved(save):
    text = (
        record("1", (2, "AIRLINE STANDARD SCHEDULE DATA SET")) + "0" * 200 + "\n" + carrier("L") + leg() + record("5")
    )
    assert looks_like_ssim(save(text))
    assert notices(save(text)) == notices(text) != []


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (leg(period="31FEB26"), "columns 15-21"),
        (leg(period="09MAR2602MAR26"), "ends before it starts"),
        (leg(leaves="25002500"), "columns 44-47"),
        (leg(period="02MAR2602MAR99"), "more than 1,100 flights"),
        (leg()[:50] + "\n", "cut short"),
        ("DUNMERE/KAI\n", "its type"),
    ],
)
def test_a_bad_record_costs_only_itself(bad, cause):
    before, fault, after = read(leg(), bad, leg())
    assert before.notices == after.notices != ()
    assert fault.line == 2
    assert cause in fault.fault


def test_expansion_stops_at_a_cap_above_a_season_at_a_large_hub(monkeypatch):
    assert ssim.MAX_LEGS > 2_500 * 31 * 7
    monkeypatch.setattr(ssim, "MAX_LEGS", 2)
    assert [bool(parsed.fault) for parsed in read(*[leg()] * 9)] == [False, False, True]


FULL = carrier("L") + leg(period="02MAR2600XXX00") + segment("010", "YY 7001")


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, len(FULL)), st.text("0129AX+- \n", max_size=7) | st.text(max_size=3))))
def test_no_text_raises(edits):
    text = FULL
    for place, splinter in edits:
        text = text[:place] + splinter + text[place + len(splinter) :]
    assert all(parsed.line > 0 for parsed in read(text))
