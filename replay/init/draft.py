"""Puts a hub file together from the facts of the logs, and then from `check`'s report on that draft."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import TypeAdapter, ValidationError

from hubhold.replaying.check import FeedReport
from hubhold.replaying.check.report import CapacityFit
from hubhold.replaying.init.carriers import own_carriers
from hubhold.replaying.init.connections import BookedConnections
from hubhold.replaying.init.desk import desk_values, price_values
from hubhold.replaying.init.facts import LogFacts
from hubhold.replaying.init.feed import feed_values
from hubhold.replaying.init.runways import runway_values
from hubhold.replaying.init.traffic import LoggedTraffic
from hubhold.replaying.init.values import DraftValue, ValueSource, draft_text
from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig, read_hub_file, recommended
from hubhold.schemas.hubfile.config import Zone
from hubhold.schemas.legs import Carrier, Station
from hubhold.schemas.stations import places

_NOBODY = "ZZ"  # a hub file needs a carrier before the logs have shown any
_ASSUMED = {
    "door": "No log shows when doors close. Some airlines close them 15 minutes before off-block.",
    "aircraft_minute": "A typical narrow-body's, from the BEACON study.",
}


def reading_settings(hub: str, carriers: Sequence[str] = (), timezone: str | None = None) -> HubConfig:
    """Enough to read the logs with, bags and assistance included."""
    hub = _option("--hub", Station, hub)
    if timezone is None and hub not in places():
        raise InputError(f"The time zone of {hub} is not known: check --hub, or give --timezone, as in Europe/Paris.")
    settings = {
        "hub": hub,
        "carriers": list(dict.fromkeys(_option("--carriers", Carrier, code) for code in carriers)) or [_NOBODY],
        "timezone": places()[hub].zone if timezone is None else _option("--timezone", Zone, timezone),
        "bags": {},
        "assistance": {},
    }
    return recommended(HubConfig.model_validate(settings))


def _option(name: str, kind: Any, text: str) -> str:
    try:
        return str(TypeAdapter(kind).validate_python(text))
    except ValidationError as error:
        raise InputError(f"{name} {error.errors()[0]['msg'].removeprefix('Value error, ')}.") from None


class HubFileDraft:
    def __init__(self, facts: LogFacts, *, carriers_are_given: bool = False, zone_is_given: bool = False) -> None:
        if not facts.legs:
            raise InputError(f"The logs schedule no flight at {facts.config.hub}: give their timetable too.")
        self._facts, self._zone_is_given = facts, zone_is_given
        self._carriers, self._carriers_value = own_carriers(facts, facts.config.carriers if carriers_are_given else ())
        self._traffic = LoggedTraffic(facts, self._carriers)
        connections = BookedConnections([facts.carriers[code] for code in self._carriers])
        self._mct, self._connection_values = connections.mct, [*connections.mct_values()]
        self._transfer_values = list(connections.transfer_values(facts.config.transfer))
        self._misfits: list[CapacityFit] = []
        self._feed_values: list[DraftValue] = []
        self.values = list(self._values())

    @property
    def extent(self) -> str:
        days = [leg.day for leg in self._facts.legs]
        return f"{self._traffic.extent} ({min(days)} to {max(days)})"

    @property
    def text(self) -> str:
        return draft_text(self.values)

    @property
    def config(self) -> HubConfig:
        return read_hub_file(self.text, "The hub file that these logs give")

    def revise(self, report: FeedReport) -> bool:
        """Takes `check`'s report on `config`, and says whether the airport fitted. If not, it now has more room."""
        misfits = [each for each in report.capacity if not each.fits]
        self._misfits += misfits
        self._feed_values = list(feed_values(report))
        self.values = list(self._values())
        return not misfits

    def _values(self) -> Iterator[DraftValue]:
        config = self._facts.config
        yield DraftValue("", "hub", config.hub, "given")
        yield self._carriers_value
        if self._zone_is_given:
            yield DraftValue("", "timezone", config.timezone, "given")
        else:
            yield DraftValue("", "timezone", config.timezone, "looked up", f"That of {config.hub} in `airportsdata`.")
        note = (
            f"The hub file was written by `hubhold init` from {self.extent}. Its values marked CHECK are unconfirmed."
        )
        yield DraftValue("", "note", note, "recommended", "Reports repeat it. Rewrite it once you have checked them.")
        yield from self._connection_values
        yield from runway_values(self._traffic, sum(each.resource == "runways" for each in self._misfits))
        yield from self._traffic.values(self._misfits)
        yield DraftValue("airport", "curfews", [{"from": "23:30", "until": "05:00"}], "not set", "None is assumed.")
        yield from self._transfer_values
        yield from self._feed_values
        for section in ("transfer", "horizon", "control", "costs"):
            for key, value in getattr(config, section).model_dump(exclude_unset=True).items():
                if key not in ("median", "within_mct", "boarding_feed"):
                    source: ValueSource = "default" if key in _ASSUMED else "recommended"
                    yield DraftValue(section, key, value, source, _ASSUMED.get(key, ""))
        yield from price_values()
        yield DraftValue("windows", "max_hold", config.windows.max_hold, "default", "No log shows your policy.")
        yield from desk_values(self._facts, self._carriers, self._mct)
