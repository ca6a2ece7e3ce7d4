"""From the columns of a request to the series that a process study takes."""

from dataclasses import replace

import numpy as np

from schemas.arrays import Integers
from schemas.base import Notice
from schemas.datasets.column import EMPTY, Column
from schemas.datasets.data import Data
from schemas.tolerance import ToleranceLimits
from schemas.tolerance.process import CapabilityOptions
from schemas.wording import counted
from solvers.common.notices import incomplete_rows
from solvers.tolerance.quality.indices import Limits
from solvers.tolerance.quality.study import Series


def limits_of(column: Column, given: ToleranceLimits | None) -> Limits:
    """The limits of the request or, if it has none, those of the file."""
    return Limits(given.lower, given.upper) if given else Limits(column.lower_limit, column.upper_limit)


def series_of(column: Column, data: Data, options: CapabilityOptions, notices: list[Notice]) -> Series:
    """The column in subgroups: by the request's ids, or its size, or else as the file has them."""
    notices += incomplete_rows(int(np.count_nonzero(np.isnan(column.values))), f"'{column.name}'")
    series = Series(column.values, column.record_numbers())
    if options.subgroup_by is not None:
        ids = data.labels(options.subgroup_by, column).codes
        notices += _id_notices(column, ids, options.subgroup_by)
        return replace(series, subgroups=_with_own_ids(ids))
    if options.subgroup_size == 1:
        return series
    if options.subgroup_size is not None:
        ids = np.arange(len(column.values)) // options.subgroup_size
        return replace(series, subgroups=ids, subgroup_size=options.subgroup_size)
    return replace(series, subgroups=_subgroups_of_the_file(column, notices))


def series_of_samples(columns: list[Column], notices: list[Notice]) -> Series:
    """Paired columns, read row by row. Each row is a subgroup."""
    values = np.column_stack([column.values for column in columns])
    if empty := int(np.count_nonzero(np.isnan(values))):
        detail = f"The sample columns have {counted(empty, 'empty cell')}. Those subgroups are smaller."
        notices.append(Notice(code="incomplete_rows", detail=detail))
    rows = np.max([column.record_numbers() for column in columns], axis=0)
    ids = np.repeat(np.arange(len(values)), len(columns))
    return Series(values.ravel(), rows[ids], ids, len(columns))


def _subgroups_of_the_file(column: Column, notices: list[Notice]) -> Integers | None:
    """Rows that `where` or `group_by` picked stay in the subgroups in which they were measured."""
    if column.subgroups is not None:
        ids = _with_own_ids(column.subgroups)
    elif column.subgroup_size is not None and column.subgroup_size > 1:
        ids = np.arange(len(column.values)) // column.subgroup_size
    else:
        return None
    filled = ids[~np.isnan(column.values)]
    # σ within from a few pairs would be far less certain than from the moving ranges of all the values.
    if 4 * np.count_nonzero(filled[1:] == filled[:-1]) >= len(filled):
        return ids
    detail = (
        f"Most of the file's subgroups have only one of these values of '{column.name}'. So the values are "
        "judged as individuals."
    )
    notices.append(Notice(code="subgroups_not_used", detail=detail))
    return None


def _with_own_ids(ids: Integers) -> Integers:
    """The ids, with a new one for each value that has none."""
    is_missing = ids == EMPTY
    return np.where(is_missing, ids.max() + np.cumsum(is_missing), ids) if is_missing.any() else ids


def _id_notices(column: Column, ids: Integers, name: str) -> list[Notice]:
    notices = []
    ids = ids[~np.isnan(column.values)]
    known = ids[ids != EMPTY]
    if missing := len(ids) - len(known):
        detail = (
            f"'{name}' is empty for {counted(missing, 'value')} of '{column.name}'. They count in the mean "
            "and in σ overall, but not in σ within."
        )
        notices.append(Notice(code="subgroup_ids", detail=detail))
    runs = np.count_nonzero(known[1:] != known[:-1]) + 1
    if len(known) and runs > np.count_nonzero(np.bincount(known)):
        detail = (
            f"Some ids of '{name}' come back after other ids. All rows with one id are taken as one "
            "subgroup. If the ids start again, as they may each day, give every subgroup an id of its own."
        )
        notices.append(Notice(code="subgroup_ids", detail=detail))
    return notices
