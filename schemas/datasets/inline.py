"""Columns that a request gives in place."""

from typing import Annotated, Any

import numpy as np
from pydantic import (
    Field,
    GetPydanticSchema,
    PlainSerializer,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
)

from schemas.base import refuse
from schemas.datasets.column import AnyColumn, Column, TextColumn
from schemas.datasets.where import Text

MAX_INLINE_COLUMNS = 200
MAX_INLINE_ROWS = 200_000

_Numbers = Annotated[list[float | None], Field(max_length=MAX_INLINE_ROWS, fail_fast=True)]
_Texts = Annotated[list[Text | None], Field(max_length=MAX_INLINE_ROWS, fail_fast=True)]
_TEXTS = TypeAdapter[list[str | None]](_Texts)


def _is_text(cells: list[Any]) -> bool:
    return isinstance(next((cell for cell in cells if cell is not None), None), str)


def _numbers_or_texts(given: Any, as_numbers: ValidatorFunctionWrapHandler) -> Any:
    """The first filled cell decides. A union type would blame each wrong cell twice, under odd names."""
    if not isinstance(given, list) or not _is_text(given):
        return as_numbers(given)
    if any(isinstance(cell, int | float) for cell in given):
        first_text = next(index for index, cell in enumerate(given) if cell is not None)
        refuse((first_text,), "This is text, but the column has numbers too. Give only one of the two.")
    return _TEXTS.validate_python(given, strict=True)


_Checked = Annotated[
    _Numbers,
    WrapValidator(_numbers_or_texts),
    PlainSerializer(list),
    WithJsonSchema(TypeAdapter(_Numbers | _Texts).json_schema()),
]
Cells = Annotated[
    list[float | None] | list[str | None], GetPydanticSchema(lambda _, schema_of: schema_of(_Checked))
]


def inline_column(name: str, cells: list[Any]) -> AnyColumn:
    if _is_text(cells):
        return TextColumn.of(name, (cell and cell.strip() for cell in cells))
    return Column(name, np.array(cells, dtype=float))
