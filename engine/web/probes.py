"""`/healthz` and `/readyz`. The status code is for an orchestrator, and the body for a person."""

from aiohttp import web

from hubhold.engine.stream.health import SERVERS, Health, Report


def probe_routes(health: Health) -> list[web.RouteDef]:
    async def healthz(_: web.Request) -> web.Response:
        report = health.report()
        status = "stuck" if not report.alive else "waiting" if report.away else "ok"
        return _answer(report.alive, {"status": status, **_servers(report)})

    async def readyz(_: web.Request) -> web.Response:
        report = health.report()
        causes = report.not_ready
        owned = sorted(name for name, hub in report.hubs.items() if hub.owned)
        status = "not ready" if causes else "ready" if owned else "standby"
        return _answer(not causes, {"status": status, "causes": causes, "hubs": owned})

    return [web.get("/healthz", healthz), web.get("/readyz", readyz)]


def _servers(report: Report) -> dict[str, str]:
    faults = {name: report.faults.get(name, "not tried yet") for name in SERVERS}
    return {name: "ok" if fault is None else fault for name, fault in faults.items()}


def _answer(good: bool, body: dict[str, object]) -> web.Response:
    return web.json_response(body, status=200 if good else 503, headers={"Cache-Control": "no-store"})
