"""A small client of the service, which retries as an MES should."""

import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import httpx

from api.cli.display import ShowProgress
from api.cli.terminal import CommandFailed, Exit

Document = dict[str, Any]

_FIRST_CONTACT_TIMEOUT_S = 3
_OUTAGE_TIMEOUT_S = 120
_BUSY = (429, 502, 503, 504)


class Client:
    def __init__(self, http: httpx.Client, check_service: Callable[[], None] = lambda: None) -> None:
        """`check_service` is called before each request, and may raise to give up."""
        self._http = http
        self._check_service = check_service
        self._timeout_s = _FIRST_CONTACT_TIMEOUT_S

    def upload(self, files: Sequence[tuple[str, bytes]], options: dict[str, str]) -> Document:
        """`files` are names and contents. They make one dataset."""
        parts = [("file", (name, content, "application/octet-stream")) for name, content in files]
        return self._call("POST", "/v1/datasets", files=parts, params=options).json()

    def submit(self, analysis: str, body: bytes) -> Document:
        headers = {"Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}
        return self._call("POST", f"/v1/{analysis}", content=body, headers=headers).json()

    def wait(self, job: Document, show: ShowProgress) -> Document:
        while job["finished_at"] is None:
            show(job["progress"]["fraction"], job["progress"]["message"])
            job = self._call("GET", self._address(job["links"]["self"]), headers={"Prefer": "wait=1"}).json()
        return job

    def cancel(self, job: Document) -> None:
        with suppress(httpx.HTTPError):
            self._http.post(self._address(f"{job['links']['self']}/cancel"), timeout=3)

    def download(self, link: str) -> bytes:
        return self._call("GET", self._address(link)).content

    def _address(self, link: str) -> str:
        """A link already starts with the service's root path, which the base URL has too."""
        base = self._http.base_url
        return str(base.copy_with(path=link)) if link.startswith(base.path) else link

    def _call(self, method: str, path: str, **options: Any) -> httpx.Response:
        started = time.monotonic()
        while True:
            self._check_service()
            try:
                response = self._http.request(method, path, **options)
            except httpx.HTTPError as error:
                trouble = f"{self._http.base_url} does not answer: {error}"
                pause_s = 0.5
            else:
                self._timeout_s = _OUTAGE_TIMEOUT_S
                if response.is_success:
                    return response
                if response.status_code not in _BUSY:
                    raise CommandFailed(_explain(response), Exit.REFUSED)
                trouble = _explain(response)
                pause_s = _retry_after_s(response)
            if time.monotonic() - started > self._timeout_s:
                raise CommandFailed(trouble, Exit.UNREACHABLE)
            time.sleep(pause_s)


def _retry_after_s(response: httpx.Response) -> float:
    given = response.headers.get("retry-after", "")
    return min(int(given), 30) if given.isdecimal() else 2


def _explain(response: httpx.Response) -> str:
    try:
        problem = response.json()
        faults = [f"  {fault['pointer'] or '/'}: {fault['detail']}" for fault in problem["errors"]]
        return "\n".join([f"Refused ({problem['code']}):", *(faults or [f"  {problem['detail']}"])])
    except (ValueError, LookupError, TypeError):
        return f"{response.url} answered {response.status_code}. The reply is not from hddmech."
