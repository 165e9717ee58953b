"""`make kill-run`: kills worker after worker through generated days, then compares the decision topic with replay."""

import argparse
import math
import random
import tempfile
import time
from collections import Counter
from pathlib import Path
from signal import SIGKILL

from hubhold.engine.stream.lanes.lane import COMMIT_STEPS
from hubhold.replaying.generator import generate_day
from tests.faults.launcher import SESSION_SECONDS, Trap
from tests.faults.trial import Trial
from tests.servers.kafka import KafkaServer
from tests.servers.redis import RedisServer

_KILLS_PER_DAY = 34  # a generated day has about 80 steps that decide something
# A worker is always sent this many steps beyond the one at which its trap springs, so that it dies with work left.
_SPARE_STEPS = 2


def draw_trap(chance, commit):
    """A timer that is too slow gives way to the commit step."""
    step = chance.choice(COMMIT_STEPS)
    timers = [
        {},
        {"seconds_after_launch": chance.uniform(0, SESSION_SECONDS)},
        {"seconds_after_first_commit": chance.uniform(0, 0.05)},
    ]
    return Trap(SIGKILL, step, commit, **chance.choices(timers, weights=(2, 1, 2))[0])


def kill_repeatedly(trial, kills, chance):
    """Counts the kills by where they landed."""
    (feed,), places, published = trial.feeds, Counter(), 0
    for number in range(1, kills + 1):
        done = feed.steps_in(published)
        target = max(done + 1, number * (len(feed.steps) - 3 * _SPARE_STEPS) // kills)
        feed.send(target + _SPARE_STEPS)
        worker = trial.start_worker(draw_trap(chance, commit=target - done))
        worker.wait_until_killed()
        published = trial.published()
        assert published < feed.due, "the worker had no work left"
        places[worker.sprung] += 1
        print(f"Kill {number} {worker.sprung}: {published} of {len(feed.expected)} decisions are out.", flush=True)
    return places


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--kills", type=int, default=100)
    options = parser.parse_args()
    started, days = time.monotonic(), math.ceil(options.kills / _KILLS_PER_DAY)
    day = generate_day(options.seed, days=days)
    with (
        tempfile.TemporaryDirectory(prefix="hubhold-") as folder,
        KafkaServer() as kafka,
        RedisServer() as redis,
        Trial([day], kafka, redis, Path(folder)) as trial,
    ):
        try:
            places = kill_repeatedly(trial, options.kills, random.Random(options.seed))
            trial.start_worker()
            trial.finish()
        except AssertionError as error:
            error.add_note("".join(f"\nA worker's log:\n{worker.log}" for worker in trial.workers[-2:]))
            raise
    print(f"\nSeed {options.seed}: {places.total()} kills over {days} days of {len(day.events):,} events in all.")
    for place, count in sorted(places.items()):
        print(f"{count:5} {place}")
    decisions, seconds = len(trial.feeds[0].expected), time.monotonic() - started
    print(f"The topic equals replay: {decisions:,} decisions, none lost and none twice, in {seconds:.0f} s.")


if __name__ == "__main__":
    main()
