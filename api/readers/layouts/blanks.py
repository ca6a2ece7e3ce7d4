"""Blank rows in a table of one column. Between values, each is a missing value and keeps its row."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schemas.datasets.column import Column


class Blank(NamedTuple):
    after: int
    """How many values come before it."""
    is_cell: bool
    """Whether the file has an empty cell there, such as `""`, and not just an empty line."""


def with_missing_values(column: Column, blanks: Sequence[Blank]) -> Column:
    count = len(column.values)
    cells = [blank.after for blank in blanks if blank.is_cell and blank.after < count]
    lines = [blank.after for blank in blanks if not blank.is_cell and 0 < blank.after < count]
    places = cells if _are_spacers(lines, count) else sorted(cells + lines)
    return replace(column, values=np.insert(column.values, places, np.nan)) if places else column


def _are_spacers(places: Sequence[int], count: int) -> bool:
    """Empty lines after every value, or after every subgroup, only make the file easier to read."""
    *full_runs, last_run = np.diff([0, *dict.fromkeys(places), count]).tolist()
    return len(full_runs) > 1 and len(set(full_runs)) == 1 and last_run <= full_runs[0]
