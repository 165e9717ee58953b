"""Options that say where the servers are and how to sign in. Every option also comes from a `HUBHOLD_*` variable.

No option takes a password, because other users of a machine can read a command line.
"""

import inspect
import os
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from hubhold.schemas.errors import InputError

if TYPE_CHECKING:
    from hubhold.engine.stream.kafka.cluster import Cluster, Names
    from hubhold.engine.stream.kafka.oauth import ClientCredentials

KAFKA = "127.0.0.1:9092"
REDIS = "redis://127.0.0.1:6379/0"
PREFIX = "hubhold"

Command = Callable[..., object]
TokenFile = Annotated[
    Path | None,
    typer.Option(
        "--token-file",
        envvar="HUBHOLD_TOKEN_FILE",
        metavar="FILE",
        help="Holds the token that the board asks for. Otherwise it is HUBHOLD_TOKEN.",
    ),
]


def read_token(file: Path | None) -> str | None:
    return _password(file, "HUBHOLD_TOKEN")


def with_cluster(command: Command) -> Command:
    """Gives a command every Kafka option in place of its parameter `cluster`, which receives the `Cluster`."""
    return _with_options(command, "cluster", _with_options(_cluster, "names", _names))


def with_redis(command: Command) -> Command:
    """Gives a command every Redis option in place of its parameter `redis_url`, which then holds the password."""
    return _with_options(command, "redis_url", _redis_url)


def _option(name: str, metavar: str | None, meaning: str, **more: Any) -> Any:
    variable = f"HUBHOLD_{name.upper().replace('-', '_')}"
    panel = "Redis" if name.startswith("redis") else "Kafka"
    return typer.Option(f"--{name}", envvar=variable, metavar=metavar, help=meaning, rich_help_panel=panel, **more)


def _name_option(name: str, meaning: str) -> Any:
    option = _option(name, "NAME", meaning)
    option.rich_help_panel = "Names in Kafka"
    return option


def _names(
    flights_topic: Annotated[str | None, _name_option("flights-topic", "Default: PREFIX.flights.")] = None,
    manifests_topic: Annotated[str | None, _name_option("manifests-topic", "Default: PREFIX.manifests.")] = None,
    input_topic: Annotated[
        list[str] | None, _name_option("input-topic", "A further topic for the worker to read. May be repeated.")
    ] = None,
    decisions_topic: Annotated[str | None, _name_option("decisions-topic", "Default: PREFIX.decisions.")] = None,
    aidx_topic: Annotated[str | None, _name_option("aidx-topic", "Default: PREFIX.decisions.aidx.")] = None,
    mvt_topic: Annotated[str | None, _name_option("mvt-topic", "Default: PREFIX.decisions.mvt.")] = None,
    connections_topic: Annotated[str | None, _name_option("connections-topic", "Default: PREFIX.connections.")] = None,
    dead_letters_topic: Annotated[
        str | None, _name_option("dead-letters-topic", "Default: PREFIX.dead-letters.")
    ] = None,
    record_topic: Annotated[str | None, _name_option("record-topic", "Default: PREFIX.record.")] = None,
    group: Annotated[str | None, _name_option("group", "The workers' consumer group. Default: PREFIX.")] = None,
    transactional_prefix: Annotated[
        str | None, _name_option("transactional-prefix", "Starts every transactional.id. Default: PREFIX.")
    ] = None,
) -> "Names":
    from hubhold.engine.stream.kafka import cluster

    given = {
        cluster.FLIGHTS: flights_topic,
        cluster.MANIFESTS: manifests_topic,
        cluster.DECISIONS: decisions_topic,
        cluster.topic_of_format("aidx"): aidx_topic,
        cluster.topic_of_format("mvt"): mvt_topic,
        cluster.CONNECTIONS: connections_topic,
        cluster.DEAD_LETTERS: dead_letters_topic,
        cluster.RECORD: record_topic,
    }
    topics = {name: topic for name, topic in given.items() if topic is not None}
    extra = {topic for value in input_topic or [] for topic in value.replace(",", " ").split()}
    return cluster.Names(topics, tuple(sorted(extra)), group, transactional_prefix)


def _cluster(
    names: "Names",
    kafka: Annotated[str, _option("kafka", "HOST:PORT", "A Kafka broker, or several with commas.")] = KAFKA,
    prefix: Annotated[
        str, _option("prefix", "NAME", "Starts every Redis key, and the default names in Kafka.")
    ] = PREFIX,
    kafka_security: Annotated[
        Literal["plaintext", "ssl", "sasl_plaintext", "sasl_ssl"],
        _option("kafka-security", "NAME", "plaintext, ssl, sasl_plaintext or sasl_ssl.", case_sensitive=False),
    ] = "plaintext",
    kafka_mechanism: Annotated[
        Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER"],
        _option(
            "kafka-mechanism",
            "NAME",
            "For SASL: PLAIN, SCRAM-SHA-256, SCRAM-SHA-512 or OAUTHBEARER.",
            case_sensitive=False,
        ),
    ] = "PLAIN",
    kafka_username: Annotated[str | None, _option("kafka-username", "NAME", "For SASL.")] = None,
    kafka_password_file: Annotated[
        Path | None,
        _option("kafka-password-file", "FILE", "Holds the password. Otherwise it is HUBHOLD_KAFKA_PASSWORD."),
    ] = None,
    kafka_ca: Annotated[
        Path | None, _option("kafka-ca", "FILE", "The authorities to trust (PEM), in place of the system's.")
    ] = None,
    kafka_cert: Annotated[Path | None, _option("kafka-cert", "FILE", "A client certificate (PEM).")] = None,
    kafka_key: Annotated[Path | None, _option("kafka-key", "FILE", "Its key (PEM), without a passphrase.")] = None,
    kafka_oauth_url: Annotated[
        str | None, _option("kafka-oauth-url", "URL", "For OAUTHBEARER: the token endpoint.")
    ] = None,
    kafka_oauth_client_id: Annotated[str | None, _option("kafka-oauth-client-id", "ID", "For OAUTHBEARER.")] = None,
    kafka_oauth_secret_file: Annotated[
        Path | None,
        _option("kafka-oauth-secret-file", "FILE", "Holds the secret. Otherwise it is HUBHOLD_KAFKA_OAUTH_SECRET."),
    ] = None,
    kafka_oauth_scope: Annotated[str | None, _option("kafka-oauth-scope", "SCOPE", "The scope to ask for.")] = None,
    kafka_oauth_extensions: Annotated[
        str | None, _option("kafka-oauth-extensions", "NAME=VALUE,...", "SASL extensions for the broker.")
    ] = None,
    kafka_oauth_ca: Annotated[
        Path | None, _option("kafka-oauth-ca", "FILE", "The token endpoint's authorities (PEM).")
    ] = None,
) -> "Cluster":
    from hubhold.engine.stream.kafka.cluster import Cluster, Security

    password = _password(kafka_password_file, "HUBHOLD_KAFKA_PASSWORD")
    secret = _password(kafka_oauth_secret_file, "HUBHOLD_KAFKA_OAUTH_SECRET")
    oauth = _oauth(
        kafka_oauth_url, kafka_oauth_client_id, secret, kafka_oauth_scope, kafka_oauth_extensions, kafka_oauth_ca
    )
    security = Security(
        kafka_security, kafka_mechanism, kafka_username, password, kafka_ca, kafka_cert, kafka_key, oauth
    )
    return Cluster(kafka, prefix, security, names)


def _oauth(
    url: str | None,
    client_id: str | None,
    secret: str | None,
    scope: str | None,
    extensions: str | None,
    ca: Path | None,
) -> "ClientCredentials | None":
    from hubhold.engine.stream.kafka.oauth import ClientCredentials
    from hubhold.engine.stream.kafka.security import OAUTH_NEEDS

    if url and client_id and secret:
        return ClientCredentials(url, client_id, secret, scope or None, extensions, ca)
    if any((url, client_id, secret, scope, extensions, ca)):
        raise InputError(OAUTH_NEEDS)
    return None


def _redis_url(
    redis: Annotated[
        str,
        _option(
            "redis", "URL", "redis://[USER@]HOST:PORT/DB, or redis+sentinel://HOST:PORT,.../NAME/DB. rediss means TLS."
        ),
    ] = REDIS,
    redis_password_file: Annotated[
        Path | None,
        _option("redis-password-file", "FILE", "Holds the password. Otherwise it is HUBHOLD_REDIS_PASSWORD."),
    ] = None,
    redis_ca: Annotated[
        Path | None, _option("redis-ca", "FILE", "Authorities to trust (PEM), beside the system's.")
    ] = None,
    redis_sentinel_password_file: Annotated[
        Path | None,
        _option(
            "redis-sentinel-password-file",
            "FILE",
            "Holds the sentinels' password. Otherwise it is HUBHOLD_REDIS_SENTINEL_PASSWORD.",
        ),
    ] = None,
) -> str:
    from hubhold.engine.stream.store.connection import secured_url

    password = _password(redis_password_file, "HUBHOLD_REDIS_PASSWORD")
    sentinel_password = _password(redis_sentinel_password_file, "HUBHOLD_REDIS_SENTINEL_PASSWORD")
    return secured_url(redis, password, redis_ca, sentinel_password)


def _password(file: Path | None, variable: str) -> str | None:
    # The file is not named: someone may have given the password itself in its place.
    place = variable if file is None else f"The file given for {variable}"
    try:
        password = os.environ.get(variable, "") if file is None else file.read_text("utf-8-sig").rstrip("\r\n")
        password.encode()
    except OSError as error:
        raise InputError(f"{place} cannot be read ({error.strerror}).") from None
    except UnicodeError:
        raise InputError(f"{place} is not UTF-8 text.") from None
    if file is not None and not password:
        raise InputError(f"{place} is empty.")
    return password or None


def _with_options(command: Command, name: str, build: Callable[..., object]) -> Command:
    """Typer has no groups of options, and reads a command's options from its signature."""
    group = inspect.signature(build).parameters
    own = inspect.signature(command).parameters
    parameters = [each for each in own.values() if each.name != name] + list(group.values())

    @wraps(command)
    def with_options(**given: Any) -> object:
        built = build(**{option: given.pop(option) for option in group})
        return command(**given, **{name: built})

    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in parameters])
    with_options.__signature__ = signature  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options
