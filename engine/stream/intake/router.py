"""Reads each record, and hands what it says to the lanes that answer for it. A sender's text goes no further."""

import asyncio
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, tzinfo

from hubhold.engine.stream.kafka.reader import KafkaRecord, Partition
from hubhold.engine.stream.lanes.lane import Delivery, Lane, Payload
from hubhold.engine.stream.settings import Settings
from hubhold.schemas.decisions import DeadLetter, Position
from hubhold.schemas.errors import RecordError
from hubhold.schemas.events import Message, check_runways, read_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Parsed
from hubhold.schemas.messages.records import Format, Reading, read_message, text_of

# Up to here a record holds up the loop for a few milliseconds at most, which handing it to a thread can cost too.
_SMALL_BYTES = 16_000
_NOT_THIS_HUB = "not about this hub"

Payloads = dict[str | None, Payload]  # by hub; None is for the partition's own lane


class Router:
    """`lanes` has one for each hub and each partition that is owned here, by name.

    Several workers read the same record. Which lane answers for it depends on the record and the hub files alone, and
    a worker passes over what is for a lane that it lacks. So nothing is taken or dead-lettered twice.
    """

    def __init__(
        self,
        settings: Settings,
        configs: Mapping[str, HubConfig],
        lanes: Mapping[str, Lane],
        routed: dict[Partition, int],
    ) -> None:
        self._settings = settings
        self._configs = configs
        self._lanes = lanes
        self._owned = [hub for hub in configs if hub in lanes]
        self.routed = routed

    async def route(self, record: KafkaRecord) -> list[Lane]:
        """The lanes that were offered the record, unless it has come before. Await one call before the next."""
        partition, offset = record.partition, record.offset
        if partition not in self.routed or offset < self.routed[partition]:
            return []
        topic = self._settings.cluster.topic(partition.topic)
        position = Position(topic=topic, partition=partition.number, offset=offset)
        if len(record.value) <= _SMALL_BYTES:
            payloads = self._read(record, position)
        else:
            payloads = await asyncio.to_thread(self._read, record, position)
        lanes = []
        for hub, payload in payloads.items():
            if lane := self._lanes.get(hub or str(partition)):
                lane.offer(Delivery(partition, offset, position, payload))
                lanes.append(lane)
        self.routed[partition] = offset + 1
        return lanes

    def pass_to(self, partition: Partition, offset: int) -> None:
        """Steps over offsets that hold nothing for a consumer: transaction markers, and aborted records."""
        if offset > self.routed.get(partition, offset):
            self.routed[partition] = offset

    def _read(self, record: KafkaRecord, position: Position) -> Payloads:
        # A key is the sender's text too, so only one that names a known hub is passed on.
        key = (record.key or b"").decode(errors="replace").strip().upper()
        hub = key if key in self._configs else None
        try:
            text = _text_of(record)
            if text.lstrip().startswith("{"):
                return self._read_event(text, position)
        except RecordError as error:
            return {hub: Payload(letters=_letters(position, [str(error)], hub))}
        at = record.time or self._settings.now()
        if hub is None:
            return self._read_for_every_hub(text, at, position, str(record.partition) in self._lanes)
        return self._read_for(hub, text, at, position)

    def _read_for(self, hub: str, text: str, at: datetime, position: Position) -> Payloads:
        if hub not in self._owned:
            return {}
        reading, skipped = _read_messages(text, at, self._configs[hub])
        return {hub: Payload(reading.notices, _letters(position, reading.faults, hub), skipped)}

    def _read_for_every_hub(self, text: str, at: datetime, position: Position, has_partition: bool) -> Payloads:
        """A fault that every hub finds is reported once, as no hub's. Hubs owned elsewhere are asked only for that."""
        readings = {hub: _read_messages(text, at, self._configs[hub]) for hub in self._owned}
        if not readings and not has_partition:
            return {}
        common: list[str] | None = None
        for hub in sorted(self._configs, key=lambda each: each not in readings):
            faults = (readings[hub][0] if hub in readings else read_message(text, at, self._configs[hub])).faults
            common = faults if common is None else [fault for fault in common if fault in faults]
            if not common:
                break
        payloads: Payloads = {None: Payload(letters=_letters(position, common, None))} if common else {}
        for hub, (reading, skipped) in readings.items():
            own = [fault for fault in reading.faults if fault not in (common or ())]
            payloads[hub] = Payload(reading.notices, _letters(position, own, hub), skipped)
        return payloads

    def _read_event(self, text: str, position: Position) -> Payloads:
        event = read_event(text, self._zone_of)
        hub = event.hub
        if hub not in self._configs:
            # It is only counted, and has no need of its text.
            return {None: Payload(event.model_copy(update={"text": ""}) if isinstance(event, Message) else event)}
        if isinstance(event, Message):
            return self._read_for(hub, event.text, event.at, position)
        try:
            check_runways(event, self._configs[hub])
        except RecordError as error:
            return {hub: Payload(letters=_letters(position, [str(error)], hub))}
        return {hub: Payload(event)}

    def _zone_of(self, hub: str) -> tzinfo | None:
        # Another hub's event is only skipped, so any zone will do to read it.
        return self._configs[hub].zone if hub in self._configs else UTC


def _text_of(record: KafkaRecord) -> str:
    value = record.value
    # Nearly every record is plain JSON, and to look for its encoding takes a tenth of the time that it needs in all.
    plain = value.startswith(b'{"') and len(value) <= _SMALL_BYTES and value.isascii()
    return value.decode() if plain else text_of(value, record.has_schema)


def _letters(position: Position, causes: Iterable[str], hub: str | None) -> list[DeadLetter]:
    """Each cause once, because the outbox tells its records apart by their values."""
    return [DeadLetter.about(position, cause, hub) for cause in dict.fromkeys(causes)]


def _read_messages(text: str, at: datetime, config: HubConfig) -> tuple[Reading, Mapping[str, int]]:
    """What the text says, and how many of its messages were skipped for each cause."""
    skipped: Counter[str] = Counter()

    def count(_: Format, message: Parsed) -> None:
        if message.is_record and message.fault is None and not message.notices:
            skipped[message.skipped or _NOT_THIS_HUB] += 1

    reading = read_message(text, at, config, count)
    # A timetable without a leg at this hub has no message to give a cause.
    return reading, skipped or ({_NOT_THIS_HUB: reading.skipped} if reading.skipped else {})
