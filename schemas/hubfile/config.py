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
    window: Period = Field(180, description="Minutes ahead that each step plans.")
    step: Period = Field(15, description="Minutes between regular steps.")
    fix: Period = Field(30, description="Minutes ahead that a step fixes a flight's time and publishes it.")
    revision_threshold: Amount = Field(250, description="Dollars that a change to a published time must save.")
    react: bool = Field(False, description="Act on news within the minute, and not only at the next regular step.")

    @model_validator(mode="after")
    def _nested(self) -> Self:
        if not self.step <= self.fix <= self.window:
            raise ValueError(f"needs step <= fix <= window, and they are {self.step}, {self.fix} and {self.window}")
        return self


class Windows(Section):
    max_hold: Minutes = Field(120, description="The most minutes that an own departure may be held past its schedule.")
    late_hold: Minutes = Field(
        15, description="Minutes that a late own departure may be held past its estimate, even beyond `max_hold`."
    )
    departure_advance: Minutes = Field(
        0, description="Minutes by which an own departure may beat its estimate, if estimates are known to be padded."
    )
    arrival_advance: Minutes = Field(5, description="The most minutes that an own arrival may be brought in early.")
    arrival_holding: Minutes = Field(10, description="The most minutes that an own arrival may be kept waiting.")
    other_departure_delay: Minutes = Field(
        10, description="The most minutes of delay that are asked of another carrier's departure."
    )
    other_arrival_delay: Minutes = Field(
        5, description="The most minutes of delay that are asked of another carrier's arrival."
    )


class Control(Section):
    """What the airline can order."""

    runway: bool = Field(
        True, description="Whether the airline orders the runway. If not, other carriers' flights get no decision."
    )
    arrival_notice: Minutes = Field(
        0, description="An arrival is asked to gain time no later than this many minutes before it lands."
    )
    shadow: bool = Field(
        False,
        description="A shadow trial: nobody acts on the decisions. They are marked, and never taken to be followed.",
    )

    @property
    def asks_arrivals(self) -> bool:
        """An arrival gains time only on request, and only what its flying time allows."""
        return self.arrival_notice > 0 or not self.runway


class TransferSettings(Section):
    """How long passengers take from one aircraft to the next, and how we learn that they are on board."""

    median: Annotated[float, Field(ge=0.1, le=1)] | None = Field(
        None,
        description="A group's median transfer time, as a share of its MCT. Without it, every group takes exactly "
        "the MCT.",
    )
    within_mct: Annotated[float, Field(ge=0.6, le=0.9999)] = Field(
        0.95, description="The share of groups that need no more than the MCT."
    )
    door: Annotated[int, Field(ge=0, le=60, strict=True)] = Field(
        0, description="Minutes from the last passenger boarding to off-block."
    )
    boarding_feed: bool = Field(
        False, description="Whether boarding scans are sent, so that a group without one is not on board yet."
    )
    estimate_error: Annotated[float, Field(ge=0, le=60)] = Field(
        6,
        description="Standard deviation of a feeder's on-block estimate just before it lands, in minutes. Needs "
        "`median`.",
    )
    estimate_error_growth: Annotated[float, Field(ge=0, le=30)] = Field(
        2, description="Minutes by which `estimate_error` grows for each hour still to go. Needs `median`."
    )
    learn_errors: bool = Field(
        False,
        description="Allow for the error that the last two hours' arrivals had in common, as in fog. Needs `median`.",
    )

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

    required: bool = Field(False, description="Whether a hold is only proposed, until a controller accepts it.")
    notice: Annotated[int, Field(ge=1, le=30, strict=True)] = Field(
        5, description="A hold that is in sight is proposed at least this many minutes before the door closes."
    )


class Allowances(Section):
    """Minutes that a plan adds to a connection's MCT until its feeder has landed."""

    connection_slack: Minutes = Field(0, description="Minutes added to every connection.")
    estimate_error_per_hour: Amount = Field(
        0, description="Minutes added for each hour that the feeder still has to go."
    )


class Rules(Section):
    """With all three off, the model is the paper's."""

    rotations: bool = Field(
        True,
        description="Plan turnarounds and knock-on delay, where tails are known or one flight number goes through "
        "the hub.",
    )
    seats: bool = Field(
        True, description="Rebook onto free seats only, and rebook a cancelled departure's local passengers too."
    )
    joint_costing: bool = Field(
        True, description="Cost a rebooking at the next flight's planned time, and not at its estimate."
    )


class AircraftSettings(Section):
    body: Body | None = Field(
        None, description="`regional`, `narrow` or `wide`. Without it, the built-in body of the type."
    )
    fuel_burn: Amount | None = Field(
        None, description="Kilograms a minute while holding. Without it, the usual figure for the body."
    )
    wake: Wake | None = Field(
        None,
        description="The wake category. Without it, an A380 is J or A, another wide-body H or B, a narrow-body or "
        "unknown type M or D, and a regional aircraft M or E.",
    )
    min_turnaround: Minutes | None = Field(
        None, description="Minutes between two legs of one aircraft, in place of `airport.min_turnaround`."
    )
    aircraft_minute: Amount | None = Field(
        None, description="Dollars for each minute late, in place of `costs.aircraft_minute`."
    )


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
    business_classes: Annotated[str, AfterValidator(_read_classes)] = Field(
        "FAPJCDIZ", description="The booking classes and cabin letters that count as business."
    )
    carrier_codes: dict[Carrier, Carrier] = Field(
        default_factory=dict, description='More ICAO carrier codes, each with its IATA code, as `{ KQA = "KQ" }`.'
    )
    codeshares: dict[Designator, Designator] = Field(
        default_factory=dict,
        description='Marketing numbers that no timetable gives, as `{ AF8912 = "KQ912" }`. They apply to messages, '
        "tables and all events but `schedule`, `override` and `verdict`.",
    )
    time_zones: dict[Station, Zone] = Field(
        default_factory=dict,
        description='Corrections to the built-in time zones of airports, as `{ LHR = "Europe/London" }`.',
    )
    timetable_days: Annotated[int, Field(ge=1, le=400, strict=True)] = Field(
        60,
        description="Days ahead for which a timetable sent to the worker, an SSM or an open period is expanded into"
        " legs.",
    )

    @field_validator("codeshares")
    @classmethod
    def _end_at_an_operating_flight(cls, codeshares: dict[str, str]) -> dict[str, str]:
        for marketing, operating in codeshares.items():
            if operating in codeshares:
                raise ValueError(f"{marketing} should name the flight that operates it, and {operating} is a codeshare")
        return codeshares


class HubConfig(Section):
    hub: Station = Field(description="The hub's IATA airport code.")
    carriers: tuple[Carrier, ...] = Field(
        description="The codes of the airline's own carriers. Other carriers' flights only compete for capacity."
    )
    timezone: Zone | None = Field(
        None, description="The hub's IANA time zone, for local days, times of day and event times without an offset."
    )
    note: str | None = Field(None, description="Free text that summaries repeat, such as where the data comes from.")
    horizon: Horizon = Field(
        Horizon(),
        description="When hubhold plans, and how far ahead. `step` may not exceed `fix`, nor `fix` exceed `window`.",
    )
    airport: AirportSettings = Field(
        AirportSettings(),
        description="The airport's capacity and usual times. The defaults are Nairobi's, so set your own.",
    )
    windows: Windows = Field(Windows(), description="How far a plan may move a flight.")
    control: Control = Field(Control(), description="What the airline can order.")
    transfer: TransferSettings = Field(
        TransferSettings(),
        description="How long passengers take between flights, and how hubhold learns that they are on board.",
    )
    escorts: Escorts | None = Field(
        None, description="Teams that meet a feeder and drive one group, with its bags, across the apron."
    )
    bags: Bags | None = Field(None, description="Transfer bags, and what it costs to leave one behind.")
    partners: Partners | None = Field(
        None, description="Other carriers on whose flights our passengers count, and can be rebooked."
    )
    assistance: Assistance | None = Field(
        None, description="Passengers who need longer, such as wheelchair users and unaccompanied minors."
    )
    approval: Approval = Field(Approval(), description="Whether a controller has to accept each hold.")
    costs: Costs = Field(Costs(), description="What delays, fuel and missed connections cost the airline.")
    allowances: Allowances = Field(
        Allowances(), description="Margins that a plan adds to a connection's MCT until its feeder has landed."
    )
    rules: Rules = Field(
        Rules(), description="What hubhold adds to the paper's model. With all three off, the model is the paper's."
    )
    messages: Messages = Field(Messages(), description="How to read the airline's messages and timetables.")
    aircraft: dict[AircraftType, AircraftSettings] = Field(
        default_factory=dict, description="Figures for one aircraft type. Common IATA and ICAO type codes are built in."
    )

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
