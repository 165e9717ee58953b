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

    dollars_per_euro: Amount = 1.1
    care: Amount = 15  # euros
    claim_rate: Annotated[float, Field(ge=0, le=1)] = 1
    kilometres: dict[Station, Amount] = Field(default_factory=dict)


class Costs(Section):
    fuel_price: Amount = 1.0
    fuel_burn: Amount = 40
    business_multiplier: Amount = 3
    soft: bool = True
    soft_curve: Curve = SOFT_CURVE
    hard_steps: Curve = HARD_STEPS
    downgrade: Amount = 200
    made_up_en_route: Minutes = 0
    estimated_slack: bool = False
    aircraft_minute: Amount = 0
    late_flight: Amount = 0
    min_gain: Amount = 0
    eu261: PassengerRights | None = None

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
