"""One hub as Redis has it, whichever worker owns it. Nothing is read until someone asks."""

import asyncio
import logging
import time
import uuid
import zlib
from collections.abc import AsyncIterator, Awaitable, Mapping
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from typing import NamedTuple, TypeVar

from redis.asyncio import Redis
from redis.exceptions import RedisError

from hubhold.engine.core.state.records import Progress
from hubhold.engine.stream.journal.journal import LAST_PAGE
from hubhold.engine.stream.settings import Settings
from hubhold.engine.stream.store.hubs import read_progress
from hubhold.engine.stream.store.lanes import LaneStore
from hubhold.engine.web.answers import RefusedError
from hubhold.engine.web.board.first_answers import FirstAnswers, with_answers
from hubhold.engine.web.outlooks.process import OutlookProcess
from hubhold.engine.web.outlooks.questions import Drawn, StoredHub, draw
from hubhold.schemas.board import CardAnswer
from hubhold.schemas.errors import HubholdError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import from_minute

log = logging.getLogger(__name__)
T = TypeVar("T")

_HEAD_SECONDS = 2
_STATE_SECONDS = 10
_RETRY_SECONDS = 10


class Sight(NamedTuple):
    snapshot: StoredHub
    board: Drawn


class HubView:
    def __init__(self, config: HubConfig, settings: Settings, redis: Redis, outlooks: OutlookProcess) -> None:
        self.hub = config.hub
        self.needs_approval = config.approval.required
        self.zone = config.zone
        self.progress = Progress()
        self.has_owner = False
        self.last_received = time.monotonic()  # when the count of events was last seen to change
        self.redis_fault: str | None = None
        self.board_fault: str | None = None
        self._config = config
        self._settings = settings
        self._store = LaneStore(redis, settings.cluster.prefix, config.hub)
        self._first_answers = FirstAnswers(redis, settings.cluster.prefix, config.hub)
        self._early_answers: dict[str, CardAnswer] = {}  # by card: those that the board was drawn without
        self._outlooks = outlooks
        self._sight: Sight | None = None
        self._drawing: asyncio.Task[None] | None = None
        self._retry_at = 0.0
        self._stored_version = self._version_of(self.progress, {})

    @property
    def version(self) -> str:
        """Of what `board` gives. It is there to be asked for once it has been drawn."""
        answered = " ".join(self._early_answers).encode()
        return f"{self._drawn_version}+{zlib.crc32(answered):x}" if answered else self._drawn_version

    @property
    def next_step(self) -> int | None:
        return self._sight.board.next_step if self._sight and self._is_current else None

    def now(self) -> datetime:
        minute = max(self.progress.clock or 0, self.progress.stepped or 0)
        return from_minute(minute) if self._settings.clock == "log" and minute else self._settings.now()

    async def glance(self) -> None:
        """Reads the counters, and has the board drawn again if a step has run. It does not wait for that."""
        try:
            head = await self._read(self._store.read_head(), _HEAD_SECONDS)
            progress = read_progress(self.hub, head)
            unanswered = self._sight.board.unanswered if self._sight else ()
            self._early_answers = await self._read(self._first_answers.sent(unanswered), _HEAD_SECONDS)
        except HubholdError as error:
            self.redis_fault = str(error)
            return
        if progress.received != self.progress.received:
            self.last_received = time.monotonic()
        self.progress, self.has_owner, self.redis_fault = progress, "owner" in head, None
        self._stored_version = self._version_of(progress, head)
        if not self._is_current and self._drawing is None and time.monotonic() >= self._retry_at:
            self._drawing = asyncio.create_task(self._draw())

    async def sight(self, *, or_older: bool) -> Sight:
        """As of the last step. `or_older` takes the last one drawn where that cannot be had."""
        await self.glance()
        if self._drawing is not None and not (or_older and self._sight):
            await asyncio.shield(self._drawing)
        elif self._drawing is not None and not self._early_answers:
            await asyncio.wait([self._drawing], timeout=_HEAD_SECONDS)
        fault = self.redis_fault or self.board_fault
        if self._sight is None or (fault and not or_older):
            raise HubholdError(fault or f"The board of {self.hub} is not ready yet.")
        return self._sight

    async def board(self) -> tuple[bytes, bytes]:
        """Its JSON, plain and gzipped, with the answers that no step has taken in yet."""
        drawn = (await self.sight(or_older=True)).board
        answers = await self._answers_to(drawn)
        return await asyncio.to_thread(with_answers, drawn.plain, answers) if answers else (drawn.plain, drawn.gzipped)

    @asynccontextmanager
    async def answering(self, card: str, answer: CardAnswer) -> AsyncIterator[None]:
        """Keeps the card for this answer while the body sends it. Raises `RefusedError` if another came first."""
        if first := await self._read(self._first_answers.claim(card, answer, uuid.uuid4().hex), _HEAD_SECONDS):
            raise RefusedError(409, f"{first.by} has already {first.outcome} this hold.")
        try:
            yield
        except Exception:
            with suppress(HubholdError):
                await self._read(self._first_answers.give_up(card), _HEAD_SECONDS)
            raise
        # Kafka has it, so it counts whatever Redis says.
        with suppress(HubholdError):
            await self._read(self._first_answers.mark_sent(card, answer), _HEAD_SECONDS)

    async def close(self) -> None:
        if drawing := self._drawing:
            drawing.cancel()
            with suppress(asyncio.CancelledError):
                await drawing

    @property
    def _is_current(self) -> bool:
        return self._drawn_version == self._stored_version

    @property
    def _drawn_version(self) -> str:
        return self._sight.snapshot.version if self._sight else "none"

    async def _answers_to(self, drawn: Drawn) -> dict[str, CardAnswer]:
        if not self.redis_fault:
            with suppress(HubholdError):
                return await self._read(self._first_answers.sent(drawn.unanswered), _HEAD_SECONDS)
        return self._early_answers

    async def _draw(self) -> None:
        try:
            contents = await self._read(self._store.read(), _STATE_SECONDS)
            version = self._version_of(read_progress(self.hub, contents.head), contents.head)
            snapshot = StoredHub(self._config, version, contents)
            self._sight = Sight(snapshot, await self._outlooks.ask(snapshot, draw))
            self.board_fault = None
        except Exception as error:
            is_known = isinstance(error, HubholdError)
            self.board_fault = str(error) if is_known else f"The board of {self.hub} could not be drawn."
            self._retry_at = time.monotonic() + _RETRY_SECONDS
            log.warning("%s", self.board_fault, exc_info=not is_known)
        finally:
            self._drawing = None

    async def _read(self, reading: Awaitable[T], seconds: float) -> T:
        try:
            async with asyncio.timeout(seconds):
                return await reading
        except (RedisError, TimeoutError):
            raise HubholdError("Redis does not answer.") from None

    def _version_of(self, progress: Progress, head: Mapping[str, str]) -> str:
        # A minute may be stepped again with no solve and no decision. Every step has a page of the record.
        return f"{progress.steps}.{progress.stepped or 0}.{progress.sequence}.{head.get(LAST_PAGE, '')[:8]}"
