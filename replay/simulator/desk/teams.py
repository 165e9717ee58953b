"""The escort teams, who keep to the same limits whoever gives the orders."""

from collections.abc import Iterator, Mapping

from hubhold.replaying.simulator.desk.trips import FlightPair, Trip
from hubhold.schemas.hubfile import HubConfig


class EscortTeams:
    """A trip is made if its team had notice, and is free, when the feeder is on blocks. No team is waited for."""

    def __init__(self, config: HubConfig) -> None:
        self._settings = config.escorts
        self._orders: Mapping[FlightPair, Trip] = {}
        self._told: dict[tuple[FlightPair, int], int] = {}  # since when each order has stood for its team
        self._taxiing: dict[str, int] = {}
        self._on_blocks: set[str] = set()
        self._free_from: dict[int, int] = {}
        self._missed: set[FlightPair] = set()
        self.trips: dict[FlightPair, Trip] = {}

    @property
    def failed(self) -> set[FlightPair]:
        """Orders that stood when their feeder came in, or were given later still, and led to no trip."""
        too_late = (pair for pair in self._orders if pair[0] in self._on_blocks)
        return {*self._missed, *too_late} - self.trips.keys()

    def take_orders(self, now: int, orders: Mapping[FlightPair, Trip]) -> None:
        self._orders = orders
        self._told = {(pair, trip.team): self._told.get((pair, trip.team), now) for pair, trip in orders.items()}

    def expect(self, feeder: str, on_blocks: int) -> None:
        self._taxiing[feeder] = on_blocks

    def meet(self, now: int) -> Iterator[tuple[str, int]]:
        """The feeders of which it is now settled who is driven, each with its on-block time."""
        for feeder, on_blocks in list(self._taxiing.items()):
            if on_blocks <= now or self._settings is None:
                del self._taxiing[feeder]
                self.drive(feeder, on_blocks)
                yield feeder, on_blocks

    def drive(self, feeder: str, on_blocks: int) -> None:
        """Feeders must come in the order of their on-block times."""
        self._on_blocks.add(feeder)
        settings = self._settings
        for told, pair, team in sorted((told, *key) for key, told in self._told.items() if key[0][0] == feeder):
            trip = self._orders[pair]
            if (
                settings
                and 1 <= team <= settings.teams
                and trip.economy + trip.business <= settings.seats
                and told + settings.notice <= on_blocks
                and self._free_from.get(team, on_blocks) <= on_blocks
            ):
                self.trips[pair], self._free_from[team] = trip, on_blocks + settings.busy
            else:
                self._missed.add(pair)
