from hypothesis import given, settings
from hypothesis import strategies as st

from hubhold.schemas.messages.notices import Notices
from hubhold.schemas.messages.typeb import first_full_date, looks_like_typeb, strip_mq_header
from tests.schemas.messages.typeb.reading import read, utc

SEEDS = [
    "ZCZC A1\n\x01QU NBOOPZZ\n.LHRKLZZ 140742\n\x02MVT\nZZ1/14.XZAAA.LHR\nAD0728/0741 EA1519 NBO\nPX15/1\nFLD14\n\x03",
    "=HEADER\nRCV,2026/03/14 07:43\n=MSGID\n140742\n=SMI\nDIV\n=TEXT\nZZ1/14MAR26.XZAAA.NBO\nEA1034 MBA\nSI FOG",
    "LDM\nZZ1/14.XZAAA.C12Y156.2/4\n-NBO.80/66/5/2.T2410.PAX/9/142",
    "PTM\nZZ1/14MAR LHRNBO PART1\nZZ7/14 MBA 2Y 3B41K TEST/ALPHA\nENDPTM",
    "ADL\nZZ1/14MAR LHR PART1\nANA/1\n-NBO003Y\nDEL\n2TEST/ALPHA .O/ZZ7Y14NBOMBA1305HK\nENDADL",
    "ASM\nLT\nRPL\nZZ1/14MAR26 LHR/NBO\nJ 321 .C16Y184 XZAAB\nLHR141325 NBO150110\nLHRNBO 10/YY1\n//\nFLT\nZZ1/14 ZZ2",
    "SSM\nSKD\nZZ1\n14MAR26\n//\nNEW\nZZ1\n16MAR 26MAR 135/W2\nJ 789 .C30Y260\nNBO2150/M1 SIN1020/1",
]
QUICK = settings(derandomize=True, database=None, deadline=None, max_examples=400)
PIECES = (
    st.text("0123456789/.- \nAZ?\x03=²٣", max_size=4) | st.sampled_from(" ".join(SEEDS).split()) | st.text(max_size=3)
)


@st.composite
def damaged(draw) -> str:
    text = "\n".join(draw(st.lists(st.sampled_from(SEEDS), min_size=1, max_size=2)))
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + draw(PIECES) + text[start + draw(st.integers(0, 4)) :]
    return text


def read_in_every_way(text: str) -> None:
    looks_like_typeb(text)
    first_full_date(text)
    for received in (True, False):
        for parsed in read(text, received=received):
            assert 1 <= parsed.line <= text.count("\n") + 1
            assert not (parsed.fault and parsed.notices)
            assert "ALPHA" not in (parsed.fault or "")
            stored = Notices(hub="NBO", at=utc("03-14 08:00"), notices=parsed.notices)
            assert Notices.model_validate_json(stored.model_dump_json()) == stored


def test_the_seeds_are_sound_and_give_up_no_name():
    for seed in SEEDS:
        (parsed,) = read(seed)
        assert parsed.notices
        assert "TEST" not in repr(parsed)


@QUICK
@given(damaged() | st.text())
def test_no_text_raises(text):
    read_in_every_way(text)


@QUICK
@given(st.sampled_from([b"", b"RFH ", b"RFH \0\0\0\x02\0\0\0\x24", b"MVT\n"]), st.binary())
def test_no_bytes_raise(start, rest):
    payload, _ = strip_mq_header(start + rest)
    read_in_every_way(payload.decode("latin-1"))
