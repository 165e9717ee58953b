"""Short ways to read an invented message. The hub is NBO and its carrier ZZ."""

from datetime import UTC, datetime

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Notice, Parsed
from hubhold.schemas.messages.typeb import read_typeb

CONFIG = HubConfig(hub="NBO", carriers=("ZZ",))


def utc(text: str) -> datetime:
    """`03-14 07:30` in 2026, or the same with a year."""
    return datetime.fromisoformat(text if len(text) > 11 else f"2026-{text}").replace(tzinfo=UTC)


def read(text: str, now: str = "03-14 08:00", *, received: bool = True, config: HubConfig = CONFIG) -> list[Parsed]:
    return list(read_typeb(text.split("\n"), utc(now), config, received=received))


def notices(text: str, now: str = "03-14 08:00", **options) -> tuple[Notice, ...]:
    (parsed,) = read(text, now, **options)
    assert parsed.fault is None
    return parsed.notices


def fault(text: str, **options) -> tuple[int, str]:
    (parsed,) = read(text, **options)
    assert parsed.fault
    assert not parsed.notices
    return parsed.line, parsed.fault
