"""Whether the feed has what the hub file's `[bags]` and `[partners]` need."""

from collections.abc import Collection, Iterator

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.warnings import FeedWarning


def transfer_desk_warnings(
    config: HubConfig, has_connections: bool, has_bags: bool, departing: Collection[str]
) -> Iterator[FeedWarning]:
    """`departing` are the carriers with a departure in the timetable."""
    if config.bags and has_connections and not has_bags:
        yield FeedWarning(
            code="bags_missing",
            text="The hub file has [bags], but no connection in the feed has a bag, so none is costed or waited for.",
            advice="Send BSMs or BTMs, or give the bags in the PTMs, connection lists or manifests.",
        )
    if absent := [carrier for carrier in config.partner_carriers if carrier not in departing]:
        yield FeedWarning(
            code="no_partner_flight",
            text=f"The timetable has no departure of {', '.join(absent)}, which the hub file names as a partner.",
            advice="Add the partners' flights to the timetable, or correct `carriers` under [partners].",
        )
