"""What happens to every request: an id, the key check, a log line, and a problem for any error."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.http import links
from api.http.auth import OPEN_FOLDERS, OPEN_PATHS, SHARED_REPORTS, Keyring, needs_key
from api.http.problems import Refusal, as_refusal
from workers import logs
from workers.logs import log

_PLAIN_ID = re.compile(r"[A-Za-z0-9_.:-]{1,128}")
_ROUTINE_PATHS = ("/healthz", "/readyz", "/metrics")
_OWN_FIRST_STEPS = {path.split("/")[1] for path in ("/v1", "/metrics", *OPEN_PATHS, *OPEN_FOLDERS)}
# Anywhere in the path, so that a link with a wrong prefix is not logged either.
_SHARE_TOKEN = re.compile(rf"(?<={SHARED_REPORTS}/).+", re.IGNORECASE | re.DOTALL)
_LONGEST_LOGGED_PATH = 300


class Gateway:
    """Plain ASGI middleware: Starlette's friendlier kind would halve the polling rate."""

    def __init__(self, app: ASGIApp, keyring: Keyring, root_path: str) -> None:
        self._app = app
        self._keyring = keyring
        self._root_path = root_path
        self._root_is_distinct = bool(root_path) and root_path.split("/")[1] not in _OWN_FIRST_STEPS

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started = time.perf_counter()
        headers = Headers(scope=scope)
        reply = _Reply(send, _request_id(headers))
        logs.request_id.set(reply.request_id)
        logs.job_id.set("")
        links.root_path.set(self._root_path)
        path = self._route_path(scope["path"])
        state = scope.setdefault("state", {})
        try:
            if needs_key(path):
                state["client"] = self._keyring.client(headers)
            await self._app(self._scope_for_router(scope, path), receive, reply.send)
        except ClientDisconnect:
            pass
        except Exception as error:
            refusal = _refusal_for(error)
            if not reply.status:
                await refusal.response()(scope, receive, reply.send)
        log(
            "request",
            logging.DEBUG if path in _ROUTINE_PATHS else logging.INFO,
            method=scope["method"],
            path=_SHARE_TOKEN.sub("...", path[:_LONGEST_LOGGED_PATH]),
            status=reply.status,
            client=state.get("client"),
            duration_ms=round((time.perf_counter() - started) * 1e3, 1),
        )

    def _route_path(self, path: str) -> str:
        """The proxy has removed the root path. A client that follows a link past the proxy has not."""
        if self._root_is_distinct and f"{path}/".startswith(f"{self._root_path}/"):
            return path.removeprefix(self._root_path) or "/"
        return path

    def _scope_for_router(self, scope: Scope, route_path: str) -> Scope:
        """The router removes the root path once, so it matches the very path whose key was checked."""
        return {
            **scope,
            "root_path": self._root_path,
            "path": self._root_path + route_path,
            # The server still sees HEAD in its own scope, and leaves the body out.
            "method": "GET" if scope["method"] == "HEAD" else scope["method"],
        }


class _Reply:
    """Adds the headers that every reply has, and notes the status."""

    def __init__(self, send: Send, request_id: str) -> None:
        self._send = send
        self.request_id = request_id
        self.status = 0

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self.status = message["status"]
            extra = [(b"x-request-id", self.request_id.encode()), (b"x-content-type-options", b"nosniff")]
            message["headers"] = [*message["headers"], *extra]
        await self._send(message)


def _request_id(headers: Headers) -> str:
    given = headers.get("x-request-id", "")
    return given if _PLAIN_ID.fullmatch(given) else secrets.token_hex(8)


def _refusal_for(error: Exception) -> Refusal:
    refusal = as_refusal(error)
    if refusal is None:
        log("request_crashed", logging.ERROR, exc_info=True)
        detail = "The service had an internal error. Its log has the details under this X-Request-ID."
        return Refusal(500, code="internal_error", detail=detail)
    if refusal.status >= 500:
        log("request_refused", logging.WARNING, code=refusal.code, reason=str(error))
    return refusal
