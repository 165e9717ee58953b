"""One lane's keys in Redis, which only its present owner can write, and only all at once.

    PREFIX:{LANE}:head      hash  format, epoch, commits, counts; a hub's `progress` and `ledger`
    PREFIX:{LANE}:offsets   hash  TOPIC:PARTITION -> next offset to read (inputs), or after the last published (outputs)
    PREFIX:{LANE}:legs      hash  leg -> JSON
    PREFIX:{LANE}:pending   hash  number -> an event that waits for its step, as JSON
    PREFIX:{LANE}:matching  hash  flight and date -> what messages about it are matched with, as JSON
    PREFIX:{LANE}:outbox    list  records stored, and not yet known to be on their topic

The braces keep a lane's keys in one hash slot.
"""

import json
from dataclasses import dataclass, field

from redis.asyncio import Redis

from schemas.errors import HubholdError

FORMAT = 1
_PARTS = ("head", "offsets", "legs", "pending", "matching", "outbox")

_CLAIM = """
local format = tonumber(redis.call('HGET', KEYS[1], 'format') or ARGV[1])
if format > tonumber(ARGV[1]) then return {format, 0} end
redis.call('HSETNX', KEYS[1], 'format', ARGV[1])
return {format, redis.call('HINCRBY', KEYS[1], 'epoch', 1)}
"""

# Writes are numbered, because the client sends one again when its answer is lost.
_WRITE = """
local epoch, commits = unpack(redis.call('HMGET', KEYS[1], 'epoch', 'commits'))
epoch, commits = tonumber(epoch or 0), tonumber(commits or 0)
if epoch > tonumber(ARGV[1]) then return 'replaced' end
if epoch == tonumber(ARGV[1]) and commits == tonumber(ARGV[2]) then return 'stored' end
if epoch < tonumber(ARGV[1]) or commits ~= ARGV[2] - 1 then return 'forgotten' end
local write = cjson.decode(ARGV[3])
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
redis.call('HSET', KEYS[1], 'commits', ARGV[2])
return 'stored'
"""


@dataclass(frozen=True)
class Contents:
    head: dict[str, str]
    offsets: dict[str, str]
    legs: dict[str, str]
    pending: dict[str, str]
    matching: dict[str, str]
    outbox: list[str]


@dataclass
class Write:
    """Fields to set, or with None to delete; entries to add to the outbox; how many to take off its front."""

    head: dict[str, str] = field(default_factory=dict)
    offsets: dict[str, str] = field(default_factory=dict)
    legs: dict[str, str | None] = field(default_factory=dict)
    pending: dict[str, str | None] = field(default_factory=dict)
    matching: dict[str, str | None] = field(default_factory=dict)
    outbox: list[str] = field(default_factory=list)
    published: int = 0


class Shelf:
    def __init__(self, redis: Redis, prefix: str, lane: str) -> None:
        self.lane = lane
        self._redis = redis
        self._keys = [f"{prefix}:{{{lane}}}:{part}" for part in _PARTS]
        self._claim = redis.register_script(_CLAIM)
        self._write = redis.register_script(_WRITE)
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

    async def claim(self) -> Contents:
        """Becomes the owner. From now on every write by an earlier one is refused."""
        stored_format, self._epoch = await self._claim(self._keys[:1], [FORMAT])
        self._refuse_newer(stored_format)
        contents = await self.read()
        self._commits = int(contents.head.get("commits", 0))
        return contents

    async def write(self, write: Write) -> None:
        body = {
            "hashes": [write.head, write.offsets, write.legs, write.pending, write.matching],
            "outbox": write.outbox,
            "published": write.published,
        }
        outcome = await self._write(self._keys, [self._epoch, self._commits + 1, json.dumps(body)])
        if outcome == "replaced":
            raise HubholdError(f"Another worker has taken over {self.lane}, so this one stops.")
        if outcome == "forgotten":
            raise HubholdError(f"Redis has lost writes for {self.lane}: it was emptied, or went back to older data.")
        self._commits += 1

    def _refuse_newer(self, stored_format: bytes | str | int | None) -> None:
        if stored_format is not None and int(stored_format) > FORMAT:
            raise HubholdError(
                f"Redis holds {self.lane} in format {int(stored_format)}, and this hubhold reads up to format {FORMAT}."
                " Run a newer hubhold, or use another prefix."
            )
