"""Confluent's Schema Registry framing: byte 0, a schema id in four bytes, and then the payload.

Newer clients may put the id in a Kafka header instead, and send the payload alone. The registry is never asked.
"""

import re

from hubhold.schemas.errors import RecordError
from hubhold.schemas.text.decoding import is_wide_text

SCHEMA_HEADER = "__value_schema_id"

_FRAME_BYTES = 5
_JSON_OBJECT = re.compile(rb'\s*\{\s*"')


def strip_framing(data: bytes, has_schema_header: bool = False) -> bytes:
    """The JSON in a framed record, or a `RecordError` for any other payload. A record without framing is unchanged."""
    has_frame = data.startswith(b"\0") and len(data) >= _FRAME_BYTES
    if has_frame and _JSON_OBJECT.match(data, _FRAME_BYTES):
        return data[_FRAME_BYTES:]
    if has_schema_header and not _JSON_OBJECT.match(data):
        raise _not_json(f"the header {SCHEMA_HEADER}")
    # Big-endian UTF-16 starts with byte 0 too, but never with two of them, as nearly every frame does.
    if has_frame and not is_wide_text(data):
        # Four bytes of a record that only looks framed could be a sender's text, so a large id is not quoted.
        number = int.from_bytes(data[1:_FRAME_BYTES])
        raise _not_json("a schema id" if data[1] else f"schema id {number}")
    return data


def _not_json(evidence: str) -> RecordError:
    # Only the registry could say which of the two it is.
    return RecordError(
        f"it has Schema Registry framing ({evidence}) and no JSON object inside:"
        " Avro and Protobuf are not read, so send JSON Schema or plain JSON"
    )
