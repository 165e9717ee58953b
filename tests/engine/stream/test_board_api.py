"""The board's API, on one worker whose wall clock stands at 07:35, just after KQ410 was held."""

import asyncio
import gzip
import json
import os
import re
import signal
import subprocess
import sys
import threading
import uuid
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import partial
from http.client import HTTPConnection
from typing import NamedTuple

import pytest
from redis import Redis

from hubhold.cli import main
from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS, Cluster, partition_of
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.engine.stream.settings import Settings
from hubhold.engine.stream.store.lanes import Contents
from hubhold.engine.stream.worker import Worker
from hubhold.engine.web.access import check_exposure
from hubhold.engine.web.answers import RefusedError
from hubhold.engine.web.board.ration import BURST, SECONDS_EACH, PreviewRation
from hubhold.engine.web.outlooks.process import OutlookProcess
from hubhold.engine.web.outlooks.questions import StoredHub, draw
from hubhold.engine.web.server import Address
from hubhold.replaying.live.watched import DayClock
from hubhold.schemas.board import Board, Explanation, Preview
from hubhold.schemas.errors import HubholdError, InputError
from hubhold.schemas.events import write_event
from hubhold.schemas.times import to_minute
from hubhold.service import listening
from tests.engine.stream.rig import PATIENCE, at, decisions_on, hub_file, send, small_day, wait_until

pytestmark = pytest.mark.slow

TOKEN = "a-token-for-tests"
HELD = "KQ410/2026-03-02/NBO"
PIN = {"leg": HELD, "time": "2026-03-02T08:25:00Z", "by": "Amina"}
API = "/api/hubs/NBO"


class Answer(NamedTuple):
    status: int
    headers: object
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


def ask(address, path, body=None, headers=None, token=TOKEN):
    usual = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
    connection = HTTPConnection(str(address), timeout=PATIENCE)
    try:
        text = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, text, usual | (headers or {}))
        answer = connection.getresponse()
        return Answer(answer.status, answer.headers, answer.read())
    finally:
        connection.close()


@contextmanager
def served(worker, token, *, working):
    """Gives the address. A worker that is not `working` has only Redis to go by, as a standby has."""
    started, ended = Future(), Future()

    async def run():
        stop = asyncio.Event()
        async with listening(worker, Address.read("0"), token) as address:
            halt = worker.stop if working else stop.set
            started.set_result((address, partial(asyncio.get_running_loop().call_soon_threadsafe, halt)))
            await (worker.run() if working else stop.wait())

    def thread():
        try:
            ended.set_result(asyncio.run(run()))
        except BaseException as error:
            ended.set_exception(error)

    threading.Thread(target=thread, daemon=True).start()
    address, halt = started.result(PATIENCE)
    try:
        yield address
    finally:
        if not ended.done():
            halt()
        ended.result(PATIENCE)


class Desk:
    def __init__(self, settings):
        self.settings, self.cluster, self.stack = settings, settings.cluster, ExitStack()

    def start(self):
        self.stack.close()
        worker = Worker([hub_file()], self.settings)
        self.address = self.stack.enter_context(served(worker, TOKEN, working=True))
        wait_until(lambda: worker.has_published("NBO", to_minute(at("07:30"))))

    def ask(self, *args, **options):
        return ask(self.address, *args, **options)

    def flight(self):
        return next(each for each in Board(**self.ask(f"{API}/board").json).flights if each.leg == HELD)

    def retimes(self):
        return [each for each in map(json.loads, decisions_on(self.cluster)) if each.get("leg") == HELD]

    def overrides(self):
        return [record for record in follow(self.cluster, FLIGHTS, to_end=True) if b'"override"' in record.value]


@pytest.fixture(scope="module")
def desk(kafka_address, redis_url):
    cluster = Cluster(kafka_address, f"test-{uuid.uuid4().hex[:8]}")
    home = partition_of("NBO", ensure_topics(cluster, INPUTS)[FLIGHTS])
    send(cluster, FLIGHTS, map(write_event, small_day()), "NBO", home)
    desk = Desk(Settings(cluster, redis_url, now=DayClock(at("07:35")), session_seconds=6))
    with desk.stack:
        desk.start()
        yield desk


@pytest.fixture(scope="module")
def standby(desk):
    with served(Worker([hub_file()], desk.settings), None, working=False) as address:
        yield partial(ask, address, token=None)


def test_the_board_shows_the_hold_and_is_compressed_if_asked(desk):
    assert (desk.flight().state, desk.flight().gate_time > at("08:00")) == ("fixed", True)
    packed = desk.ask(f"{API}/board", headers={"Accept-Encoding": "br, gzip"})
    assert gzip.decompress(packed.body) == desk.ask(f"{API}/board", headers={"Accept-Encoding": "gzip;q=0"}).body


def test_the_status_gives_the_hubs_clock(desk):
    status = desk.ask(f"{API}/status").json
    assert (status["now"], status["clock"], status["stale"]) == ("2026-03-02T07:35:00Z", "wall", None)


def test_a_flight_is_explained_and_an_unknown_one_gets_a_sentence(desk):
    assert "KQ410" in Explanation(**desk.ask(f"{API}/explain?leg={HELD}").json).sentence
    unknown = desk.ask(f"{API}/explain?leg=KQ9/2026-03-02/NBO")
    assert (unknown.status, "KQ9" in unknown.json["error"]) == (404, True)


def test_a_worker_that_does_not_own_the_hub_serves_its_board_and_says_that_it_has_not_joined(desk, standby):
    assert standby(f"{API}/board").json == desk.ask(f"{API}/board").json
    assert "joining" in standby(f"{API}/status").json["stale"]


def test_a_board_without_redis_says_that_it_is_stale(cluster, dead_address):
    with served(Worker([hub_file()], Settings(cluster, f"redis://{dead_address}")), None, working=False) as address:
        assert ask(address, f"{API}/status").json["stale"] == "Redis does not answer."
        assert ask(address, f"{API}/board")[::2] == (503, b'{"error": "Redis does not answer."}')


@pytest.mark.parametrize("token", [None, "another", "\xe9"])
def test_nothing_is_shown_or_changed_without_the_token(desk, token):
    for path, body in [("pins", PIN), ("preview", PIN), ("board", None), ("status", None), ("explain", None)]:
        answer = desk.ask(f"{API}/{path}", body, token=token)
        assert (answer.status, list(answer.json)) == (401, ["error"])


def test_the_list_of_hubs_the_page_and_the_probes_need_no_token(desk):
    assert desk.ask("/api/hubs", token=None).json == {"hubs": ["NBO"], "token_required": True}
    assert [desk.ask(path, token=None).status for path in ("/", "/healthz", "/metrics")] == [200] * 3


def test_the_page_may_load_nothing_from_elsewhere_and_serves_only_its_own_files(desk):
    headers = desk.ask("/").headers
    assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(headers["Content-Security-Policy"].split("; "))
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert desk.ask("/page/..%2Fapi.py").status == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Content-Type": "text/plain"}, 415),
    ],
)
def test_a_change_from_another_site_is_refused(desk, standby, headers, status):
    assert desk.ask(f"{API}/pins", PIN, headers).status == standby(f"{API}/pins", PIN, headers).status == status


def test_without_a_token_only_loopback_names_are_answered(standby):
    hosts = {"localhost:80": 200, "[::1]:80": 200, "elsewhere.example": 403, "127.0.0.1.elsewhere.example": 403}
    assert {host: standby(f"{API}/status", headers={"Host": host}).status for host in hosts} == hosts


@pytest.mark.parametrize(
    ("body", "status"),
    [("{", 400), ({"leg": HELD, "by": "Amina"}, 400), (PIN | {"by": " "}, 400), (PIN | {"by": "x" * 5000}, 413)],
)
def test_an_unusable_body_gets_a_sentence(desk, body, status):
    answer = desk.ask(f"{API}/pins", body)
    assert (answer.status, list(answer.json)) == (status, ["error"])


@pytest.mark.parametrize("text", ["0.0.0.0:8080", "[::]:8080", "192.0.2.1:8080", "board.example:8080"])
def test_an_address_beyond_loopback_needs_a_token(text):
    with pytest.raises(InputError, match="HUBHOLD_TOKEN"):
        check_exposure(Address.read(text), None)
    check_exposure(Address.read(text), TOKEN)


def test_the_worker_refuses_such_an_address_before_it_listens(tmp_path, monkeypatch, capsys, dead_address):
    (tmp_path / "hub.toml").write_text('hub = "NBO"\ncarriers = ["KQ"]\n')
    places = ["--kafka", dead_address, "--redis", f"redis://{dead_address}", "--http", "0.0.0.0:0"]
    monkeypatch.setattr("hubhold.service.serving", lambda *_: pytest.fail("it would have listened"))
    monkeypatch.setattr(sys, "argv", ["hubhold", "run", "--config", str(tmp_path / "hub.toml"), *places])
    with pytest.raises(SystemExit) as ended:
        main()
    assert (ended.value.code, "HUBHOLD_TOKEN" in capsys.readouterr().err) == (2, True)


def test_a_preview_changes_nothing_and_is_rate_limited(desk):
    def stored():
        with Redis.from_url(desk.settings.redis_url) as redis:
            return [redis.hgetall(f"{desk.cluster.prefix}:{{NBO}}:{part}") for part in ("legs", "pending")]

    before = stored(), desk.retimes(), len(desk.overrides())
    preview = Preview(**desk.ask(f"{API}/preview", {"leg": HELD, "time": "2026-03-02T08:00:00Z"}).json)
    assert ([each.passengers for each in preview.lost], preview.extra_cost > 0) == ([10], True)
    answers = (desk.ask(f"{API}/preview", PIN) for _ in range(100))
    refused = next(answer for answer in answers if answer.status != 200)
    assert (refused.status, int(refused.headers["Retry-After"]) > 0) == (429, True)
    assert (stored(), desk.retimes(), len(desk.overrides())) == before


def test_previews_run_one_at_a_time_and_their_ration_comes_back():
    now = 0
    ration = PreviewRation(lambda: now)
    for _ in range(BURST):
        with ration.turn(), pytest.raises(RefusedError, match="running"), ration.turn():
            pass
    with pytest.raises(RefusedError, match="Too many"), ration.turn():
        pass
    now += SECONDS_EACH
    with ration.turn():
        pass


def test_an_outlook_that_passes_its_deadline_is_ended():
    process = OutlookProcess(0.001)
    try:
        with pytest.raises(HubholdError, match="took more than"):
            asyncio.run(process.ask(StoredHub(hub_file(), "1", Contents.of({})), draw))
    finally:
        process.close()


def test_a_pin_that_cannot_be_flown_is_refused_with_its_cause(desk):
    before = len(desk.overrides())
    answer = desk.ask(f"{API}/pins", PIN | {"time": "2026-03-02T07:00:00Z"})
    assert (answer.status, "too late" in answer.json["error"], len(desk.overrides())) == (422, True, before)


def test_a_pin_is_published_as_a_revision_before_the_next_step_and_survives_a_restart(desk):
    first, version = desk.retimes()[-1], desk.ask(f"{API}/status").json["version"]
    answer = desk.ask(f"{API}/pins", PIN, {"Origin": f"http://{desk.address}"})
    assert (answer.status, answer.json) == (202, {"accepted": True})
    record = desk.overrides()[-1]
    assert (record.key, json.loads(record.value)["at"]) == (b"NBO", "2026-03-02T07:35:00Z")

    wait_until(lambda: desk.retimes()[-1] != first)
    revised = desk.retimes()[-1]
    assert (revised["gate_time"], revised["revision"]) == (PIN["time"], first["revision"] + 1)
    wait_until(lambda: desk.ask(f"{API}/status").json["version"] != version)

    desk.start()
    assert (desk.flight().pinned_by, desk.flight().gate_time) == ("Amina", at("08:25"))
    assert desk.ask(f"{API}/pins", PIN | {"time": None}).status == 202
    wait_until(lambda: desk.flight().pinned_by is None)


def test_the_demo_plays_on_the_board_and_slows_for_a_proposal_until_ctrl_c():
    command = [sys.executable, "-m", "hubhold", "demo", "--board", "--speed", "3000", "--from", "04:30"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as demo:
        try:
            address = next(found[1] for line in demo.stdout if (found := re.search(r"http://(\S+)/", line)))
            wait_until(lambda: ask(address, f"{API}/board").json["cards"])
            card, status = ask(address, f"{API}/board").json["cards"][0], ask(address, f"{API}/status").json
            assert (card["is_proposal"], card["answer"], status["speed"]) == (True, None, 5)
            assert "2026-03-02T04:45" <= status["now"] < card["answer_by"]
            os.killpg(demo.pid, signal.SIGINT)
            assert demo.wait(PATIENCE) == 130
        finally:
            demo.terminate()
