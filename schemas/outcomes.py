"""What became of some part of the input."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass(slots=True)
class Outcomes:
    """Each record, notice or passenger is in exactly one of the three."""

    used: int = 0
    skipped: Counter[str] = field(default_factory=Counter)  # by cause, worded to follow "3 messages"
    refused: int = 0

    @property
    def total(self) -> int:
        return self.used + self.skipped.total() + self.refused
