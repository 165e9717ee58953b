"""An OAuth token endpoint on loopback, and what a broker needs in order to check its tokens."""

import json
import secrets
import ssl
import subprocess
import threading
import time
from base64 import b64encode, urlsafe_b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Self
from urllib.parse import parse_qsl

from tests.servers.certificate import make_certificate

ISSUER, AUDIENCE = "hubhold-tests", "kafka"
_PUBLIC_KEYS = "jwks.json"


def _encoded(data: bytes) -> str:
    return urlsafe_b64encode(data).decode().rstrip("=")


def _openssl(*arguments: str | Path, given: bytes = b"") -> bytes:
    return subprocess.run(["openssl", *arguments], input=given, check=True, capture_output=True).stdout


class SigningKey:
    """An RSA key. `public_url` is a file with its public half, as a JSON Web Key Set."""

    def __init__(self, folder: Path) -> None:
        self._key = folder / "signing.pem"
        _openssl("genrsa", "-out", self._key, "2048")
        modulus = bytes.fromhex(_openssl("rsa", "-in", self._key, "-noout", "-modulus").decode().partition("=")[2])
        public = {"kty": "RSA", "kid": "1", "use": "sig", "alg": "RS256", "n": _encoded(modulus), "e": "AQAB"}
        (folder / _PUBLIC_KEYS).write_text(json.dumps({"keys": [public]}))
        self.public_url = f"file:{folder / _PUBLIC_KEYS}"

    @staticmethod
    def java_option(folder: Path) -> str:
        """A broker reads keys only from a URL that its command line names too."""
        return f"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=file:{folder / _PUBLIC_KEYS}"

    def sign(self, claims: dict[str, object]) -> str:
        text = ".".join(_encoded(json.dumps(part).encode()) for part in ({"alg": "RS256", "kid": "1"}, claims))
        return f"{text}.{_encoded(_openssl('dgst', '-sha256', '-sign', self._key, given=text.encode()))}"


def broker_properties(key: SigningKey) -> dict[str, object]:
    package = "org.apache.kafka.common.security.oauthbearer"
    properties = {
        "sasl.jaas.config": f"{package}.OAuthBearerLoginModule required;",
        "sasl.server.callback.handler.class": f"{package}.OAuthBearerValidatorCallbackHandler",
        # With any limit here, the broker also ends a connection when its token expires.
        "connections.max.reauth.ms": 3_600_000,
    }
    return {
        **{f"listener.name.sasl_ssl.oauthbearer.{name}": value for name, value in properties.items()},
        "sasl.oauthbearer.jwt.validator.class": f"{package}.BrokerJwtValidator",
        "sasl.oauthbearer.jwks.endpoint.url": key.public_url,
        "sasl.oauthbearer.expected.issuer": ISSUER,
        "sasl.oauthbearer.expected.audience": AUDIENCE,
        "sasl.oauthbearer.clock.skew.seconds": 0,
    }


class TokenEndpoint:
    """Gives tokens for client credentials over TLS, trusted through `ca`. `answer` replaces what it would say."""

    client_id = "hubhold"
    scope = "kafka api://bus/.default"

    def __init__(self, key: SigningKey, folder: Path) -> None:
        self.secret = f"{secrets.token_hex(8)}+/~%"
        self.audience = AUDIENCE
        self.lifetime = 600
        self.answer: tuple[int, object] | None = None
        self.issued: list[str] = []
        self.key = key
        endpoint = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
                status, answer = endpoint.answer or endpoint._answer(self.headers["Authorization"], form)
                body = json.dumps(answer).encode()
                self.send_response(status)
                self.send_header("Content-Type", "application/json")
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_: object) -> None:
                pass

        self.ca, private = make_certificate(folder)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.ca, private)
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler, bind_and_activate=False)
        self._server.request_queue_size = 64  # a starting worker's clients all ask at once
        self._server.server_bind()
        self._server.server_activate()
        self._server.socket = context.wrap_socket(self._server.socket, server_side=True)
        self.url = f"https://127.0.0.1:{self._server.server_port}/token"

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def _answer(self, authorization: str, form: dict[str, str]) -> tuple[int, object]:
        if authorization != f"Basic {b64encode(f'{self.client_id}:{self.secret}'.encode()).decode()}":
            return 401, {"error": "invalid_client", "error_description": f"{authorization} is wrong"}
        if form != {"grant_type": "client_credentials", "scope": self.scope}:
            return 400, {"error": "invalid_scope"}
        now = int(time.time())
        claims = {"iss": ISSUER, "aud": self.audience, "sub": self.client_id, "iat": now, "exp": now + self.lifetime}
        self.issued.append(token := self.key.sign({**claims, "jti": secrets.token_hex(8)}))
        return 200, {"access_token": token, "token_type": "Bearer", "expires_in": self.lifetime}
