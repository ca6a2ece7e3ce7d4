"""Who is asking, and which paths need no key."""

import hashlib
import hmac
from collections.abc import Mapping

from starlette.datastructures import Headers

from api.http.problems import Refusal

ANONYMOUS = "anonymous"
"""The one client of a service without keys. A key of this name inherits its jobs."""

DOCS_FILES = "/static-offline-docs"
SHARED_REPORTS = "/shared"

# Everything else needs a key, so a new route is closed until it is listed here.
OPEN_PATHS = frozenset({"/", "/healthz", "/readyz", "/docs", "/docs/oauth2-redirect", "/openapi.json"})
OPEN_FOLDERS = (f"{DOCS_FILES}/", f"{SHARED_REPORTS}/")


class Keyring:
    """Keys are compared as digests and all of them every time, so timing tells nothing about any."""

    def __init__(self, client_by_key: Mapping[str, str]) -> None:
        self._clients = [(_digest(key), client) for key, client in client_by_key.items()]

    def client(self, headers: Headers) -> str:
        """Either header may hold the key, since a proxy may use `Authorization` for a login of its own."""
        if not self._clients:
            return ANONYMOUS
        scheme, _, token = headers.get("authorization", "").partition(" ")
        client = self._owner(token) if scheme.lower() == "bearer" else None
        client = client or self._owner(headers.get("x-api-key", ""))
        if client is None:
            detail = "Send a valid API key, as 'Authorization: Bearer KEY' or as 'X-API-Key: KEY'."
            raise Refusal(401, code="unauthorized", detail=detail, headers={"WWW-Authenticate": "Bearer"})
        return client

    def _owner(self, key: str) -> str | None:
        offered = _digest(key.strip())
        matches = [client for known, client in self._clients if hmac.compare_digest(known, offered)]
        return matches[0] if matches else None


def needs_key(route_path: str) -> bool:
    """`route_path` is the path that the router matches, without the root path."""
    return route_path not in OPEN_PATHS and not route_path.startswith(OPEN_FOLDERS)


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()
