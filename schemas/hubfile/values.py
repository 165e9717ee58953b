"""The kinds of value that the sections share."""

import re
from datetime import time
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from hubhold.schemas.times import MINUTES_PER_DAY

MAX_AMOUNT = 1e9  # far above any real price or weight, and low enough that sums of costs stay finite

Minutes = Annotated[int, Field(ge=0, le=MINUTES_PER_DAY, strict=True)]
Period = Annotated[int, Field(ge=1, le=MINUTES_PER_DAY, strict=True)]
Aircraft = Annotated[int, Field(ge=0, le=10_000, strict=True)]
Amount = Annotated[float, Field(ge=0, le=MAX_AMOUNT, allow_inf_nan=False)]
Spacing = Annotated[int, Field(ge=0, le=120, strict=True)]


def _read_time_of_day(value: object) -> object:
    if isinstance(value, time):
        return value.strftime("%H:%M")
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])", value.strip()) if isinstance(value, str) else None
    if match is None or int(match[1]) * 60 + int(match[2]) > MINUTES_PER_DAY:
        raise ValueError('should be a time of day such as "08:30"')
    return f"{int(match[1]):02}:{match[2]}"


TimeOfDay = Annotated[str, BeforeValidator(_read_time_of_day)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", validate_by_name=True, serialize_by_alias=True)


class Hours(Section):
    """Part of every day in the hub's time zone. It may run through midnight."""

    from_: TimeOfDay = Field(
        "00:00", validation_alias="from", serialization_alias="from", description="The time of day at which it starts."
    )
    until: TimeOfDay = Field("24:00", description="The time of day at which it ends, which may be past midnight.")

    def minutes(self) -> list[int]:
        """The minutes of the day that it covers."""
        start, end = (int(text[:2]) * 60 + int(text[3:]) for text in (self.from_, self.until))
        return [m % MINUTES_PER_DAY for m in range(start, end if end > start else end + MINUTES_PER_DAY)]
