from datetime import date

import pytest

from hubhold.replaying.importers.tables import read_table
from hubhold.schemas.errors import InputError
from hubhold.schemas.text.cells import day_comes_first, read_clock, read_date, read_whole

COLUMNS = {"flight": ("FLIGHT_NO", "Flight"), "seats": ("SEATS",)}


@pytest.mark.parametrize(
    "text",
    [
        "2008-01-13",
        "2008/1/13",
        "20080113",
        "13.01.08",
        "1/13/2008 12:00:00 AM",
        "13-Jan-08",
        "January 13, 2008",
        "39460",
    ],
)
def test_spellings_of_a_date(text):
    assert read_date(text) == date(2008, 1, 13)


def test_an_ambiguous_date_is_settled_by_its_column_and_never_guessed():
    assert read_date("1/2/2008", day_comes_first(["1/2/2008", "13/2/2008"])) == date(2008, 2, 1)
    assert read_date("1/2/2008", day_comes_first(["1/2/2008", "1/13/2008"])) == date(2008, 1, 2)
    with pytest.raises(ValueError, match="day or the month first"):
        read_date("1/2/2008", day_comes_first(["1/2/2008"]))


def test_spellings_of_times_and_numbers():
    assert {read_clock(text) for text in ("1930", "1930.0", "1,930", "19:30:00", "7:30 PM")} == {1170}
    assert [read_clock(text) for text in ("5", "12:05 AM", "2400")] == [5, 5, 1440]
    assert [read_whole(text) for text in ("-7.00", "1.2E+01", "1 230", "\N{MINUS SIGN}3")] == [-7, 12, 1230, -3]
    with pytest.raises(ValueError, match="whole number"):
        read_whole("12.5")


@pytest.mark.parametrize("delimiter", ",;\t|")
def test_rows_keep_their_line_numbers_under_a_title_and_among_blank_rows(tmp_path, delimiter):
    (tmp_path / "t.csv").write_text('Sold, by flight\n\nseats,Flight No\n,\n 12 ,"A1"\nNA,B2\n'.replace(",", delimiter))
    rows = read_table(tmp_path / "t.csv", COLUMNS, COLUMNS)
    assert [(row.line, row.text("flight"), row.optional("seats", read_whole)) for row in rows] == [
        (5, "A1", 12),
        (6, "B2", None),
    ]


@pytest.mark.parametrize(
    ("rows", "sentence"),
    [("A1,1,200\n", "line 2: it has 3 cells"), ('"A1,1\nB2,2\n', "line 2: a quotation mark is not closed")],
)
def test_a_row_that_would_shift_or_swallow_others_is_refused(tmp_path, rows, sentence):
    (tmp_path / "t.csv").write_text("flight,seats\n" + rows)
    with pytest.raises(InputError, match=sentence):
        list(read_table(tmp_path / "t.csv", COLUMNS, COLUMNS))
