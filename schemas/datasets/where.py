"""`data.where`: which rows an analysis keeps."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, StringConstraints

from schemas.arrays import Booleans
from schemas.base import refuse
from schemas.datasets.column import AnyColumn, Column, TextColumn
from schemas.datasets.pairing import labels_beside
from schemas.wording import listed

MAX_CONDITIONS = 20
MAX_WANTED_VALUES = 10_000
MAX_TEXT_LENGTH = 1000
_MOST_VALUES_LISTED = 8
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)


def _check_wanted(given: Any) -> Any:
    """One clear refusal, where pydantic would give one for each type that it tried."""
    values = given if isinstance(given, list) else [given]
    if not 0 < len(values) <= MAX_WANTED_VALUES:
        refuse((), f"Give from 1 to {MAX_WANTED_VALUES:,} values.")
    for index, value in enumerate(values):
        is_text = isinstance(value, str) and len(value) <= MAX_TEXT_LENGTH
        is_number = type(value) is int or (isinstance(value, float) and math.isfinite(value))
        if not is_text and not is_number:
            at = (index,) if isinstance(given, list) else ()
            refuse(at, f"Give a number, or a text of at most {MAX_TEXT_LENGTH:,} characters.")
    return given


Text = Annotated[str, StringConstraints(max_length=MAX_TEXT_LENGTH)]
_Value = Text | int | float
Wanted = Annotated[
    _Value | Annotated[list[_Value], Field(min_length=1, max_length=MAX_WANTED_VALUES)],
    BeforeValidator(_check_wanted),
]


def picked_rows(
    columns: Mapping[str, Column], where: Mapping[str, Wanted], labels: Mapping[str, AnyColumn]
) -> dict[str, Column]:
    """The columns with only the rows that meet every condition. `labels` has the column of each condition."""
    accepted = {name: _accepted_codes(name, labels[name], wanted) for name, wanted in where.items()}
    picked = {}
    for key, column in columns.items():
        keep = np.ones(len(column.values), dtype=bool)
        for name, is_accepted in accepted.items():
            keep &= is_accepted[labels_beside(labels[name], column).codes]
        picked[key] = column.picked(keep)
    if picked and not any(len(column.values) for column in picked.values()):
        names = listed((column.name for column in picked.values()), quoted=True, most=3, last="or")
        refuse(("data", "where"), f"No row of {names} meets all these conditions.")
    return picked


def _accepted_codes(name: str, column: AnyColumn, wanted: Wanted) -> Booleans:
    """For each of the column's texts, whether it is wanted. The last entry is for an empty cell."""
    texts = (column if isinstance(column, TextColumn) else column.as_text).texts
    values: Sequence[object] = wanted if isinstance(wanted, list) else [wanted]
    wanted_keys = {_comparable(str(value)) for value in values}
    accepted = np.array([_comparable(text) in wanted_keys for text in (*texts, "")])
    if not accepted.any():
        asked = listed(values, quoted=True, most=_MOST_VALUES_LISTED, last="or")
        held = listed(texts, quoted=True, most=_MOST_VALUES_LISTED) or "nothing"
        refuse(("data", "where", name), f"No row of '{column.name}' has {asked}. The column holds {held}.")
    return accepted


def _comparable(text: str) -> str | Decimal:
    """A number if the text is one, so that 2, "2" and "02.0" are equal. Decimal keeps a long serial whole."""
    plain = unicodedata.normalize("NFC", text.strip())
    return Decimal(plain) if _NUMBER.fullmatch(plain) else plain
