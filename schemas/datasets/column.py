"""A column of measurements, as solvers see it."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from schemas.base import Notice
from schemas.datasets.heading import split_unit


@dataclass(frozen=True, eq=False)
class Column:
    """One value a row. NaN marks an empty cell, so that the rows of a file stay aligned."""

    name: str
    values: NDArray[np.float64]
    unit: str | None = None
    nominal: float | None = None
    lower_limit: float | None = None
    upper_limit: float | None = None
    unreadable_count: int = 0
    """Cells that held something other than a number. They are NaN too."""
    first_unreadable: str | None = None
    """The first of them, in words: its row, its column and what it held."""
    doubts: Mapping[str, str] = field(default_factory=dict)
    """The upload's warnings that may mean wrong numbers here: each code's detail. Results repeat them."""

    def __post_init__(self) -> None:
        if self.unit is None:  # so that a column given in place as "B (µm)" is never taken for millimetres
            object.__setattr__(self, "unit", split_unit(self.name).unit)

    def doubted(self, warnings: Iterable[Notice]) -> Self:
        doubts = dict(self.doubts)
        for warning in warnings:
            doubts[warning.code] = f"{doubts.get(warning.code, '')} {warning.detail}".lstrip()
        return replace(self, doubts=doubts)


def upload_warnings(columns: Iterable[Column]) -> list[Notice]:
    """The doubts about these columns, each once. Whoever reads a result may never see the upload."""
    doubts = dict.fromkeys(doubt for column in columns for doubt in column.doubts.items())
    return [Notice(code=code, detail=f"From the upload: {detail}") for code, detail in doubts]


def find_name(wanted: str, names: Sequence[str]) -> str | None:
    """The one name that equals `wanted`: exactly, or but for case and spacing, or but for its unit too."""
    if wanted in names:
        return wanted
    for key in (_folded, _bare):
        wanted_key = key(wanted)
        if alike := [name for name in names if key(name) == wanted_key]:
            return alike[0] if len(alike) == 1 else None
    return None


def _folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _bare(name: str) -> str:
    return _folded(split_unit(name.strip()).name)
