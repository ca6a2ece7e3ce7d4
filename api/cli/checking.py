"""`hddmech health`. A container runs it every few seconds, so each check imports only what it uses."""

import os
import socket
from typing import Annotated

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
    if queue is None:
        _check_api(url.rstrip("/") + ("/readyz" if ready else "/healthz"))
    else:
        _check_worker(queue)


def _check_api(url: str) -> None:
    import httpx

    try:
        # Loading the certificates takes longer than the check, and plain HTTP does not use them.
        response = httpx.get(url, timeout=_TIMEOUT_S, trust_env=False, verify=not url.startswith("http://"))
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise CommandFailed(f"The API is not healthy: {error}") from None
    if not response.is_success:
        is_ours = response.headers.get("content-type") == "application/problem+json"
        reason = response.json().get("detail") if is_ours else f"{url} answered {response.status_code}."
        raise CommandFailed(f"The API is not healthy: {reason}")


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
