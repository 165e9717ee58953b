"""The record's format. A page is what one step adds: compressed JSON, in parts that a broker will take."""

import base64
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pydantic import BaseModel, ValidationError

from hubhold.engine.core.state.records import Minute, StepNote
from hubhold.engine.stream.kafka.reader import KafkaRecord
from hubhold.engine.stream.store.lanes import Edits, Hashes
from hubhold.schemas.errors import HubholdError
from hubhold.schemas.hubfile import HubConfig

FORMAT = 1
PART_BYTES = 500_000  # half of Kafka's default limit


class Snapshot(BaseModel):
    config: HubConfig
    hashes: Hashes


class Body(BaseModel):
    """`edits` apply to the snapshot if there is one, and else to the state after the page before."""

    snapshot: Snapshot | None = None
    edits: Edits
    note: StepNote | None = None


class PageHeading(BaseModel):
    """Enough to choose among pages without unpacking them."""

    id: str
    follows: str | None
    step: Minute | None
    has_snapshot: bool


class _Versioned(BaseModel):
    format: int


class _Part(_Versioned):
    page: PageHeading
    part: int
    parts: int
    data: str


@dataclass(frozen=True)
class Page:
    heading: PageHeading
    data: str
    end: int  # the offset after its last part

    def body(self) -> Body:
        try:
            return Body.model_validate_json(zlib.decompress(base64.b64decode(self.data)))
        except (ValueError, zlib.error):
            raise HubholdError(f"The record is damaged at offset {self.end - 1}.") from None


def write_page(heading: PageHeading, body: Body) -> list[str]:
    data = base64.b64encode(zlib.compress(body.model_dump_json().encode(), 3)).decode()
    parts = [data[start : start + PART_BYTES] for start in range(0, len(data), PART_BYTES)]
    return [
        _Part(format=FORMAT, page=heading, part=number, parts=len(parts), data=part).model_dump_json()
        for number, part in enumerate(parts)
    ]


def read_pages(records: Iterable[KafkaRecord], hub: str) -> Iterator[Page]:
    """A hub's whole pages. Retention may have cut the first one short."""
    parts: list[_Part] = []
    for record in records:
        if record.key != hub.encode() or (part := _read_part(record.value, hub)) is None:
            continue
        if parts and parts[0].page.id != part.page.id:
            parts = []
        if part.part == len(parts):
            parts.append(part)
        if len(parts) == part.parts:
            yield Page(part.page, "".join(each.data for each in parts), record.offset + 1)
            parts = []


def apply_edits(hashes: Hashes, edits: Edits) -> None:
    for name, fields in edits.items():
        stored = hashes.setdefault(name, {})
        for field, value in fields.items():
            if value is None:
                stored.pop(field, None)
            else:
                stored[field] = value


def _read_part(value: bytes, hub: str) -> _Part | None:
    try:
        if (found := _Versioned.model_validate_json(value).format) > FORMAT:
            raise HubholdError(
                f"The record holds {hub} in format {found}, and this hubhold reads up to format {FORMAT}."
                " Run a newer hubhold, or use another prefix."
            )
        return _Part.model_validate_json(value)
    except ValidationError:
        # If it was one of ours, the next page shows the break.
        return None
