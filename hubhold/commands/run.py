"""`hubhold run`: the worker."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubhold import servers
from hubhold.schemas.errors import InputError
from hubhold.signals import on_stop_signal
from hubhold.terminal import log_lines

if TYPE_CHECKING:
    from hubhold.engine.stream.kafka.cluster import Cluster

_LONGEST_DEADLINE = 3600


class ClockChoice(StrEnum):
    WALL = "wall"
    LOG = "log"


@servers.with_redis
@servers.with_cluster
def run(
    cluster: "Cluster",
    redis_url: str,
    configs: Annotated[
        list[Path],
        typer.Option("--config", envvar="HUBHOLD_CONFIG", metavar="FILE...", help="The hub file of each hub."),
    ],
    # An option takes one value, so the rest of `--config a.toml b.toml` arrives as arguments.
    more_configs: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="")] = None,
    clock: Annotated[
        ClockChoice,
        typer.Option(envvar="HUBHOLD_CLOCK", help="What steps follow: real time, or the marks that `publish` sends."),
    ] = ClockChoice.WALL,
    emit: Annotated[
        list[str] | None,
        typer.Option(
            envvar="HUBHOLD_EMIT",
            metavar="aidx|mvt|connections",
            help="Also publish decisions in this format, or how each connection stands. May be repeated.",
        ),
    ] = None,
    http: Annotated[
        str | None,
        typer.Option(
            envvar="HUBHOLD_HTTP",
            metavar="HOST:PORT",
            help="Serve the board, probes and metrics here. A port alone means loopback; other hosts need a token.",
        ),
    ] = None,
    token_file: servers.TokenFile = None,
    solver_deadline: Annotated[
        float,
        typer.Option(
            envvar="HUBHOLD_SOLVER_DEADLINE",
            metavar="SECONDS",
            help="After this long a step takes the best checked plan that it has.",
        ),
    ] = 30,
    log_format: Annotated[
        log_lines.Form | None,
        typer.Option(envvar="HUBHOLD_LOG_FORMAT", case_sensitive=False, help="Default: text on a terminal, else json."),
    ] = None,
    log_level: Annotated[
        log_lines.Level,
        typer.Option(envvar="HUBHOLD_LOG_LEVEL", case_sensitive=False, help="The least that is logged."),
    ] = "info",
) -> None:
    """Run the worker: events in from Kafka, state in Redis, decisions out.

    It resumes from what Redis holds, and runs until Ctrl-C or SIGTERM.
    """
    if not 0 < solver_deadline <= _LONGEST_DEADLINE:
        raise InputError(f"--solver-deadline should be more than 0 and at most {_LONGEST_DEADLINE} seconds.")

    import asyncio

    # Loading the worker takes a second or two, and a stop may come in that time.
    stopping = asyncio.Event()
    with asyncio.Runner() as runner, on_stop_signal(partial(runner.get_loop().call_soon_threadsafe, stopping.set)):
        from hubhold.engine.stream.processes.memory import share_one_heap

        share_one_heap()

        from hubhold.engine.stream.kafka.access import check_access
        from hubhold.engine.stream.settings import Settings
        from hubhold.engine.stream.store.connection import secrets_of
        from hubhold.engine.stream.worker import Worker
        from hubhold.engine.web.access import check_exposure
        from hubhold.engine.web.server import Address
        from hubhold.files import load_hub_file
        from hubhold.service import serve

        address = Address.read(http) if http else None
        token = servers.read_token(token_file)
        if address is not None:
            check_exposure(address, token)
        hubs = [load_hub_file(path) for path in [*configs, *(more_configs or [])]]
        formats = _read_formats(emit or [])
        worker = Worker(hubs, Settings(cluster, redis_url, clock.value, emit=formats, solver_deadline=solver_deadline))
        form = log_format or log_lines.default_form()
        log_lines.log_to_standard_error(form, log_level, [*cluster.security.secrets, *secrets_of(redis_url), token])
        with log_lines.logging_faults(form):
            check_access(cluster)
            runner.run(serve(worker, address, stopping, token))


def _read_formats(values: list[str]) -> tuple[str, ...]:
    from hubhold.schemas.outputs import EMITTED

    names = {name for value in values for name in value.lower().replace(",", " ").split()}
    if not names <= set(EMITTED):
        choices = f"{', '.join(EMITTED[:-1])} or {EMITTED[-1]}"
        raise InputError(f"--emit should be {choices}. Decisions are always published as JSON too.")
    return tuple(sorted(names))
