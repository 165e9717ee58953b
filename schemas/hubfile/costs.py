"""The `[costs]` section."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field, field_validator

from hubhold.schemas.hubfile.values import Amount, Minutes, Section
from hubhold.schemas.legs import Station


def _rising(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(later[0] <= earlier[0] or later[1] < earlier[1] for earlier, later in pairwise(points)):
        raise ValueError("should list [minutes, dollars] with the minutes rising and the dollars never falling")
    return points


Curve = Annotated[tuple[tuple[Amount, Amount], ...], AfterValidator(_rising)]

# Dollars per economy passenger by minutes of delay; docs/model.md gives the source of each figure.
SOFT_CURVE = (
    (5, 0.15),
    (15, 1.85),
    (30, 10.55),
    (45, 30.05),
    (60, 57.95),
    (90, 111.65),
    (120, 155.75),
    (180, 234.35),
    (180 + (650 - 234.35) / 1.29, 650),
)
HARD_STEPS = ((60, 10), (480, 250))


class PassengerRights(Section):
    """Regulation (EC) 261/2004. The distance bands, delays and compensation are the law's; these figures are not."""

    dollars_per_euro: Amount = Field(1.1, description="The exchange rate.")
    care: Amount = Field(15, description="Euros of care for each passenger whose delay entitles them to it.")
    claim_rate: Annotated[float, Field(ge=0, le=1)] = Field(
        1, description="The share of the compensation that is really paid."
    )
    kilometres: dict[Station, Amount] = Field(
        default_factory=dict,
        description="Distances from the hub by airport, in place of the built-in ones, as `{ LHR = 6840 }`.",
    )


class Costs(Section):
    fuel_price: Amount = Field(1.0, description="Dollars a kilogram.")
    fuel_burn: Amount = Field(40, description="Kilograms a minute while holding, for an aircraft of unknown type.")
    business_multiplier: Amount = Field(3, description="How many economy passengers one in business counts as.")
    soft: bool = Field(
        True,
        description="Whether plans count the soft cost, which is passengers' lost goodwill. Reports include it "
        "either way.",
    )
    soft_curve: Curve = Field(
        SOFT_CURVE,
        description="The soft cost of one economy passenger's delay, as `[minutes, dollars]` points. They are "
        "joined by straight lines from 0, stay flat after the last, and may not fall.",
    )
    hard_steps: Curve = Field(
        HARD_STEPS,
        description="The cash cost of one economy passenger's delay, as `[minutes, dollars]` steps. The last step "
        "that the delay exceeds applies.",
    )
    downgrade: Amount = Field(200, description="Dollars for each business passenger who is rebooked into economy.")
    made_up_en_route: Minutes = Field(
        0,
        description="Minutes of a departure's delay that it makes up in flight, so that its passengers do not feel "
        "them.",
    )
    estimated_slack: bool = Field(
        False,
        description="Take `made_up_en_route` from a departure's own block time and expected arrival, where both are"
        " sent.",
    )
    aircraft_minute: Amount = Field(
        0, description="Dollars of crew and maintenance for each minute that an own flight is late."
    )
    late_flight: Amount = Field(0, description="Dollars, once, for an own flight that is more than 15 minutes late.")
    min_gain: Amount = Field(0, description="Dollars that a hold, or a request to an arrival, must save.")
    eu261: PassengerRights | None = Field(
        None,
        description="Care and compensation under Regulation (EC) 261/2004. `eu261 = true` turns them on with the "
        "default figures.",
    )

    @field_validator("eu261", mode="before", json_schema_input_type=bool | PassengerRights | None)
    @classmethod
    def _on_or_off(cls, value: object) -> object:
        return {} if value is True else None if value is False else value

    @field_validator("soft_curve")
    @classmethod
    def _starts_free(cls, points: Curve) -> Curve:
        if points and points[0][0] == 0 and points[0][1] != 0:
            raise ValueError("should cost 0 at 0 minutes")
        return points
