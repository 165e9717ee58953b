"""The whole hub file, and its smaller sections."""

import re
from math import log
from statistics import NormalDist
from typing import Annotated, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, Field, field_validator, model_validator

from hubhold.schemas.aircraft import BODY_OF_TYPE, HOLDING_BURN, RECAT, AircraftType, Body, Wake, usual_wake
from hubhold.schemas.hubfile.airport import AirportSettings
from hubhold.schemas.hubfile.costs import Costs
from hubhold.schemas.hubfile.transfer_desk import Assistance, Bags, Escorts, Partners
from hubhold.schemas.hubfile.values import Amount, Minutes, Period, Section
from hubhold.schemas.legs import Carrier, Designator, Station


class Horizon(Section):
    window: Period = 180
    step: Period = 15
    fix: Period = 30
    revision_threshold: Amount = 250
    react: bool = False

    @model_validator(mode="after")
    def _nested(self) -> Self:
        if not self.step <= self.fix <= self.window:
            raise ValueError(f"needs step <= fix <= window, and they are {self.step}, {self.fix} and {self.window}")
        return self


class Windows(Section):
    max_hold: Minutes = 120
    late_hold: Minutes = 15
    departure_advance: Minutes = 0
    arrival_advance: Minutes = 5
    arrival_holding: Minutes = 10
    other_departure_delay: Minutes = 10
    other_arrival_delay: Minutes = 5


class Control(Section):
    """What the airline can order."""

    runway: bool = True
    arrival_notice: Minutes = 0

    @property
    def asks_arrivals(self) -> bool:
        """An arrival gains time only on request, and only what its flying time allows."""
        return self.arrival_notice > 0 or not self.runway


class TransferSettings(Section):
    """How long passengers take from one aircraft to the next, and how we learn that they are on board."""

    median: Annotated[float, Field(ge=0.1, le=1)] | None = None
    within_mct: Annotated[float, Field(ge=0.6, le=0.9999)] = 0.95
    door: Annotated[int, Field(ge=0, le=60, strict=True)] = 0
    boarding_feed: bool = False
    estimate_error: Annotated[float, Field(ge=0, le=60)] = 6
    estimate_error_growth: Annotated[float, Field(ge=0, le=30)] = 2
    learn_errors: bool = False

    @model_validator(mode="after")
    def _has_a_short_tail(self) -> Self:
        if self.median is not None and log(1 / self.median) > NormalDist().inv_cdf(self.within_mct):
            raise ValueError("with that `median` and `within_mct` some groups would take days: raise one of them")
        return self

    @property
    def is_uncertain(self) -> bool:
        """The MCT alone does not say who makes a flight."""
        return self.median is not None or self.boarding_feed


class Approval(Section):
    """Whether a controller has to accept each hold, and how many minutes before the door closes it is proposed."""

    required: bool = False
    notice: Annotated[int, Field(ge=1, le=30, strict=True)] = 5


class Allowances(Section):
    """Minutes that a plan adds to a connection's MCT until its feeder has landed."""

    connection_slack: Minutes = 0
    estimate_error_per_hour: Amount = 0


class Rules(Section):
    """With all three off, the model is the paper's."""

    rotations: bool = True
    seats: bool = True
    joint_costing: bool = True


class AircraftSettings(Section):
    body: Body | None = None
    fuel_burn: Amount | None = None
    wake: Wake | None = None
    min_turnaround: Minutes | None = None
    aircraft_minute: Amount | None = None


def _known_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("should be an IANA time zone such as Africa/Nairobi") from None


def _read_classes(letters: str) -> str:
    if not re.fullmatch("[A-Za-z ,]*", letters):
        raise ValueError('should be booking class letters such as "FJC"')
    return re.sub("[ ,]", "", letters.upper())


Zone = Annotated[str, AfterValidator(_known_zone)]


class Messages(Section):
    business_classes: Annotated[str, AfterValidator(_read_classes)] = "FAPJCDIZ"
    carrier_codes: dict[Carrier, Carrier] = Field(default_factory=dict)
    codeshares: dict[Designator, Designator] = Field(default_factory=dict)
    time_zones: dict[Station, Zone] = Field(default_factory=dict)
    timetable_days: Annotated[int, Field(ge=1, le=400, strict=True)] = 60

    @field_validator("codeshares")
    @classmethod
    def _end_at_an_operating_flight(cls, codeshares: dict[str, str]) -> dict[str, str]:
        for marketing, operating in codeshares.items():
            if operating in codeshares:
                raise ValueError(f"{marketing} should name the flight that operates it, and {operating} is a codeshare")
        return codeshares


class HubConfig(Section):
    hub: Station
    carriers: tuple[Carrier, ...]
    timezone: Zone | None = None
    note: str | None = Field(None, description="Where the day comes from, and what in it is made up.")
    horizon: Horizon = Horizon()
    airport: AirportSettings = AirportSettings()
    windows: Windows = Windows()
    control: Control = Control()
    transfer: TransferSettings = TransferSettings()
    escorts: Escorts | None = None
    bags: Bags | None = None
    partners: Partners | None = None
    assistance: Assistance | None = None
    approval: Approval = Approval()
    costs: Costs = Costs()
    allowances: Allowances = Allowances()
    rules: Rules = Rules()
    messages: Messages = Messages()
    aircraft: dict[AircraftType, AircraftSettings] = Field(default_factory=dict)

    @field_validator("carriers", mode="before")
    @classmethod
    def _names_a_carrier(cls, value: object) -> object:
        if not isinstance(value, list | tuple) or not value:
            raise ValueError('should be a list of carrier codes such as ["KQ"]')
        return value

    @model_validator(mode="after")
    def _one_wake_scheme(self) -> Self:
        used = self.airport.wake_separation.categories
        for name, aircraft in self.aircraft.items():
            if used and aircraft.wake and (aircraft.wake in RECAT) != bool(used & RECAT):
                raise ValueError(f"`aircraft.{name}.wake` is not of the scheme that `airport.wake_separation` uses")
        return self

    @model_validator(mode="after")
    def _partners_are_others(self) -> Self:
        if both := sorted(set(self.partner_carriers) & set(self.carriers)):
            raise ValueError(f"`partners.carriers` names {', '.join(both)}, which is among our own `carriers`")
        return self

    @property
    def partner_carriers(self) -> tuple[str, ...]:
        return self.partners.carriers if self.partners else ()

    @property
    def zone(self) -> ZoneInfo | None:
        return ZoneInfo(self.timezone) if self.timezone else None

    @property
    def tick(self) -> int:
        """The minutes by which the clock moves."""
        return 1 if self.horizon.react else self.horizon.step

    def aircraft_minute_of(self, aircraft_type: str | None) -> float:
        own = self.aircraft.get(aircraft_type or "")
        return self.costs.aircraft_minute if own is None or own.aircraft_minute is None else own.aircraft_minute

    def fuel_burn_of(self, aircraft_type: str | None) -> float:
        """Kilograms a minute: the type's own figure, else its class's, else the default."""
        own = self.aircraft.get(aircraft_type or "")
        if own and own.fuel_burn is not None:
            return own.fuel_burn
        body = (own and own.body) or BODY_OF_TYPE.get(aircraft_type or "")
        return HOLDING_BURN[body] if body else self.costs.fuel_burn

    def wake_of(self, aircraft_type: str | None) -> Wake | None:
        """None where the airport's table does not name its category, as all such aircraft are alike on the runway."""
        own, used = self.aircraft.get(aircraft_type or ""), self.airport.wake_separation.categories
        wake = (own and own.wake) or usual_wake(aircraft_type, own.body if own else None, recat=bool(used & RECAT))
        return wake if wake in used else None

    def turnaround_of(self, aircraft_type: str | None) -> int:
        own = self.aircraft.get(aircraft_type or "")
        return self.airport.min_turnaround if own is None or own.min_turnaround is None else own.min_turnaround
