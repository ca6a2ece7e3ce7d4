"""Uploaded datasets. The object of each holds its document, the names of its columns, and each column."""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from redis.asyncio import Redis

from workers.store import keys
from workers.store.async_objects import AsyncObjects
from workers.store.connection import promptly
from workers.store.dataset_record import DatasetRecord, dataset_state
from workers.store.errors import ObjectReplaced
from workers.store.record import RECORD_FIELDS, Kind, Record, is_id
from workers.store.scripts import script


class ListedDataset(NamedTuple):
    dataset: DatasetRecord
    place: int
    """In the client's listing: its time of creation in microseconds, made unique."""


class DatasetStore:
    """Another client's dataset is as unknown here as an expired one."""

    def __init__(self, redis: Redis, objects: AsyncObjects) -> None:
        self._redis = redis
        self._objects = objects
        self._create = redis.register_script(script("create_dataset"))
        self._delete = redis.register_script(script("delete"))

    async def put(self, client: str, dataset_id: str, document: str, columns: dict[str, bytes]) -> None:
        """`columns` are packed, by name. The document says when the dataset expires."""
        parts = {"document": document.encode(), "names": json.dumps([*columns]).encode()}
        parts |= {f"column:{index}": packed for index, packed in enumerate(columns.values())}
        await self._objects.create(
            Kind.DATASET, dataset_id, parts, self._create, client, dataset_state(document)
        )

    async def document(self, client: str, dataset_id: str) -> bytes | None:
        return await self._part(client, dataset_id, "document")

    async def column_names(self, client: str, dataset_id: str) -> list[str] | None:
        names = await self._part(client, dataset_id, "names")
        return None if names is None else json.loads(names)

    async def columns(self, client: str, dataset_id: str, indices: Iterable[int]) -> list[bytes] | None:
        """The packed columns, in the order of the file. Neighbours are fetched in one read."""
        packed = []
        for run in _runs(sorted(indices)):
            names = [f"column:{index}" for index in run]
            parts = await self._parts(client, dataset_id, names)
            if len(parts) < len(names):
                return None
            packed += [parts[name] for name in names]
        return packed

    async def delete(self, client: str, dataset_id: str) -> bool:
        if not is_id(dataset_id):
            return False
        await self._objects.ensure_open()
        async with promptly():
            return bool(await self._delete(args=[Kind.DATASET, client, dataset_id]))

    async def select(self, client: str, before: int | None, count: int) -> list[ListedDataset]:
        """Up to `count` datasets, the newest first, whose place is less than `before`."""
        await self._objects.ensure_open()
        listed: list[ListedDataset] = []
        while len(listed) < count:
            start = "+inf" if before is None else f"({before}"
            async with promptly(), self._redis.pipeline(transaction=False) as reads:
                page: Any = await self._redis.zrevrangebyscore(
                    keys.datasets(client), start, "-inf", 0, count - len(listed), withscores=True
                )
                for dataset_id, _ in page:
                    reads.hmget(keys.record(Kind.DATASET, dataset_id.decode()), RECORD_FIELDS)
                records = await reads.execute()
            if not page:
                break
            for (dataset_id, place), fields in zip(page, records, strict=True):
                before = int(place)
                if dataset := _living(client, [dataset_id, *fields]):
                    listed.append(ListedDataset(dataset, before))
        return listed

    async def _part(self, client: str, dataset_id: str, name: str) -> bytes | None:
        return (await self._parts(client, dataset_id, [name])).get(name)

    async def _parts(self, client: str, dataset_id: str, names: list[str]) -> dict[str, bytes]:
        if not is_id(dataset_id):
            return {}
        await self._objects.ensure_open()
        while True:
            async with promptly():
                fields: Any = await self._redis.hmget(keys.record(Kind.DATASET, dataset_id), RECORD_FIELDS)
            dataset = _living(client, [dataset_id.encode(), *fields])
            if dataset is None:
                return {}
            with suppress(ObjectReplaced):
                return await self._objects.read(dataset.stored, names)


def _runs(indices: list[int]) -> list[list[int]]:
    """Rising numbers, split wherever one is missing."""
    runs: list[list[int]] = []
    for index in indices:
        if runs and runs[-1][-1] == index - 1:
            runs[-1].append(index)
        else:
            runs.append([index])
    return runs


def _living(client: str, row: list[Any]) -> DatasetRecord | None:
    record = Record.from_row(row)
    if record is None or record.client != client:
        return None
    dataset = DatasetRecord.from_record(record)
    return None if dataset.has_expired else dataset
