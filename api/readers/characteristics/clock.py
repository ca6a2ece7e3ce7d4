"""A file's own clock: when each sample was taken."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from schemas.arrays import Floats
from schemas.datasets.column import Column
from schemas.datasets.units import kind_of

Described = TypeVar("Described")

# One lost sample puts a time at least half a step off the line. Rounding in the file is far less.
_EVEN_WITHIN_STEPS = 0.25
_SHORTEST_STEP_S = 1e-15


def rate_of(step_s: float | None) -> float | None:
    """In Hz, or None if the step is unknown or makes no sense."""
    return 1 / step_s if step_s is not None and _SHORTEST_STEP_S < step_s < math.inf else None


def even_step(times: Floats) -> float | None:
    """The step of the line through evenly spaced times, which is free of their rounding; else None."""
    if len(times) < 2 or np.isnan(times).any():
        return None
    counts = np.arange(len(times)) - (len(times) - 1) / 2
    offsets = times - times.mean()
    step = float(counts @ offsets / (counts @ counts))
    return step if np.abs(offsets - step * counts).max() < _EVEN_WITHIN_STEPS * step else None


def is_rising(times: Floats) -> bool:
    filled = times[~np.isnan(times)]
    return len(filled) > 1 and bool(np.all(np.diff(filled) >= 0)) and bool(filled[-1] > filled[0])


def with_listed_clock(columns: Sequence[Described]) -> list[Described]:
    """If a table's first number column is a rising time, it is the clock of the other number columns."""
    first = next((column for column in columns if isinstance(column, Column)), None)
    if first is None or first.records is not None or kind_of(first.unit or "") != "time":
        return [*columns]
    if not is_rising(first.values):
        return [*columns]
    return [
        replace(column, time_column=first.name)
        if isinstance(column, Column) and column is not first
        else column
        for column in columns
    ]
