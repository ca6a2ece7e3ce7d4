"""HDDMECH_REDIS_URL, read in one place for every client: the store's two and Celery's."""

from dataclasses import dataclass
from typing import Any, Literal, Self, cast
from urllib.parse import urlsplit

import redis
from redis.connection import parse_url

Scheme = Literal["redis", "rediss", "unix"]

# These would change what the clients return, or belong to a pool, which each client sizes for itself.
_IGNORED_OPTIONS = ("connection_class", "decode_responses", "max_connections", "timeout")
_CONNECTION_CLASSES: dict[Scheme, type[Any]] = {
    "redis": redis.Connection,
    "rediss": redis.SSLConnection,
    "unix": redis.UnixDomainSocketConnection,
}


@dataclass(frozen=True, eq=False, repr=False)
class RedisAddress:
    """It holds the password, so it has no text form."""

    scheme: Scheme
    options: dict[str, Any]
    """Arguments of a redis-py connection: host, port or path, db, username, password, ssl_..."""

    @classmethod
    def parse(cls, url: str) -> Self:
        """Raises ValueError, with a message that quotes nothing of the URL."""
        try:
            given = parse_url(url)  # type: ignore[no-untyped-call]
            parts = urlsplit(url)
        except ValueError:
            raise ValueError("it is not a valid redis://, rediss:// or unix:// URL") from None
        # A bare / ? or # ends the password early, and its first part would be logged as an address.
        after_address = parts.path + parts.query.partition("=")[0] + parts.fragment
        if parts.scheme != "unix" and "@" in after_address:
            raise ValueError("write / ? and # in a password as %2F, %3F and %23")
        options = {name: value for name, value in given.items() if name not in _IGNORED_OPTIONS}
        address = cls(cast(Scheme, parts.scheme), options)
        try:
            address.connection_class(**options)  # checks the options, and does not connect
        except (TypeError, ValueError, redis.RedisError):
            raise ValueError("an option after the ? is wrong, or does not apply to this scheme") from None
        return address

    @property
    def connection_class(self) -> type[Any]:
        return _CONNECTION_CLASSES[self.scheme]
