"""Tokens for client credentials: when one is renewed, and what is said when there is none."""

import asyncio
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest
from aiokafka.errors import KafkaConnectionError

from hubhold.engine.stream.kafka import oauth
from hubhold.engine.stream.kafka.oauth import ClientCredentials, TokenProvider
from hubhold.schemas.errors import HubholdError
from tests.servers.oauth import SigningKey, TokenEndpoint


@pytest.fixture(scope="module")
def endpoint(tmp_path_factory):
    folder = tmp_path_factory.mktemp("oauth")
    with TokenEndpoint(SigningKey(folder), folder) as server:
        yield server


@pytest.fixture
def credentials(endpoint, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    endpoint.answer, endpoint.lifetime = None, 100
    return ClientCredentials(endpoint.url, endpoint.client_id, endpoint.secret, endpoint.scope, ca=endpoint.ca)


@pytest.mark.parametrize(
    ("mistake", "sentence"),
    [
        ({"secret": "s3cret"}, "refused the client id or secret"),
        ({"scope": "payroll"}, "refused the scope"),
        ({"ca": None}, "not trusted"),
    ],
)
def test_a_mistake_in_the_credentials_is_named(mistake, sentence, credentials):
    with pytest.raises(HubholdError, match=sentence) as refusal:
        replace(credentials, **mistake).fetch()
    assert [text for text in ("s3cret", "Basic", credentials.secret) if text in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("answer", "sentence"),
    [
        ((302, {}), "HTTP status 302"),
        ((404, "<html>"), "HTTP status 404"),
        ((200, []), "gave no access token"),
        ((200, {"access_token": "opaque"}), "not a JWT"),
    ],
)
def test_an_answer_without_a_usable_token_is_named(answer, sentence, credentials, endpoint):
    endpoint.answer = answer
    with pytest.raises(HubholdError, match=sentence):
        credentials.fetch()


def test_an_endpoint_that_is_away_is_named_without_its_query(credentials, dead_address):
    with pytest.raises(HubholdError, match=f"{dead_address}/token cannot be reached"):
        replace(credentials, url=f"https://{dead_address}/token?key=s3cret").fetch()


def test_a_token_is_renewed_early_and_serves_to_its_end_in_an_outage(credentials, endpoint, monkeypatch):
    provider, start = TokenProvider(credentials), time.time()

    def token_after(seconds):
        monkeypatch.setattr(oauth, "time", SimpleNamespace(time=lambda: start + seconds))
        return asyncio.run(provider.token())

    first = token_after(0)
    assert token_after(45) == first
    endpoint.answer = 503, {}
    assert token_after(90) == first
    with pytest.raises(KafkaConnectionError, match="HTTP status 503"):
        token_after(200)
    endpoint.answer, endpoint.lifetime = None, 1000
    second = token_after(205)
    assert second != first
    assert token_after(270) != second
