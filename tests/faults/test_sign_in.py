"""OAUTHBEARER and SCRAM, on a broker that checks tokens and ends a connection when its token expires."""

import time
from dataclasses import replace

import pytest
from confluent_kafka.admin import AdminClient, ScramCredentialInfo, ScramMechanism, UserScramCredentialUpsertion

from hubhold.engine.stream.kafka.access import check_access
from hubhold.engine.stream.kafka.cluster import Cluster, Security
from hubhold.engine.stream.kafka.oauth import ClientCredentials
from hubhold.schemas.errors import HubholdError
from tests.engine.stream.rig import PATIENCE, decisions_on, wait_until
from tests.servers.oauth import SigningKey, TokenEndpoint

LIFETIME = 6


@pytest.fixture
def endpoint(kafka, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with TokenEndpoint(kafka.signing_key, tmp_path) as server:
        yield server


def by_oauth(kafka, endpoint):
    credentials = ClientCredentials(endpoint.url, endpoint.client_id, endpoint.secret, endpoint.scope, ca=endpoint.ca)
    return Cluster(kafka.secure_address, security=Security("sasl_ssl", "OAUTHBEARER", ca=kafka.ca, oauth=credentials))


def secured(kafka, mechanism):
    place = ["--kafka", kafka.secure_address, "--kafka-ca", kafka.ca, "--log-level", "debug"]
    return [*place, "--kafka-security", "sasl_ssl", "--kafka-mechanism", mechanism]


def test_a_worker_outlasts_its_tokens_and_an_outage_of_their_endpoint(trial, kafka, endpoint):
    endpoint.lifetime = LIFETIME
    options = ["--kafka-oauth-url", endpoint.url, "--kafka-oauth-ca", endpoint.ca]
    options += ["--kafka-oauth-client-id", endpoint.client_id, "--kafka-oauth-scope", endpoint.scope]
    options += ["--kafka-oauth-extensions", "logicalCluster=lkc-1, identityPoolId=pool-2"]
    variables = {"HUBHOLD_KAFKA_OAUTH_SECRET": endpoint.secret}
    worker = trial.start_command(*secured(kafka, "OAUTHBEARER"), *options, variables=variables)
    trial.send(steps=4)
    trial.catch_up()
    time.sleep(LIFETIME)  # every token that has been used so far expires
    trial.send(steps=8)
    trial.catch_up()

    endpoint.answer = 503, {}
    worker.wait_until(lambda: "answered with HTTP status 503" in worker.log)
    worker.wait_until(lambda: worker.probe("/readyz").get("status") == "not ready")
    endpoint.answer, endpoint.lifetime = None, 600
    trial.finish()

    assert decisions_on(replace(by_oauth(kafka, endpoint), prefix=trial.cluster.prefix)) == trial.feeds[0].expected
    log = worker.log
    assert [text for text in (endpoint.secret, *endpoint.issued) if text in log] == []


def test_a_token_for_another_audience_or_from_another_issuer_is_refused_with_a_sentence(kafka, endpoint, tmp_path):
    cluster = by_oauth(kafka, endpoint)
    check_access(cluster)
    for key, audience in [(endpoint.key, "payroll"), (SigningKey(tmp_path), endpoint.audience)]:
        endpoint.key, endpoint.audience = key, audience
        with pytest.raises(HubholdError, match=f"refused the token from {endpoint.url}"):
            check_access(cluster)


def test_a_worker_signs_in_by_scram_and_a_wrong_password_has_a_sentence(trial, kafka):
    user, password = trial.cluster.prefix, "s3cret, =+é"
    admin = AdminClient(trial.cluster.client_settings())
    added = UserScramCredentialUpsertion(
        user, ScramCredentialInfo(ScramMechanism.SCRAM_SHA_512, 4096), password.encode()
    )
    admin.alter_user_scram_credentials([added])[user].result(PATIENCE)

    def refusal(password):
        security = Security("sasl_ssl", "SCRAM-SHA-512", user, password, kafka.ca)
        try:
            check_access(Cluster(kafka.secure_address, security=security))
        except HubholdError as error:
            return str(error)

    wait_until(lambda: refusal(password) is None)  # the broker hears of the user a moment after its controller
    assert "refused the user name or password" in refusal("another")
    options = [*secured(kafka, "SCRAM-SHA-512"), "--kafka-username", user]
    worker = trial.start_command(*options, variables={"HUBHOLD_KAFKA_PASSWORD": password})
    trial.finish()
    assert "s3cret" not in worker.log
