"""The columns of a dataset that one request needs."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, NoReturn

from schemas.base import Location, nearest_name, refuse
from schemas.datasets.column import ColumnInfo
from schemas.datasets.names import find_name

_NOT_NUMBERS = {
    "text": "is not numeric. It holds text, and text is never taken for a number",
    "date": "is not numeric. It holds dates",
    "attribute": "is not numeric. It is an attribute (good or bad)",
    "empty": "is not numeric. It is empty",
}


class Selection(NamedTuple):
    numbers: dict[str, str]
    """The dataset's name of each number column, by the name that the request uses."""
    labels: dict[str, str]
    """The same for the columns that are read as labels."""
    further: list[str]
    """Number columns that the analysis chose by their description."""
    clocks: list[str]
    """The time columns of all those number columns."""
    without_numbers: list[ColumnInfo]
    """Columns that it chose by their description, and that have limits but no numbers."""

    def names(self) -> list[str]:
        every_name = (*self.numbers.values(), *self.labels.values(), *self.further, *self.clocks)
        return [*dict.fromkeys(every_name)]


def select(
    available: Sequence[ColumnInfo],
    numbers: Mapping[Location, str],
    labels: Mapping[Location, str],
    also_reads: Callable[[ColumnInfo], bool],
) -> Selection:
    """Find the columns that a request names, or refuse the field that names a missing one."""
    kinds = {info.name: info.kind for info in available}
    numeric = {info.name: info for info in available if info.kind == "number"}
    found_numbers = {
        wanted: find_name(wanted, [*numeric]) or _refuse_number(at, wanted, kinds)
        for at, wanted in numbers.items()
    }
    found_labels = {wanted: _find_label(at, wanted, kinds) for at, wanted in labels.items()}
    named = {*found_numbers.values()}
    further = [name for name, info in numeric.items() if name not in named and also_reads(info)]
    clocks = (numeric[name].time_column for name in (*found_numbers.values(), *further))
    with_limits = (info for info in available if info.lower_limit is not None or info.upper_limit is not None)
    return Selection(
        numbers=found_numbers,
        labels=found_labels,
        further=further,
        clocks=[name for name in clocks if name and name in numeric],
        without_numbers=[info for info in with_limits if info.kind != "number" and also_reads(info)],
    )


def _refuse_number(at: Location, wanted: str, kinds: Mapping[str, str]) -> NoReturn:
    name = find_name(wanted, [*kinds])
    if name is not None and kinds[name] in _NOT_NUMBERS:
        refuse(at, f"Column '{name}' {_NOT_NUMBERS[kinds[name]]}.")
    numeric = [name for name, kind in kinds.items() if kind == "number"]
    refuse(at, f"There is no single numeric column '{wanted}'. {_advice(wanted, numeric)}")


def _find_label(at: Location, wanted: str, kinds: Mapping[str, str]) -> str:
    name = find_name(wanted, [*kinds])
    if name is None:
        refuse(at, f"There is no single column '{wanted}'. {_advice(wanted, [*kinds])}")
    if kinds[name] == "empty":
        refuse(at, f"Column '{name}' is empty.")
    return name


def _advice(wanted: str, names: Sequence[str]) -> str:
    nearest = nearest_name(wanted, names)
    return f"Did you mean '{nearest}'?" if nearest else "The data has none."
