"""The two worlds that a day can be flown in, and the ways in which a policy can be mistaken about either."""

from dataclasses import dataclass
from math import isfinite
from typing import Literal, TypeAlias

from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Airport, Estimate, Event, Manifest
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import from_minute, to_minute

World: TypeAlias = Literal["paper", "real"]


def world_of(config: HubConfig) -> World:
    """A hub file with none of the settings that go beyond the paper keeps the paper's world."""
    return "real" if config.transfer.is_uncertain or not config.control.runway else "paper"


@dataclass(frozen=True)
class Beliefs:
    """Only what the policy is told differs. The true day stays the same, so costs compare with the usual run's."""

    transfer_scale: float = 1  # true transfer times are so many times what the policy thinks
    estimate_bias: int = 0  # arrivals' estimates are so many minutes early
    scans: bool = True  # if not, none are sent, and the policy knows it

    def __post_init__(self) -> None:
        if not isfinite(self.transfer_scale) or self.transfer_scale <= 0:
            raise InputError(f"`transfer_scale` should be more than 0, and is {self.transfer_scale}.")

    def hub_file(self, config: HubConfig) -> HubConfig:
        """As the policy has it. Transfer times are multiples of the MCT, so scaling that keeps their shape."""
        airport, changes = config.airport, dict[str, object]()
        if not self.scans:
            changes["transfer"] = config.transfer.model_copy(update={"boarding_feed": False})
        if self.transfer_scale != 1:
            table = tuple(line.model_copy(update={"mct": self._thought(line.mct)}) for line in airport.connection_times)
            changes["airport"] = airport.model_copy(
                update={"mct": self._thought(airport.mct), "connection_times": table}
            )
            if config.assistance:
                extra = self._thought(config.assistance.extra_minutes)
                changes["assistance"] = config.assistance.model_copy(update={"extra_minutes": extra})
        return config.model_copy(update=changes) if changes else config

    def as_heard(self, event: Event) -> Event:
        if self.estimate_bias and isinstance(event, Estimate) and not event.departs:
            # No feed estimates a time that has already passed.
            time = to_minute(event.time)
            biased = max(time - self.estimate_bias, min(time, to_minute(event.at)))
            return event.model_copy(update={"time": from_minute(biased)})
        if self.transfer_scale != 1 and isinstance(event, Manifest) and event.connections:
            lines = tuple(line.model_copy(update={"mct": self._thought(line.mct)}) for line in event.connections)
            return event.model_copy(update={"connections": lines})
        if self.transfer_scale != 1 and isinstance(event, Airport):
            return event.model_copy(update={"mct": self._thought(event.mct)})
        return event

    def _thought(self, minutes: int | None) -> int | None:
        return None if minutes is None else round(minutes / self.transfer_scale)
