"""Partners. ET is one, at a fee of $150. A wait costs a passenger $165.75 at 2 hours and $476.55 at 6."""

import pytest

from tests.days import ESCORTS, NARROW, NO_RUNWAY, PARTNERS, REACT, Day, connection, settings

MODES = pytest.mark.parametrize("mode", [{}, NO_RUNWAY, REACT], ids=["paper", "no runway", "react"])


def onto_a_partner(*parts, on_blocks="07:35", group=8):
    """KQ101's group needs 30 minutes for ET300 at 08:00. The next flight there is our KQ400 at 14:00."""
    day = Day(**settings({"airport": {"mct": 30}, "windows": {"arrival_advance": 0}}, NARROW, *parts))
    day.departure("ET300", "08:00", to="ADD").departure("KQ400", "14:00", 60, to="ADD")
    return day.arrival("KQ101", on_blocks).connect("KQ101", ET300=group)


def stranded(*parts, **sections):
    """Ten miss KQ410, which cannot wait. ET304 goes to the same place at 10:00."""
    day = connection(NARROW, *parts, expected="08:30", **sections).limit("KQ410", "crew", latest="08:00")
    return day.departure("ET304", "10:00")


def seats(outcome):
    return [onto for *_, onto in outcome.rebooks()]


@MODES
def test_our_passengers_on_a_partner_count_but_its_flight_is_never_held(mode):
    # Five minutes would do, and where the plan orders the runway it may delay another carrier by ten.
    outcome = onto_a_partner(PARTNERS, mode).run()
    assert [retime.action for retime in outcome.retimes("ET300")] == ([] if mode is NO_RUNWAY else ["keep"])
    assert [(missed, onto) for _, missed, onto in outcome.rebooks()] == [("ET300", [("KQ400", 8, 0)])]
    assert (outcome.summary.misconnected.economy, outcome.summary.cost.total) == (8, 3812.4)


@MODES
def test_passengers_can_be_escorted_to_a_partner(mode):
    outcome = onto_a_partner(PARTNERS, ESCORTS, mode).run()
    assert (outcome.trips(), outcome.rebooks()) == ({("KQ101", "ET300"): (8, 0, 0)}, [])
    assert outcome.summary.cost.total == 50


def test_a_feeder_is_hurried_for_a_partner_s_flight():
    outcome = onto_a_partner(PARTNERS, {"windows": {"arrival_advance": 5}}, on_blocks="07:33").run()
    assert (outcome.gate("KQ101"), outcome.rebooks(), outcome.summary.cost.total) == ("07:30", [], 3 * 2 * 40)


@pytest.mark.parametrize(("on_blocks", "missed"), [("07:30", 0), ("07:50", 8)])
def test_with_the_recommended_settings_a_partner_s_gate_need_send_no_scans(on_blocks, missed):
    day = onto_a_partner(PARTNERS, on_blocks=on_blocks).actual("KQ101", "in_block", on_blocks)
    outcome = day.with_recommended_settings().run()
    assert (outcome.retimes("ET300"), seats(outcome)) == ([], [[("KQ400", 8, 0)]] if missed else [])
    assert outcome.summary.cost.total == pytest.approx(missed * 476.55)


@pytest.mark.parametrize("mode", [{}, NO_RUNWAY], ids=["paper", "no runway"])
def test_passengers_of_a_partner_s_cancelled_flight_are_rebooked(mode):
    outcome = onto_a_partner(PARTNERS, mode, on_blocks="07:00").cancel("ET300", "06:00").run()
    assert seats(outcome) == [[("KQ400", 8, 0)]]


@pytest.mark.parametrize("is_recommended", [False, True])
@pytest.mark.parametrize(("fee", "onto", "each"), [(150, "ET304", 165.75 + 150), (311, "KQ412", 476.55)])
def test_passengers_are_rebooked_onto_a_partner_if_the_shorter_wait_is_worth_the_fee(is_recommended, fee, onto, each):
    day = stranded(PARTNERS, partners={"fee": fee})
    outcome = (day.with_recommended_settings() if is_recommended else day).run()
    assert seats(outcome) == [[(onto, 10, 0)]]
    assert outcome.summary.rebooked_on_partners == 10 * (onto == "ET304")
    assert outcome.summary.cost.missed_connections == pytest.approx(10 * each)


def test_a_partner_takes_no_more_than_its_seats():
    outcome = stranded(PARTNERS).departure("ET304", "10:00", 96, seats={"economy": 100}).run()
    assert seats(outcome) == [[("ET304", 4, 0), ("KQ412", 6, 0)]]
    assert outcome.summary.rebooked_on_partners == 4


def test_a_seat_on_a_partner_can_make_a_hold_not_worth_it():
    # Holding until 08:30 costs 62 x $10.55 = $654. The two cost $953 on KQ412, and $632 on ET304.
    def gate(*parts):
        return connection(NARROW, *parts, group=2, expected="08:00").departure("ET304", "10:00").run().gate("KQ410")

    assert (gate(), gate(PARTNERS)) == ("08:30", "08:00")


@pytest.mark.parametrize("parts", [(), ({"partners": {"carriers": ["KL"]}},)], ids=["left out", "another partner"])
def test_a_carrier_that_is_not_named_costs_nothing_and_takes_nobody(parts):
    outcome = onto_a_partner(ESCORTS, *parts).run()
    assert (outcome.rebooks(), outcome.escorts(), outcome.summary.cost.total) == ([], [], 0)
    assert seats(stranded(*parts).run()) == [[("KQ412", 10, 0)]]
    assert outcome.summary.rebooked_on_partners == (0 if parts else None)
