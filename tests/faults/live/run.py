"""`make fault-run`: three brokers, a Redis with a replica and two workers on the wall clock, under seeded faults."""

import argparse
import random
import shutil
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from hubhold.engine.stream.kafka.cluster import DECISIONS, FLIGHTS
from tests.faults.live import faults
from tests.faults.live.live_trial import RESUME_SECONDS, LiveTrial
from tests.servers.brokers import ThreeBrokers
from tests.servers.replicated_redis import ReplicatedRedis

# Beyond the group's session, so that some faults of a standby outlast its membership.
_LONGEST_SECONDS = 12


def catalogue(chance):
    def broker(trial):
        topic = chance.choice([FLIGHTS, DECISIONS, None])
        return trial.leader_of(topic) if topic else chance.choice(list(trial.kafka.brokers.values()))

    return {
        "Broker killed": lambda trial: faults.kill_broker(trial, broker(trial)),
        "Broker paused": lambda trial: faults.pause_broker(trial, broker(trial)),
        "Broker shut down": lambda trial: faults.stop_broker(trial, broker(trial)),
        "Owner killed": lambda trial: faults.kill_worker(trial, trial.owner),
        "Owner paused": lambda trial: faults.pause_worker(trial, trial.owner),
        "Owner cut off from Redis": lambda trial: faults.cut_off_from_redis(trial, trial.owner),
        "Standby killed": lambda trial: faults.kill_worker(trial, trial.standby),
        "Standby paused": lambda trial: faults.pause_worker(trial, trial.standby),
        "Redis FAILOVER": faults.fail_redis_over,
        "Redis primary killed": faults.kill_redis_primary,
        "Redis primary paused": faults.pause_redis_primary,
        "Stale Redis replica promoted": faults.promote_stale_replica,
    }


def strike_repeatedly(trial, count, chance):
    """The seconds to resume, by kind of fault. Every kind comes once, in a seeded order, before any comes again."""
    kinds, deck, waits = catalogue(chance), [], defaultdict(list)
    for number in range(1, count + 1):
        deck = deck or chance.sample(list(kinds), len(kinds))
        kind, started = deck.pop(), time.monotonic()
        print(f"{time.strftime('%X')} Fault {number}: {kind}.", end=" ", flush=True)
        waits[kind].append(trial.suffer(kinds[kind], chance.uniform(0, _LONGEST_SECONDS)))
        print(f"Resumed in {waits[kind][-1]:.1f} s, repaired after {time.monotonic() - started:.0f} s.", flush=True)
    return waits


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--faults", type=int, default=60)
    parser.add_argument("--react", action="store_true", help="use the recommended settings")
    options = parser.parse_args()
    if options.faults < 1:
        parser.error("--faults should be at least 1")
    started, folder = time.monotonic(), Path(tempfile.mkdtemp(prefix="hubhold-"))
    print(f"The workers log to {folder}, which is kept if the run fails.", flush=True)
    with (
        ThreeBrokers() as kafka,
        ReplicatedRedis() as redis,
        LiveTrial(kafka, redis, folder, react=options.react) as trial,
    ):
        waits = strike_repeatedly(trial, options.faults, random.Random(options.seed))
        print("\n| Fault | Times | Median to resume | Longest |\n|---|---|---|---|")
        for kind, seconds in sorted(waits.items()):
            print(f"| {kind} | {len(seconds)} | {median(seconds):.1f} s | {max(seconds):.1f} s |", flush=True)
        trial.finish()
    traffic, longest = trial.traffic, max(map(max, waits.values()))
    print(f"\nSeed {options.seed}: {options.faults} faults in {time.monotonic() - started:.0f} s.")
    print(f"{len(traffic.events):,} events, each taken in once.")
    print(f"{len(traffic.decisions):,} decisions, none lost, repeated or changed.")
    if longest > RESUME_SECONDS:
        raise SystemExit(f"Deciding took {longest:.1f} s to resume, and the limit is {RESUME_SECONDS} s.")
    print(f"Deciding resumed within {longest:.1f} s of every fault.")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
