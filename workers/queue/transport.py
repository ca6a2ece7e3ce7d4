"""kombu's Redis transport, changed in two ways: it connects as the store does, and it shows that it polls."""

import math
import time
from queue import Empty
from typing import Any

from kombu.transport import redis as kombu_redis

from workers.store.address import RedisAddress

# What kombu chooses for its own connections. Everything else comes from the address.
_KOMBU_OPTIONS = (
    "connection_class",
    "health_check_interval",
    "max_connections",
    "socket_connect_timeout",
    "socket_timeout",
)
_FIRST_POLL_S = 0.01


class Channel(kombu_redis.Channel):  # type: ignore[misc]
    """Needs the transport option `address`. kombu reads a URL differently from redis-py, so it gets none."""

    answered_at = -math.inf
    """When Redis last answered a request for a message, even with "none", on the monotonic clock."""

    @property
    def connection_class(self) -> type[Any]:
        return self._address.connection_class

    @property
    def _address(self) -> RedisAddress:
        return self.connection.client.transport_options["address"]

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        chosen = super()._connparams(asynchronous)
        return {"db": 0, **self._address.options, "protocol": 2} | {n: chosen[n] for n in _KOMBU_OPTIONS}

    def _brpop_start(self, timeout: float | None = None) -> None:
        # A short first poll shows at once that polling works.
        super()._brpop_start(_FIRST_POLL_S if self.answered_at == -math.inf else timeout)

    def _brpop_read(self, **options: Any) -> Any:
        try:
            delivered = super()._brpop_read(**options)
        except Empty:
            self.answered_at = time.monotonic()
            raise
        self.answered_at = time.monotonic()
        return delivered


class Transport(kombu_redis.Transport):  # type: ignore[misc]
    Channel = Channel
