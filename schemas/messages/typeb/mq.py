"""The RFH2 header that IBM MQ puts ahead of a payload."""

import re
from datetime import datetime, timedelta

from hubhold.schemas.times import EPOCH

_FIXED_PART = 36
_STAMP = re.compile(r"<Tms>([0-9]{12,13})</Tms>", re.IGNORECASE)


def mq_time(text: str) -> datetime | None:
    match = _STAMP.search(text)
    time = EPOCH + timedelta(milliseconds=int(match[1])) if match else None
    return time if time and time.year > EPOCH.year + 1 else None


def strip_mq_header(data: bytes) -> tuple[bytes, datetime | None]:
    """The payload and the time at which it was put. Data without a whole header comes back as it is."""
    start = 0
    while data.startswith(b"RFH ", start):
        # Integers are in the sender's byte order, which the small version number gives away.
        big_endian = data[start + 4 : start + 5] == b"\0"
        length = int.from_bytes(data[start + 8 : start + 12], "big" if big_endian else "little")
        if not _FIXED_PART <= length <= len(data) - start:
            break
        start += length
    return data[start:], mq_time(data[:start].decode("latin-1"))
