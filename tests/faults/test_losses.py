"""Redis loses a part of a hub, or a topic is made again, cut short or given partitions, and the worker says so."""

import pytest
from confluent_kafka import OFFSET_END, TopicPartition
from confluent_kafka.admin import AdminClient, NewPartitions, NewTopic
from prometheus_client.parser import text_string_to_metric_families

from hubhold.engine.stream.journal import read_steps
from hubhold.engine.stream.kafka.cluster import DEAD_LETTERS, DECISIONS, FLIGHTS, INPUTS, RECORD, partition_of
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.kafka.topics import find_topics
from hubhold.schemas.events import write_event
from tests.engine.stream.rig import PATIENCE, send, small_day, wait_until

HOME, MORE = partition_of("NBO", 4), 7
OTHER_HUBS_EVENT = write_event(small_day("ADD")[0])


def metric(worker, name, *labels):
    samples = (each for family in text_string_to_metric_families(worker.page("/metrics")) for each in family.samples)
    return sum(each.value for each in samples if (each.name, *each.labels.values()) == (f"hubhold_{name}", *labels))


def done(outcomes):
    return [outcome.result(PATIENCE) for outcome in outcomes.values()]


def decide(trial, steps):
    trial.send(steps)
    trial.catch_up()


@pytest.fixture
def admin(trial):
    return AdminClient(trial.cluster.client_settings())


def make_again(admin, cluster, name, partitions):
    topic = cluster.topic(name)
    done(admin.delete_topics([topic]))
    wait_until(lambda: not find_topics(cluster, [name]))
    done(admin.create_topics([NewTopic(topic, partitions, 1)]))
    wait_until(lambda: find_topics(cluster, [name]))


def add_partitions(admin, cluster, names):
    done(admin.create_partitions([NewPartitions(cluster.topic(name), MORE) for name in names]))
    wait_until(lambda: set(find_topics(cluster, names).values()) == {MORE})


def test_keys_that_redis_evicts_under_a_running_worker_are_rebuilt(trial, redis):
    with redis.client() as client:
        client.config_set("maxmemory-policy", "allkeys-lru")
        worker, legs = trial.start_worker(), f"{trial.cluster.prefix}:{{NBO}}:legs"
        decide(trial, steps=3)
        assert "maxmemory-policy allkeys-lru" in worker.log
        assert metric(worker, "setup_warning", "eviction") == 1

        # Redis chooses its own victims, so it is the test that takes `legs` and leaves `head`.
        client.delete(legs)
        worker.wait_until(lambda: metric(worker, "rebuilds_total", "NBO") == 1)
        assert "Redis has lost part of NBO (legs)" in worker.log
        assert metric(worker, "losses_total", "redis_state") == 1
        decide(trial, steps=6)

        client.config_set("maxmemory", 1)
        wait_until(lambda: client.info("stats")["evicted_keys"])
        client.config_set("maxmemory", 0)
    trial.finish()


@pytest.mark.parametrize("is_running", [True, False])
def test_an_input_topic_that_is_made_again_is_read_from_its_start(is_running, trial, admin):
    worker = trial.start_worker()
    decide(trial, steps=3)
    worker.pause() if is_running else worker.stop()
    make_again(admin, trial.cluster, FLIGHTS, 4)
    # The new topic grows past the old offset before the worker sees it.
    trial.send()
    send(trial.cluster, FLIGHTS, [OTHER_HUBS_EVENT] * 200, partition=HOME)
    if is_running:
        worker.resume()
    else:
        worker = trial.start_worker()
    trial.catch_up()
    assert worker.log.count(f"{trial.cluster.topic(FLIGHTS)} was deleted and made again") == 1
    assert metric(worker, "losses_total", "topic_replaced") == 1
    assert metric(worker, "losses_total", "records_dropped") == 0
    trial.finish()


def test_records_that_are_dropped_under_a_running_worker_are_reported(trial, admin):
    worker, topic = trial.start_worker(), trial.cluster.topic(FLIGHTS)
    decide(trial, steps=3)
    worker.pause()
    # Its last request may yet be answered, so the first record is not certain to be lost.
    send(trial.cluster, FLIGHTS, [OTHER_HUBS_EVENT], partition=HOME)
    send(trial.cluster, FLIGHTS, [OTHER_HUBS_EVENT] * 50, partition=HOME)
    (deleted,) = done(admin.delete_records([TopicPartition(topic, HOME, OFFSET_END)]))
    worker.resume()
    decide(trial, steps=6)
    assert f"to {deleted.low_watermark - 1} of {topic}, partition {HOME} before they were read" in worker.log
    assert metric(worker, "dropped_offsets_total", topic) in (50, 51)
    assert metric(worker, "losses_total", "records_dropped") == 1
    trial.finish()


def test_partitions_added_under_a_running_worker_are_read_and_a_hubs_output_stays_where_it_was(trial, admin, redis):
    assert partition_of("NBO", MORE) != HOME
    cluster, worker = trial.cluster, trial.start_worker()
    decide(trial, steps=3)
    add_partitions(admin, cluster, [*INPUTS, DECISIONS, DEAD_LETTERS, RECORD])
    decide(trial, steps=6)
    assert f"{cluster.topic(FLIGHTS)} now has {MORE} partitions" in worker.log
    with redis.client() as client:
        client.flushall()
    trial.finish()
    assert "has been rebuilt" in worker.log
    for topic in (DECISIONS, RECORD):
        assert {record.partition.number for record in follow(cluster, topic, to_end=True)} == {HOME}
    assert len(list(read_steps(cluster, "NBO", None, None)[2])) >= len(trial.feeds[0].steps)


def test_a_compacted_record_topic_is_refused_with_the_cure(trial, admin):
    topic = trial.cluster.topic(RECORD)
    done(admin.create_topics([NewTopic(topic, 1, 1, config={"cleanup.policy": "compact"})]))
    worker = trial.start_command()
    assert worker.process.wait(PATIENCE) == 1
    assert f"Compaction of {topic} destroys all but the last record of each hub. Set cleanup.policy" in worker.log
