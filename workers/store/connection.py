"""Connections to Redis that give up quickly."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Any

import redis
import redis.asyncio
import redis.asyncio.retry
import redis.retry
from redis.backoff import NoBackoff

from workers.store.address import RedisAddress, Scheme
from workers.store.errors import StoreUnavailable
from workers.store.failures import log_if_permanent

TIMEOUT_S = 1.5
"""How long a request waits for Redis, so that its 503 comes within two seconds."""

_SLOWEST_BYTES_PER_S = 5e6
_WORKER_TIMEOUT_S = 5.0
_API_CONNECTIONS = 64
_ASYNC_CONNECTION_CLASSES: dict[Scheme, type[redis.asyncio.connection.AbstractConnection]] = {
    "redis": redis.asyncio.Connection,
    "rediss": redis.asyncio.SSLConnection,
    "unix": redis.asyncio.UnixDomainSocketConnection,
}


def connect(url: str) -> redis.Redis:
    """For workers. Every script is safe to repeat, so a broken connection gets one more try."""
    address = RedisAddress.parse(url)
    defaults: dict[str, Any] = {
        "protocol": 2,
        "socket_timeout": _WORKER_TIMEOUT_S,
        "socket_connect_timeout": TIMEOUT_S,
        "retry": redis.retry.Retry(NoBackoff(), 1, (redis.ConnectionError,)),
    }
    pool = redis.ConnectionPool(address.connection_class, **defaults | address.options)
    return redis.Redis.from_pool(pool)


def connect_async(url: str) -> redis.asyncio.Redis:
    """For the API, whose calls get their deadline from `promptly`."""
    address = RedisAddress.parse(url)
    defaults: dict[str, Any] = {
        "protocol": 2,
        "socket_timeout": None,
        "socket_connect_timeout": TIMEOUT_S,
        "retry": redis.asyncio.retry.Retry(NoBackoff(), 1, (redis.ConnectionError,)),
    }
    pool = redis.asyncio.BlockingConnectionPool(
        connection_class=_ASYNC_CONNECTION_CLASSES[address.scheme],
        max_connections=_API_CONNECTIONS,
        timeout=None,
        **defaults | address.options,
    )
    return redis.asyncio.Redis.from_pool(pool)


@contextmanager
def reachable() -> Iterator[None]:
    """Turn every way in which Redis fails into `StoreUnavailable`."""
    try:
        yield
    except (redis.RedisError, OSError) as error:
        log_if_permanent(error)
        raise StoreUnavailable(str(error) or "Redis did not answer in time.") from error


@asynccontextmanager
async def promptly(payload_bytes: int = 0) -> AsyncIterator[None]:
    """`reachable`, with a deadline that allows for the size of what is moved."""
    with reachable():
        async with asyncio.timeout(TIMEOUT_S + payload_bytes / _SLOWEST_BYTES_PER_S):
            yield
