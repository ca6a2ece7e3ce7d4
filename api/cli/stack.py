"""The whole service on one machine: the store, the API and the workers, under one supervisor."""

import os
import secrets
import socket
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from pydantic import SecretStr, ValidationError

from api.cli.network import listen, url_of
from schemas.analysis import QUEUES
from workers.settings import ENV_PREFIX, Settings
from workers.store.connection import connect, reachable
from workers.store.errors import StoreUnavailable
from workers.store.journal import check_journal, check_snapshot
from workers.store.opening import check_store
from workers.supervision import embedded
from workers.supervision.errors import CannotStart
from workers.supervision.parts import worker_part
from workers.supervision.processes import Part, Supervisor, end_leftovers, python_module

_STORE_START_TIMEOUT_S = 10


@dataclass(frozen=True)
class Stack:
    url: str
    supervisor: Supervisor


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        faults = [f"{ENV_PREFIX}{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors()]
        raise CannotStart("\n".join(faults).replace("Value error, ", "")) from None


@contextmanager
def full_stack(
    settings: Settings,
    data_dir: Path,
    open_listener: Callable[[], socket.socket],
    environment: Mapping[str, str],
    output: IO[bytes] | None = None,
    for_one_user: bool = False,
) -> Iterator[Stack]:
    """`for_one_user` starts one worker with one slot, which compiles only the kernels that it needs."""
    data_dir = data_dir.resolve()
    with ExitStack() as cleanup:
        embedded.lock_data_dir(data_dir, cleanup)
        roster = data_dir / "processes.json"
        end_leftovers(roster)  # they may still hold the port and the store's files
        listener = cleanup.enter_context(open_listener())
        supervisor = Supervisor(roster, output)
        cleanup.callback(supervisor.stop)
        if settings.redis_url is None:
            url = start_embedded_store(settings, data_dir, supervisor, cleanup, _STORE_START_TIMEOUT_S)
            settings = with_embedded_store(settings, data_dir, url)
            own = {"REDIS_URL": url, "STORAGE_URL": str(settings.storage_url)}
            environment = {**environment, **{ENV_PREFIX + name: value for name, value in own.items()}}
        check_store(settings)
        # The supervisor keeps the socket, so clients are not refused while the API restarts.
        command = python_module("api.server", str(listener.fileno()))
        supervisor.start(Part("api", command, environment, inherited_files=[listener.fileno()]))
        if for_one_user:
            supervisor.start(worker_part(settings, environment, QUEUES, slots=1, lazy=True))
        else:
            for queue in QUEUES:
                supervisor.start(worker_part(settings, environment, [queue]))
        yield Stack(url_of(listener), supervisor)


@contextmanager
def private_stack() -> Iterator[tuple[str, str, Callable[[], None]]]:
    """A throwaway service: its URL, its key, and a check that raises if a part of it has died."""
    key = secrets.token_urlsafe()
    settings = load_settings().model_copy(
        update={"redis_url": None, "storage_url": None, "shutdown_grace_s": 0}
    )
    own = {"API_KEYS": f"cli:{key}", "SHUTDOWN_GRACE_S": "0", "LOG_LEVEL": "warning"}
    environment = {**os.environ, **{ENV_PREFIX + name: value for name, value in own.items()}}
    with tempfile.TemporaryDirectory(prefix="hddmech-") as folder:
        log_file = Path(folder) / "service.log"
        with (
            log_file.open("wb") as output,
            full_stack(
                settings, Path(folder), lambda: listen("127.0.0.1", 0, settings), environment, output, True
            ) as stack,
        ):

            def check() -> None:
                if dead := stack.supervisor.dead_parts():
                    raise CannotStart(f"The private service's {dead[0]} died:\n{_tail(log_file)}")

            yield stack.url, key, check


def start_embedded_store(
    settings: Settings, data_dir: Path, supervisor: Supervisor, cleanup: ExitStack, timeout_s: float
) -> str:
    """Run the Redis of a locked data directory until `cleanup` ends, and give its URL."""
    check_journal(data_dir)
    store, url = embedded.embedded_server(data_dir, settings.store_memory_mb, cleanup)
    cleanup.callback(supervisor.stop)  # before its socket's folder goes
    supervisor.start(store)
    embedded.url_file(data_dir).write_text(url)
    _await_store(url, supervisor, embedded.log_file(data_dir), timeout_s)
    check_snapshot(data_dir, url)
    return url


def with_embedded_store(settings: Settings, data_dir: Path, url: str) -> Settings:
    """The storage is in the data directory too, unless the operator names another."""
    storage_url = settings.storage_url or str(data_dir / "storage")
    return settings.model_copy(update={"redis_url": SecretStr(url), "storage_url": storage_url})


def _await_store(url: str, supervisor: Supervisor, log_file: Path, timeout_s: float) -> None:
    """Stop if the store fails at once. One that is slow to load its files is left to it."""
    deadline = time.monotonic() + timeout_s
    with connect(url) as redis:
        while time.monotonic() < deadline:
            if supervisor.dead_parts():
                raise CannotStart(f"The embedded Redis did not start. {log_file} ends:\n{_tail(log_file)}")
            with suppress(StoreUnavailable), reachable():
                redis.ping()
                return
            time.sleep(0.02)


def _tail(file: Path) -> str:
    return "\n".join(file.read_text(errors="replace").splitlines()[-8:]) if file.exists() else ""
