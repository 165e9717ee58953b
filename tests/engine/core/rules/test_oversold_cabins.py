"""The passengers of an oversold cabin sit in the other one, so those seats are not free for rebooking."""

import pytest

from tests.days import Day


def cabins(economy, business):
    return {"economy": economy, "business": business}


@pytest.mark.parametrize(
    ("booked", "stranded", "onto"),
    [
        pytest.param((63, 0), (0, 4), [("KQ412", 0, 2), ("KQ414", 0, 2)], id="three from economy sit in business"),
        pytest.param((56, 8), (4, 0), [("KQ412", 1, 0), ("KQ414", 3, 0)], id="three from business sit in economy"),
        pytest.param((60, 1), (0, 5), [("KQ412", 0, 4), ("KQ414", 0, 1)], id="a cabin that is just full spills none"),
        pytest.param((70, 0), (2, 2), [("KQ414", 2, 2)], id="economy fills the aircraft"),
        pytest.param((58, 9), (2, 2), [("KQ414", 2, 2)], id="business fills the aircraft"),
    ],
)
def test_an_oversold_cabin_takes_seats_from_the_other(booked, stranded, onto):
    day = Day(horizon={"window": 30}).departure("KQ410", "08:00", cabins(*stranded)).cancel("KQ410", "06:00")
    day.departure("KQ412", "14:00", cabins(*booked), seats=cabins(60, 5)).departure("KQ414", "15:00")
    assert day.run().rebooks() == [("06:00", "KQ410", onto)]
