"""Times as they cross a boundary (RFC 3339), and as the engine counts them (whole units since the epoch)."""

from datetime import UTC, datetime, timedelta, tzinfo
from typing import Annotated

from pydantic import AfterValidator, PlainSerializer, PlainValidator, ValidationInfo, WithJsonSchema

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROS_PER_SECOND = 1_000_000
MICROS_PER_MINUTE = 60 * MICROS_PER_SECOND
MINUTES_PER_DAY = 1440
# A minute later than any real one, for a period with no end. It is an int because minutes go into int64 arrays, where
# `math.inf` cannot, and it is half the largest int64 so that a duration can be added to it.
FOR_EVER = 2**62

_MINUTE = timedelta(minutes=1)
_MICROSECOND = timedelta(microseconds=1)
_EXPECTED = "should be a time such as 2026-03-02T08:15:00Z"
_DATE_LENGTH = len("2026-03-02")


def to_minute(time: datetime) -> int:
    return (time - EPOCH) // _MINUTE


def from_minute(minute: int) -> datetime:
    return EPOCH + minute * _MINUTE


def to_micros(time: datetime) -> int:
    return (time - EPOCH) // _MICROSECOND


def from_micros(micros: int) -> datetime:
    return EPOCH + micros * _MICROSECOND


def format_time(time: datetime) -> str:
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")


def clock_time(minute: int) -> str:
    """A minute as controllers say it: `08:15Z`."""
    return f"{minute // 60 % 24:02}:{minute % 60:02}Z"


def read_time(value: object, zone: tzinfo | None = None) -> datetime:
    """A time in UTC. One without an offset is read in `zone`, and refused if there is none."""
    if isinstance(value, str) and len(text := value.strip().upper()) > _DATE_LENGTH:
        try:
            value = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(_EXPECTED) from None
    if not isinstance(value, datetime):
        raise ValueError(_EXPECTED)
    if not 1971 <= value.year <= 2999:
        raise ValueError("should lie between the years 1971 and 2999")
    if value.tzinfo is None:
        if zone is None:
            raise ValueError("has no UTC offset: add one, or set `timezone` in the hub file")
        value = value.replace(tzinfo=zone)
        if value.utcoffset() != value.replace(fold=1).utcoffset():
            raise ValueError(f"falls in a change of the clocks in {zone}, so it needs a UTC offset")
    return value.astimezone(UTC)


def _read_in_context(value: object, info: ValidationInfo) -> datetime:
    return read_time(value, info.context.get("zone") if info.context else None)


def _round_down(time: datetime) -> datetime:
    return time.replace(second=0, microsecond=0) if time.second or time.microsecond else time


Instant = Annotated[
    datetime,
    PlainValidator(_read_in_context),
    PlainSerializer(format_time, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]
FlightTime = Annotated[Instant, AfterValidator(_round_down)]
