"""Word to the passenger: how one connection stands, published whenever that changes."""

import operator
from typing import Literal

from pydantic import Field

from hubhold.schemas.decisions import Onto
from hubhold.schemas.events import Record
from hubhold.schemas.legs import Leg, Station
from hubhold.schemas.times import FlightTime

ConnectionState = Literal["safe", "tight", "held", "escorted", "lost", "withdrawn"]


class ConnectionStatus(Record):
    """How the passengers from `inbound` who are booked on `to` stand. It replaces the last word on that pair."""

    type: Literal["connection"] = "connection"
    id: str
    hub: Station
    at: FlightTime = Field(description="The step that found the change.")
    revision: int = Field(description="0, 1, 2... for each pair of flights, without gaps.")
    last_decision: int = Field(description="The `sequence` of the hub's last decision. It relies on no later one.")
    inbound: Leg
    to: Leg
    state: ConnectionState = Field(description="Where the group is split, the first in `passengers`.")
    passengers: dict[ConnectionState, int] = Field(
        description="How many are in each state: the lost, the escorted, and the rest. Empty when withdrawn."
    )
    minutes: int | None = Field(
        None, description="From the feeder's on-block to the off-block, as known at `at`. Null if nobody makes it."
    )
    held_until: FlightTime | None = Field(None, description="The published time at which `to` goes without them.")
    onto: tuple[Onto, ...] = Field((), description="Where those who are lost are rebooked, as in the `rebook`.")
    shadow: bool = Field(False, exclude_if=operator.not_, description="Only in a shadow trial: pass it on to nobody.")


def read_connection(record: bytes | str) -> ConnectionStatus:
    return ConnectionStatus.model_validate_json(record)


def write_connection(status: ConnectionStatus) -> str:
    return status.model_dump_json()
