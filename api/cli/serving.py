"""The commands that run the service or a part of it."""

import asyncio
import enum
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, NoReturn

import httpx
import typer

from api.cli.network import listen, url_of
from api.cli.stack import full_stack, load_settings
from api.cli.terminal import CommandFailed, tell
from schemas.analysis import QUEUES
from workers import logs
from workers.settings import Settings
from workers.store.connection import connect_async
from workers.store.errors import StoreUnavailable
from workers.store.stats import read_stats
from workers.supervision.embedded import CannotStart
from workers.supervision.parts import worker_part
from workers.supervision.processes import Part, Supervisor, stop_signals

QueueName = enum.StrEnum("QueueName", QUEUES)  # type: ignore[misc]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65_535, help="The port; 0 takes a free one.")]
AllowNoKeys = Annotated[
    bool, typer.Option("--allow-no-keys", help="Listen beyond loopback without API keys.")
]


def serve(
    port: Port = 8000,
    data_dir: Annotated[Path, typer.Option(help="Where jobs are kept.")] = Path("hddmech-data"),
    host: Host = "127.0.0.1",
    allow_no_keys: AllowNoKeys = False,
) -> None:
    """Run the whole service: API, workers and, unless HDDMECH_REDIS_URL is set, an embedded Redis."""
    settings = load_settings()
    logs.configure(settings.log_level)
    must_stop = _watch_stop_signals()
    open_listener = partial(listen, host, port, settings, allow_no_keys)
    with full_stack(settings, data_dir, open_listener, os.environ) as stack:
        logs.log("listening", url=stack.url, docs=f"{stack.url}/docs")
        if sys.stderr.isatty():
            tell(f"\nhddmech is at {stack.url}/docs. Press Ctrl-C to stop it.\n")
        _supervise(stack.supervisor, must_stop)
    logs.log("stopped")


def api(port: Port = 8000, host: Host = "127.0.0.1", allow_no_keys: AllowNoKeys = False) -> None:
    """Run the API alone, on the Redis at HDDMECH_REDIS_URL."""
    from api.server import serve_socket  # the other commands start faster without FastAPI

    settings = _settings_with_redis()
    logs.configure(settings.log_level)
    with listen(host, port, settings, allow_no_keys) as listener:
        logs.log("listening", url=url_of(listener))
        _watch_stop_signals()  # uvicorn raises the signal again when it has stopped
        serve_socket(settings, listener)


def worker(
    queue: Annotated[list[QueueName] | None, typer.Option(help="A queue to serve; by default, both.")] = None,
    slots: Annotated[int | None, typer.Option(min=1, max=256, help="Jobs at once, in each queue.")] = None,
) -> None:
    """Run workers alone, on the Redis at HDDMECH_REDIS_URL."""
    settings = _settings_with_redis()
    parts = [worker_part(settings, os.environ, [name], slots) for name in dict.fromkeys(queue or QUEUES)]
    if len(parts) == 1:
        _become(parts[0])
    logs.configure(settings.log_level)
    must_stop, supervisor = _watch_stop_signals(), Supervisor()
    try:
        for part in parts:
            supervisor.start(part)
        _supervise(supervisor, must_stop)
    finally:
        supervisor.stop()


def warm_up() -> None:
    """Compile the solvers' kernels now, so that the first worker starts quickly."""
    _become(worker_part(load_settings(), os.environ, []))


def health(
    url: Annotated[str, typer.Option(help="Check that the API there is alive.")] = "http://127.0.0.1:8000",
    queue: Annotated[QueueName | None, typer.Option(help="Instead, check this machine's worker.")] = None,
) -> None:
    """Exit with 0 if the API or a worker is healthy, and 1 if not."""
    if queue is None:
        try:
            httpx.get(f"{url.rstrip('/')}/healthz", timeout=5, trust_env=False).raise_for_status()
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise CommandFailed(f"The API is not healthy: {error}") from None
    elif socket.gethostname() not in asyncio.run(_worker_hosts(_settings_with_redis(), queue)):
        raise CommandFailed(f"No worker on this machine serves the {queue} queue.")


async def _worker_hosts(settings: Settings, queue: str) -> list[str]:
    async with connect_async(settings.store_url) as redis:
        with suppress(StoreUnavailable):
            return [name.rpartition(":")[0] for name in (await read_stats(redis)).queues[queue].workers]
    raise CommandFailed("Redis does not answer.")


def _settings_with_redis() -> Settings:
    settings = load_settings()
    if settings.redis_url is None:
        raise CannotStart("Set HDDMECH_REDIS_URL, or use 'hddmech serve', which brings its own Redis.")
    return settings


def _watch_stop_signals() -> Callable[[], bool]:
    """From now on a stop signal only makes the returned function true."""
    received: list[int] = []
    for number in stop_signals():
        signal.signal(number, lambda number, _: received.append(number))
    return lambda: bool(received)


def _supervise(supervisor: Supervisor, must_stop: Callable[[], bool]) -> None:
    while not must_stop():
        supervisor.revive()
        time.sleep(0.1)


def _become(part: Part) -> NoReturn:
    os.execve(part.command[0], list(part.command), part.environment)
