from datetime import date, timedelta

import pytest

from tests.schemas.messages.typeb.reading import notices, read, utc


def sent(*groups: str) -> list:
    text = "".join(f"QU NBOOPZZ\n.NBOKLZZ {group}\nHELLO\n" for group in groups)
    return [parsed.at for parsed in read(text, "01-20 12:00", received=False)]


@pytest.mark.parametrize(
    ("now", "text", "day", "off_block", "airborne"),
    [
        ("05-01 00:10", "30.XZAAA.NBO\nAD2350/0005", date(2026, 4, 30), "04-30 23:50", "05-01 00:05"),
        ("01-01 02:00", "31.XZAAA.NBO\nAD0140/0155", date(2025, 12, 31), "01-01 01:40", "01-01 01:55"),
        ("03-02 07:00", "27.XZAAA.NBO\nAD020630/0645", date(2026, 2, 27), "03-02 06:30", "03-02 06:45"),
        ("03-14 23:58", "14.XZAAA.NBO\nAD2400/0009", date(2026, 3, 14), "03-15 00:00", "03-15 00:09"),
    ],
)
def test_times_cross_days_months_and_years(now, text, day, off_block, airborne):
    (times,) = notices(f"MVT\nZZ8/{text}", now)
    assert (times.flight.day, times.loose) == (day, False)
    assert times.actual == {"off_block": utc(off_block), "airborne": utc(airborne)}


@pytest.mark.parametrize("step", [timedelta(hours=7), timedelta(days=9), timedelta(days=18)])
def test_an_archive_rolls_through_the_months(step):
    times = [utc("01-20 00:30") + step * index for index in range(200) if (step * index).days < 100]
    assert sent(*(f"{time:%d%H%M}" for time in times)) == times


def test_a_stray_day_does_not_drag_the_archive_along():
    assert sent("200800", "080800", "200900", "191000")[2:] == [utc("01-20 09:00"), utc("01-19 10:00")]


def test_without_envelopes_times_lie_on_their_own_flight_day():
    days = [date(2026, 1, 20) + timedelta(days=index) for index in range(70)]
    text = "".join(f"MVT\nZZ8/{day:%d}.XZAAA.NBO\nAD2200/2215\n" for day in days)
    found = [parsed.notices[0] for parsed in read(text, "01-20 12:00", received=False)]
    assert [times.actual["off_block"] for times in found] == [utc(f"{day} 22:00") for day in days]
    assert all(times.loose for times in found)


def test_a_six_digit_time_dates_the_one_before_it():
    (times,) = notices("MVT\nZZ8/14.XZAAA.NBO\nAA0130/150140", received=False)
    assert (times.actual["landed"], times.loose) == (utc("03-15 01:30"), False)


def test_a_message_that_was_held_up_is_read_against_its_envelope():
    (times,) = notices("QU NBOOPZZ\n.NBOKLZZ 120742\nMVT\nZZ8/12.XZAAA.NBO\nAD0728")
    assert times.actual == {"off_block": utc("03-12 07:28")}
