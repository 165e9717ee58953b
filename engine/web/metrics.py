"""`/metrics`: the worker's health in Prometheus's terms."""

from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import get_args

from aiohttp import web
from prometheus_client import CollectorRegistry, Metric, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from hubhold.engine.stream.health import (
    RECOVERY_ACTIONS,
    SERVERS,
    STEP_BUCKETS,
    Health,
    HubHealth,
    Loss,
    Report,
    SetupCheck,
)


def metric_routes(health: Health) -> list[web.RouteDef]:
    # The global registry would mix up two workers in one process.
    registry = CollectorRegistry()
    registry.register(HealthCollector(health))
    ProcessCollector(registry=registry)

    async def metrics(request: web.Request) -> web.Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return web.Response(body=encode(registry), headers={"Content-Type": content_type})

    return [web.get("/metrics", metrics)]


class HealthCollector(Collector):
    def __init__(self, health: Health) -> None:
        self._health = health

    def collect(self) -> Iterator[Metric]:
        report = self._health.report()
        yield from _of_worker(report)
        yield from _of_watchdog(report)
        yield from _of_hubs(report)
        yield from _of_feeds(report)
        yield from _of_checks(report)
        yield _step_seconds(report)


def _of_worker(report: Report) -> Iterator[Metric]:
    yield GaugeMetricFamily("hubhold_ready", "1 while /readyz answers 200.", not report.not_ready)
    yield CounterMetricFamily("hubhold_skipped", "Events and messages that no hub here uses.", report.skipped)

    up = GaugeMetricFamily("hubhold_server_up", "1 while the server answers.", labels=["server"])
    for name in SERVERS:
        up.add_metric([name], name in report.faults and report.faults[name] is None)
    yield up

    lag = GaugeMetricFamily("hubhold_lag_records", "Input records still to be read.", labels=["topic", "partition"])
    for (topic, partition), records in sorted(report.lag.items()):
        lag.add_metric([topic, str(partition)], records)
    yield lag

    # A counter that first appears at 1 shows no increase, so each hub's starts at 0.
    letters = CounterMetricFamily("hubhold_dead_letters", "Records that could not be used.", labels=["lane"])
    for lane in sorted({*report.hubs, *report.dead_letters}):
        letters.add_metric([lane], report.dead_letters[lane])
    yield letters


def _of_watchdog(report: Report) -> Iterator[Metric]:
    stalled = 0 if report.stalled_since is None else report.now - report.stalled_since
    yield GaugeMetricFamily("hubhold_stalled_seconds", "The longest of the worker's waits for progress.", stalled)
    actions = CounterMetricFamily("hubhold_recovery_actions", "What was done about a stall.", labels=["action"])
    for action in RECOVERY_ACTIONS:
        actions.add_metric([action], report.actions[action])
    yield actions


def _of_hubs(report: Report) -> Iterator[Metric]:
    gauge, counter = GaugeMetricFamily, CounterMetricFamily

    def age(time: float | None) -> float | None:
        return None if time is None else report.now - time

    def each(
        kind: type[GaugeMetricFamily | CounterMetricFamily],
        name: str,
        meaning: str,
        read: Callable[[HubHealth], float | None],
    ) -> Metric:
        family = kind(f"hubhold_{name}", meaning, labels=["hub"])
        for code, hub in sorted(report.hubs.items()):
            if (value := read(hub)) is not None:
                family.add_metric([code], value)
        return family

    yield each(gauge, "hub_owned", "1 while this worker owns the hub.", lambda hub: hub.owned)
    yield each(gauge, "hub_caught_up", "1 once the owner has read the backlog.", lambda hub: hub.caught_up)
    yield each(gauge, "last_message_age_seconds", "Time since a record came.", lambda hub: age(hub.last_received))
    yield each(gauge, "last_step_age_seconds", "Time since a step ran.", lambda hub: age(hub.last_stepped))
    yield each(gauge, "gap_ratio", "The last step's distance from the proven bound.", lambda hub: hub.gap)
    yield each(counter, "messages", "Records taken in.", lambda hub: hub.received)
    yield each(counter, "decisions", "Decisions made.", lambda hub: hub.decisions)
    yield each(counter, "unsolved_steps", "Steps of a reacting hub with no solve.", lambda hub: hub.unsolved_steps)
    yield each(counter, "fallbacks", "Steps that did without the solver's final answer.", lambda hub: hub.fallbacks)
    yield each(counter, "rebuilds", "Times that the state was rebuilt from the topics.", lambda hub: hub.rebuilds)
    told = counter("hubhold_connection_messages", "Messages on the connections topic.", labels=["hub", "state"])
    for code, hub in sorted(report.hubs.items()):
        for state, count in sorted(hub.connections.items()):
            told.add_metric([code, state], count)
    yield told


def _of_feeds(report: Report) -> Iterator[Metric]:
    counter, by_code = CounterMetricFamily, ["hub", "code", "severity"]
    warnings = counter("hubhold_feed_warnings", "Warnings about the feed or the hub file.", labels=by_code)
    passengers = counter("hubhold_feed_warning_passengers", "Passengers in those warnings.", labels=["hub", "code"])
    standing = GaugeMetricFamily("hubhold_feed_warning_standing", "1 while the board shows it.", labels=by_code)
    skipped = counter("hubhold_skipped_messages", "Valid messages that were not used.", labels=["hub", "cause"])
    for name, hub in sorted(report.hubs.items()):
        for (code, severity), count in sorted(hub.warnings.items()):
            warnings.add_metric([name, code, severity], count)
        for code, count in sorted(hub.warned_passengers.items()):
            passengers.add_metric([name, code], count)
        for code, severity in sorted(hub.standing_warnings.items()):
            standing.add_metric([name, code, severity], 1)
        for cause, count in sorted(hub.skipped_messages.items()):
            skipped.add_metric([name, cause], count)
    yield from (warnings, passengers, standing, skipped)


def _of_checks(report: Report) -> Iterator[Metric]:
    losses = CounterMetricFamily("hubhold_losses", "Times that Kafka or Redis had lost data.", labels=["kind"])
    for kind in get_args(Loss):
        losses.add_metric([kind], report.losses[kind])
    yield losses

    dropped = CounterMetricFamily("hubhold_dropped_offsets", "Input that Kafka dropped unread.", labels=["topic"])
    for topic, count in sorted(report.dropped.items()):
        dropped.add_metric([topic], count)
    yield dropped

    warning = GaugeMetricFamily("hubhold_setup_warning", "1 while a server's setting is unsafe.", labels=["check"])
    for check in get_args(SetupCheck):
        warning.add_metric([check], check in report.setup_warnings)
    yield warning


def _step_seconds(report: Report) -> Metric:
    family = HistogramMetricFamily("hubhold_step_seconds", "Time to build, solve and audit a step.", labels=["hub"])
    for code, hub in sorted(report.hubs.items()):
        counts = accumulate(hub.steps_by_bucket[bound] for bound in STEP_BUCKETS)
        bounds = map(floatToGoString, STEP_BUCKETS)
        family.add_metric([code], list(zip(bounds, counts, strict=True)), hub.step_seconds)
    return family
