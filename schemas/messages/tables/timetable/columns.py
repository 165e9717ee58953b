"""The headings of a timetable: hubhold's own, the usual ones, and those of OAG's and Cirium's exports."""

from hubhold.schemas.messages.tables.flights import AT
from hubhold.schemas.text.tables import Columns, Places


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _or_in_utc(text: str) -> tuple[str, ...]:
    return tuple(name + ending for ending in ("_utc", "", "_local") for name in text.split())


WEEKDAYS = _names("monday tuesday wednesday thursday friday saturday sunday")
OTHER_NUMBERS = tuple(f"dupcar{number}" for number in range(1, 9))

# These show that text is a table. The rest include everyday words, which the remarks of a message may hold too.
TELLING: Columns = {
    "flight": _names("leg flight designator flight_number flight_no flt flt_no number flight_no1"),
    "flight_carrier": _names(
        "carrier airline carrier_code airline_code carrier1 mkt_al mktg_al marketing_carrier marketing_airline op_al"
    ),
    "flight_date": (*_or_in_utc("date flight_date departure_date dep_date"), "time_series"),
    "flight_origin": _names("origin from orig departure_airport dep_airport depapt dep_airport_code origin_code"),
    "destination": _names("destination to dest arrival_airport arr_airport arrapt arr_airport_code destination_code"),
    "departs": (
        *_or_in_utc("departs std sobt scheduled_departure departure_time dep_time departure"),
        *_or_in_utc("deptim local_dep_time scheduled_departure_date_time"),
    ),
    "arrives": (
        *_or_in_utc("arrives sta sibt scheduled_arrival arrival_time arr_time arrival"),
        *_or_in_utc("arrtim local_arr_time scheduled_arrival_date_time"),
    ),
    "scheduled": _or_in_utc("scheduled gate_time time"),
    "aircraft_type": _names("aircraft_type ac_type equipment aircraft inpacft equip specific_aircraft_code genacft"),
    "tail": _names("tail registration reg tail_number"),
    "economy": _names("seats_economy economy_seats seats_y economy eco_seats econ_seats economy_class_seats econ"),
    "business": _names("seats_business business_seats seats_c seats_j business bus_seats business_class_seats"),
    "seats": _names("seats capacity total_seats seats_total"),
    "cargo": _names("cargo freighter"),
    "terminal": _names("terminal pier"),
    "codeshares": _names("codeshares codeshare marketing"),
    "at": AT,
}
COLUMNS: Columns = {
    **TELLING,
    "flight_suffix": _names("suffix flight_suffix operational_suffix op_suffix fltsuffx flt_suffix"),
    "first_date": (
        *_or_in_utc("valid_from effective_from eff_from eff_date effective_date effective period_from period_start"),
        *_or_in_utc("start_date first_date from_date date_from"),
        "from",
    ),
    "last_date": (
        *_or_in_utc("until valid_until valid_to effective_to eff_to disc_date discontinue_date discontinued_date"),
        *_or_in_utc("period_to period_end end_date last_date to_date date_to till"),
        "to",
    ),
    "period": _or_in_utc("period period_of_operation validity"),
    "days": _names(
        "days days_of_operation days_of_op op_days operating_days local_days_of_op days_of_week weekdays doop dow "
        "frequency"
    ),
    **{day: (day, day[:3], f"op_{day[:3]}") for day in WEEKDAYS},
    "weeks": _names("frequency_rate every_weeks"),
    "arrival_date": _or_in_utc("arrival_date arr_date"),
    "arrival_day": _names("arrival_day arr_day local_arr_day arrival_day_offset day_offset day_change"),
    "status": _names("status flight_status leg_status operational_status"),
    "cancelled": _names("cancelled canceled is_cancelled"),
    "stops": _names("stops no_of_stops"),
    "service": _names("service_type service svc_type"),
    "departure_terminal": _names("departure_terminal dep_terminal dep_term"),
    "arrival_terminal": _names("arrival_terminal arr_terminal arr_term"),
    "first": _names("seats_first first_seats seats_f fst_seats first_class_seats first_class first"),
    "premium": _names(
        "seats_premium premium_seats seats_w premium_economy_seats premium_economy_class_seats prem_eco_seats "
        "premium_economy prem_econ premium"
    ),
    "configuration": _names("configuration config seat_configuration"),
    "operating": _names("operating opcar operating_marker"),
    "duplicate": _names("duplicate dup_marker"),
    "operator": _names("operated_by operating_carrier operating_airline op_al op_carrier"),
    "operating_flight": _names("operating_flight operated_as op_flight operating_flight_number"),
    **{column: (column,) for column in OTHER_NUMBERS},
}
TIMES = ("departs", "arrives", "scheduled")
DATES = ("flight_date", "first_date", "last_date", "arrival_date", *TIMES, "at")


def settled(places: Places) -> Places:
    """Without the headings that mean something else in this table."""
    found = dict(places)
    for end, station, word in (("first_date", "flight_origin", "from"), ("last_date", "destination", "to")):
        bare = end in found and found[end][1].casefold() == word
        if bare and (found[end] == found.get(station) or "days" not in found or "flight_date" in found):
            del found[end]
    # In a table of single dates, OAG counts flights under this heading.
    if (
        "days" in found
        and found["days"][1].casefold() == "frequency"
        and found.keys().isdisjoint(("last_date", "period"))
    ):
        del found["days"]
    if "business" not in found and "first" in found and found["first"][1].casefold() == "first":
        del found["first"]
    return found


def lacking(places: Places) -> str | None:
    if "flight" not in places:
        return "`flight` or `leg`"
    if places.keys().isdisjoint(TIMES):
        return "`departs` and `arrives`, or `scheduled`"
    if "flight_origin" not in places and places["flight"][1].casefold() != "leg":
        return "`origin`"
    return None if "destination" in places else "`destination`"
