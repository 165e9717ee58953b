import pytest

from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import read_hub_file
from hubhold.schemas.hubfile.recommended import recommended

LEAST = 'hub = "NBO"\ncarriers = ["KQ"]\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[airport]\nbay = 3", "unknown key `airport.bay` (the nearest known one is `airport.bays`)"),
        ("mct = 30", "the nearest known one is `airport.mct`"),
        ("[horizont]\nstep = 5", "the nearest known one is `horizon`"),
        ("[[airport.taxi]]\ntaxi_inn = 5", "the nearest known one is `airport.taxi.taxi_in`"),
        ("[airport.runway_separation]\narival_arrival = 2", "`airport.runway_separation.arrival_arrival`"),
        (
            "[airport.runway_separation]\narrival_arrival = 2\narrival_departure = 2\ndeparture_arrival = 2\n"
            "departure_departure = 2\nheavy = 3",
            "unknown key `airport.runway_separation.heavy`",
        ),
        ("[horizon]\nstep = 60", "step <= fix <= window"),
        ("[airport]\nrunway_separation = 0", "`airport.runway_separation`"),
        ("[airport]\nbays = -1", "`airport.bays`"),
        ('[[airport.bay_periods]]\nfrom = "25:00"\nbays = 1', "`airport.bay_periods[0].from`"),
        ("[costs]\nsoft_curve = [[10, 1], [5, 2]]", "minutes rising"),
        ("[costs]\nfuel_price = nan", "`costs.fuel_price`"),
        ('timezone = "Nairobi"', "IANA time zone"),
        ('[aircraft.B788]\nwake = "heavy"', "`aircraft.B788.wake`: should be 'J', 'H'"),
        ("[airport.wake_separation.arrival]\nX = {M = 3}", "`airport.wake_separation.arrival.X`: should be 'J'"),
        ("[airport.wake_separation.arrival]\nH = {X = 3}", "`airport.wake_separation.arrival.H.X`: should be 'J'"),
        ("[airport.wake_separation.arrival]\nH = {D = 3}", "`airport.wake_separation`: should use either"),
        ('[airport.wake_separation.arrival]\nH = {M = 3}\n[aircraft.B788]\nwake = "B"', "`aircraft.B788.wake` is not"),
        ('[[airport.runways]]\nname = "06"\nserves = []', "`airport.runways[0].serves`: should name"),
        ('[[airport.runways]]\nname = "06"\nserves = ["arrivals"]', "`airport.runways`: should include one that"),
        ('[[airport.runways]]\nname = "06"\n[[airport.runways]]\nname = "06"', "`airport.runways`: should each have"),
        ('[[airport.runways]]\nname = "06"\narrivals_per_hour = 0', "`airport.runways[0].arrivals_per_hour`"),
        ('[[airport.curfews]]\nfrom = "23:00"\nuntil = "23:00"', "`airport.curfews[0]`: `from` and `until`"),
        ('[[airport.connection_times]]\narrival = "schengen"\nmct = 30', "`airport.connection_times[0].arrival`"),
        ("[costs.eu261]\nclaim_rate = 60", "`costs.eu261.claim_rate`"),
        ("[costs.eu261]\nclaims_rate = 1", "the nearest known one is `costs.eu261.claim_rate`"),
        ('[horizon]\nreact = "often"', "`horizon.react`"),
        ("[control]\nrunways = false", "the nearest known one is `control.runway`"),
        ("[control]\narrival_notice = -1", "`control.arrival_notice`"),
        ("[transfer]\nmedian = 0", "`transfer.median`"),
        ("[transfer]\nmedian = 21", "`transfer.median`"),
        ("[transfer]\nmedian = nan", "`transfer.median`"),
        ("[transfer]\nmedian = 0.7\nwithin_mct = 95", "`transfer.within_mct`"),
        ("[transfer]\nmedian = 0.7\nwithin_mct = 1.0", "within_mct"),
        ("[transfer]\nmedian = 0.7\nwithin_mct = 0.5", "within_mct"),
        ("[transfer]\ndoor = 2.5", "`transfer.door`"),
        ("[transfer]\nestimate_error = -6", "`transfer.estimate_error`"),
        ("[transfers]\ndoor = 5", "the nearest known one is `transfer`"),
        ("[costs]\naircraft_minute = -1", "`costs.aircraft_minute`"),
        ("[costs]\nlate_flight = inf", "`costs.late_flight`"),
        ("[control]\nmin_gain = 100", "the nearest known one is `costs.min_gain`"),
        ("[aircraft.B788]\naircraft_minute = -1", "`aircraft.B788.aircraft_minute`"),
        ("[escorts]\nteam = 2", "the nearest known one is `escorts.teams`"),
        ("[escort]\nteams = 2", "the nearest known one is `escorts`"),
        ("[escorts]\nteams = -1", "`escorts.teams`"),
        ("[escorts]\nteams = 1.5", "`escorts.teams`"),
        ("[escorts]\nseats = 0", "`escorts.seats`"),
        ("[escorts]\nbusy = 0", "`escorts.busy`"),
        ("[escorts]\ntransfer = 0", "`escorts.transfer`"),
        ("[escorts]\nnotice = -5", "`escorts.notice`"),
        ("[escorts]\ncost = nan", "`escorts.cost`"),
        ("escorts = true", "`escorts`"),
        ("[bags]\nmct = -1", "`bags.mct`"),
        ('[bags]\ncost = "$100"', "`bags.cost`"),
        ("[partners]\nfee = 150", "`partners.carriers` is missing"),
        ('[partners]\ncarriers = "ET"', "`partners.carriers`: should be a list of carrier codes"),
        ('[partners]\ncarriers = ["Ethiopian"]', "`partners.carriers[0]`"),
        ('[partners]\ncarriers = ["ET", "KQ"]', "names KQ, which is among our own"),
        ('[partners]\ncarriers = ["ET"]\nfee = -1', "`partners.fee`"),
        ("[assistance]\nweight = 0.5", "`assistance.weight`"),
        ("[assistance]\nweight = nan", "`assistance.weight`"),
        ("[assistance]\nextra = 15", "the nearest known one is `assistance.extra_minutes`"),
        ("[airport", "not valid TOML"),
    ],
)
def test_a_bad_hub_file_gets_a_sentence_that_names_the_key(text, cause):
    with pytest.raises(InputError) as error:
        read_hub_file(LEAST + text)
    assert cause in str(error.value)


def test_only_hub_and_carriers_are_required():
    assert read_hub_file(LEAST).airport.mct == 50
    with pytest.raises(InputError, match="`carriers` is missing"):
        read_hub_file('hub = "NBO"')


def test_the_settings_of_a_real_gate_are_off_unless_asked_for():
    config = read_hub_file(LEAST)
    transfer, costs = config.transfer, config.costs
    assert (config.horizon.react, config.control.runway, config.control.arrival_notice) == (False, True, 0)
    assert (transfer.median, transfer.door, transfer.boarding_feed) == (None, 0, False)
    assert (costs.aircraft_minute, costs.late_flight, costs.min_gain, costs.estimated_slack) == (0, 0, 0, False)


def test_escorts_bags_partners_and_assistance_are_off_unless_the_hub_file_has_them():
    for config in (read_hub_file(LEAST), recommended(read_hub_file(LEAST))):
        assert [config.escorts, config.bags, config.partners, config.assistance] == [None] * 4


def test_the_recommended_settings_leave_the_rest_of_a_hub_file_alone():
    config = recommended(read_hub_file(LEAST + "[costs]\nfuel_price = 2\n[horizon]\nstep = 5"))
    assert (config.costs.fuel_price, config.horizon.step) == (2, 5)
    assert (config.horizon.react, config.control.runway, config.transfer.median) == (True, False, 0.7)
    assert not recommended(config, boarding_feed=False).transfer.boarding_feed
