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
from schemas.datasets.column import Column


def pack_table(table: Table) -> bytes:
    return _pack(list(table), [_plain(np.asarray(values)) for values in table.values()])


def unpack_table(packed: bytes) -> dict[str, NDArray[Any]]:
    return dict(zip(*_unpack(packed), strict=True))


def pack_columns(columns: Sequence[Column]) -> bytes:
    described = [field.name for field in fields(Column) if field.name != "values"]
    header = [{name: getattr(column, name) for name in described} for column in columns]
    return _pack(header, [column.values for column in columns])


def unpack_columns(packed: bytes) -> list[Column]:
    return [Column(values=values, **about) for about, values in zip(*_unpack(packed), strict=True)]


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
