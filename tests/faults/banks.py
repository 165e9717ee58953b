"""Short days that are quick to solve, yet have holds, rebookings, a revision and a withdrawal."""

from datetime import timedelta

from hubhold.replaying.day import Day, in_order
from hubhold.schemas.hubfile import recommended
from tests.engine.stream.rig import at, event, hub_file

_LATE_MINUTES = (25, 0, 150, 20, 30, 25)
# For each bank, in minutes after the feeders are due: one feeder's estimate and on-block, its group's scan, and the
# onward flight's off-block. That flight is due out at 60.
_GATES = (
    (35, 35, 59, 64),  # a hold, which ends when they are aboard
    (0, 0, 25, 60),
    (150, 150, None, 60),  # too late to wait for
    (20, 38, 63, 68),  # the feeder is overdue
    (30, 30, None, 85),  # they never come
    (35, 35, None, None),  # cancelled
    (30, 30, 57, 62),
    (0, 0, 30, None),  # nobody reports that it has left
)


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


def reacting_banks(hub="NBO"):
    """Such banks under the recommended settings, with actual times and boarding scans."""
    events = []

    def add(kind, known, **fields):
        events.append(event(kind, known, hub, **fields))

    for number, minutes in enumerate(_GATES):
        due = at("07:00") + timedelta(hours=number)
        expected, lands, boards, leaves = (None if each is None else due + timedelta(minutes=each) for each in minutes)
        onward, news = f"KQ4{number}0/2026-03-02/{hub}", due - timedelta(hours=1)
        add("schedule", at("05:00"), leg=onward, destination="EBB", scheduled=due + timedelta(hours=1))
        add("manifest", news, leg=onward, local={"economy": 20})
        feeders = (("LHR", due, due + timedelta(minutes=24, seconds=30)), ("AMS", lands, boards))
        for digit, (origin, on_blocks, scanned) in enumerate(feeders, 1):
            feeder = f"KQ1{number}{digit}/2026-03-02/{origin}"
            add("schedule", at("05:00"), leg=feeder, destination=hub, scheduled=due)
            add("manifest", news, leg=feeder, connections=[{"to": onward, "economy": 10, "business": 4}])
            add("actual", on_blocks, leg=feeder, milestone="in_block", time=on_blocks)
            if scanned:
                add("boarded", scanned - timedelta(seconds=40), leg=onward, inbound=feeder, economy=3)
                add("boarded", scanned, leg=onward, inbound=feeder, economy=10, business=4)
        add("estimate", news, leg=feeder, time=expected)
        if leaves:
            add("actual", leaves, leg=onward, milestone="off_block", time=leaves)
    add("cancel", at("12:52"), leg=f"KQ450/2026-03-02/{hub}")
    return Day(recommended(hub_file(hub)), in_order(events))
