from datetime import UTC, datetime

import pytest

from hubhold.schemas.messages.records import BINARY, read_record, text_of
from tests.teletype import CONFIG, LOG, NAME

AT = datetime(2026, 3, 2, 1, tzinfo=UTC)
IDS = [0, 1, 10, 123, 256, 257, 100_001, 0x01000000, 0x01010101, 2**31 - 1]
PAYLOADS = {
    "avro": b"\x0aKQ101\x01\x06NBO",
    "avro of zeros": b"\x00\x02" * 20,
    "avro around a message": b"\xd8\x04" + LOG.encode(),
    "protobuf": b"\x00\x0a\x05KQ101\x10\x01",
    "nothing": b"",
}


@pytest.mark.parametrize("number", IDS)
def test_framed_json_is_read_whatever_its_schema_id(number):
    assert text_of(b"\0" + number.to_bytes(4) + '{ "by": "Zoë"}'.encode()) == '{ "by": "Zoë"}'


@pytest.mark.parametrize("number", IDS)
@pytest.mark.parametrize("name", PAYLOADS)
def test_any_other_payload_is_refused_by_name_and_never_taken_for_type_b(name, number):
    notices, (fault,), skipped = read_record(b"\0" + number.to_bytes(4) + PAYLOADS[name], AT, CONFIG)
    assert (notices, skipped) == (None, 0)
    assert "Avro and Protobuf" in fault
    assert NAME not in fault


@pytest.mark.parametrize("text", [LOG.encode("utf-16-be"), b"\0\0\xfe\xff" + LOG.encode("utf-32-be")], ids=["16", "32"])
def test_big_endian_text_is_not_taken_for_a_frame(text):
    assert text_of(text) == LOG


def test_binary_data_without_a_frame_is_not_skipped_as_a_message_of_no_use():
    assert read_record(PAYLOADS["avro"], AT, CONFIG) == (None, [BINARY], 0)
