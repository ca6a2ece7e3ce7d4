"""Doubts about numbers that were left out and may be measurements, or were kept and may not be."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from api.readers.cells.cell import (
    Cell,
    cell_at,
    is_number,
    parse_number,
    rough_value,
    shape_of,
    text_of,
    tidy,
)
from api.readers.cells.labels import LIMIT_ROLES, Role, role_of_label
from api.readers.cells.meanings import CONTEXT, meaning_of
from api.readers.layouts.set_aside import Held
from api.readers.result import Labels, ReadColumn
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.arrays import Floats
from schemas.datasets.column import Column
from schemas.datasets.dataset import DecimalMark

_SAMPLE_ROWS = 100
_SAMPLE_VALUES = 5000
_FAR_APART = 20
_LIMIT_ROWS = 3
"""A nominal and two limits."""
_FEWEST_PARTS = 8
_LIMIT_SCORE = 3.5
"""In standard deviations. Limits that are nearer than this hardly change the spread of the values."""
_DECIMALS = re.compile(r"[.,](\d+)")
_NEVER_MEASURED = re.compile(r"\b[cp]p|dev|abw|sigma|σ|varian|[ul]cl|偏差|เบี่ยงเบน", re.IGNORECASE)
_LEADING_COMMENT = re.compile(r"^(#+|//) *")


def left_out_doubts(column: Column, index: int, rows: Sequence[Held], mark: DecimalMark) -> Iterator[Notice]:
    """About the rows with a number in this column, unless that number is a statistic of the column."""
    cells = [(held, cell) for held in rows if is_number(cell := _cell(held, index))]
    if not cells:
        return
    statistics = _statistics(column.values[~np.isnan(column.values)])
    doubtful = [str(held) for held, cell in cells if not _is_statistic(held, cell, statistics, mark)]
    if doubtful:
        detail = (
            f"These rows were left out, but their numbers in {quoted(column.name)} may be measurements: "
            f"{first_few(doubtful)}. If they are, label them like the other parts, or set name_column."
        )
        yield Notice(code="rows_left_out", detail=detail)


def odd_row_doubts(column: Column, index: int, rows: Sequence[Held]) -> Iterator[Notice]:
    if odd := [str(held) for held in rows if is_number(cell_at(held.row, index))]:
        detail = (
            f"These rows were kept as parts, though their labels are unlike the others: {first_few(odd)}. "
            "If they are not parts, remove them."
        )
        yield Notice(code="possible_summary_row", detail=detail)


def sideways_doubts(columns: Sequence[ReadColumn]) -> Iterator[Notice]:
    """Labelled rows that differ far more than the columns do are more like characteristics than parts."""
    measured = [
        column.values[:_SAMPLE_ROWS]
        for column in columns
        if isinstance(column, Column) and "0" in shape_of(column.name) and meaning_of(column.name) is None
    ]
    first = columns[0]
    has_names = isinstance(first, Labels) and first.kind == "text" and meaning_of(first.name) not in CONTEXT
    if len(measured) < 3 or not (has_names or any(role_of_label(c.name) in LIMIT_ROLES for c in columns)):
        return
    table = np.column_stack(measured)
    table = table[~np.isnan(table).any(axis=1)]
    middles = np.median(table, axis=1)
    if len(table) > 1 and np.ptp(middles) > max(
        _FAR_APART * np.median(np.ptp(table, axis=1)), abs(middles.mean()) / 10
    ):
        detail = (
            "The rows differ far more than the columns. If each row is a "
            "characteristic, set layout to transposed."
        )
        yield Notice(code="mixed_characteristics", detail=detail)


def unlabelled_summary(column: Column) -> Iterator[Notice]:
    """A sum or a mean that was typed under a column, with nothing to say so."""
    values = column.values[~np.isnan(column.values)]
    rest = values[:-1]
    if len(rest) < 4 or np.any(values[-1] == rest):
        return
    for what, figure in (("sum", rest.sum()), ("mean", rest.mean())):
        if math.isclose(values[-1], figure, rel_tol=1e-12):
            detail = f"The last value of {quoted(column.name)} is the {what} of the others. It was kept."
            yield Notice(code="possible_summary_row", detail=detail)


def unlabelled_limits(column: Column) -> Iterator[Notice]:
    """Limits that were typed above or under a column, with nothing to say so."""
    if len(column.values) < _LIMIT_ROWS + _FEWEST_PARTS:
        return
    for end, values in (("first", column.values), ("last", column.values[::-1])):
        parts = values[_LIMIT_ROWS:][:_SAMPLE_VALUES]
        parts = parts[~np.isnan(parts)]
        if len(parts) < _FEWEST_PARTS or not np.ptp(parts):
            continue
        ends = values[:_LIMIT_ROWS]
        ends = ends[(ends < parts.min()) | (ends > parts.max())]
        scores = (ends - parts.mean()) / parts.std()
        are_limits = (scores > _LIMIT_SCORE).any() and (scores < -_LIMIT_SCORE).any()
        are_deviations = np.count_nonzero(np.abs(ends) < np.abs(parts).min() / _FAR_APART) > 1
        if are_limits or (are_deviations and np.abs(scores).max() > _FAR_APART):
            detail = (
                f"Some of the {end} values of {quoted(column.name)} are far from the others, as limits "
                "would be. They were kept. If they are limits, label their rows."
            )
            yield Notice(code="possible_summary_row", detail=detail)


def _cell(held: Held, index: int) -> Cell:
    cell = cell_at(held.row, index)
    return _LEADING_COMMENT.sub("", cell) if isinstance(cell, str) and held.role == Role.COMMENT else cell


def _statistics(values: Floats) -> Floats:
    if not values.size:
        return values
    spreads = [values.std(), values.std(ddof=1)] if values.size > 1 else []
    middles = [values.mean(), np.median(values)]
    return np.array(
        [*middles, *spreads, values.sum(), values.min(), values.max(), np.ptp(values), values.size]
    )


def _is_statistic(held: Held, cell: Cell, statistics: Floats, mark: DecimalMark) -> bool:
    """Whether the label says that it is one, and the number agrees as far as its digits go."""
    if held.role in (None, Role.COMMENT, Role.DETAIL):
        return False
    if _NEVER_MEASURED.search(held.label):
        return True
    number = parse_number(tidy(cell), mark) if isinstance(cell, str) else None
    value = number.value if number else rough_value(cell)
    decimals = _DECIMALS.search(text_of(cell))
    rounding = 0.51 * 10.0 ** -len(decimals[1]) if decimals else 0.51 * (abs(value) >= 100)
    return bool(np.isclose(statistics, value, rtol=1e-12, atol=rounding).any())
