"""What the reports of thrust bearings and journals share: limits, and designs side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from api.reports import marks
from api.reports.job import pick
from api.reports.parts import Column, Listing, Row, listing
from api.reports.wording import quantity, split_unit, titled
from schemas.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Constraint(Protocol):
    """A limit, checked."""

    @property
    def name(self) -> str: ...
    @property
    def limit(self) -> float: ...
    @property
    def met(self) -> bool: ...
    @property
    def active(self) -> bool: ...


class Reading(NamedTuple):
    """One figure of a result: its label, its path in the result, and its unit."""

    label: str
    path: str
    unit: str

    def row(self, result: Any, before: Any = None) -> Row:
        earlier = f" (before: {quantity(pick(before, self.path), self.unit)})" if before else ""
        return self.label, quantity(pick(result, self.path), self.unit) + earlier


def verdict(constraints: Sequence[Constraint]) -> Iterator[Row]:
    """One row that names the limits that are missed, or else those that are just met."""
    if missed := [_limit_text(one) for one in constraints if not one.met]:
        yield "Limits", f"NOT met: {', '.join(missed)}"
    elif constraints:
        active = [_limit_text(one) for one in constraints if one.active]
        yield "Limits", "all met" + (f"; at the limit: {', '.join(active)}" if active else "")


def _limit_text(constraint: Constraint) -> str:
    words, unit = split_unit(constraint.name)
    return f"{words[0].lower()}{words[1:]} {quantity(constraint.limit, unit)}"


def limits_listing(constraints: Sequence[Constraint]) -> Listing:
    name: Column = ("Limit", lambda one: titled(*split_unit(one.name)))
    return listing("Limits", constraints, name, ("Set at", "limit"), ("Design", "value"), "met", "active")


def side_by_side(title: str, readings: Iterable[Reading], **results: Any) -> Listing:
    """One column for each result, and a row for each reading that any of them has."""
    rows = [
        {"figure": titled(label, unit)} | {name: pick(result, path) for name, result in results.items()}
        for label, path, unit in readings
        if any(pick(result, path) is not None for result in results.values())
    ]
    return listing(title, rows, "figure", *results)


def mark_infeasible(axes: Axes, places: Floats) -> None:
    """A cross near the x axis at each place that has no design."""
    if len(places):
        axes.plot(
            places,
            np.full(len(places), 0.04),
            "x",
            color=marks.RED,
            label="No design meets the limits",
            transform=axes.get_xaxis_transform(),
        )


def bars_by_groove_count(figure: Figure, counts: Floats, chosen: int, heights: Mapping[str, Floats]) -> None:
    """A panel for each title in `heights`. A height of NaN is a count that has no design."""
    row = marks.panels(figure, 1, len(heights), 2.8, sharex=True)
    for axes, (title, bars) in zip(row, heights.items(), strict=True):
        axes.bar(counts, bars, color=marks.PALE)
        axes.bar(counts[counts == chosen], bars[counts == chosen], color=marks.BLUE, label="Chosen")
        mark_infeasible(axes, counts[np.isnan(bars)])
        axes.set(xlabel="Number of grooves", ylabel=title, xlim=(counts.min() - 0.7, counts.max() + 0.7))
        marks.whole_ticks(axes)
    marks.legend(figure)


def mark_scatter(axes: Axes, nominal: float, mean: float, deviation: float, symbol: str) -> None:
    """On a histogram of the quantity `symbol`: its nominal value, its mean, and three deviations each way."""
    axes.axvline(nominal, color=marks.INK, linestyle=":", label=f"Nominal {symbol}")
    axes.axvline(mean, color=marks.BLUE, label=f"Mean E({symbol})")
    low = mean - 3 * deviation
    high = mean + 3 * deviation
    axes.axvspan(low, high, color=marks.PALE, alpha=0.4, zorder=0, label="Mean ± 3σ")
