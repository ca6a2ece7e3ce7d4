"""`hddmech health`. A container runs it every few seconds, so each check imports only what it uses."""

import atexit
import base64
import gc
import http.client
import json
import os
import socket
from contextlib import closing
from typing import Annotated
from urllib.parse import unquote, urlsplit

import typer

from api.cli.options import NO_REDIS_URL, QueueName
from api.cli.terminal import CommandFailed

_TIMEOUT_S = 5


def health(
    url: Annotated[str, typer.Option(help="Check that the API there is alive.")] = "http://127.0.0.1:8000",
    ready: Annotated[bool, typer.Option("--ready", help="Also check that it can run jobs.")] = False,
    queue: Annotated[QueueName | None, typer.Option(help="Instead, check this machine's worker.")] = None,
) -> None:
    """Exit with 0 if the API or a worker is healthy, and with 1 if it is not."""
    gc.disable()  # the process ends in a moment, and collecting would slow its imports
    atexit.register(gc.freeze)  # nor need it collect when it ends
    if queue is None:
        _check_api(url.rstrip("/") + ("/readyz" if ready else "/healthz"))
    else:
        _check_worker(queue)


def _check_api(url: str) -> None:
    try:
        response, body = _get(url)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise CommandFailed(f"The API is not healthy: {error}") from None
    if response.status != 200:
        is_ours = response.getheader("content-type") == "application/problem+json"
        reason = json.loads(body).get("detail") if is_ours else f"it answered {response.status}."
        raise CommandFailed(f"The API is not healthy: {reason}")


def _get(url: str) -> tuple[http.client.HTTPResponse, bytes]:
    """With the standard library, because importing httpx would take a third of the command's time."""
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("the URL must start with http:// or https://, and name a host.")
    headers = {}
    if parts.username:  # for a proxy that asks for a login
        login = unquote(f"{parts.username}:{parts.password or ''}")
        headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"
    connect = http.client.HTTPSConnection if parts.scheme == "https" else http.client.HTTPConnection
    with closing(connect(parts.netloc.rpartition("@")[2], timeout=_TIMEOUT_S)) as connection:
        connection.request("GET", parts.path, headers=headers)
        response = connection.getresponse()
        return response, response.read()


def _check_worker(queue: str) -> None:
    from workers.queue.presence import hosts_serving
    from workers.store.connection import connect
    from workers.store.errors import StoreUnavailable

    url = os.environ.get("HDDMECH_REDIS_URL")
    if not url:
        raise CommandFailed(NO_REDIS_URL)
    try:
        with connect(url) as redis:
            hosts = hosts_serving(redis, queue)
    except ValueError as error:
        raise CommandFailed(f"HDDMECH_REDIS_URL: {error}") from None
    except StoreUnavailable as error:
        raise CommandFailed(f"Redis does not answer: {error}") from None
    if socket.gethostname() not in hosts:
        raise CommandFailed(f"No worker on this machine takes jobs from the {queue} queue.")
