"""What a transfer desk works with besides holds. Each section is off unless the hub file has it."""

from typing import Annotated

from pydantic import Field, field_validator

from hubhold.schemas.hubfile.values import Amount, Minutes, Period, Section
from hubhold.schemas.legs import Carrier


class Escorts(Section):
    """Teams that meet a feeder and drive one group, with its bags, across the apron."""

    teams: Annotated[int, Field(ge=0, le=50, strict=True)] = 2
    transfer: Period = 20
    busy: Period = 30
    seats: Annotated[int, Field(ge=1, le=500, strict=True)] = 8
    cost: Amount = 50
    notice: Annotated[int, Field(ge=0, le=120, strict=True)] = 10


class Bags(Section):
    mct: Minutes = 45
    cost: Amount = 100


class Partners(Section):
    """Other carriers on whose flights our passengers count. Those flights are never held."""

    carriers: tuple[Carrier, ...]
    fee: Amount = 150

    @field_validator("carriers", mode="before")
    @classmethod
    def _is_a_list(cls, value: object) -> object:
        if not isinstance(value, list | tuple):
            raise ValueError('should be a list of carrier codes such as ["KL"]')
        return value


class Assistance(Section):
    """For those who need longer, such as wheelchair users and unaccompanied minors."""

    extra_minutes: Minutes = 15
    weight: Annotated[float, Field(ge=1, le=100)] = 2
