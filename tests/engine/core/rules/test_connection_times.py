import pytest

from tests.days import Day

TABLE = [
    {"from_terminal": "1A", "to_terminal": "2", "mct": 55},
    {"arrival": "domestic", "departure": "domestic", "mct": 35},
    {"arrival": "international", "departure": "domestic", "mct": 45},
]


def connecting(origin, to, terminals=(None, None), mct=None, **airport):
    """Ten passengers with no later flight, $9,000, are worth any of these holds: KQ2 leaves at 07:30Z + MCT."""
    day = Day(airport={"connection_times": TABLE, **airport}, windows={"arrival_advance": 0})
    day.arrival("KQ1", "07:30", origin=origin, terminal=terminals[0])
    return day.departure("KQ2", "08:00", 60, to=to, terminal=terminals[1]).connect("KQ1", mct=mct, KQ2=10)


@pytest.mark.parametrize(
    ("origin", "to", "terminals", "leaves"),
    [
        ("MBA", "KIS", (None, None), "08:05"),
        ("LHR", "KIS", (None, None), "08:15"),
        ("MBA", "EBB", (None, None), "08:20"),
        ("MBA", "KIS", ("1A", "2"), "08:25"),
        ("MBA", "KIS", ("2", "1A"), "08:05"),
    ],
)
def test_the_first_line_of_the_table_that_matches_gives_the_mct(origin, to, terminals, leaves):
    assert connecting(origin, to, terminals).run().gate("KQ2") == leaves


def test_the_hub_file_may_say_which_stations_are_domestic():
    assert connecting("LHR", "EBB", domestic=["LHR", "EBB"]).run().gate("KQ2") == "08:05"


def test_a_manifests_own_mct_outranks_the_table():
    assert connecting("MBA", "KIS", mct=40).run().gate("KQ2") == "08:10"
