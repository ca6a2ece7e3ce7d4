"""The `data` field of a request: an uploaded dataset, or columns given in place."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Self

from pydantic import PrivateAttr, StringConstraints, model_validator

from schemas.arrays import Floats
from schemas.base import Input, Location, about, nearest_name, refuse
from schemas.datasets import pairing
from schemas.datasets.column import AnyColumn, Column, ColumnInfo, TextColumn
from schemas.datasets.inline import MAX_INLINE_COLUMNS, Cells, inline_column
from schemas.datasets.names import find_name
from schemas.datasets.selection import Selection, select
from schemas.datasets.units import conversion_factor
from schemas.datasets.where import MAX_CONDITIONS, Wanted, picked_rows
from schemas.wording import counted

ColumnName = Annotated[str, StringConstraints(min_length=1, max_length=200)]
UnitName = Annotated[str, StringConstraints(min_length=1, max_length=32)]

_DOUBTS_ABOUT_MIXING = ("mixed_streams", "mixed_characteristics", "repeated_readings")


class Data(Input):
    """Measurements: either `dataset` or `columns`."""

    dataset: Annotated[
        str | None,
        about("The id of an uploaded dataset.", "5f0c2b7e9a414d0c8e3b6a1d2c4f7e90", max_length=64),
    ] = None
    columns: Annotated[
        dict[ColumnName, Cells] | None,
        about(
            "Values by column name. A column is all numbers or all text, and null is an empty cell.",
            {"B": [4.7651, 4.7649]},
            min_length=1,
            max_length=MAX_INLINE_COLUMNS,
        ),
    ] = None
    units: Annotated[
        dict[ColumnName, UnitName],
        about("Units of the columns that state none.", {"B": "mm"}, max_length=MAX_INLINE_COLUMNS),
    ] = {}
    where: Annotated[
        dict[ColumnName, Wanted],
        about(
            "Keep only the rows in which each of these columns has the value, or one of the values.",
            {"cavity": [1, 2], "batch": "L42"},
            max_length=MAX_CONDITIONS,
        ),
    ] = {}
    skip_unreadable: Annotated[
        bool, about("Treat a dataset's unreadable cells as empty, instead of refusing their column.", False)
    ] = False

    _attached: dict[str, Column] = PrivateAttr(default_factory=dict)
    _labels: dict[str, AnyColumn] = PrivateAttr(default_factory=dict)
    _clocks: dict[str, Column] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.dataset is None) == (self.columns is None):
            refuse((), "Give either 'dataset' or 'columns'.")
        return self

    def column_names(self) -> list[str]:
        """The number columns that the analysis reads. None until they are attached."""
        return [*self._attached]

    def column(self, name: str) -> Column:
        """The rows that `where` keeps of the number column that the request calls `name`."""
        if name not in self._attached and self.dataset is not None:
            raise ValueError("Only the service knows datasets. In a direct call, give 'columns'.")
        return self._attached[name]

    def paired(self, names: Sequence[str]) -> list[Column]:
        """The columns side by side: each row is one part, with NaN where it was not measured."""
        return pairing.paired([self.column(name) for name in names])

    def labels(self, name: str, beside: Column) -> TextColumn:
        """The label in column `name` of each value of `beside`. Some of its `texts` may be unused."""
        return pairing.labels_beside(self._labels[name], beside)

    def times(self, name: str, beside: Column | None = None) -> Floats | None:
        """The file's own clock for the trace `name`, in seconds, or None if it has no clock.

        There is one time for each value of the trace or, if it is given, of `beside`.
        """
        trace = self.column(name)
        rows = beside or trace
        if trace.sample_rate_hz is not None:
            return rows.record_numbers() / trace.sample_rate_hz
        clock = self._clocks.get(trace.time_column or "")
        if clock is None:
            return None
        to_seconds = conversion_factor(clock.unit or "s", "s")
        return None if to_seconds is None else pairing.values_beside(clock, rows) * to_seconds

    def with_units(self, columns: Sequence[AnyColumn], available: Sequence[ColumnInfo]) -> list[AnyColumn]:
        """The columns with their `units`. A key is matched among all the names, so it hits no look-alike."""
        names = [info.name for info in available if info.kind == "number"]
        keys: dict[str, str] = {}
        for key in self.units:
            name = find_name(key, names)
            if name is None:
                nearest = nearest_name(key, names)
                refuse(("data", "units", key), f"There is no such column. Did you mean '{nearest}'?")
            if keys.setdefault(name, key) != key:
                refuse(("data", "units", key), f"'{keys[name]}' already gives the unit of '{name}'.")
        return [
            self._with_unit(column, keys[column.name])
            if isinstance(column, Column) and column.name in keys
            else column
            for column in columns
        ]

    def _with_unit(self, column: Column, key: str) -> Column:
        if column.unit and conversion_factor(column.unit, self.units[key]) != 1:
            refuse(("data", "units", key), f"The data says that '{column.name}' is in {column.unit}.")
        # That warning asks for `units`, which is now given.
        doubts = {code: detail for code, detail in column.doubts.items() if code != "unit_column"}
        return replace(column, unit=self.units[key], doubts=doubts)

    def _keep(self, selection: Selection, columns: Sequence[AnyColumn]) -> None:
        by_name = {column.name: column for column in columns}
        numbers = {column.name: column for column in columns if isinstance(column, Column)}
        for name in (*selection.numbers.values(), *selection.labels.values()):
            self._check_readable(by_name[name])
        self._labels = {wanted: by_name[name] for wanted, name in selection.labels.items()}
        self._clocks = {name: numbers[name] for name in selection.clocks}
        attached = {wanted: numbers[name] for wanted, name in selection.numbers.items()}
        attached |= {name: numbers[name] for name in selection.further}
        self._attached = picked_rows(attached, self.where, self._labels) if self.where else attached

    def _check_readable(self, column: AnyColumn) -> None:
        if isinstance(column, Column) and column.unreadable_count and not self.skip_unreadable:
            refuse(
                "data",
                f"Column '{column.name}' has {counted(column.unreadable_count, 'unreadable cell')}. "
                f"The first is at {column.first_unreadable}. Fix the file, or set skip_unreadable.",
            )


class ReadsData(Input):
    """A request, or a part of one, with a `data` field. Solvers read it through `data.column(name)`."""

    def columns_used(self) -> Mapping[Location, str]:
        """The number columns that the analysis reads, by the field that names each."""
        raise NotImplementedError

    def label_columns_used(self) -> Mapping[Location, str]:
        """The columns of any kind that it reads as labels, such as serial numbers or operators."""
        return {}

    def also_reads(self, described: ColumnInfo) -> bool:
        """Whether it reads this column too, without naming it. Unreadable cells are then its own concern.

        It is asked about the number columns, and about those that have limits but no numbers. The latter
        are attached with no values, so that they cannot go unnoticed.
        """
        return False

    def check_columns(self) -> None:
        """Refuse what is plainly wrong with the attached columns: too few values, or a foreign unit."""

    @model_validator(mode="after")
    def _attach_inline_columns(self) -> Self:
        data = self.data_field()
        if data is not None and data.columns is not None:
            columns = [inline_column(name, cells) for name, cells in data.columns.items()]
            self.attach(data.with_units(columns, [column.info for column in columns]))
        return self

    def data_field(self) -> Data | None:
        return self.__dict__["data"]

    def select(self, available: Sequence[ColumnInfo]) -> Selection:
        """Which of the columns the analysis needs, or a refusal that names the field."""
        data = self.data_field()
        assert data is not None
        conditions: dict[Location, str] = {("data", "where", name): name for name in data.where}
        return select(
            available, self.columns_used(), {**self.label_columns_used(), **conditions}, self.also_reads
        )

    def attach(self, columns: Sequence[AnyColumn]) -> None:
        """Keep the columns that the analysis reads, or refuse. The service calls this with a dataset's."""
        data = self.data_field()
        assert data is not None
        data._keep(self.select([column.info for column in columns]), columns)
        self.check_columns()

    def without_settled_doubts(self, column: AnyColumn) -> AnyColumn:
        """An upload may doubt that a column is one stream. A request that parts the streams settles that."""
        data = self.data_field()
        assert data is not None
        one_value = [
            name for name, wanted in data.where.items() if not isinstance(wanted, list) or len(wanted) == 1
        ]
        parted_by = [*one_value, *self.label_columns_used().values()]
        phrases = [f"the values of column '{data._labels[name].name}'" for name in parted_by]
        doubts = {
            code: detail
            for code, detail in column.doubts.items()
            if code not in _DOUBTS_ABOUT_MIXING or not any(phrase in detail for phrase in phrases)
        }
        return replace(column, doubts=doubts)


def dataset_readers(request: Input) -> list[tuple[Location, ReadsData]]:
    """The parts of a request that read an uploaded dataset, each with its place."""
    return [
        (at, part)
        for at, part in request.parts_of_kind(ReadsData)
        if (data := part.data_field()) is not None and data.dataset is not None
    ]
