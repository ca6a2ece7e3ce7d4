"""Which columns of a long table hold the names, the values and the parts, and whether it is a long table."""

from typing import NamedTuple

import numpy as np

from api.readers.cells.coded import combined, occurrences, rows_by_code
from api.readers.cells.meanings import Meaning
from api.readers.layouts.fields import Field, NamedTable, by_likelihood, is_function_of
from api.readers.layouts.named_header import VALUE_MEANINGS, are_names, numbered_headings, spread_ratio
from api.readers.layouts.table import unclear_layout
from api.readers.limits import MAX_COLUMNS
from api.readers.wording import first_few, quoted
from schemas.datasets.column import EMPTY

_FAR_APART = 10
"""Characteristics differ by at least this many times their own range. Operators and machines do not."""
_SAMPLE = 20
_CALYPSO_HEADINGS = {"partnb", "idsymbol", "natlowertolid"}
_MOST_REPEATS = 50
"""Of one measurement on one part, as in a gauge study."""


class LongColumns(NamedTuple):
    name: Field
    value: Field
    part: Field | None


def find_long_columns(named: NamedTable, is_asked: bool) -> LongColumns | None:
    """None if the table is not long. Refuses one that is, or is asked to be, if a column is unclear."""
    options = named.table.options
    values = [named.called("value_column", options.value_column)] if options.value_column else _values(named)
    names = [named.called("name_column", options.name_column)] if options.name_column else _names(named)
    names = [found for found in names if found not in values[:1]]
    values = [found for found in values if found not in names[:1]]
    if not is_asked and not options.name_column and _has_part_columns(named, values):
        return None
    is_certain = is_asked or bool(options.name_column and len(values) == 1)
    name = next((found for found in names if _names_characteristics(named, found, values)), None)
    if name is None and is_certain:
        name = _only(names, "name_column", "names the characteristics")
    if name is None:
        return None
    if len(values) != 1 and len(name.cells.text.texts) == 1 and not (is_asked or options.name_column):
        return None
    value = _only(values, "value_column", "holds the measured values")
    part = (
        named.called("part_column", options.part_column) if options.part_column else _part(named, name, value)
    )
    if part in (name, value):
        raise unclear_layout("name_column, value_column and part_column must be three different columns.")
    return LongColumns(name, value, part)


def is_calypso(named: NamedTable) -> bool:
    return any(found.title.text.casefold() in _CALYPSO_HEADINGS for found in named.fields)


def _only(fields: list[Field], option: str, purpose: str) -> Field:
    if len(fields) != 1:
        candidates = (
            f" It may be {first_few(quoted(found.title.name) for found in fields)}." if fields else ""
        )
        raise unclear_layout(
            f"It is not clear which column {purpose}.{candidates} Set {option}, "
            "or set layout to columns to read the table as it stands."
        )
    return fields[0]


def _values(named: NamedTable) -> list[Field]:
    """The columns with the surest heading for a value, or else all those with numbers of no known meaning."""
    for meaning in VALUE_MEANINGS:
        if found := [found for found in named.meaning(meaning) if found.has_numbers]:
            return found
    if found := named.meaning(Meaning.MEASURED, Meaning.VALUE):  # a report of verdicts, or an empty form
        return found
    unknown = [found for found in named.meaning(None) if found.has_numbers]
    return [found for found in unknown if found.has_fractions] or unknown


def _names(named: NamedTable) -> list[Field]:
    """The columns that may name the characteristics, the likeliest first."""
    ids = [found for found in named.fields if found.title.text.casefold() == "id"]
    if ids and is_calypso(named):
        return ids
    certain = by_likelihood(named.meaning(Meaning.CHARACTERISTIC))
    possible = [found for found in named.meaning(Meaning.NAME) if found.sample and not found.has_fractions]
    known = [found for found in (*certain, *possible) if found.has_words]
    numbered = [found for found in (*certain, *possible) if found.sample and not found.has_fractions]
    others = [found for found in named.meaning(Meaning.AXIS, Meaning.KIND, None) if found.has_words]
    return list(dict.fromkeys([*known, *numbered, *others]))


def _has_part_columns(named: NamedTable, values: list[Field]) -> bool:
    """Whether the table is transposed, with one column for each part."""
    numbered = [
        found for found in named.meaning(None) if numbered_headings([found.title.text]) and found.has_numbers
    ]
    if values and _are_unique(named) and _is_under_its_heading(named, values[0]):
        return True
    if len(values) > 1:
        are_alike = len(numbered) > 1 or len({found.title.text for found in values}) == 1
        return are_alike or (values[0].title.meaning is None and _are_unique(named))
    meaning = values[0].title.meaning if values else None
    names_parts = bool(named.meaning(Meaning.SERIAL, Meaning.PART))
    is_sure = meaning in (Meaning.MEASURED, Meaning.VALUE) or (meaning == Meaning.RESULT and names_parts)
    return len(numbered) > 1 and not is_sure


def _is_under_its_heading(named: NamedTable, value: Field) -> bool:
    """Whether numbers with no heading follow the value, as under one merged cell "Actual"."""
    return any(
        found.has_numbers and not found.title.text for found in named.fields[value.title.position :][:1]
    )


def _are_unique(named: NamedTable) -> bool:
    return any(2 * len(found.cells.text.texts) > len(named.rows) for found in _names(named)[:1])


def _names_characteristics(named: NamedTable, name: Field, values: list[Field]) -> bool:
    """Whether the heading and the rows together show that this column names characteristics."""
    names = name.cells.text
    meaning = Meaning.CHARACTERISTIC if is_calypso(named) else name.title.meaning
    has_value_heading = bool(values) and values[0].title.meaning is not None
    is_repeated = 2 * len(names.texts) <= len(named.rows)
    parts = named.meaning(Meaning.SERIAL, Meaning.PART)
    has_repeated_parts = any(2 * len(found.cells.text.texts) <= len(named.rows) + 1 for found in parts)
    # A "Parameter" of 10, 20 and 30 is more likely the setting of an experiment.
    is_a_setting = name.has_numbers and not has_repeated_parts and not is_calypso(named)
    if meaning == Meaning.CHARACTERISTIC and has_value_heading and not is_a_setting:
        return is_repeated or len(names.texts) <= MAX_COLUMNS
    has_known_heading = has_value_heading or meaning in (Meaning.CHARACTERISTIC, Meaning.NAME)
    if len(names.texts) > MAX_COLUMNS or not has_known_heading:
        return False
    if _goes_with_limits(named, name):
        return True
    if meaning != Meaning.NAME or not has_value_heading or len(values) > 1:
        return False
    if not is_repeated:  # one part in each file
        return not named.table.is_alone and are_names(names.texts)
    if has_repeated_parts and len(names.texts) > 1 and _is_once_a_part(name, parts[0]):
        return True
    groups = [values[0].cells[rows[:_SAMPLE]].listed() for rows in rows_by_code(names.codes + 1)[1:_SAMPLE]]
    return are_names(names.texts) and spread_ratio(groups) > _FAR_APART


def _is_once_a_part(name: Field, part: Field) -> bool:
    """Whether hardly any part has a name twice, unlike in a gauge study."""
    repeats = occurrences(combined(part.cells.codes, name.cells.codes))
    return bool(np.count_nonzero(repeats) <= len(repeats) / 10)


def _goes_with_limits(named: NamedTable, name: Field) -> bool:
    """Whether the unit or the limits change from row to row, and do so with the name."""
    described = [*named.sure_limits(), *named.meaning(Meaning.UNIT)]
    if not described:
        return False
    specifications = combined(*(found.cells.text.codes for found in described))
    rows = (name.cells.text.codes != EMPTY) & (specifications > 0)
    names = name.cells.text.codes[rows]
    name_count = len(np.unique(names))
    specification_count = len(np.unique(specifications[rows]))
    if min(name_count, specification_count) < 2:
        return False
    if name.title.meaning == Meaning.CHARACTERISTIC:
        return True
    if 2 * name_count > len(names):  # one part, unless these are serial numbers of a few products
        has_units = any(len(found.cells.text.texts) > 1 for found in named.meaning(Meaning.UNIT))
        has_more_signs = has_units or not named.table.is_alone
        is_report = named.has_tolerances() or (has_more_signs and are_names(name.cells.text.texts))
        return is_report and 2 * specification_count > name_count
    pair_count = len(np.unique(combined(names, specifications[rows])))
    changes_allowed = name_count // 2 if name.title.meaning == Meaning.NAME else 0
    return pair_count <= name_count + changes_allowed


def _part(named: NamedTable, name: Field, value: Field) -> Field | None:
    """The first column whose heading and ids fit single parts."""
    rows = name.cells.text.codes != EMPTY
    names = name.cells.text.codes[rows]
    most_values = np.bincount(names).max(initial=0)
    candidates = named.meaning(Meaning.SERIAL, Meaning.PART, Meaning.COUNTER, Meaning.NAME)
    for found in candidates:
        ids = found.cells.text
        if found in (name, value) or not ids.texts:
            continue
        if found.title.meaning == Meaning.SERIAL and (len(ids.texts) > 1 or most_values == 1):
            return found
        numbers_rows = len(ids.texts) >= len(names) > most_values
        numbers_characteristics = len(ids.texts) > 1 and is_function_of(ids.codes[rows], names)
        is_type_of_part = len(ids.texts) * _MOST_REPEATS < most_values or (len(ids.texts) == 1) != (
            most_values == 1
        )
        is_likely = found.title.meaning == Meaning.PART or 2 * len(ids.texts) > most_values
        if is_likely and not (numbers_rows or numbers_characteristics or is_type_of_part):
            return found
    return None
