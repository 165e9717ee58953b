"""Word to the passenger on a topic of its own, and escorts in the stream."""

from dataclasses import replace

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.stream.health import Health
from hubhold.engine.stream.journal.adoption import adopt
from hubhold.engine.stream.kafka.cluster import CONNECTIONS, DECISIONS, FLIGHTS, INPUTS, MANIFESTS, Cluster, Names
from hubhold.engine.stream.settings import Settings
from hubhold.replaying.live.publish import publish
from hubhold.replaying.run import Replayer
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import write_event
from hubhold.schemas.outputs import EMITTED
from hubhold.schemas.times import to_micros, to_minute
from tests.days import connection
from tests.engine.stream.owner import work
from tests.engine.stream.rig import (
    at,
    connections_on,
    decisions_on,
    hub_file,
    replayed,
    send,
    small_day,
    told_in_replay,
)
from tests.engine.stream.test_outputs import texts_on
from tests.engine.stream.test_record import live, send_marked, without_the_record

ESCORTED = connection(escorts={"teams": 1, "transfer": 10, "seats": 8, "busy": 30, "cost": 5}).limit(
    "KQ410", "crew", latest="08:00"
)


@pytest.fixture
def telling(settings):
    return replace(settings, emit=(CONNECTIONS,))


@pytest.mark.slow
def test_the_stream_says_what_a_replay_does_and_an_escort_only_in_json(settings):
    events, config, health = ESCORTED.events, ESCORTED.config, Health()
    publish(events, config, settings.cluster)
    assert work(replace(settings, emit=EMITTED), config=config, health=health) == []
    decisions = decisions_on(settings.cluster)
    assert decisions == replayed(events, config)
    assert connections_on(settings.cluster) == told_in_replay(events, config)
    assert len(texts_on(settings.cluster)["aidx"]) == sum('"type":"retime"' in each for each in decisions)
    assert health.report().hubs["NBO"].connections == {"tight": 1, "escorted": 1, "lost": 1}


@pytest.mark.slow
def test_without_redis_and_the_record_the_log_clock_tells_nobody_twice(telling):
    send_marked(telling.cluster, lambda each: each.at <= at("07:00"))
    work(telling, to_minute(at("07:00")))
    telling = without_the_record(telling, [*INPUTS, DECISIONS, CONNECTIONS])
    assert connections_on(telling.cluster)
    send_marked(telling.cluster, lambda each: each.at > at("07:00"))
    assert work(telling) == []
    assert connections_on(telling.cluster) == told_in_replay(small_day(), hub_file())


@pytest.mark.slow
def test_without_redis_and_the_record_the_wall_clock_repeats_neither_an_escort_nor_word_of_it(telling):
    send(telling.cluster, FLIGHTS, map(write_event, ESCORTED.events), key="NBO")
    live(telling, "05:00", "07:15", "07:30", config=ESCORTED.config)
    telling = without_the_record(telling, [FLIGHTS, DECISIONS, CONNECTIONS])
    assert '"state":"escorted"' in connections_on(telling.cluster)[-1]
    live(telling, "07:30", "07:45", config=ESCORTED.config)
    assert sum('"type":"escort"' in each for each in decisions_on(telling.cluster)) == 1
    assert connections_on(telling.cluster) == told_in_replay(ESCORTED.events, ESCORTED.config)


def test_an_adopted_escort_still_carries_those_who_need_assistance_or_have_their_own_mct():
    day = connection(escorts=ESCORTED.config.escorts.model_dump(), assistance={}).limit("KQ410", "crew", latest="08:00")
    day.add(
        "manifest",
        "05:00",
        leg=day.legs["KQ101"],
        connections=[{"to": day.legs["KQ410"], "economy": 8, "assisted": 2, "mct": 35}],
    )
    decisions, state = day.run().decisions, HubState()
    assert [each.economy for each in decisions if each.type != "retime"] == [8]
    adopt(state, [each for each in decisions if each.at <= at("07:30")])
    hub = Hub(day.config, state)
    hub.advance(to_micros(at("07:31")))
    assert {each.type for step in Replayer(hub).steps(day.events) for each in step.decisions} == {"retime"}


def test_an_input_may_have_the_topics_default_name_until_the_topic_is_used():
    cluster = Cluster("127.0.0.1:9092", names=Names({MANIFESTS: "hubhold.connections"}))
    with pytest.raises(InputError, match="two purposes"):
        Settings(cluster, "", emit=(CONNECTIONS,))
    with pytest.raises(InputError, match="two purposes"):
        Cluster("127.0.0.1:9092", names=Names({CONNECTIONS: "hubhold.flights"}))
