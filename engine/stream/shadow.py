"""Keeps a shadow trial and live orders apart."""

from collections.abc import Collection

from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.outputs import WRITERS


def refuse_orders_in_shadow(config: HubConfig, emit: Collection[str]) -> None:
    """The systems that read the airline's own formats act on the times in them, whatever a remark says."""
    if config.control.shadow and (formats := [name for name in emit if name in WRITERS]):
        raise InputError(
            f"{config.hub} is a shadow trial, and what --emit {formats[0]} publishes could be taken for orders."
            f" Leave it out. `hubhold tail --format {formats[0]}` shows those messages."
        )


def refuse_a_change_of_mode(config: HubConfig, was_shadow: bool) -> None:
    """A decision that stands is not published again, so a trial's holds would count as orders that nobody was given."""
    if was_shadow != config.control.shadow:
        earlier, setting = ("are a shadow trial's", "lacks") if was_shadow else ("are live orders", "has")
        raise InputError(
            f"The decisions of {config.hub} so far {earlier}, and its hub file {setting} `control.shadow = true`."
            " Give this worker another --prefix, with a group and output topics of its own."
        )
