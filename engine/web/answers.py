"""The form of every answer about the board: its headers, and errors as one sentence in JSON."""

import logging
from collections.abc import Mapping

from aiohttp import web
from aiohttp.typedefs import Handler

from hubhold.schemas.errors import HubholdError

log = logging.getLogger(__name__)

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class RefusedError(Exception):
    def __init__(self, status: int, sentence: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(sentence)
        self.status = status
        self.headers = headers


def answering(handler: Handler) -> Handler:
    async def answer(request: web.Request) -> web.StreamResponse:
        try:
            response = await handler(request)
        except RefusedError as error:
            response = web.json_response({"error": str(error)}, status=error.status, headers=error.headers)
        except HubholdError as error:
            response = web.json_response({"error": str(error)}, status=503)
        except Exception:
            log.exception("A request to the board failed.")
            response = web.json_response({"error": "The request failed. The worker's log says why."}, status=500)
        response.headers.update(_HEADERS)
        return response

    return answer
