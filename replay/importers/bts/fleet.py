"""Aircraft types for tails, from the FAA's register, and a usual US cabin for each type."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from hubhold.replaying.importers.bts.airlines import REGIONAL
from hubhold.replaying.importers.bts.records import BtsFlight
from hubhold.replaying.importers.tables import read_table
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Cabins

# The start of the register's model name without punctuation, the type, and economy and business seats.
_MODELS = (
    ("CL6002B", "CRJ2", 50, 0),
    ("CL6002C", "CRJ7", 64, 6),
    ("CL6002D", "CRJ9", 64, 12),
    ("EMB120", "E120", 30, 0),
    ("EMB135", "E135", 37, 0),
    ("EMB145", "E145", 50, 0),
    ("ERJ170", "E170", 64, 12),
    ("ERJ190", "E190", 100, 0),
    ("SAAB340|340B", "SF34", 34, 0),
    ("DHC8[123]", "DH8B", 37, 0),
    ("DHC84", "DH8D", 76, 0),
    ("ATR72", "AT72", 66, 0),
    ("BD500", "BCS1", 97, 12),
    ("717", "B712", 105, 12),
    ("DC98|MD8", "MD80", 128, 14),
    ("DC9", "DC9", 94, 16),
    ("MD90", "MD90", 138, 12),
    ("7372", "B732", 112, 6),
    ("7373", "B733", 122, 8),
    ("7374", "B734", 132, 12),
    ("7375", "B735", 106, 8),
    ("7377", "B737", 120, 12),
    ("7378", "B738", 144, 16),
    ("7379", "B739", 153, 20),
    ("A318", "A318", 114, 0),
    ("A319", "A319", 112, 12),
    ("A320", "A320", 134, 16),
    ("A321", "A321", 167, 16),
    ("7572", "B752", 160, 22),
    ("7573", "B753", 200, 24),
    ("7672", "B762", 149, 25),
    ("7673", "B763", 226, 24),
    ("7674", "B764", 236, 20),
    ("A330", "A330", 264, 34),
    ("A350", "A350", 274, 32),
    ("747", "B744", 338, 65),
    ("777", "B772", 258, 45),
    ("787", "B787", 210, 36),
)
_SEATS = {name: Cabins(economy=economy, business=business) for _, name, economy, business in _MODELS}
_COLUMNS = {"tail": ("tailnum", "TAIL_NUM", "Tail_Number", "N-Number"), "model": ("model",)}


def _bare(tail: str) -> str:
    """The register and some carriers leave out the leading N."""
    return re.sub(r"[^A-Z0-9]", "", tail.upper()).removeprefix("N")


def read_types(path: Path) -> dict[str, str]:
    """Types by tail. Models that no airline flies are left out: the register holds them for mistyped tails."""
    types = {}
    for row in read_table(path, _COLUMNS, _COLUMNS):
        model = re.sub(r"[^A-Z0-9]", "", row.text("model").upper())
        name = next((name for start, name, _, _ in _MODELS if re.match(start, model)), None)
        if name and (tail := _bare(row.text("tail"))):
            types[tail] = name
    if not types:
        raise InputError(f"{path} gives no tail the model of an airliner, such as 757-232.")
    return types


class AircraftRegister:
    """Gives a flight its tail's type, or else the one that its carrier uses most at this airport."""

    def __init__(self, types: dict[str, str], flights: Sequence[BtsFlight]) -> None:
        self._types = types
        self._used: dict[str, Counter[str]] = defaultdict(Counter)
        for flight in flights:
            if name := self.registered(flight):
                self._used[flight.carrier][name] += 1

    def registered(self, flight: BtsFlight) -> str | None:
        return self._types.get(_bare(flight.tail)) if flight.tail else None

    def aircraft(self, flight: BtsFlight) -> tuple[str, Cabins]:
        used = self._used[flight.carrier]
        usual = used.most_common(1)[0][0] if used else "CRJ2" if flight.carrier in REGIONAL else "A320"
        name = self.registered(flight) or usual
        return name, _SEATS[name]
