"""The misconnections that no policy could have saved."""

from collections.abc import Mapping

from hubhold.replaying.simulator.desk.trips import by_pair
from hubhold.replaying.simulator.outcome import Unavoidable
from hubhold.replaying.simulator.truth import Truth


def unavoidable(truth: Truth, closed_for: Mapping[str, int]) -> Unavoidable:
    """Each connection is given every lever to itself, so the count is a floor.

    `closed_for` has when each flight of the day as flown took its last passengers. That counts where it is past the
    flight's window, so that nobody who flew is called beyond saving.
    """
    window, escorts = truth.window, truth.config.escorts
    flights = {flight.leg: flight for flight in window.flights if flight.leg not in window.settled}
    too_late, costed = 0, [group for group in window.groups if truth.is_costed(group.booked)]
    for (feeder, booked), groups in by_pair(group for group in costed if group.choices).items():
        soonest = flights[feeder].first_feasible if feeder in flights else window.settled[feeder]
        latest = max(flights[booked].latest, closed_for[booked]) if booked in flights else window.settled[booked]
        heads = sum(group.party.heads for group in groups if soonest + group.mct > latest)
        driven = escorts.seats if escorts and escorts.teams and soonest + escorts.transfer <= latest else 0
        too_late += max(heads - driven, 0)
    return Unavoidable(sum(group.party.heads for group in costed if not group.choices), too_late)
