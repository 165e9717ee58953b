"""`hubhold run`: the worker."""

import logging
import time
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from hubhold import servers
from schemas.errors import InputError
from schemas.outputs import WRITERS


class Clock(StrEnum):
    WALL = "wall"
    LOG = "log"


def run(
    configs: Annotated[
        list[Path],
        typer.Option("--config", envvar="HUBHOLD_CONFIG", metavar="FILE...", help="The hub file of each hub."),
    ],
    # An option takes one value, so the rest of `--config a.toml b.toml` arrives as arguments.
    more_configs: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="")] = None,
    kafka: servers.Kafka = servers.KAFKA,
    redis: servers.Redis = servers.REDIS,
    clock: Annotated[
        Clock,
        typer.Option(envvar="HUBHOLD_CLOCK", help="What steps follow: real time, or the marks that `publish` sends."),
    ] = Clock.WALL,
    emit: Annotated[
        list[str] | None,
        typer.Option(
            envvar="HUBHOLD_EMIT",
            metavar="|".join(WRITERS),
            help="Also publish decisions in this format, on a topic of its own. May be repeated.",
        ),
    ] = None,
    prefix: servers.Prefix = servers.PREFIX,
) -> None:
    """Run the worker: events in from Kafka, state in Redis, decisions out.

    It resumes from what Redis holds, and runs until Ctrl-C or SIGTERM.
    """
    import asyncio

    from engine.stream.kafka.cluster import Cluster
    from engine.stream.settings import Settings
    from engine.stream.worker import Worker
    from hubhold.files import load_hub_file
    from hubhold.signals import on_stop_signal

    hubs = [load_hub_file(path) for path in [*configs, *(more_configs or [])]]
    worker = Worker(hubs, Settings(Cluster(kafka, prefix), redis, clock.value, emit=_read_formats(emit or [])))
    _log_to_standard_error()
    with asyncio.Runner() as runner:
        loop = runner.get_loop()
        with on_stop_signal(lambda: loop.call_soon_threadsafe(worker.stop)):
            runner.run(worker.run())


def _read_formats(values: list[str]) -> tuple[str, ...]:
    names = {name for value in values for name in value.lower().replace(",", " ").split()}
    if not names <= WRITERS.keys():
        raise InputError(f"--emit should be {' or '.join(WRITERS)}. Decisions are always published as JSON too.")
    return tuple(sorted(names))


def _log_to_standard_error() -> None:
    formatter = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    logging.basicConfig(level=logging.ERROR, handlers=[handler])
    logging.getLogger("engine").setLevel(logging.INFO)
