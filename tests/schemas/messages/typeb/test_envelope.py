from itertools import cycle, islice

import pytest

from hubhold.schemas.messages.typeb import first_full_date, looks_like_typeb, read_typeb, strip_mq_header
from hubhold.schemas.messages.typeb.envelope import MAX_LINE_LENGTH, MAX_LINES
from tests.schemas.messages.typeb.reading import CONFIG, fault, notices, read, utc

BODY = "ZZ412/14.XZAAA.NBO\nAD0728/0741 EA1019 LHR\n"
MVT = f"MVT\n{BODY}"
WIRE = "QU NBOOPZZ HDQOCZZ\nLHRKKZZ\n.NBOKLXH ZZ/140742\n"
SITATEX = (
    "=HEADER\nRCV,2026/3/14 07:42\n=PRIORITY\nQU\n=DESTINATION TYPE B\nSTX,NBOOPZZ\n=ORIGIN\nNBOKLXH\n=MSGID\n17\n"
)
ENVELOPED = [
    WIRE + MVT,
    f"ZCZC ABC0417\n\x01{WIRE}\x02{MVT}\x03",
    f"\x01{WIRE}\x02{MVT.rstrip()}\x03",
    f"{WIRE}PDM\nCOR\n{MVT}NNNN",
    f"{WIRE}Good morning\n{MVT}",
    f"NBOOPZZ\n.NBOKLXH 14074233\n{MVT}",
    (WIRE + MVT).lower().replace("\n", "  \r\n\r\n"),
    (WIRE + MVT).replace("\n", "\r"),
    f"{SITATEX}=SMI\nMVT\n=TEXT\n\n{BODY}",
    f"{SITATEX}=SMI\nMVT\n=TEXT\nCOR\n{MVT}",
    f"{SITATEX}=SUBJECT\nMVT\n=TEXT\n{MVT}",
    f"{SITATEX}=SMI\n{MVT}",
    f"=ORIGIN\nNBOKLXH\n=MSGID\n140742 X\n=TEXT\n{MVT}",
    f"RFH \0\0\0\x02<jms><Tms>1773474120000</Tms></jms>  {MVT}",
]
BARE = [f"COR {MVT}", f"PDM\n{MVT}", f"\ufeff{MVT}", f"Dear all,\n\n{MVT}\nRegards\nTEST ALPHA\nFR ops desk\n"]


@pytest.mark.parametrize("text", ENVELOPED + BARE)
def test_the_envelope_does_not_change_what_a_message_says(text):
    assert looks_like_typeb(text)
    assert notices(text) == notices(MVT)
    assert read(text)[0].at == (utc("03-14 07:42") if text in ENVELOPED else None)


def test_every_form_can_follow_every_other():
    for first in ENVELOPED + BARE:
        for second in ENVELOPED + BARE:
            assert [parsed.notices for parsed in read(f"{first}\n{second}")] == [notices(MVT)] * 2, (first, second)


def test_a_bad_message_names_its_line_and_the_rest_go_on():
    parsed = read(f"\n{MVT}MVT\nZZ1/14.XZAAA.NBO\nAD0799\n{MVT}")
    assert [(each.line, bool(each.fault)) for each in parsed] == [(2, False), (7, True), (8, False)]


@pytest.mark.parametrize("text", [f"{WIRE}ALL IS WELL", "CPM\nZZ1/14.XZAAA\n-11L/NBO/500", "BSM\n.V/1LNBO\nENDBSM"])
def test_an_unused_type_is_skipped_and_leaves_its_neighbours_alone(text):
    parsed = read(f"{MVT}{text}\n{WIRE}{MVT}")
    assert [(each.notices, each.fault) for each in parsed] == [(notices(MVT), None), ((), None), (notices(MVT), None)]


def test_times_under_a_lost_type_line_never_go_to_the_flight_before():
    first, second = read(f"{MVT}ZZ9/14.XZAAB.NBO\nAD0750/0759")
    assert first.notices == notices(MVT)
    assert (second.line, second.fault) == (4, "a flight line has no message type above it")


def test_an_airport_in_the_remarks_does_not_start_a_message():
    assert notices(f"{MVT}SI BAGS FOR\nADL\nLEFT BEHIND") == notices(MVT)


def test_text_that_holds_no_message_is_one_fault():
    assert fault("\nhello\nthere")[0] == 2
    assert read("\n \n") == []


def test_limits_refuse_one_message_only():
    assert "4,000 characters" in fault(MVT + "X" * (MAX_LINE_LENGTH + 1))[1]
    assert "500,000 characters" in fault(MVT + ("X" * 1000 + "\n") * 501)[1]
    long, after = read(MVT + "PX1\n" * MAX_LINES + MVT)
    assert "10,000 lines" in long.fault
    assert after.notices == notices(MVT)


def test_an_endless_stream_is_read_as_it_comes():
    assert len(list(islice(read_typeb(cycle(MVT.split("\n")), utc("03-14 08:00"), CONFIG, received=True), 3))) == 3


@pytest.mark.parametrize("head", ['{"type": "message", "text": "MVT"}', f"<a>\n{MVT}</a>", "flight,day\nZZ1,14", ""])
def test_other_formats_are_not_taken_for_type_b(head):
    assert not looks_like_typeb(head)


@pytest.mark.parametrize("order", ["big", "little"])
def test_an_mq_header_is_cut_by_its_own_length(order):
    folder = b"<jms><Tms>1773474120000</Tms></jms> "
    header = b"RFH " + (2).to_bytes(4, order) + (36 + len(folder)).to_bytes(4, order) + bytes(24) + folder
    assert strip_mq_header(header + b"MVT") == (b"MVT", utc("03-14 07:42"))
    assert strip_mq_header(header[:-1]) == (header[:-1], None)
    assert first_full_date(header.decode("latin-1")) == utc("03-14 07:42")


def test_only_a_header_gives_a_full_date():
    assert first_full_date(SITATEX.replace("\n", "\r\n")) == utc("03-14 07:42")
    assert first_full_date(WIRE + MVT) is None
