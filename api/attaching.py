"""A job keeps its own copy of the dataset columns that it reads, so it outlives the dataset."""

import asyncio
import json

import numpy as np
from pydantic import ValidationError

from api.http.problems import Refusal, faults_in, invalid
from api.services import Services
from schemas.base import Location
from schemas.datasets.column import Column, ColumnInfo
from schemas.datasets.data import ReadsData
from workers.store.packing import join_packed, pack_columns, unpack_columns

MAX_COPIED_BYTES = 200 * 2**20


async def copy_columns(services: Services, client: str, at: Location, reader: ReadsData) -> bytes:
    """Attach the dataset's columns that `reader` uses, and pack them for the job to keep."""
    data = reader.data_field()
    assert data is not None
    assert data.dataset is not None
    document = await services.datasets.document(client, data.dataset)
    stored_names = await services.datasets.column_names(client, data.dataset)
    if document is None or stored_names is None:
        raise _gone(at)
    available = _described_columns(document)
    try:
        selection = reader.select(available)
        if missing := [name for name in selection.names() if name not in stored_names]:
            raise _not_kept(at, missing[0])
        stored = await services.datasets.columns(
            client, data.dataset, map(stored_names.index, selection.names())
        )
        if stored is None:
            raise _gone(at)
        if sum(map(len, stored)) > MAX_COPIED_BYTES:
            raise invalid([((*at, "data"), f"The columns take more than {MAX_COPIED_BYTES // 2**20} MiB.")])
        return await asyncio.to_thread(_attach, reader, stored, available, selection.without_numbers)
    except ValidationError as error:
        raise invalid(faults_in(error.errors(), within=at)) from None


def _described_columns(document: bytes | str) -> list[ColumnInfo]:
    """An earlier release's document lacks the newer fields."""
    described = json.loads(document)["columns"]
    return [ColumnInfo(*(column.get(field) for field in ColumnInfo._fields)) for column in described]


def _attach(
    reader: ReadsData, stored: list[bytes], available: list[ColumnInfo], without_numbers: list[ColumnInfo]
) -> bytes:
    data = reader.data_field()
    assert data is not None
    uploaded = unpack_columns(join_packed(stored))
    columns = data.with_units(uploaded, available)
    empty = [
        Column(info.name, np.empty(0), lower_limit=info.lower_limit, upper_limit=info.upper_limit)
        for info in without_numbers
    ]
    reader.attach([*columns, *empty])
    packs = []
    for packed, original, column in zip(stored, uploaded, columns, strict=True):
        settled = reader.without_settled_doubts(column)
        is_unchanged = column is original and settled.doubts == original.doubts
        packs.append(packed if is_unchanged else pack_columns([settled]))
    return join_packed([*packs, pack_columns(empty)])


def _gone(at: Location) -> Refusal:
    detail = "There is no such dataset. It may have expired or been deleted."
    return invalid([((*at, "data", "dataset"), detail)])


def _not_kept(at: Location, name: str) -> Refusal:
    detail = (
        f"The dataset does not hold the values of '{name}'. Release 0.1.0 kept only number columns. "
        "If it stored this dataset, upload the file again."
    )
    return invalid([((*at, "data", "dataset"), detail)])
