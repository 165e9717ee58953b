"""Each fault is a context: it strikes on entry, and is repaired on exit."""

import os
import signal
import time
from contextlib import contextmanager

# How long a dead or frozen Redis primary goes unnoticed by whatever promotes its replica.
_PROMOTE_SECONDS = 3


@contextmanager
def _frozen(server):
    os.kill(server.pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(server.pid, signal.SIGCONT)


def _await_replicas(trial):
    trial.wait_until(trial.kafka.is_in_sync, "full set of replicas")


@contextmanager
def kill_broker(trial, broker):
    broker.kill()
    yield
    broker.start()
    _await_replicas(trial)


@contextmanager
def stop_broker(trial, broker):
    """SIGTERM, on which it hands its partitions to the others."""
    broker.stop()
    yield
    broker.start()
    _await_replicas(trial)


@contextmanager
def pause_broker(trial, broker):
    with _frozen(broker):
        yield
    _await_replicas(trial)


@contextmanager
def kill_worker(trial, worker):
    trial.kill(worker)
    yield
    trial.replace(worker)


@contextmanager
def pause_worker(trial, worker):
    worker.pause()
    yield
    worker.resume()


@contextmanager
def cut_off_from_redis(trial, worker):
    trial.links[worker].cut()
    yield
    trial.links[worker].mend()


@contextmanager
def fail_redis_over(trial):
    trial.redis.fail_over()
    yield
    trial.redis.restore_replica()


@contextmanager
def kill_redis_primary(trial):
    trial.redis.primary.kill()
    time.sleep(_PROMOTE_SECONDS)
    trial.redis.promote_replica()
    yield
    trial.redis.restore_replica()


@contextmanager
def pause_redis_primary(trial):
    with _frozen(trial.redis.primary):
        time.sleep(_PROMOTE_SECONDS)
        trial.redis.promote_replica()
        yield
    trial.redis.restore_replica()


@contextmanager
def promote_stale_replica(trial):
    """The replica is killed and misses some writes. It comes back as the primary is killed, and takes its place."""
    trial.redis.replica.kill()
    trial.await_decision()
    trial.redis.primary.kill()
    trial.redis.replica.start()
    trial.redis.promote_replica()
    yield
    trial.redis.restore_replica()
