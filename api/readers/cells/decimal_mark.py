"""Whether a table writes 4.765 or 4,765."""

from collections import Counter
from collections.abc import Sequence

from api.readers.cells.cell import Cell, fits_either_mark, parse_number, rough_value, tidy
from api.readers.errors import UnreadableFile
from api.readers.wording import quoted
from schemas import Notice
from schemas.datasets.dataset import DecimalMark

_MARKS: tuple[DecimalMark, ...] = (".", ",")
_SAMPLE_CELLS = 20_000


def find_decimal_mark(
    columns: Sequence[Sequence[Cell]], separator: str | None
) -> tuple[DecimalMark | None, list[Notice]]:
    """The mark that these cells show, or None if no number has one. Refuses if both are likely."""
    votes: Counter[DecimalMark] = Counter()
    doubtful: dict[DecimalMark, str] = {}  # examples from columns that have only numbers like 1,234
    thousands_likely = False
    for column in columns:
        marked = [cell for cell in column if isinstance(cell, str) and ("." in cell or "," in cell)]
        marked = [tidy(cell) for cell in marked[: _SAMPLE_CELLS // len(columns) + 1]]
        own_votes = Counter(mark for text in marked if (mark := _only_mark(text)))
        votes += own_votes
        if not own_votes and (either := [text for text in marked if fits_either_mark(text)]):
            doubtful.setdefault(max(_MARKS, key="".join(either).count), either[0])
            thousands_likely = thousands_likely or _has_plain_hundreds(column)
    if not votes:
        return _guess(doubtful, separator, thousands_likely) if doubtful else (None, [])
    mark = max(_MARKS, key=votes.__getitem__)
    against = doubtful.get("," if mark == "." else ".")
    if against and not thousands_likely and (mark, separator) != (".", ","):
        raise _ambiguous(against)  # one column's 1.5 is too little to make thousands of another's 4,765
    return mark, []


def _only_mark(text: str) -> DecimalMark | None:
    marks = [mark for mark in _MARKS if parse_number(text, mark)]
    # 1.234.567 is as likely a part number as a million, so it gets no say.
    return marks[0] if len(marks) == 1 and (marks[0] in text or "," in text) else None


def _has_plain_hundreds(column: Sequence[Cell]) -> bool:
    """Beside 987, a 1,234 is more likely a thousand than one and a bit."""
    unmarked = (cell for cell in column if not isinstance(cell, str) or not ("." in cell or "," in cell))
    return any(abs(rough_value(cell)) >= 100 for cell in unmarked)


def _guess(
    doubtful: dict[DecimalMark, str], separator: str | None, thousands_likely: bool
) -> tuple[DecimalMark, list[Notice]]:
    """Every number with a mark has three digits after it."""
    mark: DecimalMark = "." if "." in doubtful else ","
    if mark == "." and separator == ",":
        return mark, []
    if thousands_likely or separator == "," or len(doubtful) > 1:
        raise _ambiguous(doubtful.get(",") or doubtful["."])
    if mark == "." and separator != ";":
        return mark, []
    as_decimal, as_thousands = _readings(doubtful[mark])
    detail = f"{quoted(doubtful[mark])} was read as {as_decimal}. If it is {as_thousands}, set decimal_mark."
    return mark, [Notice(code="decimal_mark_guessed", detail=detail)]


def _readings(text: str) -> tuple[str, str]:
    as_decimal = text.replace(",", ".")
    return as_decimal, as_decimal.replace(".", "")


def _ambiguous(text: str) -> UnreadableFile:
    detail = f"{quoted(text)} may be {' or '.join(_readings(text))}. Set decimal_mark to '.' or ','."
    return UnreadableFile(code="ambiguous_decimal_mark", detail=detail)
