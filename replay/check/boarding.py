"""Whether the hub file's `boarding_feed` says what the feed does."""

from hubhold.replaying.check.coverage import DetailCoverage
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.warnings import FeedWarning

# Some departures have no scan because all who were booked to connect have missed them.
_ENOUGH = 0.8


def are_sent(scans: DetailCoverage) -> bool:
    return scans.legs >= _ENOUGH * scans.of


def boarding_feed_warnings(config: HubConfig, scans: DetailCoverage) -> list[FeedWarning]:
    covered = f"{scans.legs:,} of the {scans.of:,} departures with connecting passengers"
    is_sent = are_sent(scans)
    if config.transfer.boarding_feed and not is_sent:
        text = (
            f"`boarding_feed` is true, but the feed has boarding scans for {covered}. A group without a scan is taken"
            " not to be on board, so flights may wait for people who are in their seats, or have them rebooked."
        )
        advice = "Send every gate's scans, or set `boarding_feed = false` under [transfer]."
        return [FeedWarning(code="scans_missing", text=text, advice=advice)]
    if not config.transfer.boarding_feed and scans.legs and is_sent:
        text = (
            f"The feed has boarding scans for {covered}, but `boarding_feed` is false, so nothing is learnt from a"
            " group that has not been scanned."
        )
        advice = "Set `boarding_feed = true` under [transfer]."
        return [FeedWarning(code="scans_not_expected", text=text, advice=advice, severity="minor")]
    return []
