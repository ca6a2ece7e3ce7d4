"""The `data` field of a request: an uploaded dataset, or columns given in place."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PrivateAttr, StringConstraints, model_validator

from schemas._base import Input, Location, about, nearest_name, refuse
from schemas.datasets._column import Column, find_name

MAX_INLINE_COLUMNS = 200
MAX_INLINE_ROWS = 200_000

ColumnName = Annotated[str, StringConstraints(min_length=1, max_length=200)]
UnitName = Annotated[str, StringConstraints(min_length=1, max_length=32)]


class Data(Input):
    """Measurements: either `dataset` or `columns`."""

    dataset: Annotated[
        str | None,
        about("The id of an uploaded dataset.", "5f0c2b7e9a414d0c8e3b6a1d2c4f7e90", max_length=64),
    ] = None
    columns: Annotated[
        dict[ColumnName, Annotated[list[float | None], Field(max_length=MAX_INLINE_ROWS)]] | None,
        about(
            "Values by column name; null is an empty cell.",
            {"B": [4.7651, 4.7649]},
            min_length=1,
            max_length=MAX_INLINE_COLUMNS,
        ),
    ] = None
    units: Annotated[
        dict[ColumnName, UnitName],
        about("Units of the columns that state none.", {"B": "mm"}, max_length=MAX_INLINE_COLUMNS),
    ] = {}
    skip_unreadable: Annotated[
        bool, about("Treat a dataset's unreadable cells as empty, instead of refusing their column.", False)
    ] = False

    _attached: dict[str, Column] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.dataset is None) == (self.columns is None):
            refuse((), "Give either 'dataset' or 'columns'.")
        return self

    def _column(self, name: str) -> Column:
        """The column that the request calls `name`."""
        return self._attached[name]


class ReadsData(Input):
    """A request, or a part of one, with a `data` field. Solvers read it through `data._column(name)`."""

    def _columns_used(self) -> Mapping[Location, str]:
        """The columns that the analysis reads, by the field that names each."""
        raise NotImplementedError

    def _check_columns(self) -> None:
        """Refuse what is plainly wrong with the attached columns: too few values, or a foreign unit."""

    @model_validator(mode="after")
    def _attach_inline_columns(self) -> Self:
        data = self._data()
        if data is not None and data.columns is not None:
            self._attach([Column(name, np.array(cells, dtype=float)) for name, cells in data.columns.items()])
        return self

    def _data(self) -> Data | None:
        return self.__dict__["data"]

    def _attach(self, columns: Sequence[Column]) -> None:
        """Pick the columns that the analysis reads, or refuse. The service calls this with a dataset's."""
        data = self._data()
        assert data is not None
        by_name = {column.name: column for column in columns}
        for at, wanted in self._columns_used().items():
            name = find_name(wanted, [*by_name])
            if name is None:
                refuse(
                    at, f"No numeric column '{wanted}'. Did you mean '{nearest_name(wanted, [*by_name])}'?"
                )
            data._attached[wanted] = by_name[name]
        self._check_columns()
