"""A table whose rows name the characteristics, gathered whole, since its first rows may all be of one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from api.readers.cells.cell import Cell, is_empty, is_number, is_word, rough_value, stands_for_number
from api.readers.cells.coded import Coded, combined, first_rows, renumbered
from api.readers.cells.collector import Place
from api.readers.cells.decimal_mark import find_decimal_mark
from api.readers.cells.labels import AS_LIMIT, LIMIT_ROLES, Role, role_of_label
from api.readers.cells.meanings import Meaning
from api.readers.characteristics.measurements import LimitColumn, context_column
from api.readers.errors import UnreadableFile
from api.readers.layouts.named_header import NamedHeader, Title
from api.readers.layouts.table import Table
from api.readers.result import ReadColumn
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.arrays import Booleans, Integers
from schemas.datasets import ReadAs
from schemas.datasets.column import EMPTY, TextColumn
from schemas.datasets.dataset import DecimalMark
from schemas.datasets.names import find_name

_SAMPLE_ROWS = 200
_CELLS_FOR_THE_MARK = 2000
_DEVIATIONS = (Role.UPPER_DEVIATION, Role.LOWER_DEVIATION, Role.MINUS_TOLERANCE)
_LESS_LIKELY = [
    re.compile(r"(id|no|nr|num|number|code)\W*$", re.IGNORECASE),
    re.compile("feature", re.IGNORECASE),
]


@dataclass(frozen=True, eq=False)
class Field:
    """One column of the table."""

    title: Title
    cells: Coded

    @cached_property
    def sample(self) -> list[Cell]:
        """The filled cells of some rows from all over the table."""
        count = len(self.cells.codes)
        rows = (
            np.arange(count)
            if count <= _SAMPLE_ROWS
            else np.random.default_rng(0).choice(count, _SAMPLE_ROWS)
        )
        return [
            cell for cell in self.cells[rows].listed() if not is_empty(cell) and not stands_for_number(cell)
        ]

    @cached_property
    def has_numbers(self) -> bool:
        return 3 * sum(map(is_number, self.sample)) > len(self.sample)

    @cached_property
    def has_words(self) -> bool:
        return 2 * sum(map(is_word, self.sample)) > len(self.sample)

    @cached_property
    def has_fractions(self) -> bool:
        return any(rough_value(cell) % 1 > 0 for cell in self.sample)


@dataclass(frozen=True, eq=False)
class NamedTable:
    """The rows under a header, but for the empty ones and those that repeat it."""

    table: Table
    header: NamedHeader
    fields: Sequence[Field]
    rows: Integers
    """The number of each row in the file."""
    lengths: Integers
    """How many cells each row had."""
    has_slipped: Booleans
    """Where the cells of a row may be in the wrong columns."""
    warnings: Sequence[Notice] = field(default_factory=list)

    def meaning(self, *meanings: Meaning | None) -> list[Field]:
        """The fields with these meanings, in the order of the meanings."""
        plain = [found for found in self.fields if found.title.role is None]
        return [found for meaning in meanings for found in plain if found.title.meaning == meaning]

    def called(self, option: str, wanted: str) -> Field:
        names = [found.title.name for found in self.fields]
        name = find_name(wanted, names)
        if name is None:
            detail = (
                f"{option}: there is no column {quoted(wanted)}. The columns are "
                f"{first_few(map(quoted, names))}."
            )
            raise UnreadableFile(code="unknown_column", detail=detail)
        return self.fields[names.index(name)]

    def picked(self, keep: Booleans, why: str | None = None) -> "NamedTable":
        """Only these rows. With `why`, a warning names the others."""
        if keep.all():
            return self
        warnings = [*self.warnings, *([left_out(self.rows[~keep], why)] if why else [])]
        fields = [Field(found.title, found.cells[keep]) for found in self.fields]
        return NamedTable(
            self.table,
            self.header,
            fields,
            self.rows[keep],
            self.lengths[keep],
            self.has_slipped[keep],
            warnings,
        )

    def again(self, earlier: Field) -> Field:
        """The same column, after rows were picked."""
        return self.fields[earlier.title.position - 1]

    def limit_fields(self, first_value: Field | None = None) -> list[Field]:
        """Min and Max are limits if there are no others, unless they follow the `first_value` of a row."""
        limits = [found for found in self.fields if found.title.role in LIMIT_ROLES]
        end = None if first_value is None else first_value.title.position
        extremes = [found for found in self.fields[:end] if found.title.role in AS_LIMIT]
        is_beside_mean = any(
            found.title.role and found not in limits + extremes for found in self.fields[:end]
        )
        has_limits = any(found.title.role not in (Role.NOMINAL, Role.TOLERANCE) for found in limits)
        return limits if has_limits or is_beside_mean else limits + extremes

    def sure_limits(self) -> list[Field]:
        """Those that can show a layout. Max and Upper may as well be what is measured."""
        limits = [found for found in self.limit_fields() if role_of_label(found.title.text) in LIMIT_ROLES]
        return limits or [found for found in self.limit_fields() if found.title.role in _DEVIATIONS]

    def has_tolerances(self) -> bool:
        """Whether the rows give both limits, and not only a nominal."""
        roles = [found.title.role for found in self.limit_fields() if found.title.role != Role.NOMINAL]
        sure = [found.title.role for found in self.sure_limits()]
        has_signs = any(f.title.role == Role.TOLERANCE and not f.has_numbers for f in self.sure_limits())
        return (len(roles) > 1 and bool(sure)) or has_signs or Role.PLUS_MINUS in sure

    def decimal_mark(self, fields: Sequence[Field]) -> tuple[DecimalMark, list[Notice]]:
        if self.table.options.decimal_mark:
            return self.table.options.decimal_mark, []
        columns = [
            found.cells.cells[:: len(found.cells.cells) // _CELLS_FOR_THE_MARK + 1] for found in fields
        ]
        mark, warnings = find_decimal_mark(columns, self.table.read_as.separator)
        return mark or ".", warnings

    def context(self, found: Field, mark: DecimalMark) -> ReadColumn:
        title = found.title
        return context_column(
            title.name, title.unit, found.cells, lambda row: Place(int(self.rows[row]), title.position), mark
        )

    def read_as(self, **facts: object) -> ReadAs:
        known = {"header_row": self.header.row, "rows": len(self.rows)}
        return self.table.read_as.model_copy(update=known | facts)

    def all_warnings(self) -> list[Notice]:
        return [*self.table.warn_of_rows_above(max(self.header.row - 1, 0)), *self.warnings]


def limit_columns(fields: Sequence[Field]) -> list[LimitColumn]:
    roles = [found.title.role for found in fields]
    return [
        LimitColumn(AS_LIMIT.get(role, role), found.cells, found.title.unit)
        for role, found in zip(roles, fields, strict=True)
        if role is not None
    ]


def left_out(rows: Integers, why: str) -> Notice:
    return Notice(
        code="rows_left_out", detail=f"These rows were left out because {why}: {first_few(rows.tolist())}."
    )


def is_function_of(codes: Integers, keys: Integers) -> bool:
    """Whether rows with the same key always have the same code. Keys are from 0."""
    return bool(np.array_equal(codes, codes[first_rows(keys)[keys]]))


def by_likelihood(fields: Sequence[Field]) -> list[Field]:
    """Of columns that all name characteristics, a name goes before a feature, and a feature before a code."""
    return sorted(fields, key=lambda found: [bool(word.search(found.title.text)) for word in _LESS_LIKELY])


def stands_before(qualifier: Field, name: Field) -> bool:
    return (
        qualifier.title.meaning == Meaning.CHARACTERISTIC and qualifier.title.position < name.title.position
    )


def qualified(names: TextColumn, qualifier: TextColumn, goes_first: bool) -> TextColumn:
    """A name that has several qualifiers, such as the axes of a hole, becomes "Hole.X" and "Hole.Y"."""
    pairs = renumbered(combined(names.codes, qualifier.codes))
    first = first_rows(pairs)
    is_shared = np.bincount(names.codes[first]) > 1
    texts = []
    for name, extra in zip(names.codes[first].tolist(), qualifier.codes[first].tolist(), strict=True):
        words = [names.texts[name], *([qualifier.texts[extra]] if is_shared[name] and extra != EMPTY else [])]
        texts.append(".".join(reversed(words) if goes_first else words))
    distinct = TextColumn.of(names.name, texts)
    return replace(distinct, codes=distinct.codes[pairs])
