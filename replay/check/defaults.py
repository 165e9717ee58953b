"""The settings that describe an airport and an airline, and that the hub file leaves to their defaults."""

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import MINUTES_PER_DAY

_AIRPORT = (
    "runway_separation",
    "taxiway_capacity",
    "bays",
    "night_stays",
    "taxi_in",
    "taxi_out",
    "min_turnaround",
    "mct",
)
_COSTS = ("fuel_price", "business_multiplier", "downgrade", "soft_curve", "hard_steps")


def defaults_in_use(config: HubConfig) -> dict[str, object]:
    """By dotted name. A default that the file's own rules replace at every hour is not in use."""
    airport = config.airport
    replaced = {
        "runway_separation": bool(airport.runways) and all(runway.separation for runway in airport.runways),
        "bays": len({minute for period in airport.bay_periods for minute in period.minutes()}) == MINUTES_PER_DAY,
    }
    for name in ("taxi_in", "taxi_out"):
        rules = (rule for rule in airport.taxi if getattr(rule, name) is not None and not rule.types)
        replaced[name] = len({minute for rule in rules for minute in rule.minutes()}) == MINUTES_PER_DAY
    values = config.model_dump(mode="json")
    defaults: dict[str, object] = {} if config.timezone else {"timezone": "UTC"}
    for section, names, given in (("airport", _AIRPORT, airport), ("costs", _COSTS, config.costs)):
        left = (name for name in names if name not in given.model_fields_set and not replaced.get(name))
        defaults |= {f"{section}.{name}": values[section][name] for name in left}
    return defaults
