"""Columns that seem to mix several characteristics, or several streams such as the cavities of a mould."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from api.readers.cells.coded import combined
from api.readers.cells.labels import LIMIT_ROLES, role_of_label
from api.readers.cells.meanings import CONTEXT, Meaning, meaning_of
from api.readers.result import Labels, ReadColumn, ReadFile
from api.readers.wording import quoted
from schemas import Notice
from schemas.arrays import Floats, Integers
from schemas.datasets.column import EMPTY, Column
from schemas.datasets.pairing import labels_beside
from schemas.wording import counted

SAMPLE_VALUES = 5000
_FEWEST_VALUES = 8
_MOST_LABEL_COLUMNS = 12
_MOST_GROUPS = 500
_LEAST_SCORE = 3.3
"""In standard normal deviations. Chance alone gives this much in one of 2,000 columns."""
_LEAST_SHARE_OF_A_STREAM = 0.1
_LEAST_SHARE_OF_ANOTHER_LABEL = 0.4
"""Of the variance. At 0.1, the streams widen the standard deviation by 5%, and at 0.4 by 29%."""
_LEAST_GAP = 5
"""Between two clusters, in widths of the wider one."""
_FEW_VALUES = 40
"""With so few values, clusters form by chance, so the gap must be twice as wide."""
# Values differ between parts, lots and days in any process, and between good and bad parts by definition.
_EXPECTED_TO_DIFFER = (CONTEXT - {Meaning.STREAM}) | {Meaning.VERDICT, Meaning.RESULT}
_SPARSEST_CROSSING = 1.25
"""Parts times names, over the values. It is 1 if no measurement is missing."""
_INVALID = re.compile(r"invalid|not.?meas|error|skip|abort|ungültig|無効|未測定|ไม่ได้วัด", re.IGNORECASE)
_ERROR_CODE = re.compile(r"-?9{3,}(\.9+)?")
"""Gauges write -9999 or 999.9999 for a reading that failed."""
_OPERATION = re.compile(
    r"(op(eration)?|(process[ _]?)?(step|stage)|process|arbeitsgang|工程|ขั้นตอน)[ _]?(no\.?|nr\.?|id)?",
    re.IGNORECASE,
)
"""A step of the process. The same size is a different thing after turning and after grinding."""
_NUMBERED_GROUPS = {Meaning.STREAM, Meaning.CHARACTERISTIC}


class _Split(NamedTuple):
    share: float
    """Of the variance of the values that lies between the groups."""
    label: str


def with_mixing_doubts(file: ReadFile) -> ReadFile:
    labels = [column for column in file.found if _may_name_groups(column)]
    labels.sort(key=lambda column: meaning_of(column.name) not in _NUMBERED_GROUPS)
    found = [
        column.doubted(_doubts(file, column, labels[:_MOST_LABEL_COLUMNS])) if is_measured(column) else column
        for column in file.found
    ]
    return replace(file, found=[*map(_with_missing_labels, found)])


def _with_missing_labels(column: ReadColumn) -> ReadColumn:
    """A lot that is written only in the first of its rows would let `where` pick only that row."""
    if not isinstance(column, Labels) or meaning_of(column.name) not in (Meaning.LOT, Meaning.STREAM):
        return column
    missing = len(column.codes) - column.count
    if not missing or "labels_missing" in column.doubts:
        return column
    detail = f"Column {quoted(column.name)} is empty in {counted(missing, 'row')}, which belong to no group."
    return column.doubted([Notice(code="labels_missing", detail=detail)])


def is_measured(column: ReadColumn) -> bool:
    if not isinstance(column, Column) or column.sample_rate_hz or column.time_column:
        return False
    is_context = meaning_of(column.name) in CONTEXT or _may_name_groups(column)
    return (
        len(column.values) >= _FEWEST_VALUES
        and not is_context
        and "mixed_characteristics" not in column.doubts
    )


def _may_name_groups(column: ReadColumn) -> bool:
    meaning = meaning_of(column.name)
    if isinstance(column, Labels):
        return (
            column.kind == "text"
            and 1 < len(column.texts) <= _MOST_GROUPS
            and meaning not in _EXPECTED_TO_DIFFER
        )
    is_numbered = meaning in _NUMBERED_GROUPS or _OPERATION.fullmatch(column.name) is not None
    names_groups = is_numbered and not (column.values % 1 > 0).any()
    return names_groups or role_of_label(column.name) in LIMIT_ROLES


def _doubts(file: ReadFile, column: ReadColumn, labels: Sequence[ReadColumn]) -> Iterator[Notice]:
    assert isinstance(column, Column)
    rows = np.flatnonzero(~np.isnan(column.values))
    if len(rows) > SAMPLE_VALUES:  # at random, since every nth row may be of one stream
        rows = np.sort(np.random.default_rng(0).choice(rows, SAMPLE_VALUES, replace=False))
    sample = file.with_parts(column.picked(rows))
    splits = []
    for label in labels:
        groups = labels_beside(file.with_parts(label) if isinstance(label, Column) else label, sample).codes
        is_stream = meaning_of(label.name) == Meaning.STREAM
        share = share_between_groups(sample.values[groups != EMPTY], groups[groups != EMPTY])
        if share >= (_LEAST_SHARE_OF_A_STREAM if is_stream else _LEAST_SHARE_OF_ANOTHER_LABEL):
            splits.append(_Split(share, label.name))
    if splits:
        yield _split_doubt(column.name, max(splits), file.read_as.layout == "columns")
    elif crossed := _crossed_label(file, column, labels):
        yield _crossed_doubt(column.name, crossed, file.read_as.layout == "columns")
    else:
        yield from _cluster_doubt(column.name, sample.values)
    yield from _status_doubts(file, column)
    yield from _error_code_doubts(column, sample.values)


def _crossed_label(file: ReadFile, column: Column, labels: Sequence[ReadColumn]) -> str | None:
    """A column whose every word comes once for each part, as characteristics and operations do."""
    words = [
        label
        for label in labels
        if (isinstance(label, Labels) and meaning_of(label.name) != Meaning.STREAM)
        or _OPERATION.fullmatch(label.name)
    ]
    ids = (
        [other for other in file.found if meaning_of(other.name) in (Meaning.SERIAL, Meaning.PART)]
        if words
        else []
    )
    if not ids:
        return None
    first = column.picked(np.arange(min(len(column.values), SAMPLE_VALUES)))
    parts = labels_beside(ids[0], first).codes
    if 2 * len(np.unique(parts)) > len(parts) + 1:
        return None
    part_count = len(np.unique(parts))
    for label in words:
        codes = labels_beside(label, first).codes
        is_full = part_count * len(np.unique(codes)) <= _SPARSEST_CROSSING * len(parts)
        if label.name != "file" and is_full and len(np.unique(combined(parts, codes))) == len(parts):
            return label.name
    return None


def _status_doubts(file: ReadFile, column: Column) -> Iterator[Notice]:
    for status in file.found:
        if isinstance(status, Labels) and meaning_of(status.name) in (Meaning.VERDICT, Meaning.RESULT):
            codes = [code for code, text in enumerate(status.texts[:_MOST_GROUPS]) if _INVALID.search(text)]
            if codes and np.isin(labels_beside(status, column).codes[~np.isnan(column.values)], codes).any():
                detail = (
                    f"Some of the values of column '{status.name}' say "
                    f"{quoted(status.texts[codes[0]])}, but their "
                    f"numbers in {quoted(column.name)} were kept. To leave them out, set data.where."
                )
                yield Notice(code="mixed_streams", detail=detail)


def _error_code_doubts(column: Column, sample: Floats) -> Iterator[Notice]:
    """An extreme that is all nines, and more than ten times the size of the usual value."""
    if not sample.size:
        return
    usual = np.median(np.abs(sample))
    for extreme in (np.nanmin(column.values), np.nanmax(column.values)):
        if abs(extreme) > 10 * usual and _ERROR_CODE.fullmatch(f"{extreme:.15g}"):
            detail = (
                f"{quoted(column.name)} has the value {extreme:.15g}, which may be a gauge's code for "
                "a failed reading. It was kept. If it is no measurement, empty its cell."
            )
            yield Notice(code="possible_error_code", detail=detail)


def share_between_groups(values: Floats, groups: Integers, exact_share: float = 0.0) -> float:
    """The share of the variance that lies between the groups, or 0 if chance could explain it.

    This is a one-way analysis of variance. Paulson's approximation turns its F ratio into a normal score.
    If each group has only one value, again and again, the answer is `exact_share`. By default, such a column
    is taken for a setting that goes with the label, and not for a measurement.
    """
    _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    between_freedom = len(sizes) - 1
    within_freedom = len(values) - len(sizes)
    if between_freedom < 1 or within_freedom < max(len(sizes), 4):
        return 0.0
    deviations = values - values.mean()
    means = np.bincount(groups, deviations) / sizes
    between = float(sizes @ means**2)
    within = float(np.sum((deviations - means[groups]) ** 2))
    if not between or np.ptp(values) == 0:
        return 0.0
    if within <= 1e-20 * between:
        return exact_share
    cube_root = (between / between_freedom / (within / within_freedom)) ** (1 / 3)
    top = 2 / (9 * between_freedom)
    bottom = 2 / (9 * within_freedom)
    score = ((1 - bottom) * cube_root - (1 - top)) / math.sqrt(top + bottom * cube_root**2)
    return between / (between + within) if score > _LEAST_SCORE else 0.0


def _split_doubt(name: str, split: _Split, is_read_as_it_stands: bool) -> Notice:
    """A request that picks or groups by the label drops the doubt. It finds the label by these words."""
    detail = (
        f"{quoted(name)} differs with the values of column '{split.label}', which "
        f"explain {split.share:.0%} of "
        "its variance. To analyse one group, set data.where."
    )
    if meaning_of(split.label) == Meaning.STREAM or split.label == "file" or not is_read_as_it_stands:
        return Notice(code="mixed_streams", detail=detail)
    advice = "If the groups are characteristics, upload the file with name_column and value_column."
    return Notice(code="mixed_characteristics", detail=f"{detail} {advice}")


def _crossed_doubt(name: str, label: str, is_read_as_it_stands: bool) -> Notice:
    detail = f"Each part has one value of {quoted(name)} for each of the values of column '{label}'."
    if not is_read_as_it_stands or _OPERATION.fullmatch(label):
        return Notice(code="mixed_streams", detail=f"{detail} To analyse one group, set data.where.")
    advice = "If these are characteristics, upload the file with name_column and value_column."
    return Notice(code="mixed_characteristics", detail=f"{detail} {advice}")


def _cluster_doubt(name: str, values: Floats) -> Iterator[Notice]:
    """Tight clusters that are far apart. A signal that switches between 0 and another level is not that."""
    if len(values) < _FEWEST_VALUES:
        return
    ordered = np.sort(values)
    gaps = np.diff(ordered)
    clusters = np.split(ordered, np.flatnonzero(gaps > gaps.max() / _LEAST_GAP) + 1)
    width = max(cluster[-1] - cluster[0] for cluster in clusters)
    large = [cluster for cluster in clusters if len(cluster) >= max(4, len(values) // 20)]
    are_measured = all(
        len(np.unique(cluster)) > 2 and np.abs(cluster).min() > _LEAST_GAP * width for cluster in large
    )
    least_gap = _LEAST_GAP * width * (1 + _FEW_VALUES / len(values))
    hold_most = sum(map(len, large)) >= 0.9 * len(values)
    if len(large) > 1 and are_measured and hold_most and gaps.max() > least_gap:
        detail = (
            f"The values of {quoted(name)} form groups that are far apart, near {np.median(large[0]):g} and "
            f"{np.median(large[-1]):g}. The column may mix different characteristics or units."
        )
        yield Notice(code="mixed_characteristics", detail=detail)
