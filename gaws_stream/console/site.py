"""The console over HTTP."""

import re
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from typing import Any, cast, get_args
from zlib import crc32

import structlog
from aiohttp import web
from aiohttp.typedefs import Handler

from gaws_stream.console.errands import Errands
from gaws_stream.console.guard import COOKIE, HEADERS, SESSION_SECONDS, Guard
from gaws_stream.console.illustrator import wait_until
from gaws_stream.console.links import link, subject_link
from gaws_stream.console.pages import Context, NotFoundError, Pages, Query
from gaws_stream.console.state import State
from gaws_stream.errors import GawsError
from gaws_stream.services.health import Health
from gaws_stream.streaming.routing import STALE_SECONDS
from gaws_stream.views.pages import environment, static
from gaws_stream.wire.feedback import Label

PACKAGE = "gaws_stream.console"
PROBES = ("/healthz", "/readyz", "/metrics")
# A refit agent is heard every few seconds.
REFIT_SILENT_AFTER = 60.0
_OWN_PAGE = re.compile(r"[a-z]*(\?[!-~]*)?")

log = structlog.get_logger()


class Site:
    def __init__(self, state: State, errands: Errands, health: Health) -> None:
        self._state, self._errands, self._health = state, errands, health
        self._guard = Guard(state.settings)
        self._files = {
            "/console.css": ("text/css", static("page.css") + static("charts.css") + static("console.css", PACKAGE)),
            "/console.js": ("text/javascript", static("charts.js") + static("live.js", PACKAGE)),
            "/icon.svg": ("image/svg+xml", static("icon.svg")),
        }
        self._templates = environment(PACKAGE)
        self._templates.globals |= {
            "link": link,
            "subject_link": subject_link,
            "zone_of": state.zone,
            "present_of": state.present,
            "now": time.time,
            "has_token": self._guard.has_token,
            "edition": crc32(repr(self._files).encode()),
        }

    def application(self) -> web.Application:
        pages = Pages(self._state, self._errands)
        listed = pages.incidents, pages.incident, pages.fleet, pages.series, pages.search
        application = web.Application(middlewares=[self._checks], client_max_size=64 * 1024)
        application.add_routes(
            [
                web.get("/", self._shown(pages.overview)),
                *(web.get(f"/{page.__name__}", self._shown(page)) for page in listed),
                *(web.get(path, self._file) for path in self._files),
                *(web.get(path, self._probe) for path in PROBES),
                web.post("/feedback", self._feedback),
                web.get("/login", self._signed_in),
                web.post("/login", self._login),
                web.post("/logout", self._logout),
            ]
        )
        return application

    @web.middleware
    async def _checks(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            refusal = self._refusal(request)
            response = await handler(request) if refusal is None else refusal
        except NotFoundError as error:
            response = self._problem(request, 404, "Not found", str(error))
        except web.HTTPClientError as error:
            response = self._problem(request, error.status, error.reason, "The console has no such page.")
        response.headers.update(HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    def _refusal(self, request: web.Request) -> web.Response | None:
        guard, headers = self._guard, request.headers
        reads = request.method in ("GET", "HEAD")
        if reads and (request.path in PROBES or request.path in self._files):
            return None
        if not guard.knows_host(headers.get("Host", "")):
            return _text(403, "The console does not answer to this name. If it should, put it in GAWS_CONSOLE_URL.")
        if not reads and not guard.is_from_here(headers):
            return _text(403, "The console takes no requests from other sites.")
        session = request.cookies.get(COOKIE, "")
        signs_in = (request.method, request.path) == ("POST", "/login")
        if not signs_in and not guard.admits(headers.get("Authorization", ""), session, time.time()):
            return self._ask_for_token(request.raw_path[1:] if request.method == "GET" else "", wrong=False)
        return None

    def _shown(self, page: Callable[[Query], Awaitable[Context]]) -> Handler:
        async def handle(request: web.Request) -> web.Response:
            return self._page(request, page.__name__, await page(request.query))

        return handle

    async def _file(self, request: web.Request) -> web.Response:
        kind, text = self._files[request.path]
        return web.Response(text=text, content_type=kind, headers={"Cache-Control": "max-age=86400"})

    async def _probe(self, request: web.Request) -> web.Response:
        status, kind, body = self._health.answer(request.path)
        return web.Response(status=status, body=body, headers={"Content-Type": kind})

    async def _feedback(self, request: web.Request) -> web.Response:
        # The names come in the address: a browser would change the line ends in a form's fields.
        fleet, key, label = (request.query.get(name, "") for name in ("fleet", "key", "label"))
        if label not in get_args(Label):
            return self._problem(request, 400, "Not a label", "A label is normal, anomalous or forget.")

        def given() -> object:
            return self._state.knowledge.feedback.get(fleet, {}).get(key)

        before = given()
        if self._state.scores.get(fleet, key) is None and not (label == "forget" and before):
            raise NotFoundError("There is no such series, or it has left its window.")
        try:
            await self._errands.give_feedback(fleet, key, cast(Label, label))
        except GawsError as error:
            log.error("feedback was not confirmed", cause=str(error))
            return self._problem(request, 503, "Not saved", "Kafka did not confirm the label. Go back and try again.")
        log.info("feedback", fleet=fleet, key=key, label=label)
        await wait_until(lambda: given() != before, 2)
        return _redirect(link("series", fleet=fleet, key=key))

    async def _login(self, request: web.Request) -> web.Response:
        wanted = request.query.get("next", "")
        try:
            token = str((await request.post()).get("token", ""))
        except (ValueError, LookupError, web.HTTPClientError):
            token = ""
        if not self._guard.is_token(token):
            log.warning("a wrong token was given", client=request.remote)
            return self._ask_for_token(wanted, wrong=True)
        response = _redirect("./" + (wanted if _OWN_PAGE.fullmatch(wanted) else ""))
        # Without a path, the cookie holds for the folder that the browser sees. Lax lets a pager's link carry it.
        response.set_cookie(
            COOKIE,
            self._guard.new_session(time.time()),
            max_age=SESSION_SECONDS,
            path="",
            httponly=True,
            samesite="Lax",
            secure=request.headers.get("Origin", "").startswith("https:"),
        )
        return response

    async def _signed_in(self, request: web.Request) -> web.Response:
        return _redirect("./")

    async def _logout(self, request: web.Request) -> web.Response:
        response = _redirect("./")
        response.del_cookie(COOKIE, path="")
        return response

    def _ask_for_token(self, wanted: str, *, wrong: bool) -> web.Response:
        response = self._render("login", {"wanted": wanted, "wrong": wrong}, 401)
        response.headers["WWW-Authenticate"] = "Bearer"
        return response

    def _problem(self, request: web.Request, status: int, title: str, text: str) -> web.Response:
        return self._page(request, "problem", {"title": title, "text": text}, status)

    def _page(self, request: web.Request, name: str, context: Context, status: int = 200) -> web.Response:
        heard_at = self._state.refit_heard_at()
        silence = 0 if heard_at is None else time.time() - heard_at
        unrouted = self._state.knowledge.routing.behind(time.time())
        frame = {
            "here": request.path[1:],
            "query": dict(request.query),
            "caught_up": self._state.caught_up,
            "open_counts": sum(self._state.incidents.open_by_fleet.values(), Counter()),
            "refit_silence": silence if silence > REFIT_SILENT_AFTER else None,
            "unrouted": unrouted if unrouted > STALE_SECONDS else None,
            "follows": request.method == "GET",
        }
        return self._render(name, {"pending": False, **frame, **context}, status)

    def _render(self, name: str, context: dict[str, Any], status: int) -> web.Response:
        body = self._templates.get_template(f"{name}.html").render(context).encode(errors="backslashreplace")
        return web.Response(status=status, body=body, content_type="text/html", charset="utf-8")


def _text(status: int, text: str) -> web.Response:
    return web.Response(status=status, text=text + "\n")


def _redirect(location: str) -> web.Response:
    return web.Response(status=303, headers={"Location": location})
