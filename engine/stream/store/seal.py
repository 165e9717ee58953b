"""Tells whether Redis still has all of a lane, since an eviction or a restore may take one key and leave the rest."""

from collections.abc import Mapping
from zlib import crc32

from pydantic import BaseModel


class Seal(BaseModel):
    """What a lane's keys held after a write, stored by that write. `sizes` and `checksums` are by part of the lane."""

    commits: int
    sizes: dict[str, int]
    checksums: dict[str, int]

    def differences(self, other: "Seal") -> list[str]:
        return [
            part
            for part, size in self.sizes.items()
            if (size, self.checksums.get(part)) != (other.sizes.get(part), other.checksums.get(part))
        ]


class FieldChecksums:
    """One for each stored field, so that the work of sealing a write does not grow with the hub."""

    def __init__(self, hashes: Mapping[str, Mapping[str, str]], commits: int, outbox: int) -> None:
        self._fields = {
            part: {name: _checksum(name, value) for name, value in fields.items()} for part, fields in hashes.items()
        }
        self.seal = Seal(
            commits=commits,
            sizes={**{part: len(fields) for part, fields in hashes.items()}, "outbox": outbox},
            checksums={part: sum(fields.values()) for part, fields in self._fields.items()},
        )

    def seal_after(self, edits: Mapping[str, Mapping[str, str | None]], commits: int, outbox: int) -> Seal:
        """Changes nothing here, as the write may yet fail."""
        sizes, checksums = {**self.seal.sizes, "outbox": outbox}, dict(self.seal.checksums)
        for part, fields in edits.items():
            stored = self._fields[part]
            for name, value in fields.items():
                sizes[part] += (value is not None) - (name in stored)
                checksums[part] += (0 if value is None else _checksum(name, value)) - stored.get(name, 0)
        return Seal(commits=commits, sizes=sizes, checksums=checksums)

    def stored(self, edits: Mapping[str, Mapping[str, str | None]], seal: Seal) -> None:
        self.seal = seal
        for part, fields in edits.items():
            for name, value in fields.items():
                if value is None:
                    self._fields[part].pop(name, None)
                else:
                    self._fields[part][name] = _checksum(name, value)


def _checksum(name: str, value: str) -> int:
    return crc32(value.encode(), crc32(name.encode()))
