"""One characteristic a row and one part a column, as on an inspection sheet."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from statistics import median

import numpy as np

from api.readers.cells.cell import Fault, rough_value, shape_of
from api.readers.cells.coded import Coded, filled_down, occurrences
from api.readers.cells.collector import Place
from api.readers.cells.meanings import CONTEXT, Meaning, meaning_of
from api.readers.characteristics.measurements import Measurements, read_measurements
from api.readers.layouts.fields import (
    Field,
    NamedTable,
    by_likelihood,
    left_out,
    limit_columns,
    qualified,
    stands_before,
)
from api.readers.layouts.named_header import (
    VALUE_MEANINGS,
    are_names,
    looks_transposed,
    numbered_headings,
    spread_ratio,
)
from api.readers.layouts.table import unclear_layout
from api.readers.limits import MAX_COLUMNS
from api.readers.result import Labels, ReadColumn, ReadFile, unique_names
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.arrays import Integers
from schemas.datasets.column import EMPTY, Column, TextColumn

_SAMPLE_ROWS = 40
_NUMBER_IN_HEADING = re.compile(r"[#\d]+((st|nd|rd|th)\b)?")
_CORNERS = (Meaning.PART, Meaning.SERIAL, Meaning.COUNTER)
"""The corner cell may name the header row, as "Serial" does, and not the column of names under it."""


def read_transposed(named: NamedTable, is_asked: bool) -> ReadFile | None:
    name = _name_column(named)
    parts, doubts = _part_columns(named, name) if name else ([], [])
    if name is None or not parts:
        if is_asked:
            raise unclear_layout(
                "No column of names with columns of numbers beside it was found. Set name_column."
            )
        return None
    if not is_asked and not _is_transposed(named, name, parts):
        return None
    has_cells = np.any([part.cells.text.codes != EMPTY for part in parts], axis=0)
    has_limits = np.any([found.cells.text.codes != EMPTY for found in named.limit_fields(parts[0])], axis=0)
    has_name = _names(named, name).codes != EMPTY
    if (has_cells & ~has_name).any():
        doubts.append(left_out(named.rows[has_cells & ~has_name], "they name no characteristic"))
    named = named.picked(has_name | ~has_cells)
    named = named.picked(
        ((has_cells | has_limits) & has_name)[has_name | ~has_cells], "they are not measurements"
    )
    if not len(named.rows):
        return None
    return _read(named, named.again(name), [*map(named.again, parts)]).doubted(doubts)


def _name_column(named: NamedTable) -> Field | None:
    if wanted := named.table.options.name_column:
        return named.called("name_column", wanted)
    certain = by_likelihood(named.meaning(Meaning.CHARACTERISTIC))
    words = [found for found in (*certain, *named.meaning(Meaning.NAME, None, *_CORNERS)) if found.has_words]
    if named.has_tolerances():
        certain += named.meaning(Meaning.COUNTER)  # the balloon numbers of a drawing
    numbers = [found for found in certain if found.sample and not found.has_fractions]
    return next(chain(words, numbers), None)


def _part_columns(named: NamedTable, name: Field) -> tuple[list[Field], list[Notice]]:
    """The columns of the parts, and a doubt about other columns with numbers like theirs."""
    after = [found for found in named.fields[name.title.position :] if _may_be_a_part(found)]
    if not any(found.has_numbers for found in after):  # the names stand last
        after = [found for found in named.fields if found is not name and _may_be_a_part(found)]
    numeric_shapes = {shape_of(found.title.text) for found in after if found.has_numbers}
    part_shapes = {shape for shape in numeric_shapes if "0" in shape}
    candidates = [  # a part may have more failed measurements than numbers
        found
        for found in after
        if found.has_numbers or (found.cells.text.texts and shape_of(found.title.text) in part_shapes)
    ]
    numbered = [found for found in candidates if numbered_headings([found.title.text])]
    if len(numbered) > 1:
        shapes = Counter(shape_of(found.title.text) for found in numbered)
        usual = [found for found in numbered if shapes[shape_of(found.title.text)] > 1]
        core = usual if 2 * len(usual) > len(numbered) else numbered
    else:
        unsure = [found for found in candidates if found.title.meaning != Meaning.RESULT]
        core = [found for found in unsure if _is_like(found, unsure)]
    others = [found for found in candidates if found not in core and _is_like(found, core)]
    has_one_pattern = len({shape_of(found.title.text) for found in core}) == 1  # then "X+3S" is not a part
    alike = [] if has_one_pattern else [found for found in others if found in numbered]
    parts = [found for found in candidates if found in core or found in alike]
    # With no numbers in the headings, a column that is unlike the others may be a very bad part.
    suspects = others if len(numbered) > 1 else [found for found in candidates if not found.title.meaning]
    doubtful = [quoted(found.title.name) for found in suspects if found not in parts]
    if not doubtful:
        return parts, []
    detail = (
        f"These columns were left out because they are unlike those of the parts: {first_few(doubtful)}. "
        "If they are parts, number all the parts alike."
    )
    return parts, [Notice(code="columns_left_out", detail=detail)]


def _may_be_a_part(found: Field) -> bool:
    """Not if it is a limit or a statistic, or is derived from a part, as "Dev 3" is."""
    if found.title.role or found.title.meaning not in (None, *VALUE_MEANINGS):
        return False
    words = _NUMBER_IN_HEADING.sub(" ", found.title.text).split()
    return not any(meaning_of(word) in (Meaning.DERIVED, Meaning.VERDICT) for word in words[-1:])


def _is_like(found: Field, parts: Sequence[Field]) -> bool:
    """Whether the column's numbers are of the size of the parts' numbers, in most rows."""
    votes = []
    for row in range(min(len(found.cells.codes), _SAMPLE_ROWS)):
        own = rough_value(found.cells.cell(row))
        values = [rough_value(part.cells.cell(row)) for part in parts[:_SAMPLE_ROWS]]
        values = [value for value in values if not math.isnan(value)]
        if values and not math.isnan(own):
            middle = median(values)
            spread = median(abs(value - middle) for value in values)
            votes.append(abs(own - middle) <= max(abs(middle) / 4, 6 * spread))
    return 2 * sum(votes) > len(votes)


def _is_transposed(named: NamedTable, name: Field, parts: Sequence[Field]) -> bool:
    """A plain table may have a column of names too, but its columns differ more than its rows."""
    names = name.cells.text.texts
    if len(parts) < 2 or len(names) > MAX_COLUMNS or len(names) == 1 < len(named.rows):
        return False
    meaning = name.title.meaning
    limits = named.sure_limits()
    are_numbered = len(numbered_headings([part.title.text for part in parts])) > 1
    are_parts = all(_is_called_a_part(part.title.text) for part in parts)
    rows = [[part.cells.cell(row) for part in parts] for row in range(min(len(named.rows), _SAMPLE_ROWS))]
    rows_differ = spread_ratio(rows) > 1
    if meaning == Meaning.CHARACTERISTIC or named.table.options.name_column:
        return are_parts or named.has_tolerances() or (rows_differ and (are_numbered or bool(limits)))
    if limits and meaning == Meaning.NAME and are_parts:
        return True
    limit_count = max((len(found.cells.text.texts) for found in limits), default=0)
    # Not the serials of a few products, and not a limit that changes with every part.
    has_own_limits = 1 < limit_count <= len(names) < 4 * limit_count
    is_report = are_names(names) or (are_numbered and named.has_tolerances())
    if has_own_limits and rows_differ and is_report and meaning not in (Meaning.PART, Meaning.SERIAL):
        return True
    if not looks_transposed(named.header, named.table.head[named.header.skipped :]):
        return False
    if meaning is None and name.title.text and not are_parts:
        raise unclear_layout(
            f"Column {quoted(name.title.name)} may name characteristics, or it may name parts. "
            "Set layout to transposed if each row is a characteristic, or to columns if each row is a part."
        )
    return True


def _is_called_a_part(heading: str) -> bool:
    """As "3", "#3", "3rd", "Part 3" and "SN003" are."""
    word = _NUMBER_IN_HEADING.sub("", heading).strip(" -_")
    return word != heading and (not word or meaning_of(word) in (*_CORNERS, *VALUE_MEANINGS))


def _names(named: NamedTable, name: Field) -> TextColumn:
    """The names, with their axes where needed. A feature's name may stand only beside its first axis."""
    names = name.cells.text
    for found in named.meaning(Meaning.AXIS, Meaning.CHARACTERISTIC, Meaning.KIND):
        if found is name or found.has_fractions:
            continue
        extra = found.cells.text
        codes = np.where(extra.codes != EMPTY, filled_down(names.codes), names.codes)
        rows = codes != EMPTY
        longer = qualified(
            replace(names, codes=codes[rows]),
            replace(extra, codes=extra.codes[rows]),
            stands_before(found, name),
        )
        codes[rows] = longer.codes
        names = TextColumn("", codes, longer.texts)
    return names


def _read(named: NamedTable, name: Field, parts: Sequence[Field]) -> ReadFile:
    """The sheet as a list of measurements: row by row, and in each row part by part."""
    names = _names(named, name)
    repeats = occurrences(names.codes)
    is_in_blocks = 2 * np.count_nonzero(repeats) >= len(repeats)
    if not is_in_blocks:
        names = _numbered_by_row(names, named.rows)
    rows = np.repeat(np.arange(len(named.rows)), len(parts))
    columns = np.tile(np.arange(len(parts)), len(named.rows))
    limits = named.limit_fields(parts[0])
    mark, guesses = named.decimal_mark([*parts, *limits])
    units = named.meaning(Meaning.UNIT)
    of_rows = [
        f
        for f in named.meaning(*CONTEXT)
        if f is not name and is_in_blocks and f.title.meaning != Meaning.COUNTER
    ]
    context = [
        _repeated(named.context(found, mark), rows)
        for found in sorted(of_rows, key=lambda f: f.title.position)
    ]
    if not is_in_blocks:
        context.append(Labels("part", columns, [part.title.name for part in parts]))
    measurements = Measurements(
        names=replace(names, codes=names.codes[rows]),
        values=_values(named, parts),
        place=lambda index: Place(int(named.rows[rows[index]]), parts[columns[index]].title.position),
        mark=mark,
        units=units[0].cells[rows] if units else None,
        unit=_unit(parts),
        limits=[replace(limit, cells=limit.cells[rows]) for limit in limit_columns(limits)],
        subgroup_size=len(parts) if of_rows else None,  # each row is then a sample, with its time or lot
        context=context,
    )
    read_as = named.read_as(layout="transposed", decimal_mark=mark, name_column=name.title.name)
    return read_measurements(measurements, read_as, [*named.all_warnings(), *guesses])


def _numbered_by_row(names: TextColumn, rows: Integers) -> TextColumn:
    """Two rows with one name are two characteristics: "Diameter (row 5)" and "Diameter (row 9)"."""
    return TextColumn.of("", unique_names(names.cells(), [f"row {row}" for row in rows.tolist()]))


def _repeated(column: ReadColumn, rows: Integers) -> ReadColumn:
    if isinstance(column, Column):
        return replace(column, values=column.values[rows])
    return replace(column, codes=column.codes[rows])


def _values(named: NamedTable, parts: Sequence[Field]) -> Coded:
    cells = [
        *chain.from_iterable(part.cells.cells for part in parts),
        Fault("the row has the wrong number of cells"),
    ]
    starts = np.cumsum([0, *(len(part.cells.cells) for part in parts)])
    codes = np.column_stack([part.cells.codes + start for part, start in zip(parts, starts, strict=False)])
    codes[named.has_slipped] = len(cells) - 1
    return Coded(codes.ravel(), cells)


def _unit(parts: Sequence[Field]) -> str | None:
    units = list(dict.fromkeys(part.title.unit for part in parts if part.title.unit))
    return " or ".join(units[:2]) or None  # two units convert to nothing, so they are refused in use
