"""AIDX flight-leg notifications and responses, bare or in SOAP."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime

from pydantic import ValidationError

from hubhold.schemas.errors import RecordError, describe_faults
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.aidx.documents import flight_legs
from hubhold.schemas.messages.aidx.legs import leg_notices
from hubhold.schemas.messages.notices import Parsed
from hubhold.schemas.times import read_time

_XML = re.compile(r"[\s\ufeff]*<(?:\?xml|!--|!DOCTYPE|[A-Z_][\w.:-]*(?:\s+[\w.:-]+\s*=|\s*/?>))", re.I)
# Logs of teletype spell out its control bytes.
_TELETYPE = re.compile(r"[\s\ufeff]*<(?:SOH|STX|ETX|CR|LF)>")
_UNDER_A_TITLE = re.compile(r"^[ \t]*<(?:\?xml\s|(?:[\w.-]+:)?(?:IATA_AIDX_|Envelope\s))", re.M)


def looks_like_xml(head: str) -> bool:
    return bool((_XML.match(head) and not _TELETYPE.match(head)) or _UNDER_A_TITLE.search(head))


def read_aidx(lines: Iterable[str], reference: datetime, config: HubConfig) -> Iterator[Parsed]:
    """One `Parsed` for each `FlightLeg`, or document without any. Its dates are whole, so `reference` settles none."""
    for line, stamp, leg, fault in flight_legs(lines):
        at = None
        with suppress(ValueError):
            at = read_time(stamp, UTC)
        try:
            notices = () if leg is None else leg_notices(leg, config)
        except RecordError as error:
            notices, fault = (), str(error)
        except ValidationError as error:
            notices, fault = (), describe_faults(error)
        yield Parsed(line, at, notices, fault and f"AIDX: {fault}")
