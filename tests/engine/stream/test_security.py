"""TLS and passwords: from the options to each client, and what is said when a server turns them down."""

import asyncio
import ssl

import pytest
import typer
from confluent_kafka import Producer
from faust.transport.drivers.aiokafka import credentials_to_aiokafka_auth
from typer.testing import CliRunner

from hubhold import servers
from hubhold.cli import app
from hubhold.engine.stream.kafka.access import check_access
from hubhold.engine.stream.kafka.cluster import Cluster, Security
from hubhold.engine.stream.settings import Settings
from hubhold.engine.stream.store.connection import client_of, connect, password_of, secrets_of, secured_url
from hubhold.schemas.errors import HubholdError, InputError
from tests.servers.certificate import make_certificate
from tests.servers.redis import RedisServer

SECRET = "s3cret @/?#&%+é"
SASL = "--kafka-security sasl_plaintext --kafka-username ops"
OAUTH = "--kafka-security sasl_plaintext --kafka-mechanism oauthbearer"
CLIENT = "--kafka-oauth-url http://127.0.0.1/token --kafka-oauth-client-id ops --kafka-oauth-secret-file password"


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "password").write_text(f"{SECRET}\n", "utf-8")
    (tmp_path / "empty").touch()


def settings_from(options, **variables):
    command, built = typer.Typer(), []

    @command.command()
    @servers.with_redis
    @servers.with_cluster
    def take(cluster, redis_url):
        built.append(Settings(cluster, redis_url))

    done = CliRunner().invoke(command, options.split(), env=variables, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return built[0]


@pytest.mark.parametrize(
    ("options", "variables"),
    [
        ("", {"HUBHOLD_KAFKA_PASSWORD": SECRET, "HUBHOLD_REDIS_PASSWORD": SECRET}),
        ("--kafka-password-file password --redis-password-file password", {"HUBHOLD_KAFKA_PASSWORD": "older"}),
    ],
)
def test_a_password_reaches_every_client_whole_and_no_repr(options, variables):
    settings = settings_from(f"{SASL} --kafka-mechanism scram-sha-512 {options}", **variables)
    confluent, credentials = settings.cluster.client_settings(), settings.cluster.faust_credentials()
    faust = credentials_to_aiokafka_auth(credentials)
    assert confluent["sasl.password"] == faust["sasl_plain_password"] == password_of(settings.redis_url) == SECRET
    assert confluent["sasl.mechanism"] == faust["sasl_mechanism"] == "SCRAM-SHA-512"
    assert "s3cret" not in repr(settings) + repr(credentials)


def test_client_credentials_reach_both_kafka_clients_and_no_repr():
    cluster = settings_from(f"{OAUTH} {CLIENT} --kafka-oauth-extensions pool=a,cluster=b=").cluster
    confluent, faust = cluster.client_settings(), credentials_to_aiokafka_auth(cluster.faust_credentials())
    assert confluent["sasl.mechanism"] == faust["sasl_mechanism"] == "OAUTHBEARER"
    assert confluent["sasl.oauthbearer.client.secret"] == SECRET
    assert confluent["sasl.oauthbearer.extensions"] == "pool=a,cluster=b="
    assert faust["sasl_oauth_token_provider"].extensions() == {"pool": "a", "cluster": "b="}
    assert SECRET in cluster.security.secrets
    assert "s3cret" not in repr(cluster)


def test_a_sentinel_address_keeps_the_two_sign_ins_apart():
    address = "redis+sentinel://ops@127.0.0.1:5000,[::1]/main/2?sentinel_username=watch"
    url = settings_from(
        f"--redis {address} --redis-sentinel-password-file password", HUBHOLD_REDIS_PASSWORD="data"
    ).redis_url
    options = client_of(url).connection_pool.connection_kwargs
    sentinels = options["sentinels"]
    assert (options["username"], options["password"], options["db"]) == ("ops", "data", 2)
    assert (sentinels.name, sentinels.addresses) == ("main", (("127.0.0.1", 5000), ("::1", 26379)))
    assert (sentinels.options["username"], sentinels.options["password"]) == ("watch", SECRET)
    assert secrets_of(url) == ["data", SECRET]
    assert "s3cret" not in repr(sentinels)


def test_both_kafka_clients_take_the_authority_and_the_client_certificate(tmp_path, dead_address):
    certificate, key = make_certificate(tmp_path)
    files = f"--kafka-ca {certificate} --kafka-cert {certificate} --kafka-key {key}"
    cluster = settings_from(f"--kafka {dead_address} --kafka-security ssl {files}").cluster
    context = credentials_to_aiokafka_auth(cluster.faust_credentials())["ssl_context"]
    assert (context.check_hostname, context.verify_mode, len(context.get_ca_certs())) == (True, ssl.CERT_REQUIRED, 1)
    assert cluster.client_settings()["ssl.key.location"] == str(key)
    Producer(cluster.client_settings()).close()


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        (SASL, "a password in HUBHOLD_KAFKA_PASSWORD"),
        (f"{SASL} --kafka-password-file s3cret", "cannot be read"),
        (f"{SASL} --kafka-password-file empty", "is empty"),
        ("--kafka-username ops --kafka-password-file password", "needs --kafka-security sasl_ssl"),
        ("--kafka-ca empty", "needs --kafka-security ssl"),
        ("--kafka-security ssl --kafka-ca missing", "missing cannot be read"),
        ("--kafka-security ssl --kafka-ca password", "holds no PEM certificate"),
        ("--kafka-security ssl --kafka-cert password", "a PEM certificate and its key"),
        ("--kafka-security ssl --kafka-key password", "needs --kafka-cert"),
        (OAUTH, "a secret in HUBHOLD_KAFKA_OAUTH_SECRET"),
        (f"{OAUTH} --kafka-oauth-client-id ops", "needs --kafka-oauth-url"),
        (CLIENT, "--kafka-mechanism OAUTHBEARER"),
        (f"{OAUTH} {CLIENT} --kafka-username ops", "takes no Kafka user name"),
        (f"{OAUTH} {CLIENT} --kafka-oauth-url http://ops:s3cret@127.0.0.1/", "with no user name or password"),
        (f"{OAUTH} {CLIENT} --kafka-oauth-url 127.0.0.1/token", "such as https://"),
        (f"{OAUTH} {CLIENT} --kafka-oauth-extensions pool", "NAME=VALUE"),
        (f"{OAUTH} {CLIENT} --kafka-oauth-ca empty", "starts with https://"),
        ("--redis-sentinel-password-file password", "starts with redis.sentinel://"),
        ("--redis redis+sentinel://127.0.0.1:5000", "/NAME/0"),
        ("--redis redis+sentinel://127.0.0.1:port/main", "/NAME/0"),
        ("--redis redis+sentinel://127.0.0.1,/main", "/NAME/0"),
        ("--redis redis+sentinel://127.0.0.1/main/first", "/NAME/0"),
        ("--redis redis+sentinel://:s3cret/x@127.0.0.1/main", "percent-encoded"),
        ("--redis-ca empty", "rediss://"),
        ("--redis redis://:s3cret@127.0.0.1 --redis-password-file password", "given twice"),
    ],
)
def test_options_that_cannot_work_together_are_refused_before_any_connection(options, sentence):
    with pytest.raises(InputError, match=sentence) as refusal:
        settings_from(options)
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize("command", ["run", "publish", "tail"])
def test_help_offers_the_security_options_and_shows_no_secret(command):
    variables = {"HUBHOLD_KAFKA_PASSWORD": SECRET, "HUBHOLD_REDIS": "redis://:s3cret@127.0.0.1"}
    shown = CliRunner().invoke(app, [command, "--help"], env=variables).output
    assert "sasl_ssl" in shown
    assert "s3cret" not in shown


def test_a_broker_that_is_away_is_not_taken_for_one_that_refuses(dead_address):
    check_access(Cluster(dead_address, security=Security("sasl_ssl", username="ops", password=SECRET)))


@pytest.mark.real_servers
def test_kafka_says_which_part_of_signing_in_failed(kafka_server, tmp_path):
    stranger, _ = make_certificate(tmp_path)
    secure, user, ca = kafka_server.secure_address, kafka_server.username, kafka_server.ca
    check_access(Cluster(secure, security=Security("sasl_ssl", "PLAIN", user, kafka_server.password, ca)))
    for address, security, sentence in [
        (secure, Security("sasl_ssl", "PLAIN", user, SECRET, ca), "refused the user name or password"),
        (secure, Security("sasl_ssl", "SCRAM-SHA-256", user, SECRET, ca), "supported mechanisms: .*PLAIN"),
        (secure, Security("sasl_ssl", "PLAIN", user, SECRET, stranger), "not trusted"),
        (secure, Security(), "another --kafka-security than plaintext"),
        (kafka_server.address, Security("ssl", ca=ca), "did not agree on TLS"),
    ]:
        with pytest.raises(HubholdError, match=sentence) as refusal:
            check_access(Cluster(address, security=security))
        assert "s3cret" not in str(refusal.value)


@pytest.mark.real_servers
def test_redis_is_reached_over_tls_only_with_its_authority_and_password():
    async def ping(url):
        async with connect(url) as redis:
            return await redis.ping()

    with RedisServer(tls=True, password=SECRET) as server:
        assert asyncio.run(ping(secured_url(server.url, SECRET, server.ca)))
        for password, ca, sentence in [("other", server.ca, "user name or password"), (SECRET, None, "not trusted")]:
            with pytest.raises(HubholdError, match=sentence):
                asyncio.run(ping(secured_url(server.url, password, ca)))
