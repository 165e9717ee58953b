"""A short day that is quick to solve, yet has holds, rebookings, a revision and a withdrawal."""

from datetime import timedelta

from hubhold.replaying.day import Day, in_order
from tests.engine.stream.rig import at, event, hub_file

_LATE_MINUTES = (25, 0, 150, 20, 30, 25)


def banks(hub="NBO"):
    """Each hour two feeders bring passengers for one onward flight."""
    events = []

    def add(kind, known, **fields):
        events.append(event(kind, known, hub, **fields))

    for number, late in enumerate(_LATE_MINUTES):
        lands = at("07:00") + timedelta(hours=number)
        onward, news = f"KQ4{number}0/2026-03-02/{hub}", lands - timedelta(hours=1)
        add("schedule", at("05:00"), leg=onward, destination="EBB", scheduled=lands + timedelta(hours=1))
        add("manifest", news, leg=onward, local={"economy": 60})
        for digit, origin in enumerate(("LHR", "AMS"), 1):
            feeder = f"KQ1{number}{digit}/2026-03-02/{origin}"
            add("schedule", at("05:00"), leg=feeder, destination=hub, scheduled=lands)
            add("manifest", news, leg=feeder, connections=[{"to": onward, "economy": 10}])
        add("estimate", news, leg=feeder, time=lands + timedelta(minutes=late))
    add("estimate", at("10:05"), leg="KQ132/2026-03-02/AMS", time=at("10:40"))
    add("cancel", at("11:50"), leg=f"KQ440/2026-03-02/{hub}")
    return Day(hub_file(hub), in_order(events))
