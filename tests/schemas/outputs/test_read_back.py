"""What hubhold writes, its own parsers read back, whatever a sender gave as the tail."""

import re
from datetime import UTC, datetime, timedelta
from typing import get_args
from xml.etree.ElementTree import fromstring

from hypothesis import given, settings
from hypothesis import strategies as st

from hubhold.schemas.decisions import Action, Reason, ReasonCode, Retime
from hubhold.schemas.legs import designator_of, origin_of
from hubhold.schemas.messages.aidx import read_aidx
from hubhold.schemas.messages.records import read_record
from hubhold.schemas.messages.typeb import read_typeb
from hubhold.schemas.outputs import write_aidx, write_mvt
from tests.days import hub

CONFIG = hub()
seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)

MARKUP = ["<", ">", "&", "&amp;", "]]>", "<!--", '"', "</Registration>", "<!DOCTYPE a>", "<IATA_AIDX_FlightLegRS>"]
TELETYPE = ["\n", "\r\n", "\x00", "\x01", "\x03", "\x85", "\u2028", "NNNN", "ZCZC", ".", "/", " ", "-", "AD0800", "SI"]
tails = st.one_of(
    st.none(),
    st.sampled_from(["5YKZA", "5Y-KZB", "N1"]),
    st.text(max_size=40),
    st.lists(st.sampled_from([*MARKUP, *TELETYPE, "5YKZA", "É", "\ud800"]), min_size=1, max_size=4).map("".join),
)
designators = st.builds(
    "{}{}{}".format, st.sampled_from(["KQ", "Z9", "5Y", "XYZ"]), st.integers(1, 9999), st.sampled_from(["", "A"])
)
# Around a leap day and the end of a year, where a bare day of the month is hardest to place.
starts = st.sampled_from([datetime(2028, 2, 28, tzinfo=UTC), datetime(2026, 12, 30, tzinfo=UTC)])


def minutes(least, most):
    return st.integers(least, most).map(lambda count: timedelta(minutes=count))


@st.composite
def retimes(draw, for_mvt=False):
    departs = for_mvt or draw(st.booleans())
    action = draw(st.sampled_from([each for each in get_args(Action) if not for_mvt or each != "withdraw"]))
    scheduled = draw(starts) + draw(minutes(0, 4 * 1440))
    estimated = scheduled + draw(minutes(-30, 1800))
    gate = estimated + draw({"delay": minutes(1, 1440), "advance": minutes(-10, -1)}.get(action, minutes(0, 0)))
    day = (scheduled if departs else scheduled - draw(minutes(30, 900))).date()
    feeder = f"{draw(designators)}/{day}/LHR"
    codes = draw(st.lists(st.sampled_from([*get_args(ReasonCode), "connection"]), max_size=3))
    retime = Retime(
        id="NBO:retime",
        hub="NBO",
        sequence=draw(st.integers(1, 10**9)),
        at=estimated - draw(minutes(15, 30)),
        revision=draw(st.integers(int(for_mvt and action == "keep"), 2)),
        leg=f"{draw(designators)}/{day}/{'NBO' if departs else 'JNB'}",
        destination="EBB" if departs else "NBO",
        own=for_mvt or draw(st.booleans()),
        action=action,
        scheduled=scheduled,
        estimated=estimated,
        gate_time=gate,
        runway_time=gate,
        reasons=[Reason(code=code, text="\n<a>", leg=feeder) for code in codes],
    )
    return retime.model_copy(update={"tail": draw(tails)})


def leg_of(flight):
    return f"{flight.designator}/{flight.day}/{flight.origin}"


@seeded
@given(retimes(for_mvt=True))
def test_an_mvt_reads_back_as_the_estimate_of_its_leg(retime):
    (times,) = read_record(write_mvt(retime).encode(), retime.at, CONFIG).notices.notices
    assert leg_of(times.flight) == retime.leg
    assert {name: each.time for name, each in times.expected.items()} == {"off_block": retime.gate_time}
    assert (times.actual, times.returned, times.seated) == ({}, False, None)
    assert times.tail in (None, re.sub("[- ]", "", retime.tail or ""))


@seeded
@given(retimes(for_mvt=True))
def test_no_tail_adds_a_line_or_a_signal_to_an_mvt(retime):
    text, plain = write_mvt(retime), write_mvt(retime.model_copy(update={"tail": None}))
    assert text.split("\n")[2:] == plain.split("\n")[2:]
    assert all(re.fullmatch("[A-Z0-9 ./?]{1,63}", line) for line in text.split("\n"))
    assert not re.search("NNNN|ZCZC", text)


@seeded
@given(retimes())
def test_aidx_reads_back_as_its_leg_and_moves_no_estimate(retime):
    # A tail too long to be one is refused on the way in, so it cannot be in a decision.
    tail = (retime.tail or "")[:13]
    (parsed,) = read_aidx([write_aidx(retime.model_copy(update={"tail": tail}))], retime.at, CONFIG)
    assert (parsed.fault, parsed.at) == (None, retime.at)
    (dated,) = parsed.notices
    assert f"{dated.designator}/{dated.day or dated.departs.date()}/{dated.origin}" == retime.leg
    assert (dated.destination, dated.departs or dated.arrives) == (retime.destination, retime.scheduled)
    assert dated.tail == ((tail.isprintable() and tail.strip().upper()) or None)
    assert not dated.reinstates


@seeded
@given(retimes())
def test_aidx_has_the_target_and_its_tail_stays_text(retime):
    text = write_aidx(retime)
    assert text.isascii()
    assert text.isprintable()
    data = fromstring(text).find("{*}FlightLeg/{*}LegData")
    (target,) = data.findall("{*}OperationTime[@TimeType='TAR']")
    assert target.get("OperationQualifier") == ("OFB" if origin_of(retime.leg) == "NBO" else "ONB")
    stands = None if retime.action == "withdraw" else retime.gate_time
    assert (target.text and datetime.fromisoformat(target.text)) == stands
    written = [each.text for each in data.iterfind("{*}AircraftInfo//*")]
    assert written == ([retime.tail] if retime.tail and retime.tail.isprintable() else [])


@settings(seeded, max_examples=30)
@given(st.lists(retimes(for_mvt=True), min_size=2, max_size=4))
def test_a_file_of_either_format_reads_back_message_by_message(many):
    names, reference = [designator_of(retime.leg) for retime in many], many[0].at
    teletype = "".join(f"{write_mvt(retime)}\n\n" for retime in many).splitlines(keepends=True)
    read = read_typeb(teletype, reference, CONFIG, received=False)
    assert [notice.flight.designator for parsed in read for notice in parsed.notices] == names
    documents = [write_aidx(retime.model_copy(update={"tail": "<!--"})) + "\n" for retime in many]
    assert [notice.designator for each in read_aidx(documents, reference, CONFIG) for notice in each.notices] == names
