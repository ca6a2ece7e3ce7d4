"""The commands that run the service or a part of it."""

import os
import signal
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from api.cli.network import listen, url_of
from api.cli.options import NO_REDIS_URL, QueueName
from api.cli.stack import full_stack, load_settings
from api.cli.terminal import tell
from schemas.analysis import QUEUES
from workers import logs
from workers.settings import Settings
from workers.store.opening import check_store
from workers.supervision.errors import CannotStart
from workers.supervision.parts import worker_part
from workers.supervision.processes import Part, Supervisor, stop_signals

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
    check_store(settings)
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
    logs.configure(settings.log_level)
    check_store(settings)
    parts = [worker_part(settings, os.environ, [name], slots) for name in dict.fromkeys(queue or QUEUES)]
    if len(parts) == 1:
        _replace_process(parts[0])
    must_stop = _watch_stop_signals()
    supervisor = Supervisor()
    try:
        for part in parts:
            supervisor.start(part)
        _supervise(supervisor, must_stop)
    finally:
        supervisor.stop()


def warm_up() -> None:
    """Compile the solvers' kernels now, so that the first worker starts quickly."""
    _replace_process(worker_part(load_settings(), os.environ, []))


def _settings_with_redis() -> Settings:
    settings = load_settings()
    if settings.redis_url is None:
        raise CannotStart(NO_REDIS_URL)
    return settings


def _watch_stop_signals() -> Callable[[], bool]:
    """From now on a stop signal only makes the returned function true."""
    received: list[int] = []
    for number in stop_signals():
        signal.signal(number, lambda number, _: received.append(number))
    return lambda: bool(received)


def _supervise(supervisor: Supervisor, must_stop: Callable[[], bool]) -> None:
    while not must_stop():
        supervisor.restart_dead_parts()
        time.sleep(0.1)


def _replace_process(part: Part) -> NoReturn:
    os.execve(part.command[0], list(part.command), part.environment)
