import pytest

from tests.days import Day, short_connection


def seats(economy, business=0):
    return {"economy": economy, "business": business}


def stranded(group, free, **sections):
    """KQ410 cannot wait for KQ101. KQ412 at 14:00Z has `free` seats, and KQ414 at 15:00Z has any number."""
    day = short_connection(group, **sections).estimate("KQ101", "11:00").departure("KQ414", "15:00")
    return day.change("KQ412", seats={**free, "economy": 60 + free["economy"]})


def rebook_reasons(outcome):
    return [reason.text for d in outcome.decisions if d.type == "rebook" for reason in d.reasons]


def test_a_group_is_split_over_flights_when_the_first_has_too_few_seats():
    # Four wait 360 minutes at $476.55, and six wait 420 at $553.95.
    outcome = stranded(10, seats(4)).run()
    assert outcome.rebooks() == [("07:45", "KQ410", [("KQ412", 4, 0), ("KQ414", 6, 0)])]
    assert outcome.summary.cost.missed_connections == pytest.approx(4 * 476.55 + 6 * 553.95)
    assert rebook_reasons(outcome)[0] == (
        "Rebook 4 passengers off KQ101 onto KQ412 at 14:00Z: KQ101 is on blocks at 11:00Z and KQ410 leaves at 08:00Z"
    )
    assert stranded(10, seats(4), rules={"seats": False}).run().rebooks()[0][2] == [("KQ412", 10, 0)]


def test_economy_passengers_are_not_given_business_seats():
    assert stranded(seats(3, 1), seats(0, 9)).run().rebooks()[0][2] == [("KQ412", 0, 1), ("KQ414", 3, 0)]


def test_business_moves_down_when_that_costs_less_than_the_wait():
    # The hour to KQ414 costs a business passenger 3 x 77.4 = $232.20.
    outcome = stranded(seats(0, 2), seats(5), costs={"downgrade": 232}).run()
    assert outcome.rebooks()[0][2] == [("KQ412", 2, 0)]
    assert "onto KQ412 at 14:00Z, 2 of them from business to economy" in rebook_reasons(outcome)[0]
    assert outcome.summary.cost.missed_connections == pytest.approx(2 * (3 * 476.55 + 232))
    assert stranded(seats(0, 2), seats(5), costs={"downgrade": 233}).run().rebooks()[0][2] == [("KQ414", 0, 2)]


def test_the_last_seat_goes_to_whoever_gains_most_by_it():
    # It saves the economy passenger $77.40, and the business passenger $232.20 less the downgrade.
    for price, onto in ((150, [("KQ412", 1, 0), ("KQ414", 1, 0)]), (160, [("KQ412", 1, 0), ("KQ414", 0, 1)])):
        assert stranded(seats(1, 1), seats(1), costs={"downgrade": price}).run().rebooks()[0][2] == onto


def test_those_for_whom_no_seat_is_left_have_no_flight():
    outcome = stranded(10, seats(4)).cancel("KQ414").run()
    assert outcome.rebooks() == [("07:45", "KQ410", [("KQ412", 4, 0), (None, 6, 0)])]
    assert rebook_reasons(outcome)[1].startswith("No next flight with seats is known for 6 passengers off KQ101")


def test_two_groups_do_not_share_a_seat():
    outcome = stranded(3, seats(4)).arrival("KQ103", "11:10").connect("KQ103", KQ410=3).run()
    assert [onto for *_, onto in outcome.rebooks()] == [[("KQ412", 3, 0)], [("KQ412", 1, 0), ("KQ414", 2, 0)]]


def test_a_seat_given_at_one_step_is_not_given_again_at_a_later_one():
    day = stranded(3, seats(4)).departure("KQ408", "09:00").arrival("KQ103", "12:10").connect("KQ103", KQ408=3)
    assert day.run().rebooks() == [
        ("07:45", "KQ410", [("KQ412", 3, 0)]),
        ("08:45", "KQ408", [("KQ412", 1, 0), ("KQ414", 2, 0)]),
    ]


def test_seats_of_passengers_who_connect_to_the_next_flight_are_not_free():
    day = stranded(4, seats(4)).arrival("KQ103", "12:00").connect("KQ103", KQ412=3)
    assert day.run().rebooks()[0][2] == [("KQ412", 1, 0), ("KQ414", 3, 0)]


@pytest.mark.parametrize(
    "news",
    [
        lambda day: day.change("KQ412", "10:00", seats=seats(61)),
        lambda day: day.departure("KQ412", "14:00", 63, known="10:00"),
    ],
    ids=["a smaller aircraft", "more local passengers"],
)
def test_those_whose_seats_are_gone_are_rebooked_again(news):
    assert news(stranded(4, seats(4))).run().rebooks() == [
        ("07:45", "KQ410", [("KQ412", 4, 0)]),
        ("10:00", "KQ410", [("KQ412", 1, 0), ("KQ414", 3, 0)]),
    ]


def test_a_group_that_shrinks_gives_its_seats_back():
    day = stranded(4, seats(4)).connect("KQ101", "08:10", KQ410=1)
    day.departure("KQ408", "09:00").arrival("KQ103", "12:10").connect("KQ103", KQ408=3)
    assert day.run().rebooks()[1:] == [("08:15", "KQ410", [("KQ412", 1, 0)]), ("08:45", "KQ408", [("KQ412", 3, 0)])]


def test_a_full_next_flight_makes_a_hold_worth_it():
    # Holding costs 62 x 4.75 = $295. The two would wait an hour for KQ408, $116, or if it is full six, $953.
    def day(economy):
        return short_connection(2).departure("KQ408", "09:00", 100, seats=seats(economy))

    assert day(102).run().gate("KQ410") == "08:00"
    outcome = day(100).run()
    assert outcome.gate("KQ410") == "08:20"
    assert outcome.why("KQ410") == {
        "connection": "Hold KQ410 20 min for 2 passengers off KQ101: $294 of delay against $953 if it leaves on time"
        ", with other flights as planned"
    }


def test_two_flights_to_one_destination_are_costed_jointly():
    # Holding KQ410 costs 62 x 4.75 = $295. Holding KQ408 five minutes costs 100 x 0.15 + 2 x 4.75 = $25.
    # Costed apart, KQ408 is out of reach at its estimate, and the choice is between $295 and $953.
    def day(**sections):
        return short_connection(2, **sections).departure("KQ408", "08:15", 100)

    outcome = day().run()
    assert outcome.gates("KQ410", "KQ408") == ["08:00", "08:20"]
    assert outcome.rebooks() == [("07:45", "KQ410", [("KQ408", 2, 0)])]
    assert outcome.why("KQ408") == {
        "connection": "Hold KQ408 5 min for 2 passengers off KQ101: $24 of delay against $953 if it leaves on time"
        ", with other flights as planned"
    }
    assert day(rules={"joint_costing": False}).run().gates("KQ410", "KQ408") == ["08:20", "08:15"]


def cancelled(**sections):
    day = Day(**sections).departure("KQ410", "08:00", 10).departure("KQ412", "14:00", 60, seats=seats(64))
    return day.departure("KQ414", "15:00").cancel("KQ410", "06:00")


def test_the_local_passengers_of_a_cancelled_departure_are_rebooked():
    outcome = cancelled().run()
    assert outcome.rebooks() == [("06:00", "KQ410", [("KQ412", 4, 0), ("KQ414", 6, 0)])]
    assert outcome.decisions[0].inbound is None
    assert rebook_reasons(outcome)[0] == "Rebook 4 passengers joining here onto KQ412 at 14:00Z: KQ410 is cancelled"
    assert outcome.summary.cost.missed_connections == pytest.approx(4 * 476.55 + 6 * 553.95)
    assert cancelled(rules={"seats": False}).run().rebooks() == []


def test_reinstating_a_departure_withdraws_the_rebooking_of_its_local_passengers():
    outcome = cancelled().change("KQ410", "07:00").run()
    assert outcome.rebooks()[1:] == [("07:00", "KQ410", [])]
    assert rebook_reasons(outcome)[-1] == "The rebooking is withdrawn: KQ410 flies after all"
    assert (outcome.gate("KQ410"), outcome.summary.cost.total) == ("08:00", 0)
