"""The `data` field of a request: an uploaded dataset, or columns given in place."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PrivateAttr, StringConstraints, model_validator

from schemas.base import Input, Location, about, nearest_name, refuse
from schemas.datasets.column import Column, find_name
from schemas.datasets.units import conversion_factor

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
        dict[ColumnName, Annotated[list[float | None], Field(max_length=MAX_INLINE_ROWS, fail_fast=True)]]
        | None,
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

    def column(self, name: str) -> Column:
        """The column that the request calls `name`."""
        if name not in self._attached and self.dataset is not None:
            raise ValueError("Only the service knows datasets. In a direct call, give 'columns'.")
        return self._attached[name]

    def _with_units(self, columns: Sequence[Column], all_names: Sequence[str]) -> list[Column]:
        """The columns with their `units`. A key is matched among all the names, so it hits no look-alike."""
        keys: dict[str, str] = {}
        for key in self.units:
            name = find_name(key, all_names)
            if name is None:
                refuse(
                    ("data", "units", key), f"No such column. Did you mean '{nearest_name(key, all_names)}'?"
                )
            if keys.setdefault(name, key) != key:
                refuse(("data", "units", key), f"'{keys[name]}' already gives the unit of '{name}'.")
        return [self._with_unit(c, keys[c.name]) if c.name in keys else c for c in columns]

    def _with_unit(self, column: Column, key: str) -> Column:
        if column.unit and conversion_factor(column.unit, self.units[key]) != 1:
            refuse(("data", "units", key), f"The data says that '{column.name}' is in {column.unit}.")
        # That warning asks for `units`, which is now given.
        doubts = {code: detail for code, detail in column.doubts.items() if code != "unit_column"}
        return replace(column, unit=self.units[key], doubts=doubts)

    def _check_readable(self, column: Column) -> None:
        if column.unreadable_count and not self.skip_unreadable:
            refuse(
                "data",
                f"Column '{column.name}' has {column.unreadable_count} unreadable cell(s), the first at "
                f"{column.first_unreadable}. Mend the file, or set skip_unreadable.",
            )


class ReadsData(Input):
    """A request, or a part of one, with a `data` field. Solvers read it through `data.column(name)`."""

    def columns_used(self) -> Mapping[Location, str]:
        """The columns that the analysis reads, by the field that names each."""
        raise NotImplementedError

    def check_columns(self) -> None:
        """Refuse what is plainly wrong with the attached columns: too few values, or a foreign unit."""

    @model_validator(mode="after")
    def _attach_inline_columns(self) -> Self:
        data = self._data()
        if data is not None and data.columns is not None:
            columns = [Column(name, np.array(cells, dtype=float)) for name, cells in data.columns.items()]
            self._attach(data._with_units(columns, [*data.columns]))
        return self

    def _data(self) -> Data | None:
        return self.__dict__["data"]

    def _match_columns(self, names: Sequence[str]) -> dict[str, str]:
        """Which of the columns at hand each name in the request means, or a refusal."""
        matches = {}
        for at, wanted in self.columns_used().items():
            name = find_name(wanted, names)
            if name is None:
                nearest = nearest_name(wanted, names)
                advice = f"Did you mean '{nearest}'?" if nearest else "The data has none."
                refuse(at, f"There is no single numeric column '{wanted}'. {advice}")
            matches[wanted] = name
        return matches

    def _attach(self, columns: Sequence[Column]) -> None:
        """Keep the columns that the analysis reads, or refuse. The service calls this with a dataset's."""
        data = self._data()
        assert data is not None
        by_name = {column.name: column for column in columns}
        for wanted, name in self._match_columns([*by_name]).items():
            data._check_readable(by_name[name])
            data._attached[wanted] = by_name[name]
        self.check_columns()


def dataset_readers(request: Input) -> list[tuple[Location, ReadsData]]:
    """The parts of a request that read an uploaded dataset, each with its place."""
    parts = request._parts(ReadsData)
    return [
        (at, part) for at, part in parts if (data := part._data()) is not None and data.dataset is not None
    ]
