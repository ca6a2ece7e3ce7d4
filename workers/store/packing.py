"""Tables and columns as bytes: a line of JSON, then the arrays one after another, all compressed."""

import io
import json
import zlib
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas import Table
from schemas.datasets.column import AnyColumn, Column, TextColumn


def pack_table(table: Table) -> bytes:
    return _pack(list(table), [_plain(np.asarray(values)) for values in table.values()])


def unpack_table(packed: bytes) -> dict[str, NDArray[Any]]:
    return dict(zip(*_unpack(packed), strict=True))


def pack_columns(columns: Sequence[AnyColumn]) -> bytes:
    header = []
    arrays: list[NDArray[Any]] = []
    for column in columns:
        contents = {field.name: getattr(column, field.name) for field in fields(column)}
        bulk = {name: value for name, value in contents.items() if isinstance(value, np.ndarray)}
        about = {name: value for name, value in contents.items() if name not in bulk}
        header.append({**about, "arrays": [*bulk]})
        arrays += bulk.values()
    return _pack(header, arrays)


def join_packed(packs: Sequence[bytes]) -> bytes:
    """Several packs of columns as one, without compressing them again: a line of sizes, then the packs."""
    sizes = json.dumps([len(pack) for pack in packs]).encode()
    return b"".join([sizes, b"\n", *packs])


def unpack_columns(packed: bytes) -> list[AnyColumn]:
    if packed.startswith(b"["):  # as no zlib stream does
        content = io.BytesIO(packed)
        sizes = json.loads(content.readline())
        return [column for size in sizes for column in unpack_columns(content.read(size))]
    header, arrays = _unpack(packed)
    remaining = iter(arrays)
    columns: list[AnyColumn] = []
    for about in header:
        array_names = about.pop("arrays", ["values"])  # format 1 has one array a column, and does not name it
        contents = {**about, **{name: next(remaining) for name in array_names}}
        columns.append(TextColumn(**contents) if "texts" in contents else Column(**contents))
    return columns


def _plain(array: NDArray[Any]) -> NDArray[Any]:
    """Numbers with None among them become numbers with NaN."""
    return array.astype(float) if array.dtype == object else array


def _pack(about: list[Any], arrays: Sequence[NDArray[Any]]) -> bytes:
    header = {"about": about, "arrays": [(array.dtype.str, len(array)) for array in arrays]}
    parts = [json.dumps(header).encode(), b"\n", *(array.tobytes() for array in arrays)]
    return zlib.compress(b"".join(parts), level=1)


def _unpack(packed: bytes) -> tuple[list[Any], list[NDArray[Any]]]:
    content = io.BytesIO(zlib.decompress(packed))
    header = json.loads(content.readline())
    arrays = [np.empty(length, dtype) for dtype, length in header["arrays"]]
    for array in arrays:
        content.readinto(array.view(np.uint8).data)
    return header["about"], arrays
