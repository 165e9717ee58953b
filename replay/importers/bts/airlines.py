"""Which carriers make up the hub airline. The records name the operator, not the brand that it flies for."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from hubhold.replaying.importers.bts.records import BtsFlight

# The regional operators that have flown under each brand in the years of these records.
_PARTNERS = {
    "AA": ("MQ", "OH", "PT", "YX", "YV", "OO", "ZW"),
    "AS": ("QX", "OO"),
    "CO": ("XE", "RU", "9L"),
    "DL": ("EV", "OH", "OO", "9E", "XE", "YX", "CP", "G7"),
    "NW": ("9E", "XJ", "CP"),
    "UA": ("OO", "YV", "EV", "XE", "YX", "ZW", "G7", "C5", "AX", "DH"),
    "US": ("YV", "ZW", "PT"),
}
REGIONAL = frozenset(partner for partners in _PARTNERS.values() for partner in partners)
# An operator with fewer routes than this is here to feed some other airline's hubs.
_ROUTES_OF_A_PARTNER = 4


def hub_airline(flights: Sequence[BtsFlight]) -> tuple[str, ...]:
    """The airline with the most flights, counting its regional partners, followed by those partners."""
    counts = Counter(flight.carrier for flight in flights)
    routes: dict[str, set[frozenset[str]]] = defaultdict(set)
    for flight in flights:
        routes[flight.carrier].add(frozenset((flight.origin, flight.destination)))
    families = [
        (carrier, *(partner for partner in _PARTNERS.get(carrier, ()) if len(routes[partner]) >= _ROUTES_OF_A_PARTNER))
        for carrier in sorted(counts)
    ]
    return max(families, key=lambda family: (sum(counts[carrier] for carrier in family), counts[family[0]]))
