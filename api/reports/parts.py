"""The parts from which an analysis is presented."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from api.reports.job import FinishedJob, Json, pick
from api.reports.typed import RequestModel, ResultModel, typed
from api.reports.wording import NOTHING, field_title, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS = 200

Row = tuple[str, str]
"""A label, and a value with its unit."""


@dataclass(frozen=True)
class Plot:
    """A figure. It is offered when the job has the tables that it `needs`."""

    name: str
    caption: str
    draw: Callable[["Figure", FinishedJob], None]
    needs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Listing:
    """A table on the page. `left_out` counts the rows that did not fit."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left_out: int = 0


@dataclass(frozen=True)
class Presentation:
    """How one analysis is shown. `answer` and `details` take its request and its result."""

    answer: Callable[[Json, Json], Iterable[Row]]
    plots: Sequence[Plot]
    details: Callable[[Json, Json], Iterable[Listing]]

    @classmethod
    def of(
        cls,
        request_model: type[RequestModel],
        result_model: type[ResultModel],
        answer: Callable[[RequestModel, ResultModel], Iterable[Row]],
        plots: Sequence[Plot],
        details: Callable[[RequestModel, ResultModel], Iterable[Listing]],
    ) -> Self:
        """A presentation whose functions take models. A field that an earlier release lacked is None."""
        return cls(
            typed(request_model, result_model, answer), plots, typed(request_model, result_model, details)
        )


Column = str | tuple[str, str | Callable[[Any], Any]]
"""A field, titled by its name; or a title, with the path or the function that gives its value."""


def listing(title: str, records: Sequence[Any], *columns: Column, most: int = MOST_ROWS) -> Listing:
    """One row a record. A column that is null in every row is left out."""
    cells = {}
    for column in columns:
        head, source = (field_title(column.split(".")[-1]), column) if isinstance(column, str) else column
        values = [pick(row, source) if isinstance(source, str) else source(row) for row in records[:most]]
        if any(value is not None for value in values):
            cells[head] = [cell(value) for value in values]
    return Listing(title, [*cells], [*zip(*cells.values(), strict=True)], max(len(records) - most, 0))


def cell(value: Any, digits: int = 4) -> str:
    match value:
        case None:
            return NOTHING
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return number(value, digits)
        case list():
            return ", ".join(cell(item, digits) for item in value)
    return str(value)
