"""Uploaded datasets. Redis removes each when its time is up."""

import json
from datetime import datetime
from typing import Any

from redis.asyncio import Redis

from workers.store import keys
from workers.store.connection import promptly, script
from workers.store.errors import StoreFull
from workers.store.record import FORMAT, check_format, is_id

_LARGEST_COLUMN_BYTES = 10_000_000


class DatasetStore:
    """Columns move one at a time, so that a large file never holds Redis for long."""

    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._has_room = redis.register_script(script("has_room"))

    async def put(
        self, client: str, dataset_id: str, document: str, columns: dict[str, bytes], expires_at: datetime
    ) -> None:
        """Store the description and the packed numeric columns. Without its format it does not exist yet."""
        async with promptly():
            if not await self._has_room(args=[sum(map(len, columns.values()))]):
                raise StoreFull
        key = keys.dataset(client, dataset_id)
        writes: list[dict[Any, Any]] = [{f"column:{i}": packed} for i, packed in enumerate(columns.values())]
        writes.append({"names": json.dumps([*columns]), "document": document, "format": str(FORMAT)})
        for fields in writes:
            async with promptly(sum(map(len, fields.values()))), self._redis.pipeline() as transaction:
                transaction.hset(key, mapping=fields)
                transaction.pexpireat(key, expires_at)
                await transaction.execute()

    async def document(self, client: str, dataset_id: str) -> bytes | None:
        return await self._field(client, dataset_id, "document")

    async def column_names(self, client: str, dataset_id: str) -> list[str] | None:
        names = await self._field(client, dataset_id, "names")
        return None if names is None else json.loads(names)

    async def column(self, client: str, dataset_id: str, index: int) -> bytes | None:
        return await self._field(client, dataset_id, f"column:{index}", _LARGEST_COLUMN_BYTES)

    async def delete(self, client: str, dataset_id: str) -> bool:
        if not is_id(dataset_id):
            return False
        async with promptly():
            return bool(await self._redis.unlink(keys.dataset(client, dataset_id)))

    async def _field(self, client: str, dataset_id: str, name: str, size: int = 0) -> bytes | None:
        if not is_id(dataset_id):
            return None
        async with promptly(size):
            found: Any = await self._redis.hmget(keys.dataset(client, dataset_id), ["format", name])
        if found[0] is None:
            return None
        check_format(found[0])
        return found[1]
