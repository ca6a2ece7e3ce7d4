"""What happens to every request: an id, the key check, a log line, and a problem for any error."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.http.auth import Keyring, needs_key
from api.http.problems import Refusal, as_refusal
from workers import logs
from workers.logs import log

_PLAIN_ID = re.compile(r"[A-Za-z0-9_.:-]{1,128}")
_ROUTINE_PATHS = ("/healthz", "/readyz", "/metrics")
_LONGEST_LOGGED_PATH = 300


class Gateway:
    """Plain ASGI middleware: Starlette's friendlier kind would halve the polling rate."""

    def __init__(self, app: ASGIApp, keyring: Keyring) -> None:
        self._app = app
        self._keyring = keyring

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, headers, status = time.perf_counter(), Headers(scope=scope), 0
        given_id = headers.get("x-request-id", "")
        request_id = given_id if _PLAIN_ID.fullmatch(given_id) else secrets.token_hex(8)
        logs.request_id.set(request_id)
        logs.job_id.set("")

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                extra = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message["headers"], *extra]
            await send(message)

        state = scope.setdefault("state", {})
        try:
            if needs_key(scope["path"]):
                state["client"] = self._keyring.client(headers.get("authorization", ""))
            await self._app(scope, receive, send_with_id)
        except ClientDisconnect:
            pass
        except Exception as error:
            refusal = _refusal_for(error)
            if not status:
                await refusal.response()(scope, receive, send_with_id)
        log(
            "request",
            logging.DEBUG if scope["path"] in _ROUTINE_PATHS else logging.INFO,
            method=scope["method"],
            path=scope["path"][:_LONGEST_LOGGED_PATH],
            status=status,
            client=state.get("client"),
            duration_ms=round((time.perf_counter() - started) * 1e3, 1),
        )


def _refusal_for(error: Exception) -> Refusal:
    refusal = as_refusal(error)
    if refusal is None:
        log("request_crashed", logging.ERROR, exc_info=True)
        detail = "The service hit a fault of its own. Its log has the details under this X-Request-ID."
        return Refusal(500, code="internal_error", detail=detail)
    if refusal.status >= 500:
        log("request_refused", logging.WARNING, code=refusal.code, reason=str(error))
    return refusal
