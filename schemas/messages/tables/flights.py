"""Flights, stations and counts in a table's cells."""

import re
from collections.abc import Callable
from functools import partial

from hubhold.schemas.errors import RecordError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import read_designator, read_station
from hubhold.schemas.messages.notices import FlightKey
from hubhold.schemas.messages.tables.dates import read_day
from hubhold.schemas.text.cells import read_whole
from hubhold.schemas.text.tables import Row

AT = ("at", "at_utc", "known_at", "as_of")


def _coded(read: Callable[[str, HubConfig], str], text: str, config: HubConfig, expected: str) -> str:
    try:
        return read(text, config)
    except RecordError:
        raise ValueError(f"should be {expected}") from None


def read_airport(text: str, config: HubConfig) -> str:
    return _coded(read_station, text, config, "an airport code such as NBO")


def read_flight_number(text: str, config: HubConfig) -> str:
    return _coded(read_designator, re.sub(r"-|[.,]0+$", "", text), config, "a flight such as KQ101")


def read_count(text: str) -> int:
    if len(text) > 20 or not 0 <= (count := read_whole(text)) <= 10_000:
        raise ValueError("should be a whole number from 0 to 10,000")
    return count


def _read_carrier(text: str) -> str:
    if not re.fullmatch("[A-Za-z0-9]{2,3}", text):
        raise ValueError("should be a carrier code such as KQ")
    return text


def _read_suffix(text: str) -> str:
    """OAG fills an empty cell with 0."""
    if not re.fullmatch("[A-Za-z0]", text):
        raise ValueError("should be one letter")
    return text.upper().strip("0")


def flight_in(row: Row, column: str, day_first: bool | None, config: HubConfig) -> FlightKey:
    """From a leg's name, or a flight with the columns `<column>_carrier`, `_suffix`, `_date` and `_origin`."""

    def read(text: str) -> FlightKey:
        if "/" not in text:
            if re.fullmatch(r"[0-9](?:[,.' ][0-9]{3}|\.[0-9]+[Ee]\+0?[0-9])", text):  # as a spreadsheet shows 8912
                text = str(read_whole(text))
            if re.fullmatch(r"[0-9]+(?:[A-Za-z]|[.,]0+)?", text):
                carrier = f"{column}_carrier"
                text = f"{row.required(carrier, _read_carrier) if carrier in row.columns else ''} {text}"
            return FlightKey(designator=read_flight_number(text, config))
        match = re.fullmatch(r"([^/]+)/ *([0-9]{4}-[0-9]{2}-[0-9]{2}) */([^/]+)", text)
        if match is None:
            raise ValueError("should be a flight such as KQ101, or a leg such as KQ101/2026-03-02/LHR")
        designator, origin = read_flight_number(match[1], config), read_airport(match[3], config)
        return FlightKey(designator=designator, day=read_day(match[2], None), origin=origin)

    flight = row.required(column, read)
    if suffix := row.optional(f"{column}_suffix", _read_suffix):
        if flight.designator[-1].isalpha() and flight.designator[-1] != suffix:
            raise RecordError(f"{row.heading(column)} and {row.heading(f'{column}_suffix')} give different suffixes")
        flight = flight.model_copy(update={"designator": flight.designator.removesuffix(suffix) + suffix})
    if flight.day:
        return flight
    return FlightKey(
        designator=flight.designator,
        day=row.optional(f"{column}_date", partial(read_day, day_first=day_first)),
        local="utc" not in row.heading(f"{column}_date").casefold(),
        origin=row.optional(f"{column}_origin", partial(read_airport, config=config)),
    )
