"""The board's page, from the files that come with the package."""

import asyncio
from pathlib import Path

from aiohttp import web

from hubhold.engine.web.access import Access
from hubhold.engine.web.answers import RefusedError, answering

_FOLDER = Path(__file__).parent / "page"
# `mimetypes` follows the machine's own tables, and with nosniff a wrong type stops a script.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def page_routes(access: Access) -> list[web.RouteDef]:
    @answering
    async def page(request: web.Request) -> web.Response:
        access.check_host(request)
        return await asyncio.to_thread(_file, request.match_info.get("name", "index.html"))

    return [web.get("/", page), web.get("/page/{name:.*}", page)]


def _file(name: str) -> web.Response:
    """The name is looked for in the folder's listing, and never becomes part of a path."""
    for path in _FOLDER.glob("*"):
        if path.name == name and path.suffix in _TYPES:
            return web.Response(body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8")
    raise RefusedError(404, "The page has no such file.")
