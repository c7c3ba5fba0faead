"""The web server for phones. It serves one ballot paper, and never looks at a caller's address."""

import asyncio
import base64
import hashlib
import hmac
import json
import re
import secrets
import socket
import threading
import time
from contextlib import suppress
from functools import cache
from string import Template
from typing import Any

from tornado import httpserver, web

from stvlab.core.errors import InputError
from stvlab.core.markup import escape
from stvlab_widgets.ballot_box.shared import source
from stvlab_widgets.ballot_box.store import FileError, NotTakenError, Store

MAX_BODY_BYTES, MAX_CONNECTIONS = 2**15, 800
# Each is so many at once, and then so many a second.
WRONG_CODES, FROM_ONE_BROWSER, FROM_ALL_BROWSERS = (30, 1.0), (10, 0.5), (2000, 100.0)
PAUSE_SECONDS = 1.0

_COOKIE, _COOKIE_DAYS = "stvlab-voter", 30
_MAX_BROWSERS_TIMED = 5000
_PATIENCE_SECONDS = 15


class Allowance:
    """A token bucket."""

    def __init__(self, most: int, per_second: float) -> None:
        self._most, self._per_second = most, per_second
        self._left, self._at = float(most), time.monotonic()

    @property
    def spent(self) -> bool:
        now = time.monotonic()
        self._left = min(self._most, self._left + (now - self._at) * self._per_second)
        self._at = now
        return self._left < 1

    def take(self) -> bool:
        if self.spent:
            return False
        self._left -= 1
        return True


class PaperServer:
    """Listens on one address, on a thread of its own that ends with the kernel."""

    def __init__(self, store: Store, address: str, port: int) -> None:
        self.store, self.address, self.code = store, address, store.settings["code"]
        self.visited, self.trouble = False, ""
        self.wrong_codes = Allowance(*WRONG_CODES)
        self._everyone = Allowance(*FROM_ALL_BROWSERS)
        self._browsers: dict[str, Allowance] = {}
        bound = socket.create_server((address, port), backlog=MAX_CONNECTIONS)
        bound.setblocking(False)
        self.port = bound.getsockname()[1]
        self._ready = threading.Event()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(bound)), name="ballot-box", daemon=True
        )
        self._thread.start()
        self._ready.wait(_PATIENCE_SECONDS)

    @property
    def link(self) -> str:
        return f"http://{self.address}:{self.port}/{'-'.join(re.findall('.{1,4}', self.code))}"

    def stop(self) -> None:
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join(_PATIENCE_SECONDS)

    def admits(self, entry: str) -> bool:
        """Whether a browser may send a ballot now. One that floods spends only its own share."""
        if len(self._browsers) > _MAX_BROWSERS_TIMED:
            del self._browsers[next(iter(self._browsers))]
        own = self._browsers.setdefault(entry, Allowance(*FROM_ONE_BROWSER))
        return own.take() and self._everyone.take()

    async def _serve(self, bound: socket.socket) -> None:
        self._loop, self._stopping = asyncio.get_running_loop(), asyncio.Event()
        routes: Any = [(".*", _Paper, {"server": self})]
        listener = _Listener(
            web.Application(routes, log_function=lambda _: None),
            no_keep_alive=True,
            max_header_size=2**15,
            max_body_size=8 * MAX_BODY_BYTES,
            idle_connection_timeout=_PATIENCE_SECONDS,
            body_timeout=_PATIENCE_SECONDS,
        )
        listener.add_socket(bound)
        self._ready.set()
        await self._stopping.wait()
        listener.stop()
        await listener.close_all_connections()
        if paused := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(paused, timeout=2 * PAUSE_SECONDS)


class _Listener(httpserver.HTTPServer):
    _open = 0

    def handle_stream(self, stream: Any, address: Any) -> None:
        if self._open >= MAX_CONNECTIONS:
            stream.close()
            return
        self._open += 1
        # Tornado logs the address of a malformed request, so it is not told any.
        super().handle_stream(stream, ("unknown", 0))

    def on_close(self, server_conn: object) -> None:
        self._open -= 1
        super().on_close(server_conn)


class _Paper(web.RequestHandler):
    def initialize(self, server: PaperServer) -> None:
        self.server, self.store = server, server.store

    def set_default_headers(self) -> None:
        self.clear_header("Server")
        self.set_header("Content-Security-Policy", _page_parts()["policy"])
        self.set_header("Cache-Control", "no-store")
        self.set_header("Referrer-Policy", "no-referrer")
        self.set_header("X-Content-Type-Options", "nosniff")

    def compute_etag(self) -> None:
        return None

    async def prepare(self) -> None:
        server = self.server
        # During a run of wrong codes every answer waits, or a quick one would mark the right code.
        # With connections limited, that bounds the rate of guessing and shuts nobody out.
        if server.wrong_codes.spent:
            await asyncio.sleep(PAUSE_SECONDS)
        given = self.request.path.strip("/").replace("-", "").lower()
        if hmac.compare_digest(given.encode(), server.code.encode()):
            return
        if server.wrong_codes.take():
            self._answer(404, "There is no ballot paper here. Check the link against the screen.")
        else:
            self._answer(429, "Too many wrong links have been tried. Check yours, and try again.")

    def get(self) -> None:
        self.server.visited = True
        token = self._token() or secrets.token_hex(16)
        self.set_cookie(_COOKIE, token, expires_days=_COOKIE_DAYS, httponly=True, samesite="Lax")
        try:
            ranking = self.store.ranking_of(self._entry(token))
        except FileError as error:
            self._report(error)
            return
        settings = self.store.settings
        if settings["closed"]:
            self._answer(409, "The box is closed.")
            return
        paper = {"names": self.store.candidates, "title": settings["title"], "ranking": ranking}
        parts = _page_parts()
        self.finish(Template(parts["page"]).substitute(parts, paper=escape(json.dumps(paper))))

    def post(self) -> None:
        if not (token := self._token()):
            self._answer(400, "The box needs a cookie to know your ballot. Allow it, and reload.")
        elif not self.server.admits(entry := self._entry(token)):
            self._answer(429, "That is too many ballots at once. Wait a moment, and send it again.")
        elif len(self.request.body) > MAX_BODY_BYTES:
            self._answer(
                413, "That is too long to be a ballot. Reload the page, and mark it again."
            )
        else:
            self._cast(entry)

    def write_error(self, status_code: int, **_: Any) -> None:
        self._answer(status_code, "The box cannot do that. Reload the page, and try again.")

    def _cast(self, entry: str) -> None:
        try:
            ranking = json.loads(self.request.body)["ranking"]
        except (ValueError, KeyError, TypeError, RecursionError):
            self._answer(400, "That is not a ballot. Reload the page, and mark it again.")
            return
        try:
            revised = self.store.put(entry, [ranking])
        except FileError as error:
            self._report(error)
        except InputError as error:
            self._answer(409 if isinstance(error, NotTakenError) else 400, str(error))
        else:
            self.server.trouble = ""
            self._answer(
                200, "Your ballot was changed." if revised else "Your ballot is in the box."
            )

    def _report(self, error: FileError) -> None:
        self.server.trouble = str(error)
        self._answer(503, "The box cannot save ballots just now. Tell the lecturer, and try again.")

    def _token(self) -> str:
        token = self.get_cookie(_COOKIE) or ""
        return token if re.fullmatch("[0-9a-f]{32}", token) else ""

    def _entry(self, token: str) -> str:
        """The file holds only a hash, so reading it gives nobody the right to revise."""
        return (
            "phone-"
            + hmac.new(self.server.code.encode(), token.encode(), "sha256").hexdigest()[:16]
        )

    def _answer(self, status: int, message: str) -> None:
        self.set_status(status)
        if self.request.method == "GET":
            self.finish(f'<!doctype html><html lang="en">{_HEAD}<p>{escape(message)}</p></html>')
        else:
            self.finish({"message": message})


_HEAD = (
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    '<title>Ballot paper</title><link rel="icon" href="data:,">'
)


@cache
def _page_parts() -> dict[str, str]:
    def digest(text: str) -> str:
        return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"

    script, style = source("paper.js", "phone.js"), source("paper.css", "phone.css")
    policy = (
        f"default-src 'none'; script-src {digest(script)}; style-src {digest(style)}; img-src "
        "data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    page = source("phone.html")
    return {"page": page, "head": _HEAD, "script": script, "style": style, "policy": policy}
