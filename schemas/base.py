"""What every request and result has in common."""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from types import NoneType
from typing import Annotated, Any, ClassVar, NoReturn, Self, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    StringConstraints,
    ValidationError,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import InitErrorDetails, PydanticCustomError

Location = tuple[str | int, ...]
Table = Mapping[str, NDArray[Any] | Sequence[float] | Sequence[str]]
"""Equally long columns of numbers or text, by name. NaN is an empty cell."""

MAX_LABELS = 20
MAX_SEED = 2**53 - 1  # the largest integer that every JSON library keeps whole
_MOST_UNKNOWN_FIELDS_LISTED = 10

Part = TypeVar("Part", bound="Input")


def about(description: str, example: object, **constraints: Any) -> Any:
    """Describe a field, for use in `Annotated`; `constraints` are those of pydantic's `Field`."""
    return Field(description=description, examples=[example], **constraints)


def refuse(at: str | Location, detail: str) -> NoReturn:
    """Fail validation, naming the field at fault by its place in the model that is being checked."""
    raise _invalid([((at,) if isinstance(at, str) else at, detail)])


def pointer(at: Location) -> str:
    """The place as a JSON Pointer (RFC 6901)."""
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in at)


def nearest_name(name: str, known: Sequence[str]) -> str | None:
    """The known name that was most likely meant."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name[:200].casefold(), by_folded, n=1, cutoff=0)
    return by_folded[matches[0]] if matches else None


def _invalid(faults: Sequence[tuple[Location, str]]) -> ValidationError:
    return ValidationError.from_exception_data(
        "request",
        [
            InitErrorDetails(type=PydanticCustomError("invalid", "{why}", {"why": why}), loc=at, input=None)
            for at, why in faults
        ],
    )


def _needs_null(field: FieldInfo) -> bool:
    """True if null is a value of this field, or if the field cannot be left out."""
    return field.is_required() or NoneType in get_args(field.annotation)


class Input(BaseModel):
    """A request or a part of one: frozen, finite, and strict about field names."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _check_names_and_drop_nulls(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = cls.model_fields
        unknown = [str(name) for name in given if name not in known][:_MOST_UNKNOWN_FIELDS_LISTED]
        if unknown:
            raise _invalid(
                [
                    ((name,), f"Unknown field. Did you mean '{nearest_name(name, [*known])}'?")
                    for name in unknown
                ]
            )
        # Generated clients send null for every field that they leave out.
        return {name: value for name, value in given.items() if value is not None or _needs_null(known[name])}

    def parts_of_kind(self, kind: type[Part], at: Location = ()) -> Iterator[tuple[Location, Part]]:
        """This model and the models nested in it that are of `kind`, each with its place."""
        if isinstance(self, kind):
            yield at, self
        for name, value in self:
            if isinstance(value, Input):
                yield from value.parts_of_kind(kind, (*at, name))
            elif isinstance(value, list) and value and isinstance(value[0], Input):
                for index, item in enumerate(value):
                    yield from item.parts_of_kind(kind, (*at, name, index))


class Output(BaseModel):
    """A result or a part of one: frozen and finite. Open to new fields, so that old clients read it."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, json_schema_serialization_defaults_required=True
    )


LabelName = Annotated[str, StringConstraints(min_length=1, max_length=64, pattern=r"^[^:]+$")]
LabelValue = Annotated[str, StringConstraints(max_length=256)]
Labels = Annotated[
    dict[LabelName, LabelValue],
    about(
        "Your own tags, for finding the job again. A name holds no colon.",
        {"lot": "L42"},
        max_length=MAX_LABELS,
    ),
]


class Request(Input):
    """The body of a submit."""

    labels: Labels = {}
    time_limit_s: Annotated[
        float | None,
        about("Fail the job when one attempt runs longer. The service's own limit applies too.", 600, gt=0),
    ] = None

    work_field: ClassVar[Location] = ()
    """The field to blame when the estimated work is too much."""

    def estimated_seconds(self) -> float:
        """A cheap guess at the run time on one core, good to a factor of three: it picks the queue."""
        return 0.01


class SeededRequest(Request):
    """A request whose analysis draws random numbers."""

    seed: Annotated[
        int | None,
        about("The same seed gives the same result. Omitted, the service picks one.", 1, ge=0, le=MAX_SEED),
    ] = None


class Notice(Output):
    """Something that the reader of a result should know."""

    code: Annotated[str, about("A stable name, for programs.", "cavitation")]
    detail: Annotated[str, about("What it means here, for people.", "The pressure falls to -104 kPa gauge.")]


class Result(Output):
    """The answer of an analysis. Bulk numbers travel beside it, in `tables`."""

    warnings: Annotated[list[Notice], about("Read these before acting on the numbers.", [])] = []

    _tables: dict[str, Table] = PrivateAttr(default_factory=dict)

    @property
    def tables(self) -> Mapping[str, Table]:
        """Bulk numbers by table name; the service offers each as a CSV file."""
        return self._tables

    def with_tables(self, **tables: Table) -> Self:
        self._tables = {**self._tables, **tables}
        return self

    def __eq__(self, other: object) -> bool:
        # pydantic compares the tables with ==, which gives no single answer for arrays.
        if not isinstance(other, Result) or type(other) is not type(self):
            return False
        if self.__dict__ != other.__dict__ or self.tables.keys() != other.tables.keys():
            return False
        return all(_same_table(table, other.tables[name]) for name, table in self.tables.items())


def _same_table(first: Table, second: Table) -> bool:
    return [*first] == [*second] and all(_same_cells(first[name], second[name]) for name in first)


def _same_cells(first: ArrayLike, second: ArrayLike) -> bool:
    first_cells = np.asarray(first)
    second_cells = np.asarray(second)
    if first_cells.shape != second_cells.shape:
        return False
    both_empty = (first_cells != first_cells) & (second_cells != second_cells)  # only NaN differs from itself
    return bool(np.all((first_cells == second_cells) | both_empty))
