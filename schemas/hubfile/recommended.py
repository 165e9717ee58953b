"""The settings that we recommend for a real hub. They are all off by default, which gives the paper's model."""

from hubhold.schemas.hubfile.config import HubConfig


def recommended(config: HubConfig, boarding_feed: bool = True) -> HubConfig:
    """The same hub with the recommended settings. Turn `boarding_feed` off if no `boarded` events are sent."""
    sections: dict[str, dict[str, object]] = {
        "horizon": {"react": True, "revision_threshold": 50.0},
        "control": {"runway": False, "arrival_notice": 45},
        "transfer": {
            "median": 0.7,
            "within_mct": 0.95,
            "door": 5,
            "boarding_feed": boarding_feed,
            "learn_errors": True,
        },
        "costs": {"aircraft_minute": 10.0, "min_gain": 100.0, "estimated_slack": True},
    }
    changed = {name: getattr(config, name).model_copy(update=values) for name, values in sections.items()}
    return config.model_copy(update=changed)
