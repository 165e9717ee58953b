"""The hub file: one airport's settings. docs/hub-file.md describes every key."""

from hubhold.schemas.hubfile.airport import AirportSettings, BayPeriod, ConnectionTime, Curfew, TaxiRule
from hubhold.schemas.hubfile.config import HubConfig, Messages
from hubhold.schemas.hubfile.costs import Costs
from hubhold.schemas.hubfile.descriptions import description_of
from hubhold.schemas.hubfile.reading import read_hub_file
from hubhold.schemas.hubfile.recommended import recommended
from hubhold.schemas.hubfile.runways import Operation, Runway, RunwaySeparation, Separation

__all__ = [
    "AirportSettings",
    "BayPeriod",
    "ConnectionTime",
    "Costs",
    "Curfew",
    "HubConfig",
    "Messages",
    "Operation",
    "Runway",
    "RunwaySeparation",
    "Separation",
    "TaxiRule",
    "description_of",
    "read_hub_file",
    "recommended",
]
