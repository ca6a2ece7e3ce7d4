"""Whether a table writes 4.765 or 4,765."""

from collections import Counter
from collections.abc import Sequence

from api.readers._cells import Cell, fits_either_mark, parse_number, rough_value, tidy
from api.readers._errors import UnreadableFile, quoted
from schemas import Notice
from schemas.datasets._dataset import DecimalMark

_MARKS: tuple[DecimalMark, ...] = (".", ",")
_SAMPLE_CELLS = 20_000


def find_decimal_mark(
    columns: Sequence[Sequence[Cell]], separator: str | None
) -> tuple[DecimalMark | None, list[Notice]]:
    """The mark that these cells show, or None if no number has one. Refuses a toss-up."""
    votes: Counter[DecimalMark] = Counter()
    doubtful: dict[DecimalMark, str] = {}
    thousands_likely = False
    for column in columns:
        marked = [tidy(cell) for cell in column if isinstance(cell, str) and ("." in cell or "," in cell)]
        marked = marked[: _SAMPLE_CELLS // len(columns) + 1]
        votes.update(mark for text in marked if (mark := _only_mark(text)))
        if either := [text for text in marked if fits_either_mark(text)]:
            doubtful.update({"." if "." in text else ",": text for text in reversed(either)})
            thousands_likely = thousands_likely or _has_plain_hundreds(column)
    if votes:
        return max(_MARKS, key=votes.__getitem__), []
    return _guess(doubtful, separator, thousands_likely) if doubtful else (None, [])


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
    example = doubtful[mark]
    as_decimal, as_thousands = example.replace(",", "."), example.replace(mark, "")
    if thousands_likely or separator == "," or len(doubtful) > 1:
        detail = (
            f"{quoted(example)} may be {as_decimal} or {as_thousands}, and nothing in the file settles it. "
            "Set decimal_mark to '.' or ','."
        )
        raise UnreadableFile(code="ambiguous_decimal_mark", detail=detail)
    if mark == "." and separator != ";":
        return mark, []
    detail = f"{quoted(example)} was read as {as_decimal}. If it is {as_thousands}, set decimal_mark."
    return mark, [Notice(code="decimal_mark_guessed", detail=detail)]
