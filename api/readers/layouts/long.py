"""One measurement a row, with a column of names: exports of an MES, and the tables of a CMM."""

from dataclasses import replace

import numpy as np

from api.readers.cells.cell import Fault, is_empty, is_number, text_of
from api.readers.cells.coded import Coded, combined, filled_down, occurrences
from api.readers.cells.collector import Place
from api.readers.cells.labels import AS_LIMIT, LIMIT_ROLES, Role, role_of_label
from api.readers.cells.meanings import Meaning
from api.readers.characteristics.measurements import Measurements, read_measurements
from api.readers.errors import UnreadableFile
from api.readers.layouts.fields import Field, NamedTable, left_out, limit_columns, qualified, stands_before
from api.readers.layouts.long_columns import LongColumns, find_long_columns, is_calypso
from api.readers.layouts.table import ragged_rows, short_rows
from api.readers.limits import MAX_COLUMNS
from api.readers.result import ReadFile
from schemas import Notice
from schemas.arrays import Booleans
from schemas.datasets.column import EMPTY, TextColumn

_NATURAL_BOUNDARY = "2"
_SIDES = {Meaning.NATURAL_LOWER: "lower", Meaning.NATURAL_UPPER: "upper"}
_NOT_CONTEXT = {Meaning.UNIT, Meaning.DERIVED, *_SIDES}
_ITEM_HEADINGS = {"item", "property", "項目", "项目", "รายการ"}
_NOT_PARTS = {Role.SUMMARY, Role.MAYBE_SUMMARY, *AS_LIMIT, *LIMIT_ROLES}


def read_long(named: NamedTable, is_asked: bool) -> ReadFile | None:
    columns = find_long_columns(named, is_asked)
    if columns is None:
        return None
    named, doubts = _without_other_rows(_with_merged_cells_filled(named, columns), columns)
    name = named.again(columns.name)
    value = named.again(columns.value)
    part = columns.part and named.again(columns.part)
    if not len(named.rows):
        raise UnreadableFile(code="no_numbers", detail="There are no rows of data under the header.")
    names, qualifiers = _full_names(named, name, part)
    options = named.table.options
    if len(names.texts) == 1 and named.table.is_alone and not (is_asked or options.name_column):
        return None
    limits = named.limit_fields()
    mark, guesses = named.decimal_mark([value, *limits])
    units = named.meaning(Meaning.UNIT)
    context = [
        found
        for found in named.fields
        if _is_context(found) and found not in (name, value, *qualifiers, *limits)
    ]
    measurements = Measurements(
        names=names,
        values=_values(named, value),
        place=lambda row: Place(int(named.rows[row]), value.title.position),
        mark=mark,
        units=units[0].cells if units else None,
        unit=value.title.unit,
        limits=limit_columns(limits),
        is_signed=True if is_calypso(named) else None,
        natural_boundaries=_natural_boundaries(named),
        part_ids=part.cells.text if part else None,
        scopes=[
            found.cells.text.codes for found in named.meaning(Meaning.LOT, Meaning.STREAM, Meaning.OPERATOR)
        ],
        context=[named.context(found, mark) for found in context],
    )
    read_as = named.read_as(
        layout="long",
        decimal_mark=mark,
        name_column=name.title.name,
        value_column=value.title.name,
        part_column=part and part.title.name,
    )
    short = [] if is_calypso(named) else _short_rows(named, value)
    return read_measurements(measurements, read_as, [*named.all_warnings(), *guesses, *short]).doubted(doubts)


def _is_context(found: Field) -> bool:
    is_nothing = not found.title.text and not found.sample
    return found.title.role not in LIMIT_ROLES and found.title.meaning not in _NOT_CONTEXT and not is_nothing


def _with_merged_cells_filled(named: NamedTable, columns: LongColumns) -> NamedTable:
    """A sheet may give a part's serial, or a characteristic's name, only in the first of its rows."""
    has_value = ~columns.value.cells.where(map(is_empty, columns.value.cells.cells))
    fields = list(named.fields)
    for key in (columns.part, columns.name):
        if key is None:
            continue
        is_filled = key.cells.text.codes != EMPTY
        if 3 * np.count_nonzero(has_value & ~is_filled) < np.count_nonzero(has_value) or not is_filled.any():
            continue
        above = filled_down(np.where(is_filled, np.arange(len(is_filled)), EMPTY))
        source = np.where(has_value & (above != EMPTY), above, np.arange(len(above)))
        for index, found in enumerate(fields):
            if found is not columns.value and (found.cells.text.codes[~is_filled] == EMPTY).all():
                fields[index] = Field(found.title, found.cells[source])
    return replace(named, fields=fields)


def _without_other_rows(named: NamedTable, columns: LongColumns) -> tuple[NamedTable, list[Notice]]:
    """The measurements, and doubts about the rows that were left out though they have a number."""
    names = named.again(columns.name).cells.text
    values = named.again(columns.value).cells
    is_nameless = names.codes == EMPTY
    has_no_value = values.where(map(is_empty, values.cells))
    is_note = has_no_value & (is_nameless | _is_lone(named, names, has_no_value))
    is_summary = _is_summary(named.again(columns.part).cells.text) if columns.part else np.zeros_like(is_note)
    is_doubtful = (is_nameless | is_summary) & ~is_note
    is_doubtful[is_doubtful] = [is_number(cell) for cell in values[is_doubtful].listed()]
    doubts = []
    if is_doubtful.any():
        doubts = [
            left_out(named.rows[is_doubtful], "they have a number, but name no characteristic of a part")
        ]
    keep = ~(is_note | is_nameless | is_summary)
    is_silent = is_doubtful.copy()
    is_silent[is_note] = [
        cell == "END" for cell in named.fields[0].cells[is_note].listed()
    ]  # as Calypso ends
    return named.picked(~is_silent).picked(keep[~is_silent], "they are not measurements"), doubts


def _is_lone(named: NamedTable, names: TextColumn, has_no_value: Booleans) -> Booleans:
    """Where a title or a note stands in the column of names, with nothing beside it under any use of it."""
    if not has_no_value.any():
        return has_no_value
    filled = sum(found.cells[has_no_value].text.codes != EMPTY for found in named.fields)
    is_lone = has_no_value.copy()
    is_lone[has_no_value] = filled == 1
    is_measured = np.zeros(len(names.texts) + 1, dtype=bool)
    is_measured[names.codes[~is_lone]] = True
    return is_lone & ~is_measured[names.codes]


def _is_summary(parts: TextColumn) -> Booleans:
    """Where the part is called Mean, Max or the like."""
    flags = [
        len(text) > 1 and not text[-1].isdigit() and role_of_label(text) in _NOT_PARTS for text in parts.texts
    ]
    return np.array([*flags, False])[parts.codes]


def _full_names(named: NamedTable, name: Field, part: Field | None) -> tuple[TextColumn, list[Field]]:
    """The names, with a second column where one is needed, as the axis is for a feature."""
    names = name.cells.text
    used = []
    for found in named.meaning(Meaning.AXIS, Meaning.CHARACTERISTIC, Meaning.NAME, Meaning.KIND):
        if found in (name, part) or found.has_fractions or len(found.cells.text.texts) > MAX_COLUMNS:
            continue
        longer = qualified(names, found.cells.text, goes_first=stands_before(found, name))
        if len(longer.texts) > len(names.texts) and _tells_apart(names, longer, found, part):
            names = longer
            used.append(found)
    return names, used


def _tells_apart(names: TextColumn, longer: TextColumn, qualifier: Field, part: Field | None) -> bool:
    """Whether the qualifier tells apart measurements of one part. A product or a row number does not."""
    if qualifier.title.meaning in (Meaning.AXIS, Meaning.CHARACTERISTIC):
        return True
    is_first_use = len(longer.texts) == len(longer.codes)
    if part is None:
        is_an_item = qualifier.title.text.casefold() in _ITEM_HEADINGS and qualifier.has_words
        return is_an_item or (is_first_use and qualifier.title.meaning == Meaning.KIND)
    before = np.count_nonzero(occurrences(combined(part.cells.text.codes, names.codes)))
    after = np.count_nonzero(occurrences(combined(part.cells.text.codes, longer.codes)))
    return bool(2 * after < before) and (not is_first_use or len(part.cells.text.texts) == 1)


def _values(named: NamedTable, value: Field) -> Coded:
    """A row whose cells may have slipped into the wrong columns is unreadable."""
    if not named.has_slipped.any():
        return value.cells
    width = len(named.fields)
    if 2 * np.count_nonzero(named.has_slipped) > len(named.rows):
        raise ragged_rows(width, named.rows[named.has_slipped].tolist())
    cells = [*value.cells.cells, Fault(f"the row does not have {width} cells")]
    return Coded(np.where(named.has_slipped, len(cells) - 1, value.cells.codes), cells)


def _natural_boundaries(named: NamedTable) -> dict[str, Booleans]:
    return {
        side: found.cells.where(text_of(cell) == _NATURAL_BOUNDARY for cell in found.cells.cells)
        for meaning, side in _SIDES.items()
        for found in named.meaning(meaning)
    }


def _short_rows(named: NamedTable, value: Field) -> list[Notice]:
    """Rows may leave out their empty last cells. That is doubtful if a value or a limit is among them."""
    needed = max(
        found.title.position for found in (value, *named.limit_fields(), *named.meaning(Meaning.UNIT))
    )
    rows = named.rows[named.lengths < needed].tolist()
    return [short_rows(rows)] if rows else []
