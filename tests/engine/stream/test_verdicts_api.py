"""Verdicts through the API. The wall clock stands at 07:52, and a hold of KQ410 is proposed."""

import csv
import io
import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS, Cluster, partition_of
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.kafka.topics import KafkaFaultError, ensure_topics
from hubhold.engine.stream.settings import Settings
from hubhold.engine.stream.worker import Worker
from hubhold.replaying.live.watched import DayClock
from hubhold.schemas.board import Answers, Board
from hubhold.schemas.events import write_event
from hubhold.schemas.times import to_minute
from tests.days import DOOR, NARROW, NO_RUNWAY, REACT, at, connection
from tests.engine.stream.rig import dead_letters_on, decisions_on, send, wait_until, working
from tests.engine.stream.test_board_api import API, TOKEN, ask, served

pytestmark = pytest.mark.slow

DAY = connection(REACT, DOOR, NARROW, NO_RUNWAY, {"approval": {"required": True}})


@pytest.fixture(scope="module")
def hub(kafka_address, redis_url):
    """The worker that made the proposal has stopped, so no step takes a verdict until a test starts another."""
    cluster = Cluster(kafka_address, f"test-{uuid.uuid4().hex[:8]}")
    home = partition_of("NBO", ensure_topics(cluster, INPUTS)[FLIGHTS])
    send(cluster, FLIGHTS, map(write_event, DAY.events), "NBO", home)
    settings = Settings(cluster, redis_url, now=DayClock(at("07:52")), session_seconds=6)
    with working([DAY.config], settings) as reach:
        reach("NBO", to_minute(at("07:52")))
    return settings


@pytest.fixture(scope="module")
def desk(hub):
    with served(Worker([DAY.config], hub), TOKEN, working=False) as address:
        yield address


@pytest.fixture(scope="module")
def verdict(desk):
    card = card_at(desk)
    return {"leg": card.leg, "proposal": card.id, "accept": False, "by": "Amina", "reason": "=Crew"}


def card_at(address):
    (card,) = Board(**ask(address, f"{API}/board").json).cards
    return card


def verdicts_on(cluster):
    return [json.loads(each.value) for each in follow(cluster, FLIGHTS, to_end=True) if b'"verdict"' in each.value]


@pytest.mark.parametrize("token", [None, "another"])
def test_verdicts_and_answers_need_the_token(desk, verdict, token):
    for path, body in [("verdicts", verdict), ("answers", None), ("answers.csv", None)]:
        assert ask(desk, f"{API}/{path}", body, token=token).status == 401


def test_a_verdict_from_another_site_is_refused(desk, verdict):
    assert ask(desk, f"{API}/verdicts", verdict, {"Sec-Fetch-Site": "cross-site"}).status == 403
    assert ask(desk, f"{API}/verdicts", verdict, {"Content-Type": "text/plain"}).status == 415


@pytest.mark.parametrize("fault", [{"accept": "no"}, {"by": " "}, {"proposal": None}, {"reason": "x" * 300}])
def test_an_unusable_verdict_is_refused_with_the_field_at_fault(desk, verdict, fault):
    answer = ask(desk, f"{API}/verdicts", verdict | fault)
    assert (answer.status, next(iter(fault)) in answer.json["error"]) == (400, True)


def test_an_answer_to_another_proposal_than_the_one_that_stands_is_refused(desk, verdict):
    answer = ask(desk, f"{API}/verdicts", verdict | {"proposal": verdict["proposal"] + "9"})
    assert (answer.status, answer.json["error"].startswith("The proposal for KQ410 has changed")) == (409, True)


def test_the_first_answer_that_kafka_takes_counts_and_every_worker_shows_it_before_a_step(hub, desk, verdict):
    def away(*_):
        raise KafkaFaultError("Kafka is away.")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hubhold.engine.web.board.api.send_event", away)
        assert ask(desk, f"{API}/verdicts", verdict | {"by": "Chege"}).status == 503

    with served(Worker([DAY.config], hub), TOKEN, working=False) as other, ThreadPoolExecutor(2) as threads:
        assert card_at(other).answer is None
        version, names = ask(other, f"{API}/status").json["version"], {desk: "Amina", other: "Baraka"}
        replies = threads.map(lambda each: ask(each, f"{API}/verdicts", verdict | {"by": names[each]}), names)
        assert sorted(reply.status for reply in replies) == [202, 409]
        (sent,) = verdicts_on(hub.cluster)
        assert ask(other, f"{API}/status").json["version"] != version
        assert {(card_at(each).answer.by, card_at(each).answer.pending) for each in names} == {(sent["by"], True)}

    with working([DAY.config], hub):
        wait_until(lambda: any('"cause":"refused"' in each for each in decisions_on(hub.cluster)))
    wait_until(lambda: not card_at(desk).answer.pending)
    late = ask(desk, f"{API}/verdicts", verdict | {"accept": True})
    assert (late.status, f"already refused by {sent['by']}" in late.json["error"]) == (409, True)
    assert dead_letters_on(hub.cluster) == []

    (row,) = Answers(**ask(desk, f"{API}/answers").json).rows
    assert (row.by, row.at, row.reason, row.basis) == (sent["by"], at("07:52"), "=Crew", "expected")
    (line,) = csv.DictReader(io.StringIO(ask(desk, f"{API}/answers.csv").body.decode("utf-8-sig")))
    assert (line["at"], line["reason"], float(line["cost"])) == ("2026-03-02 07:52", "'=Crew", row.cost)


def test_another_days_answers_can_be_asked_for(desk):
    assert ask(desk, f"{API}/answers?date=2026-03-01").json["rows"] == []
    assert ask(desk, f"{API}/answers?date=yesterday").status == 400
