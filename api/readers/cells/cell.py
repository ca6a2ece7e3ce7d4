"""What one cell holds."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from schemas.datasets.dataset import DecimalMark
from schemas.datasets.heading import is_unit

LARGEST_NUMBER = 1e30
"""Instruments write an overflow as 9.9E37 or the like. Nothing that is measured comes near."""


@dataclass(frozen=True)
class Fault:
    """A cell that is known to have no usable value."""

    what: str

    def __str__(self) -> str:
        return self.what


Cell = str | float | Fault
"""A workbook's own numbers are floats, and an empty cell is "". Dates and booleans come as text."""
Row = list[Cell]


class Number(NamedTuple):
    """A number that was written as text."""

    value: float
    grouped: bool
    """Whether it had a thousands separator."""
    unit: str | None


_PLAIN_SIGNS = str.maketrans("−–‐－＋．，’\u00a0\u202f\u2009", "----+.,'   ", "\u200b\u200e\u200f\ufeff")
_NUMBER = {
    mark: re.compile(
        rf"(?P<digits>[+-]?(?:(?P<grouped>(?!0)\d{{1,3}}(?P<by>[{other}' ])\d{{3}}(?:(?P=by)\d{{3}})*)"
        rf"|\d+|(?=[{mark}]\d))(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?)"
        r" ?(?P<unit>[^\d\s.,+-]{1,12}\.?)?"
    )
    for mark, other in (".,", ",.")
}
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DATE_OR_TIME = re.compile(
    r"(\d{1,4}([-/.])(\d{1,2}|[A-Za-z]{3})\2\d{1,4}|\d{1,2} [A-Za-z]{3,9}\.? \d{2,4})"
    r"([ T/]\d{1,2}:\d\d.{0,25})?"
    r"|\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?"
)
_NO_VALUE = re.compile(
    r"#[A-Z/0]+[!?]|#N/?A|#+|-+|—|\?+|\*+|n[./]?a\.?|n\.?d\.?|null|none|nil|missing"
    r"|err(or)?|[+-]?(nan|inf|infinity)"
    r"|overflow|over|ovl|ol",
    re.IGNORECASE,
)
_DIGITS = re.compile(r"\d+((st|nd|rd|th)\b)?")
_LONGEST_NUMBER = 400


def text_of(cell: Cell) -> str:
    """The cell as a name or a label."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = unicodedata.normalize("NFC", str(cell))  # macOS writes ö as o and two dots
    return " ".join(text.replace("\ufeff", "").replace("\u200b", "").split())


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and (not cell or cell.isspace())


def tidy(text: str) -> str:
    """Without typographic signs, or the quoting that makes a spreadsheet keep a number as text."""
    if not text.isascii():
        text = text.translate(_PLAIN_SIGNS)
    text = text.strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text.removeprefix("'")


def parse_number(text: str, mark: DecimalMark) -> Number | None:
    """The number in a tidied text, if it holds just one, with at most a unit after it."""
    match = _NUMBER[mark].fullmatch(text) if len(text) <= _LONGEST_NUMBER else None
    if match is None or (match["unit"] and not is_unit(match["unit"])):
        return None
    digits = match["digits"].replace(match["by"], "") if match["by"] else match["digits"]
    return Number(float(digits.replace(",", ".")), match["grouped"] is not None, match["unit"])


def rough_value(cell: Cell) -> float:
    """The cell's number under whichever decimal mark gives one, or NaN. For finding a table's layout."""
    if isinstance(cell, str):
        return _rough_value(cell) if len(cell) <= _LONGEST_NUMBER else math.nan
    return cell if isinstance(cell, float) else math.nan


@lru_cache(maxsize=16384)
def _rough_value(cell: str) -> float:
    text = tidy(cell)
    number = parse_number(text, ".") or parse_number(text, ",")
    return number.value if number else math.nan


def is_number(cell: Cell) -> bool:
    return not math.isnan(rough_value(cell))


def is_word(cell: Cell) -> bool:
    """Whether this is text that is not a number, a date, or a mark for a missing number."""
    if not isinstance(cell, str) or is_empty(cell):
        return False
    return not (is_number(cell) or is_date(cell.strip()) or stands_for_number(cell))


def shape_of(cell: Cell) -> str:
    """The text with each run of digits as 0, so that "P7" and "P12" are alike, and "1st" and "4th"."""
    return _DIGITS.sub("0", text_of(cell))


def cell_at(row: Row, column: int) -> Cell:
    """Empty past the end of the row."""
    return row[column] if column < len(row) else ""


def fits_either_mark(text: str) -> bool:
    """Whether this is like 1.234 or 1,234: one and a bit, or over a thousand."""
    return _EITHER_MARK.fullmatch(text) is not None


def is_date(text: str) -> bool:
    return _DATE_OR_TIME.fullmatch(text) is not None


def stands_for_number(cell: Cell) -> bool:
    """Whether this is what is written where a number failed: an error, n/a, NaN or a dash."""
    return isinstance(cell, Fault) or (
        isinstance(cell, str) and _NO_VALUE.fullmatch(cell.strip()) is not None
    )
