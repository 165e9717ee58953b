"""A hub file without the settings that go beyond the paper's model."""

from hubhold.schemas.hubfile import HubConfig

TRANSFER_DESK = ("escorts", "bags", "partners", "assistance")  # sections of the hub file


def with_prices_alone(config: HubConfig) -> HubConfig:
    """Times cost the same, but nothing is uncertain or needs notice, no saving is too small and nobody is driven."""
    defaults = HubConfig.model_fields
    return config.model_copy(
        update={
            "horizon": config.horizon.model_copy(update={"react": False}),
            "control": defaults["control"].default,
            "transfer": defaults["transfer"].default,
            "escorts": None,
            "costs": config.costs.model_copy(update={"min_gain": 0}),
        }
    )


def in_the_papers_world(config: HubConfig) -> HubConfig:
    """Also, a minute costs the airline nothing, every flight has the hub file's slack, and there is no desk."""
    config = with_prices_alone(config)
    costs = config.costs.model_copy(update={"aircraft_minute": 0, "late_flight": 0, "estimated_slack": False})
    aircraft = {name: each.model_copy(update={"aircraft_minute": None}) for name, each in config.aircraft.items()}
    return config.model_copy(update={"costs": costs, "aircraft": aircraft, **dict.fromkeys(TRANSFER_DESK)})
