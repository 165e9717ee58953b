"""One lane's keys in Redis, which only its present owner can write, and only all at once.

    PREFIX:{LANE}:head      hash  format, owner, epoch, commits, seal, topics, counts; a hub's `progress` and `ledger`
    PREFIX:{LANE}:offsets   hash  TOPIC:PARTITION -> next offset to read (inputs), or after the last published (outputs)
    PREFIX:{LANE}:legs      hash  leg -> JSON
    PREFIX:{LANE}:pending   hash  number -> an event that waits for its step, as JSON
    PREFIX:{LANE}:matching  hash  flight and date -> what messages about it are matched with, as JSON
    PREFIX:{LANE}:outbox    list  records stored, and not yet known to be on their topic

The braces keep a lane's keys in one hash slot. A lane counts whole or not at all: its owner checks the size of each key
before every write and while idle, and a claim checks the contents too, and empties a lane that is damaged.
"""

import json
import logging
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from pydantic import ValidationError
from redis.asyncio import Redis

from hubhold.engine.stream.store.seal import FieldChecksums, Seal
from hubhold.schemas.errors import HubholdError

log = logging.getLogger(__name__)

FORMAT = 1
HASHES = ("head", "offsets", "legs", "pending", "matching")
_PARTS = (*HASHES, "outbox")

_CLAIM = """
local format = tonumber(redis.call('HGET', KEYS[1], 'format') or ARGV[1])
if format > tonumber(ARGV[1]) then return {format, 0} end
redis.call('HSETNX', KEYS[1], 'format', ARGV[1])
redis.call('HSET', KEYS[1], 'owner', ARGV[2])
return {format, redis.call('HINCRBY', KEYS[1], 'epoch', 1)}
"""

# Whether each key has the size that the list in ARGV[3] gives. The head's leaves out the store's own fields.
_IS_WHOLE = """
local function is_whole()
    local own = 0
    for _, name in ipairs({'format', 'owner', 'epoch', 'commits', 'seal'}) do
        own = own + redis.call('HEXISTS', KEYS[1], name)
    end
    for index, size in ipairs(cjson.decode(ARGV[3])) do
        local found = redis.call(index == 6 and 'LLEN' or 'HLEN', KEYS[index])
        if found - (index == 1 and own or 0) ~= size then return false end
    end
    return true
end
"""

_CONFIRM = """
local owner, commits = unpack(redis.call('HMGET', KEYS[1], 'owner', 'commits'))
if owner == ARGV[1] and tonumber(commits or 0) == tonumber(ARGV[2]) and is_whole() then return 1 end
return 0
"""

# The owner is a random name, because epochs start again when Redis is emptied.
# Writes are numbered, because the client sends one again when its answer is lost.
_WRITE = """
local owner, commits = unpack(redis.call('HMGET', KEYS[1], 'owner', 'commits'))
commits = tonumber(commits or 0)
if owner ~= ARGV[1] then return 0 end
if commits == tonumber(ARGV[2]) then return 1 end
if commits ~= ARGV[2] - 1 or not is_whole() then return 0 end
local write = cjson.decode(ARGV[4])
for index, fields in ipairs(write.hashes) do
    for name, value in pairs(fields) do
        if value == cjson.null then
            redis.call('HDEL', KEYS[index], name)
        else
            redis.call('HSET', KEYS[index], name, value)
        end
    end
end
if write.published > 0 then redis.call('LTRIM', KEYS[6], write.published, -1) end
for _, entry in ipairs(write.outbox) do redis.call('RPUSH', KEYS[6], entry) end
redis.call('HSET', KEYS[1], 'commits', ARGV[2], 'seal', write.seal)
return 1
"""
_OWN_FIELDS = ("format", "owner", "epoch", "commits", "seal")

Hashes = dict[str, dict[str, str]]
Edits = dict[str, dict[str, str | None]]


class LaneLostError(Exception):
    """What the lane has in memory no longer counts. Whoever Kafka names as its owner has to claim it afresh."""


@dataclass(frozen=True)
class Contents:
    head: dict[str, str]
    offsets: dict[str, str]
    legs: dict[str, str]
    pending: dict[str, str]
    matching: dict[str, str]
    outbox: list[str]

    @classmethod
    def of(cls, hashes: Hashes) -> "Contents":
        return cls(**{name: hashes.get(name, {}) for name in HASHES}, outbox=[])

    @property
    def seal(self) -> Seal | None:
        """None if the last write was by a release that seals nothing, and so left any earlier seal as it was."""
        with suppress(ValidationError):
            seal = Seal.model_validate_json(self.head.get("seal", ""))
            if str(seal.commits) == self.head.get("commits"):
                return seal
        return None

    @property
    def is_empty(self) -> bool:
        return not self.outbox and not any(self.hashes().values())

    def hashes(self) -> Hashes:
        """A copy, without the fields that `LaneStore` keeps for itself."""
        hashes = {name: dict(getattr(self, name)) for name in HASHES}
        hashes["head"] = {name: value for name, value in self.head.items() if name not in _OWN_FIELDS}
        return hashes


@dataclass
class Write:
    """Fields to set, or with None to delete; entries to add to the outbox; how many to take off its front."""

    head: dict[str, str | None] = field(default_factory=dict)
    offsets: dict[str, str | None] = field(default_factory=dict)
    legs: dict[str, str | None] = field(default_factory=dict)
    pending: dict[str, str | None] = field(default_factory=dict)
    matching: dict[str, str | None] = field(default_factory=dict)
    outbox: list[str] = field(default_factory=list)
    published: int = 0

    @classmethod
    def between(cls, old: Contents, new: Contents) -> "Write":
        """Replaces everything, and drops the old outbox."""
        write, before, after = cls(published=len(old.outbox)), old.hashes(), new.hashes()
        for name, fields in write.edits().items():
            fields.update(dict.fromkeys(before[name]))
            fields.update(after[name])
        return write

    def edits(self) -> Edits:
        return {name: getattr(self, name) for name in HASHES}

    def extend(self, later: "Write") -> None:
        """Makes this write do what the two would in turn. The later one takes nothing off the outbox."""
        for name, fields in self.edits().items():
            fields.update(getattr(later, name))
        self.outbox += later.outbox


class LaneStore:
    """One lane's keys in Redis. Anyone may read them, but only the latest to `claim` them can write.

    `on_loss` is called whenever Redis turns out to have lost something of the lane.
    """

    def __init__(self, redis: Redis, prefix: str, lane: str, on_loss: Callable[[], None] = lambda: None) -> None:
        self.lane = lane
        self._on_loss = on_loss
        self._redis = redis
        self._keys = [f"{prefix}:{{{lane}}}:{part}" for part in _PARTS]
        self._claim = redis.register_script(_CLAIM)
        self._confirm = redis.register_script(_IS_WHOLE + _CONFIRM)
        self._write = redis.register_script(_IS_WHOLE + _WRITE)
        self._checksums = FieldChecksums(Contents.of({}).hashes(), 0, 0)
        self._owner = uuid.uuid4().hex
        self._epoch = 0
        self._commits = 0

    async def check_format(self) -> None:
        self._refuse_newer(await self._redis.hget(self._keys[0], "format"))

    async def read(self) -> Contents:
        """Everything as of one moment. The owner is not disturbed."""
        async with self._redis.pipeline(transaction=True) as reads:
            for key in self._keys[:-1]:
                reads.hgetall(key)
            reads.lrange(self._keys[-1], 0, -1)
            contents = Contents(*await reads.execute())
        self._refuse_newer(contents.head.get("format"))
        return contents

    async def read_head(self) -> dict[str, str]:
        """The owner, the progress and the name of the record's last page, which stay small."""
        names = ["owner", "progress", "recorded"]
        values = await self._redis.hmget(self._keys[0], names)
        return {name: str(value) for name, value in zip(names, values, strict=True) if value is not None}

    async def claim(self) -> Contents:
        """Becomes the owner. From now on every write by an earlier one is refused.

        What is left of a damaged lane is removed, so that the caller goes on as it does when Redis has been emptied.
        """
        stored_format, self._epoch = await self._claim(self._keys[:1], [FORMAT, self._owner])
        self._refuse_newer(stored_format)
        contents = await self.read()
        self._commits = int(contents.head.get("commits", 0))
        self._checksums = FieldChecksums(contents.hashes(), self._commits, len(contents.outbox))
        await self.confirm()
        if damaged := self._damaged_parts(contents):
            log.warning(
                "Redis has lost part of %s (%s). The rest is set aside, and the state is rebuilt from Kafka."
                " Check that maxmemory-policy is noeviction.",
                self.lane,
                ", ".join(damaged),
            )
            self._on_loss()
            await self.write(Write.between(contents, Contents.of({})))
            return await self.read()
        return contents

    async def confirm(self) -> None:
        """Raises unless this is still the owner, and Redis has all that it wrote."""
        if not await self._confirm(self._keys, [self._owner, self._commits, self._sizes()]):
            raise await self._lost()

    async def write(self, write: Write) -> None:
        edits = write.edits()
        outbox = max(self._checksums.seal.sizes["outbox"] - write.published, 0) + len(write.outbox)
        seal = self._checksums.seal_after(edits, self._commits + 1, outbox)
        body = {
            "hashes": list(edits.values()),
            "seal": seal.model_dump_json(),
            "outbox": write.outbox,
            "published": write.published,
        }
        if not await self._write(self._keys, [self._owner, self._commits + 1, self._sizes(), json.dumps(body)]):
            raise await self._lost()
        self._commits += 1
        self._checksums.stored(edits, seal)

    def _sizes(self) -> str:
        return json.dumps([self._checksums.seal.sizes[part] for part in _PARTS])

    def _damaged_parts(self, contents: Contents) -> list[str]:
        if seal := contents.seal:
            return seal.differences(self._checksums.seal)
        # Every release counts its writes in the head.
        return [] if "commits" in contents.head or contents.is_empty else ["head"]

    async def _lost(self) -> LaneLostError:
        owner, epoch, commits = await self._redis.hmget(self._keys[0], ["owner", "epoch", "commits"])
        if owner != self._owner and int(epoch or 0) >= self._epoch:
            return LaneLostError(f"Another worker has taken over {self.lane}.")
        if owner == self._owner and int(commits or 0) == self._commits:
            # The next claim says what is missing, and counts it.
            return LaneLostError(f"Redis no longer holds all that was stored for {self.lane}.")
        self._on_loss()
        return LaneLostError(f"Redis has lost writes for {self.lane}: it was emptied, or went back to older data.")

    def _refuse_newer(self, stored_format: bytes | str | int | None) -> None:
        if stored_format is not None and int(stored_format) > FORMAT:
            raise HubholdError(
                f"Redis holds {self.lane} in format {int(stored_format)}, and this hubhold reads up to format {FORMAT}."
                " Run a newer hubhold, or use another prefix."
            )
