"""What the limit cells of one characteristic say, before it is known what they mean."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from api.readers.cells.cell import LARGEST_NUMBER, Cell, is_empty, parse_number, stands_for_number, tidy
from api.readers.cells.labels import Role
from api.readers.limits import MAX_COLUMNS
from api.readers.wording import quoted
from schemas.datasets.dataset import DecimalMark
from schemas.datasets.units import conversion_factor

_NUMBER = r"(?:\d+(?:[.,]\d+)?|[.,]\d+)"
_UNIT = r" ?(?P<unit>[^\d\s.,+/~-]{1,12})?"
# Each group is named after the role of its number.
_NOMINAL = rf"(?:[Øø⌀φΦR]? ?(?P<NOMINAL>[+-]?{_NUMBER}) ?)?"
_LOWER = rf"(?P<LOWER_LIMIT>[+-]?{_NUMBER})"
_UPPER = rf"(?P<UPPER_LIMIT>[+-]?{_NUMBER})"
_PLUS = rf"(?P<UPPER_DEVIATION>\+{_NUMBER})"
_MINUS = rf"(?P<LOWER_DEVIATION>-{_NUMBER})"
_FIRST_DEVIATION = rf"(?P<UPPER_DEVIATION>[+-]{_NUMBER}|(?<![\d.,])0)"
_SECOND_DEVIATION = rf"(?P<LOWER_DEVIATION>[+-]{_NUMBER}|0)"
_TOLERANCE_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_NOMINAL}(?:±|\+/?-) ?(?P<PLUS_MINUS>{_NUMBER}){_UNIT}",
        rf"{_NOMINAL}{_FIRST_DEVIATION} ?/ ?{_SECOND_DEVIATION}{_UNIT}",
        rf"{_NOMINAL}{_PLUS} ?{_MINUS}{_UNIT}",
        rf"{_LOWER}(?: - |-| ?(?:~|〜|\.\.\.?|to|bis) ?){_UPPER}{_UNIT}",
        rf"(?:≤|≦|<=?|max\.?|bis) ?{_UPPER}{_UNIT}",
        rf"(?:≥|≧|>=?|min\.?) ?{_LOWER}{_UNIT}",
        rf"{_UPPER}{_UNIT} ?(?:max\.?|以下)",
        rf"{_LOWER}{_UNIT} ?(?:min\.?|以上)",
        rf"{_PLUS}{_UNIT}",
        rf"{_MINUS}{_UNIT}",
    )
]
_LONGEST_CELL = 100
_DEVIATIONS = {Role.UPPER_DEVIATION, Role.LOWER_DEVIATION}


class LimitCell(NamedTuple):
    role: Role
    cell: Cell
    unit: str | None = None
    """From the cell's label, as in "+Tol (µm)"."""


@dataclass
class Statement:
    numbers: dict[Role, float] = field(default_factory=dict)
    """In the characteristic's unit."""
    with_plus_sign: set[Role] = field(default_factory=set)
    faults: list[str] = field(default_factory=list)
    """Why a cell could not be used."""


def read_statement(cells: Iterable[LimitCell], unit: str | None, mark: DecimalMark) -> Statement:
    """The numbers in the cells, converted to `unit`. The caller must not change the answer."""
    return _statement(tuple(cells), unit, mark)


@lru_cache(maxsize=2 * MAX_COLUMNS)  # each file of a CMM repeats the limits of the one before
def _statement(cells: tuple[LimitCell, ...], unit: str | None, mark: DecimalMark) -> Statement:
    statement = Statement()
    filled = [given for given in cells if not is_empty(given.cell) and not stands_for_number(given.cell)]
    all_pieces = [_pieces(given, mark) for given in filled]
    # If the values state no unit, they are in that of the nominal, or else of the first limit.
    models = sorted(chain.from_iterable(all_pieces), key=lambda piece: piece.role != Role.NOMINAL)
    unit = unit or (_own_unit(models[0], mark) if models else None)
    for given, pieces in zip(filled, all_pieces, strict=True):
        numbers = [_number(piece, unit, mark) for piece in pieces]
        if not pieces or None in numbers:
            statement.faults.append(
                f"{quoted(given.cell)} could not be read as a limit in the unit of the values."
            )
            continue
        for piece, number in zip(pieces, numbers, strict=True):
            assert number is not None
            statement.numbers.setdefault(piece.role, number)
            if str(piece.cell).startswith("+"):
                statement.with_plus_sign.add(piece.role)
    sides = statement.numbers.keys() - {Role.NOMINAL, Role.TOLERANCE}
    if any(given.role == Role.TOLERANCE for given in filled) and len(sides) == 1 and sides <= _DEVIATIONS:
        statement.faults.append("the tolerance gives only one side, so the other limit is not known.")
    return statement


def _pieces(given: LimitCell, mark: DecimalMark) -> list[LimitCell]:
    """The cell as single numbers, each with its role: "6.35 ±0.01" is two. Empty if it cannot be read."""
    if not isinstance(given.cell, str):
        return [given._replace(role=Role.LOWER_DEVIATION)] if _is_negative_tolerance(given) else [given]
    text = unicodedata.normalize("NFKC", tidy(given.cell[:_LONGEST_CELL]))
    text = re.sub(r"\((.*[±/].*)\)$", r"\1", re.sub(r"\s+", " ", text))
    if given.role != Role.TOLERANCE and parse_number(text, mark):
        return [given._replace(cell=text)]
    for form in _TOLERANCE_FORMS:
        if match := form.fullmatch(text):
            groups = match.groupdict()
            unit = groups.pop("unit") or given.unit
            # In "6.35 ±8 µm" the unit is of the tolerance alone.
            units = {"NOMINAL": given.unit if conversion_factor(unit or "", "µm") == 1 else unit}
            return [
                LimitCell(Role[name], size, units.get(name, unit)) for name, size in groups.items() if size
            ]
    return [given._replace(cell=text.lstrip("Øø⌀φΦR "))]


def _is_negative_tolerance(given: LimitCell) -> bool:
    return given.role == Role.TOLERANCE and isinstance(given.cell, float) and given.cell < 0


def _own_unit(given: LimitCell, mark: DecimalMark) -> str | None:
    number = parse_number(given.cell, mark) if isinstance(given.cell, str) else None
    return (number and number.unit) or given.unit


def _number(given: LimitCell, unit: str | None, mark: DecimalMark) -> float | None:
    value = given.cell
    if isinstance(value, str) and (number := parse_number(value, mark)):
        value = number.value
    own_unit = _own_unit(given, mark)
    factor = conversion_factor(own_unit, unit or "") if own_unit else 1.0
    if own_unit == "%" and given.role in (Role.PLUS_MINUS, Role.TOLERANCE):  # of the nominal, or of the scale
        factor = None
    if not isinstance(value, float) or factor is None or not abs(value) < LARGEST_NUMBER:
        return None
    return value * factor
