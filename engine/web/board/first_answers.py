"""The first answer to each card, in Redis from the moment that it is given.

A step takes a second or more, and on the log clock waits for the marks. Meanwhile these keys let every worker refuse a
second answer and show the first. They decide nothing: the step alone does, so losing them loses no answer.
"""

import gzip
import json
from collections.abc import Mapping, Sequence

from redis.asyncio import Redis

from hubhold.schemas.board import CardAnswer

_SENDING_SECONDS = 30  # frees the card if the worker dies before Kafka has the verdict
_SENT_SECONDS = 15 * 60

# The client sends a command again when its answer is lost, so a claim has to know itself by its `ticket`.
_CLAIM = """
local first = redis.call('GET', KEYS[1])
if first and first ~= ARGV[1] then return first end
redis.call('SET', KEYS[1], ARGV[1], 'EX', ARGV[2])
return false
"""


class _Claim(CardAnswer):
    """It is `pending` once Kafka has it."""

    ticket: str = ""


class FirstAnswers:
    def __init__(self, redis: Redis, prefix: str, hub: str) -> None:
        self._redis = redis
        self._stem = f"{prefix}:{{{hub}}}:answer:"
        self._claim = redis.register_script(_CLAIM)

    async def claim(self, card: str, answer: CardAnswer, ticket: str) -> CardAnswer | None:
        """Gives the earlier answer, if this one is not the first. `ticket` is unique to the request."""
        claim = _Claim(**dict(answer), ticket=ticket).model_dump_json()
        first = await self._claim([self._stem + card], [claim, _SENDING_SECONDS])
        return CardAnswer.model_validate_json(first) if first else None

    async def mark_sent(self, card: str, answer: CardAnswer) -> None:
        sent = answer.model_copy(update={"pending": True})
        await self._redis.set(self._stem + card, sent.model_dump_json(), ex=_SENT_SECONDS)

    async def give_up(self, card: str) -> None:
        await self._redis.delete(self._stem + card)

    async def sent(self, cards: Sequence[str]) -> dict[str, CardAnswer]:
        texts = await self._redis.mget([self._stem + card for card in cards]) if cards else []
        answers = {card: CardAnswer.model_validate_json(text) for card, text in zip(cards, texts, strict=True) if text}
        return {card: answer for card, answer in answers.items() if answer.pending}


def with_answers(board: bytes, answers: Mapping[str, CardAnswer]) -> tuple[bytes, bytes]:
    """The board's JSON with these answers on their cards, plain and gzipped."""
    fields = json.loads(board)
    for card in fields["cards"]:
        if card["answer"] is None and card["id"] in answers:
            card["answer"] = answers[card["id"]].model_dump(mode="json")
    plain = json.dumps(fields, separators=(",", ":")).encode()
    return plain, gzip.compress(plain, 5)
