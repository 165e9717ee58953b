"""The page with fixed answers behind it, for tests that need no worker."""

import json
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import parse_qs, urlsplit

from hubhold.engine import web

PAGE = Path(web.__file__).parent / "page"
TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@contextmanager
def serving_canned(board, explanations):
    """Yields the page's address. Both arguments are as the API would send them."""
    hub = f"/api/hubs/{board['hub']}"
    answers = {
        "/api/hubs": {"hubs": [board["hub"]], "token_required": False},
        f"{hub}/status": {"now": board["step"], "clock": "wall", "version": "1", "stale": None},
        f"{hub}/board": board,
    }
    by_leg = {explanation["leg"]: explanation for explanation in explanations}
    files = {f"/page/{path.name}": path for path in PAGE.iterdir()} | {"/": PAGE / "index.html"}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            if file := files.get(url.path):
                return self.answer(200, TYPES[file.suffix], file.read_bytes())
            found = answers.get(url.path) or by_leg.get(parse_qs(url.query).get("leg", [""])[0])
            body = json.dumps(found or {"error": "There is no answer for this."})
            return self.answer(200 if found else 404, "application/json", body.encode())

        def answer(self, status, kind, body):
            self.send_response(status)
            self.send_header("Content-Type", f"{kind}; charset=utf-8")
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    class Server(ThreadingHTTPServer):
        request_queue_size = 64

    with Server(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()
