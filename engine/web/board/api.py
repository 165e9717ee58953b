"""The board's JSON API, as docs/board-api.md describes it."""

import asyncio
import logging
import re
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import UTC, date
from functools import partial

from aiohttp import web
from pydantic import ValidationError

from hubhold.engine.stream.health import Health
from hubhold.engine.stream.settings import Settings
from hubhold.engine.stream.store.connection import client_of
from hubhold.engine.web.access import Access
from hubhold.engine.web.answers import RefusedError, answering
from hubhold.engine.web.board.answers_csv import answers_csv
from hubhold.engine.web.board.bodies import PinBody, PreviewBody, VerdictBody, read_body, unusable
from hubhold.engine.web.board.ration import PreviewRation
from hubhold.engine.web.board.sending import send_event
from hubhold.engine.web.board.staleness import why_stale
from hubhold.engine.web.board.view import HubView
from hubhold.engine.web.outlooks import questions
from hubhold.engine.web.outlooks.process import OutlookProcess
from hubhold.schemas.board import AnswerOutcome, Answers, CardAnswer
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Override, Verdict
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import read_leg
from hubhold.schemas.times import format_time

log = logging.getLogger(__name__)

_DEADLINE_SECONDS = 60
_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))", re.IGNORECASE)

Endpoint = Callable[[web.Request, HubView], Awaitable[web.Response]]


@asynccontextmanager
async def api_routes(
    configs: Mapping[str, HubConfig],
    settings: Settings,
    health: Health,
    access: Access,
    speed: Callable[[], float] | None = None,
) -> AsyncIterator[list[web.RouteDef]]:
    """`speed` gives the times real time at which `settings.now` runs, where that is not 1."""
    async with AsyncExitStack() as stack:
        redis = client_of(settings.redis_url)
        stack.push_async_callback(redis.aclose)
        # Previews have a process to themselves, so that a pin or a new board never waits for one.
        outlooks, previews = OutlookProcess(_DEADLINE_SECONDS), OutlookProcess(_DEADLINE_SECONDS)
        stack.callback(outlooks.close)
        stack.callback(previews.close)
        views = {hub: HubView(config, settings, redis, outlooks) for hub, config in configs.items()}
        for view in views.values():
            stack.push_async_callback(view.close)
        yield _Api(views, settings, health, access, outlooks, previews, speed).routes()


class _Api:
    def __init__(
        self,
        views: Mapping[str, HubView],
        settings: Settings,
        health: Health,
        access: Access,
        outlooks: OutlookProcess,
        previews: OutlookProcess,
        speed: Callable[[], float] | None,
    ) -> None:
        self._views = views
        self._settings = settings
        self._health = health
        self._access = access
        self._outlooks = outlooks
        self._previews = previews
        self._speed = speed
        self._ration = PreviewRation()
        self._pinning = asyncio.Lock()
        self._endpoints: dict[str, tuple[str, Endpoint]] = {
            "status": ("GET", self._status),
            "board": ("GET", self._board),
            "explain": ("GET", self._explain),
            "preview": ("POST", self._preview),
            "pins": ("POST", self._pin),
            "verdicts": ("POST", self._verdict),
            "answers": ("GET", self._answers),
            "answers.csv": ("GET", self._answers_csv),
        }

    def routes(self) -> list[web.RouteDef]:
        guarded = answering(self._guarded)
        return [
            web.get("/api/hubs", answering(self._hubs)),
            web.route("*", "/api/hubs/{hub}/{endpoint}", guarded),
            web.route("*", "/api/{rest:.*}", guarded),
        ]

    async def _hubs(self, request: web.Request) -> web.Response:
        self._access.check_host(request)
        return web.json_response({"hubs": sorted(self._views), "token_required": self._access.needs_token})

    async def _guarded(self, request: web.Request) -> web.Response:
        self._access.check_host(request)
        self._access.check_token(request)
        if (name := request.match_info.get("endpoint", "")) not in self._endpoints:
            raise RefusedError(404, "The API has no such path.")
        method, endpoint = self._endpoints[name]
        if request.method != method:
            raise RefusedError(405, f"This path takes {method}.", {"Allow": method})
        if method == "POST":
            self._access.check_site(request)
        if (view := self._views.get(request.match_info["hub"].upper())) is None:
            raise RefusedError(404, f"This worker has no such hub. It has {', '.join(sorted(self._views))}.")
        try:
            return await endpoint(request, view)
        except InputError as error:
            raise RefusedError(404 if method == "GET" else 422, str(error)) from None

    async def _status(self, _: web.Request, view: HubView) -> web.Response:
        await view.glance()
        clock = self._settings.clock
        now = format_time(view.now().replace(microsecond=0))
        stale = why_stale(view, self._health.report(), clock)
        speed = None if clock == "log" else self._speed() if self._speed else 1
        return web.json_response({"now": now, "clock": clock, "speed": speed, "version": view.version, "stale": stale})

    async def _board(self, request: web.Request, view: HubView) -> web.Response:
        body, gzipped = await view.board()
        headers = {"Vary": "Accept-Encoding"}
        if _GZIP.search(request.headers.get("Accept-Encoding", "")):
            body, headers["Content-Encoding"] = gzipped, "gzip"
        return web.Response(body=body, content_type="application/json", headers=headers)

    async def _explain(self, request: web.Request, view: HubView) -> web.Response:
        try:
            leg = read_leg(request.query.get("leg", ""))
        except ValueError as error:
            raise RefusedError(400, f"`leg` {error}.") from None
        snapshot = (await view.sight(or_older=True)).snapshot
        answer = await self._outlooks.ask(snapshot, partial(questions.explain, leg))
        # Whoever opens a flight may preview a time for it next.
        self._previews.prepare(snapshot)
        return web.json_response(text=answer)

    async def _preview(self, request: web.Request, view: HubView) -> web.Response:
        body = await read_body(request, PreviewBody, view.zone)
        with self._ration.turn():
            snapshot, board = await view.sight(or_older=False)
            question = partial(questions.preview, body.leg, body.time, view.now(), board.plan)
            return web.json_response(text=await self._previews.ask(snapshot, question))

    async def _pin(self, request: web.Request, view: HubView) -> web.Response:
        body = await read_body(request, PinBody, view.zone)
        # One at a time, so that pins with the same stamp stand on the topic in the order in which they were accepted.
        async with self._pinning:
            snapshot = (await view.sight(or_older=False)).snapshot
            try:
                pin = Override(hub=view.hub, at=view.now(), leg=body.leg, time=body.time, by=body.by)
            except ValidationError as error:
                raise unusable(error) from None
            if cause := await self._outlooks.ask(snapshot, partial(questions.refusal, pin.leg, pin.time, pin.at)):
                raise RefusedError(422, cause)
            await asyncio.to_thread(send_event, self._settings.cluster, pin)
        log.info("%s: %r %s.", pin.leg, pin.by, f"pinned {format_time(pin.time)}" if pin.time else "released the pin")
        return web.json_response({"accepted": True}, status=202)

    async def _verdict(self, request: web.Request, view: HubView) -> web.Response:
        body = await read_body(request, VerdictBody, view.zone)
        snapshot = (await view.sight(or_older=False)).snapshot
        try:
            verdict = Verdict(hub=view.hub, at=view.now(), **dict(body))
        except ValidationError as error:
            raise unusable(error) from None
        if cause := await self._outlooks.ask(
            snapshot, partial(questions.conflict, body.leg, body.proposal, verdict.at)
        ):
            raise RefusedError(409, f"{cause[0].upper()}{cause[1:]}.")
        outcome = _outcome_of(verdict, view.needs_approval)
        at = verdict.at.replace(second=0, microsecond=0)
        async with view.answering(
            body.proposal, CardAnswer(by=verdict.by, at=at, outcome=outcome, reason=verdict.reason)
        ):
            await asyncio.to_thread(send_event, self._settings.cluster, verdict)
        log.info("%s: %r %s the hold.", verdict.leg, verdict.by, outcome)
        return web.json_response({"accepted": True}, status=202)

    async def _answers(self, request: web.Request, view: HubView) -> web.Response:
        return web.json_response(text=(await self._answers_asked_for(request, view)).model_dump_json())

    async def _answers_csv(self, request: web.Request, view: HubView) -> web.Response:
        answers = await self._answers_asked_for(request, view)
        headers = {"Content-Disposition": f'attachment; filename="answers-{answers.hub}-{answers.date}.csv"'}
        return web.Response(
            body=answers_csv(answers, view.zone), content_type="text/csv", charset="utf-8", headers=headers
        )

    async def _answers_asked_for(self, request: web.Request, view: HubView) -> Answers:
        snapshot = (await view.sight(or_older=True)).snapshot
        try:
            text = request.query.get("date")
            day = date.fromisoformat(text) if text else view.now().astimezone(view.zone or UTC).date()
        except ValueError:
            raise RefusedError(400, "`date` should be a day such as 2026-03-02.") from None
        return await self._outlooks.ask(snapshot, partial(questions.answers, day, view.now()))


def _outcome_of(verdict: Verdict, needs_approval: bool) -> AnswerOutcome:
    if needs_approval:
        return "accepted" if verdict.accept else "refused"
    return "acknowledged" if verdict.accept else "overruled"
