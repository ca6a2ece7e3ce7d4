"""Tables and columns as bytes: a compressed NumPy archive, which holds no pickles."""

import io
import json
import zipfile
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas import Table
from schemas.datasets._column import Column

_HEADER = "header.json"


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


def _pack(header: list[Any], arrays: Sequence[NDArray[Any]]) -> bytes:
    # Names are users' text, so they go in the header and the members are numbered.
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_HEADER, json.dumps(header))
        for index, array in enumerate(arrays):
            with archive.open(f"{index}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)
    return buffer.getvalue()


def _unpack(packed: bytes) -> tuple[list[Any], list[NDArray[Any]]]:
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        header = json.loads(archive[_HEADER])
        return header, [archive[str(index)] for index in range(len(header))]
