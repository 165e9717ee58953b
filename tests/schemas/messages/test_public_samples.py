"""AIDX and SSIM samples from other projects, read where they lie beside the repository."""

import re
from datetime import UTC, datetime

import pytest

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.aidx import looks_like_xml, read_aidx
from hubhold.schemas.messages.codes import read_designator
from hubhold.schemas.messages.ssim import looks_like_ssim, read_ssim
from tests.paths import PUBLIC_DATA

SAMPLES = PUBLIC_DATA / "messages"
MILESTONES = {"OFB": "off_block", "TKO": "airborne", "TDN": "landed", "ONB": "in_block"}

pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the samples are not in ../shared/data/messages")


def aidx(path):
    config = HubConfig(hub=path.name[4:7], carriers=("ZZ",))
    assert looks_like_xml(path.read_text())
    results = read_aidx(path.read_text().splitlines(), datetime(2026, 1, 1, tzinfo=UTC), config)
    return config, [{notice.kind: notice for notice in parsed.notices} for parsed in results]


def ssim(name, hub):
    text = (SAMPLES / "ssim" / name).read_text()
    assert looks_like_ssim(text)
    results = list(read_ssim(text.splitlines(), HubConfig(hub=hub, carriers=("ZZ",))))
    assert not any(parsed.fault for parsed in results)
    return [
        [f"{leg.designator} {leg.departs:%F %R}-{leg.arrives:%R} {leg.destination}" for leg in parsed.notices]
        for parsed in results
    ]


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("aidx/*.xml")), ids=lambda path: path.name)
def test_aidx_reads_to_its_expected_values(path):
    [row] = [row for row in (path.parent / "SOURCE.md").read_text().splitlines() if row.startswith(f"| {path.name} ")]
    config, legs = aidx(path)
    for leg, expected in zip(legs, row.split("|")[4].split(";"), strict=True):
        flight, origin, destination, day = re.match(r" (\w+) (\w+)-(\w+) (\S+):", expected).groups()
        dated = leg["dated"]
        assert (dated.designator, dated.origin, dated.destination) == (
            read_designator(flight, config),
            origin,
            destination,
        )
        assert str(dated.day or dated.departs.date()) == day
        times = {("off_block", "SCT"): dated.departs, ("in_block", "SCT"): dated.arrives}
        if "times" in leg:
            times |= {(milestone, "ACT"): time for milestone, time in leg["times"].actual.items()}
            times |= {(milestone, "EST"): estimate.time for milestone, estimate in leg["times"].expected.items()}
        assert {key: time for key, time in times.items() if time} == {
            (MILESTONES[qualifier], kind): datetime.fromisoformat(time).replace(second=0)
            for qualifier, kind, time in re.findall(r"(\w+)/(\w+) (\S+Z)", expected)
            if qualifier in MILESTONES
        }


@pytest.mark.parametrize(("name", "seated"), [("lgw", 120), ("lgwwith0pax", 0), ("bhx-1", 70), ("cwl-1", 50)])
def test_aidx_loads_leave_out_infants_and_empty_cabin_rows(name, seated):
    load = aidx(SAMPLES / f"aidx/drt-{name}.xml")[1][0]["load"]
    assert (load.seated if load.cabins is None else load.cabins.economy + load.cabins.business) == seated


def test_segment_data_of_another_flight_does_not_make_a_marketing_leg():
    assert ssim("rusty-minimal.ssim", "KEF") == [["XX12 2018-04-03 05:10-08:00 AMS"]]


def test_leg_records_read_without_a_header():
    first, second, third = ssim("ssimr-legs-only.ssim", "CDG")
    assert first == [f"AF1234X 2020-11-{day} 19:45-21:25 ALC" for day in ("01", "07", "15")]
    assert (len(second), len(third)) == (17, 4)
