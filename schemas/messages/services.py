"""What a timetable's service type and aircraft type say about a leg."""

_CARGO = frozenset("FAHMV")
_SURFACE_SERVICES = frozenset("UV")
_SURFACE_VEHICLES = frozenset({"BUS", "HOV", "LCH", "LMO", "RFS", "TRN", "TRS"})


def is_cargo(service: str) -> bool | None:
    return service in _CARGO if service else None


def is_flown(service: str, aircraft_type: str) -> bool:
    """Trains, buses and lorries have flight numbers too, but take no runway or bay."""
    return service not in _SURFACE_SERVICES and aircraft_type not in _SURFACE_VEHICLES
