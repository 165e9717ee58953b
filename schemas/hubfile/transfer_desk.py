"""What a transfer desk works with besides holds. Each section is off unless the hub file has it."""

from typing import Annotated

from pydantic import Field, field_validator

from hubhold.schemas.hubfile.values import Amount, Minutes, Period, Section
from hubhold.schemas.legs import Carrier


class Escorts(Section):
    """Teams that meet a feeder and drive one group, with its bags, across the apron."""

    teams: Annotated[int, Field(ge=0, le=50, strict=True)] = Field(2, description="The number of escort teams.")
    transfer: Period = Field(
        20, description="Minutes that an escorted group takes from on-block to off-block, which are certain."
    )
    busy: Period = Field(30, description="Minutes from the feeder's on-block for which a team is taken.")
    seats: Annotated[int, Field(ge=1, le=500, strict=True)] = Field(8, description="Passengers on one trip.")
    cost: Amount = Field(50, description="Dollars a trip.")
    notice: Annotated[int, Field(ge=0, le=120, strict=True)] = Field(
        10, description="Minutes that a team needs to get to the feeder."
    )


class Bags(Section):
    mct: Minutes = Field(45, description="Minutes that a transfer bag needs from gate to gate.")
    cost: Amount = Field(100, description="Dollars for each bag that misses the flight that its owner takes.")


class Partners(Section):
    """Other carriers on whose flights our passengers count. Those flights are never held."""

    carriers: tuple[Carrier, ...] = Field(description="The partners' codes. Their flights are never held.")
    fee: Amount = Field(150, description="Dollars for each passenger who is rebooked onto a partner.")

    @field_validator("carriers", mode="before")
    @classmethod
    def _is_a_list(cls, value: object) -> object:
        if not isinstance(value, list | tuple):
            raise ValueError('should be a list of carrier codes such as ["KL"]')
        return value


class Assistance(Section):
    """For those who need longer, such as wheelchair users and unaccompanied minors."""

    extra_minutes: Minutes = Field(15, description="Minutes that these passengers need beyond the MCT.")
    weight: Annotated[float, Field(ge=1, le=100)] = Field(
        2, description="How many times as much their delay costs. It is at least 1."
    )
