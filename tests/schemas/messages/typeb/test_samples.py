"""Public samples, read where they lie beside the repository, against the values in each folder's SOURCE.md."""

from datetime import date

import pytest

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.typeb import first_full_date
from hubhold.schemas.messages.typeb.dates import Reference, read_stamp
from hubhold.schemas.messages.typeb.envelope import split_telegrams
from hubhold.schemas.messages.typeb.movement import parse_movement
from hubhold.schemas.messages.typeb.passengers.bookings import parse_bookings
from hubhold.schemas.messages.typeb.passengers.loads import parse_loads
from hubhold.schemas.messages.typeb.passengers.transfers import parse_ptm
from tests.paths import PUBLIC_DATA
from tests.schemas.messages.typeb.reading import CONFIG, notices, read, utc

SAMPLES = PUBLIC_DATA / "messages"
NOW = "07-22 16:00"

pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the samples are not in ../shared/data/messages")


def text(name: str) -> str:
    return (SAMPLES / f"{name}.txt").read_bytes().decode()


def telegram(name: str):
    (found,) = split_telegrams(text(name).split("\n"))
    return found


def parsed(parse, name: str):
    return parse(telegram(name).body, Reference(utc(NOW), received=True), CONFIG)


def at_hub(name: str, hub: str, now: str = NOW):
    return notices(text(name), now, config=HubConfig(hub=hub, carriers=("ZZ",)))


@pytest.mark.parametrize("folder", ["typeb", "mvt", "div", "ldm", "ptm", "pnl-adl"])
def test_every_sample_is_one_message_without_a_fault(folder):
    for path in (SAMPLES / folder).glob("*.txt"):
        for received in (True, False):
            assert [each.fault for each in read(text(f"{folder}/{path.stem}"), received=received)] == [None], path


def test_envelopes_give_their_fields():
    zczc, crlf = telegram("typeb/jetway-zczc"), telegram("typeb/jetway-crlf")
    assert (zczc.channel, [line for _, line in zczc.body]) == ("ABC1234", ["HELLO"])
    assert (crlf.originator, crlf.group, crlf.duplicate) == ("LONXX1A", read_stamp("121430"), False)
    assert len(telegram("typeb/jetway-two-address-lines").addressees) == 5
    assert telegram("typeb/jetway-no-time").group is None
    assert telegram("typeb/jetway-pdm-origin-line").duplicate
    assert telegram("typeb/jetway-pdm-own-line").duplicate
    assert telegram("mvt/jetway-cor-same-line").correction
    assert telegram("mvt/mvtlib-mva-estimate").kind == "MVA"


DEPARTED = {"off_block": "1100", "airborne": "1115"}
RETURNED = {"return_landed": "1200", "return_in_block": "1215"}
DEPARTURE = {"designator": "SD200", "tail": "PMDFG", "station": "CDG", "bound_for": "FRA", "seats": (112,)}
DEPARTURE |= {"day": date(2026, 7, 21), "delays": [("72", 15)]}
MOVEMENTS = {
    "mvt/jetway-departure": ({**DEPARTED, "EA": "1500"}, DEPARTURE),
    "mvt/jetway-departure-6digit": ({"off_block": "211100", "airborne": "211115", "EA": "1500"}, DEPARTURE),
    "mvt/jetway-arrival-fld": (
        {"landed": "1515", "in_block": "1520"},
        {"station": "FRA", "leg_day": date(2026, 7, 22)},
    ),
    "mvt/jetway-delay-ed": ({"ED": "221125"}, {"delays": [("72", 25)]}),
    "mvt/jetway-delay-ni": ({"NI": "221150"}, {}),
    "mvt/jetway-delayed-takeoff": (
        {"off_block": "221115", "EO": "1135", "EA": "1530", "EB": "1545"},
        {"bound_for": "FRA"},
    ),
    "mvt/jetway-return-to-ramp": ({"off_block": "1115", "return_in_block": "1125"}, {}),
    "mvt/jetway-forced-return": (RETURNED, {"station": "CDG"}),
    "mvt/jetway-revised-eta": ({"EA": "1515", "EB": "1525"}, {}),
    "mvt/jetway-two-delays-dla": ({**DEPARTED, "EA": "1500"}, {"delays": [("64", 15), ("72", 20)]}),
    "mvt/jetway-px-three": (DEPARTED, {"seats": (12, 134, 10)}),
    "mvt/jetway-cor-same-line": ({"off_block": "1102", "airborne": "1117"}, {}),
    "mvt/jetway-weights": (DEPARTED, {"elements": {"AD": "1100/1115", "TOF": "6400", "ZFW": "132500"}}),
    "mvt/mvtlib-fr-px-one-line": (RETURNED, {"seats": (112,)}),
    "mvt/mvtlib-ea-eb-one-line": ({"EA": "1515", "EB": "1525"}, {}),
    "mvt/mvtlib-taxi-variance": ({"landed": "1510", "EB": "1520"}, {"seats": (112, 10)}),
    "mvt/mvtlib-mva-estimate": ({"EA": "1430", "EB": "1445"}, {}),
    "mvt/typebtomail-sitatex-blank-lines": (
        {"ED": "211140"},
        {"designator": "XX6", "day": date(2026, 7, 12), "delays": [("00", None)]},
    ),
    "div/jetway-weather": ({"EA": "1125"}, {"station": "MAN", "bound_for": "STN", "seats": (112,)}),
    "div/mvtlib-with-delay": ({"EA": "1125"}, {"bound_for": "STN", "seats": (112, 3), "delays": [("85", 45)]}),
}


@pytest.mark.parametrize("name", MOVEMENTS)
def test_movements_give_their_values(name):
    times, fields = MOVEMENTS[name]
    movement = parsed(parse_movement, name)
    assert movement.times == {key: read_stamp(value) for key, value in times.items()}
    assert {key: getattr(movement, key) for key in fields} == fields


def test_codes_and_remarks_that_no_notice_needs_are_read_too():
    assert parsed(parse_movement, "mvt/jetway-two-delays-dla").elements["DLA"] == "841/812/932/652"
    assert parsed(parse_movement, "div/jetway-weather").elements["DR"] == "71"
    assert telegram("mvt/jetway-departure").body[-1][1] == "SI DEICING"


def test_movements_become_notices():
    (departure,) = at_hub("mvt/jetway-departure", "FRA", "07-21 11:20")
    assert departure.actual == {"off_block": utc("07-21 11:00"), "airborne": utc("07-21 11:15")}
    assert (departure.expected["landed"].time, departure.seated) == (utc("07-21 15:00"), 112)
    assert at_hub("mvt/jetway-revised-eta", "FRA")[0].flight.destination == "FRA"
    assert at_hub("mvt/jetway-px-three", "CDG")[0].seated == 156
    assert at_hub("div/jetway-weather", "MAN")[0].flight.destination == "MAN"


def test_a_sitatex_header_dates_its_message():
    name = "mvt/typebtomail-sitatex-blank-lines"
    (message,) = read(text(name), received=False)
    assert telegram(name).group is None
    assert first_full_date(text(name)) == message.at == utc("2017-07-21 11:40")
    assert message.notices[0].flight.day == date(2017, 7, 12)
    assert message.notices[0].expected["off_block"].time == utc("2017-07-21 11:40")


def test_load_messages_give_their_counts():
    (three,), (four,) = (parsed(parse_loads, f"ldm/jetway-{size}-counts").blocks for size in ("three", "four"))
    assert (three.adults, three.children, three.infants, three.seated, three.dead_load) == (153, 1, 2, 154, 1794)
    assert (four.adults, four.children, four.infants, four.seated) == (280, 43, 19, 323)


@pytest.mark.parametrize(("name", "count"), [("ptm/jetway-interline-dated", 2), ("ptm/jetway-single-line", 1)])
def test_transfer_messages_give_their_parties(name, count):
    parties = parsed(parse_ptm, name).blocks["OSL"].parties
    expected = [("DY1256", 14, "AMS", 1, "V", 0), ("SK4780", 14, "BGO", 2, "Y", 3)][:count]
    assert [(p.designator, p.day, p.destination, p.seats, p.booking_class, p.bags) for p in parties] == expected
    assert [onward.economy for onward in at_hub(name, "OSL")[0].onward] == [1, 2][:count]


def test_name_lists_give_their_totals():
    assert [load.by_class for load in at_hub("pnl-adl/jetway-pnl", "LIS")[1:]] == [{"Y": 3}, {"Y": 2}]
    assert at_hub("pnl-adl/jetway-pnl", "OPO")[0].onward == ()
    block = parsed(parse_bookings, "pnl-adl/jetway-adl").blocks["OPO"]
    assert (block.listed, block.totals) == ({"DEL": 1, "ADD": 1}, {"Y": 2})
