"""Who is asking."""

import hashlib
import hmac
from collections.abc import Mapping

from api.http.problems import Refusal

ANONYMOUS = "anonymous"
"""The one client of a service without keys. A key of this name inherits its jobs."""


class Keyring:
    """Keys are compared as digests and all of them every time, so timing tells nothing about any."""

    def __init__(self, client_by_key: Mapping[str, str]) -> None:
        self._clients = [(_digest(key), client) for key, client in client_by_key.items()]

    def client(self, authorization: str) -> str:
        if not self._clients:
            return ANONYMOUS
        scheme, _, key = authorization.partition(" ")
        offered = _digest(key.strip())
        matches = [client for known, client in self._clients if hmac.compare_digest(known, offered)]
        if scheme.lower() != "bearer" or not matches:
            detail = "Send a valid API key as 'Authorization: Bearer KEY'."
            raise Refusal(401, code="unauthorized", detail=detail, headers={"WWW-Authenticate": "Bearer"})
        return matches[0]


def needs_key(path: str) -> bool:
    """Health checks and the API's documentation are open."""
    return path.startswith(("/v1", "/metrics"))


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()
