"""Loads TLS files before any connection is tried, so that a bad one is named and not taken for an outage."""

import ssl
from pathlib import Path

from hubhold.schemas.errors import InputError


def tls_context(ca: Path | None, certificate: Path | None = None, key: Path | None = None) -> ssl.SSLContext:
    """It always checks the server's certificate and host name."""
    for path in filter(None, (ca, certificate, key)):
        try:
            path.open("rb").close()
        except OSError as error:
            raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    try:
        context = ssl.create_default_context(cafile=ca)
    except ssl.SSLError:
        raise InputError(f"{ca} holds no PEM certificate.") from None
    if certificate:
        try:
            # Given no password at all, OpenSSL would stop and ask for one on the terminal.
            context.load_cert_chain(certificate, key, password="")
        except OSError:
            files = f"{certificate} and {key}" if key else certificate
            raise InputError(f"{files} should hold a PEM certificate and its key, without a passphrase.") from None
    return context


def authorities(ca: Path | None) -> str:
    """For librdkafka, whose own OpenSSL looks for authorities where it was built, unless it is told to search."""
    return str(ca or ssl.get_default_verify_paths().cafile or "probe")
