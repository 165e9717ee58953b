"""What a request to the board may hold."""

import asyncio
from datetime import tzinfo
from typing import Annotated, TypeVar

from aiohttp import web
from pydantic import StrictBool, StringConstraints, ValidationError

from hubhold.engine.web.answers import RefusedError
from hubhold.schemas.errors import describe_faults
from hubhold.schemas.events import Record
from hubhold.schemas.legs import Leg
from hubhold.schemas.times import FlightTime

MAX_BODY_BYTES = 4096
_BODY_SECONDS = 10

R = TypeVar("R", bound=Record)


class PreviewBody(Record):
    leg: Leg
    time: FlightTime


class PinBody(Record):
    """`time` has no default, so that a slip in its name cannot release a pin."""

    leg: Leg
    time: FlightTime | None
    by: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class VerdictBody(Record):
    """`proposal` has no default, so that nobody answers a hold other than the one that they saw."""

    leg: Leg
    proposal: Annotated[str, StringConstraints(min_length=1)]
    accept: StrictBool
    by: str
    reason: str | None = None


async def read_body(request: web.Request, kind: type[R], zone: tzinfo | None) -> R:
    body = b""
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            while part := await request.content.read(MAX_BODY_BYTES + 1):
                if len(body := body + part) > MAX_BODY_BYTES:
                    raise RefusedError(413, f"The body should be at most {MAX_BODY_BYTES:,} bytes.")
    except (OSError, web.RequestPayloadError):
        raise RefusedError(400, "The body did not arrive whole.") from None
    try:
        return kind.model_validate_json(body, context={"zone": zone})
    except ValidationError as error:
        raise unusable(error) from None


def unusable(error: ValidationError) -> RefusedError:
    return RefusedError(400, f"The request cannot be used: {describe_faults(error)}.")
