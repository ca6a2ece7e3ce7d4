"""The measured parts of a request: their dimensions, their names, and which of them can exist."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from schemas.arrays import Booleans, Floats, Integers
from schemas.base import Input
from schemas.datasets.column import EMPTY
from schemas.prediction import PredictRequest, unit_factor
from solvers.common.reporter import Tick
from solvers.prediction.interpolation import halves


class Distinct(NamedTuple):
    """Of some parts: one of each different kind, and the kind [part] of each."""

    firsts: Integers
    kind_of: Integers


@dataclass(frozen=True)
class Measurements:
    """One entry for each part.

    Attributes:
        nominal: The bearing that gives every dimension that was not measured.
        fields: The fields of it that were measured.
        columns: The name of each one's column.
        values: [field, part] in the fields' units. NaN is an empty cell.
        rows: [part] from 1.
        ids: [part] text. None without an id column.
        repeated_ids: The ids that more than one part has.
    """

    nominal: Input
    fields: list[str]
    columns: list[str]
    values: Floats
    rows: Integers
    ids: NDArray[np.str_] | None
    repeated_ids: list[str]

    @classmethod
    def of(cls, request: PredictRequest) -> "Measurements":
        fields = [*request.measured_columns]
        columns = request.data.paired([*request.measured_columns.values()])
        with np.errstate(over="ignore"):
            values = [
                column.values * unit_factor(field, column)
                for field, column in zip(fields, columns, strict=True)
            ]
        ids = None
        repeated = []
        if request.id_column:
            labels = request.data.labels(request.id_column, columns[0])
            codes = labels.codes
            for column in columns[1:]:  # in a long table, a part has no record in a column that it lacks
                codes = np.where(codes == EMPTY, request.data.labels(request.id_column, column).codes, codes)
            ids = np.array([*labels.texts, ""])[codes]  # EMPTY indexes the last
            uses = np.bincount(codes[codes != EMPTY])
            repeated = [labels.texts[code] for code in np.flatnonzero(uses > 1).tolist()]
        names = [column.name for column in columns]
        return cls(
            request.bearing, fields, names, np.array(values), columns[0].part_numbers() + 1, ids, repeated
        )

    def name(self, part: int) -> str:
        given = "" if self.ids is None else str(self.ids[part])
        return given or f"row {self.rows[part]}"

    def bearing(self, part: int) -> Any:
        """The part as a request would give it. Raises `ValidationError` if it cannot exist."""
        return self._bearing_with(self.values[:, part].tolist())

    def why_impossible(self, part: int) -> str:
        try:
            self.bearing(part)
        except ValidationError as invalid:
            fault = invalid.errors()[0]
            field = str(fault["loc"][0])
            value = (
                self.values[self.fields.index(field), part]
                if field in self.fields
                else getattr(self.nominal, field)
            )
            return f"{field} is {value:.6g}. {fault['msg'].removesuffix('.')}."
        return ""

    def possible(self, parts: Integers, tick: Tick) -> Booleans:
        """Which of these parts pass the checks that a request's bearing must pass.

        Those checks are linear inequalities. So if every corner of a box passes them, every part inside it
        does.
        """
        values = np.clip(self.values[:, parts], -1e100, 1e100)
        sizes = np.array([getattr(self.nominal, field) or 1.0 for field in self.fields])
        possible = np.zeros(len(parts), bool)
        groups = [np.arange(len(parts))]
        while groups:
            tick()
            group = groups.pop()
            own = values[:, group]
            if len(group) <= 2 ** len(own):
                possible[group] = [self._is_possible(part) for part in own.T.tolist()]
                continue
            ends = zip(own.min(axis=1).tolist(), own.max(axis=1).tolist(), strict=True)
            if all(map(self._is_possible, itertools.product(*ends))):
                possible[group] = True
            elif np.ptp(own, axis=1).any():
                lower = halves(own, sizes)
                groups += [group[lower], group[~lower]]
        return possible

    def distinct(self, parts: Integers) -> Distinct:
        """A gauge's steps make many parts equal. Sorting by a mixture of the dimensions finds them."""
        values = self.values[:, parts]
        mixture = np.sqrt(np.arange(2, 2 + len(values)) + np.pi)
        order = np.argsort((mixture[:, None] * values).sum(axis=0))
        in_order = values[:, order]
        is_new = np.ones(len(parts), bool)
        is_new[1:] = (in_order[:, 1:] != in_order[:, :-1]).any(axis=0)
        kind_of = np.empty(len(parts), np.int64)
        kind_of[order] = np.cumsum(is_new) - 1
        return Distinct(parts[order[is_new]], kind_of)

    def _bearing_with(self, values: Sequence[float]) -> Input:
        return self.nominal.model_validate(
            self.nominal.__dict__ | dict(zip(self.fields, values, strict=True))
        )

    def _is_possible(self, values: Sequence[float]) -> bool:
        try:
            self._bearing_with(values)
        except ValidationError:
            return False
        return True
