"""Tells a broker that turns us away from one that is away, since waiting cures only the second."""

import re

from confluent_kafka import KafkaError, KafkaException
from confluent_kafka.admin import AdminClient

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.security import Security
from hubhold.schemas.errors import HubholdError

_TRIES = 20
_TRY_SECONDS = 0.25
_CLIENT_DETAIL = re.compile(r"^\S+://\S+: |\s*\(after \d+ms in state .*$")


def check_access(cluster: Cluster) -> None:
    """Raises if the broker answers and TLS or SASL fails. A broker that does not answer is left to the caller."""
    if cluster.security.oauth:
        # The client would keep asking for a token, and say little of why it gets none.
        cluster.security.oauth.fetch()
    faults: list[KafkaError] = []
    settings = cluster.client_settings()
    settings["error_cb"] = faults.append
    admin = AdminClient(settings)
    for _ in range(_TRIES):
        try:
            admin.list_topics(timeout=_TRY_SECONDS)
        except KafkaException:
            admin.poll(0)
        else:
            return
        if any(fault.code() == KafkaError._ALL_BROKERS_DOWN for fault in faults):
            break
    if refusal := _refusal(faults, cluster.security):
        raise HubholdError(f"Kafka at {cluster.address} {refusal}")


def _refusal(faults: list[KafkaError], security: Security) -> str | None:
    for fault in faults:
        cause = _CLIENT_DETAIL.sub("", fault.str()).strip(" :.")
        if fault.code() == KafkaError._AUTHENTICATION and "mechanism handshake" in cause:
            return f"does not take this kind of sign-in ({cause}). Check --kafka-security and --kafka-mechanism."
        if fault.code() == KafkaError._AUTHENTICATION and security.oauth:
            if "Failed to acquire" in cause:
                return f"needs a token, and its client got none from {security.oauth.endpoint}."
            return (
                f"refused the token from {security.oauth.endpoint}. Check that its issuer and audience are those "
                "that the broker expects, and --kafka-oauth-scope and --kafka-oauth-extensions."
            )
        if fault.code() == KafkaError._AUTHENTICATION:
            return "refused the user name or password."
        if "certificate verify failed" in cause:
            return "has a certificate that is not trusted, or is for another name. Check --kafka-ca and the address."
        if fault.code() == KafkaError._SSL or "SSL handshake failed" in cause:
            return f"did not agree on TLS ({cause}). Check --kafka-security and any client certificate."
    # The client gives no cause when a broker takes the connection and then hangs up.
    if faults and all(fault.code() == KafkaError._ALL_BROKERS_DOWN for fault in faults):
        return f"closed the connection. It may be starting, or want another --kafka-security than {security.protocol}."
    return None
