"""A column of measurements, as solvers see it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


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


def find_name(wanted: str, names: Sequence[str]) -> str | None:
    """The one name that equals `wanted`, exactly or else but for letter case and spacing."""
    if wanted in names:
        return wanted
    alike = [name for name in names if _folded(name) == _folded(wanted)]
    return alike[0] if len(alike) == 1 else None


def _folded(name: str) -> str:
    return "".join(name.casefold().replace("_", " ").split())
