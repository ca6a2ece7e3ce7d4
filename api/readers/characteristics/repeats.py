"""Lots whose parts were measured more than once. Taken for new parts, the repeats make Cpk too high."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from api.readers.cells.meanings import Meaning, meaning_of
from api.readers.characteristics.mixing import SAMPLE_VALUES, is_measured, share_between_groups
from api.readers.result import ReadColumn, ReadFile
from api.readers.wording import quoted
from schemas import Notice
from schemas.datasets.column import EMPTY, Column
from schemas.datasets.pairing import labels_beside

_LEAST_SHARE: dict[Meaning | None, float] = {Meaning.SERIAL: 0.1, Meaning.PART: 0.8}
"""Of the variance, between the ids. "Part" or "Sample" may also name a subgroup, so it must explain more."""
_FEWEST_IDS = 5
"""Fewer are more likely types of part."""
_MOST_ID_COLUMNS = 3


def with_repeat_doubts(file: ReadFile) -> ReadFile:
    id_columns = [
        file.with_parts(column) if isinstance(column, Column) else column
        for column in file.found
        if meaning_of(column.name) in _LEAST_SHARE and _has_repeated_ids(file, column)
    ]
    found = [
        column.doubted(_doubts(file, column, id_columns[:_MOST_ID_COLUMNS]))
        if id_columns and _may_hide_repeats(file, column)
        else column
        for column in file.found
    ]
    return replace(file, found=found)


def _has_repeated_ids(file: ReadFile, column: ReadColumn) -> bool:
    ids = column.as_text if isinstance(column, Column) else column
    part_count = file.record_count if file.parts is None else file.parts.max(initial=-1) + 1
    return _FEWEST_IDS <= len(ids.texts) < part_count


def _may_hide_repeats(file: ReadFile, column: ReadColumn) -> bool:
    if not isinstance(column, Column) or "repeated_parts" in column.doubts:
        return False
    # A long table writes a part's temperature, for example, again with each of its characteristics.
    is_beside_a_long_table = file.parts is not None and column.records is None
    return is_measured(column) and not is_beside_a_long_table


def _doubts(file: ReadFile, column: ReadColumn, id_columns: Sequence[ReadColumn]) -> Iterator[Notice]:
    """The values must agree too, because ids may start again in each lot."""
    assert isinstance(column, Column)
    # The first rows: a random sample of a large file would seldom hold two readings of one part.
    sample = file.with_parts(column.picked(np.flatnonzero(~np.isnan(column.values))[:SAMPLE_VALUES]))
    for id_column in id_columns:
        ids = labels_beside(id_column, sample).codes
        _, groups, sizes = np.unique(ids, return_inverse=True, return_counts=True)
        is_repeated = (ids != EMPTY) & (sizes[groups] > 1)
        share = share_between_groups(sample.values[is_repeated], ids[is_repeated], exact_share=1.0)
        if share >= _LEAST_SHARE[meaning_of(id_column.name)]:
            yield _repeat_doubt(column.name, id_column.name)
            return


def _repeat_doubt(name: str, id_name: str) -> Notice:
    """A gauge study groups by the ids, and drops the doubt. It finds their column by these words."""
    detail = (
        f"{quoted(name)} repeats with the values of column '{id_name}', so parts seem to be measured more "
        "than once. Each value counts as a new part, which can make Cpk too high. Keep one value of each "
        "part. If data.where does that already, ignore this warning."
    )
    return Notice(code="repeated_readings", detail=detail)
