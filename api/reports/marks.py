"""Colours and marks that mean the same in every figure."""

from __future__ import annotations

import textwrap
import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from api.reports.job import Columns, pick
from api.reports.wording import number, printable
from schemas.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct in every kind of colour blindness.
BLUE, ORANGE, GREEN, PURPLE, SKY, RED = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"
INK, GREY, PALE = "#222222", "#999999", "#d9d9d9"
SERIES: Sequence[dict[str, Any]] = [
    {"color": color, "marker": marker}
    for color, marker in zip((BLUE, ORANGE, GREEN, PURPLE, SKY, INK), "os^Dv<", strict=True)
]
LIMIT: dict[str, Any] = {"color": RED, "linestyle": "--", "linewidth": 1.3, "label": "Limit"}

WIDTH = 8.0
MOST_BARS = 30
_NAME_WIDTH, _NAME_LINES = 30, 3


def panels(figure: Figure, rows: int, columns: int, height: float, **options: Any) -> list[Axes]:
    """A grid of axes, row by row, in a figure of this height in inches."""
    figure.set_size_inches(WIDTH, height)
    return [*figure.subplots(rows, columns, squeeze=False, **options).flat]


def named_rows(figure: Figure, names: Sequence[str], columns: int = 1, **options: Any) -> list[Axes]:
    """Panels that share one row for each name: the first at y = 0, on top."""
    labels = [wrapped(name) for name in names]
    lines = max((label.count("\n") + 1 for label in labels), default=1)
    row = panels(figure, 1, columns, 1.3 + max(len(names), 2) * (0.1 + 0.16 * lines), sharey=True, **options)
    row[0].set_yticks(range(len(names)), labels)
    row[0].set_ylim(max(len(names), 1) - 0.4, -0.6)
    for axes in row:
        axes.grid(False, axis="y")
        axes.tick_params(axis="y", length=0)
    return row


def wrapped(name: str, width: int = _NAME_WIDTH) -> str:
    """A user's name in a few lines. One too long even so loses its middle: names often differ at the end."""
    lines = textwrap.wrap(printable(name), width) or [""]
    for index in range(1, len(lines)):
        # Thai is written without spaces, so a break can fall between a letter and its marks.
        while lines[index] and unicodedata.category(lines[index][0]) == "Mn":
            lines[index - 1], lines[index] = lines[index - 1] + lines[index][0], lines[index][1:]
    if len(lines) > _NAME_LINES:
        lines = [*lines[: _NAME_LINES - 1], "…" + printable(name)[1 - width :]]
    return "\n".join(lines)


def largest(sizes: Sequence[float], most: int = MOST_BARS) -> list[int]:
    """The places of the largest sizes, largest first."""
    return sorted(range(len(sizes)), key=lambda index: -sizes[index])[:most]


def say_how_many(axes: Axes, shown: int, count: int, which: str) -> None:
    if shown < count:
        axes.set_title(f"The {shown} {which}, of {count}")


def bars(axes: Axes, values: Sequence[float], title: str, color: str | Sequence[str] = BLUE) -> None:
    """A bar in each of `named_rows`, with its value."""
    drawn = axes.barh(range(len(values)), values, height=0.62, color=color)
    known = [value for value in values if np.isfinite(value)]
    least = 1e-4 * max(map(abs, known), default=0)
    axes.bar_label(
        drawn,
        [number(value * (abs(value) > least), 3) if value in known else "" for value in values],
        padding=3,
        fontsize=8,
    )
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.set_xlabel(title)
    low, high = min([0, *known]), max([0, *known])
    room = 0.75 * (high - low or 1) / axes.get_position().width / WIDTH * (1.5 if low else 1)
    axes.set_xlim(low - room * (low < 0), high + room)


def histogram(axes: Axes, starts: Floats, ends: Floats, heights: Floats, **style: Any) -> None:
    axes.stairs(heights, np.append(starts, ends[-1:]), **{"fill": True, "color": SKY, **style})
    if len(heights) == 1:  # nothing varies: show a spike, and not a plateau
        room = 25 * (ends[0] - starts[0])
        axes.update_datalim([(starts[0] - room, 0), (ends[0] + room, 0)])


def limit_lines(axes: Axes, *limits: float | None) -> None:
    for limit in limits:
        if limit is not None:
            axes.axvline(limit, **LIMIT)


def circle(axes: Axes, radius: float, **style: Any) -> None:
    turn = np.linspace(0, 2 * np.pi, 181)
    axes.plot(radius * np.cos(turn), radius * np.sin(turn), **{"color": INK, "linewidth": 0.9, **style})


def remark(axes: Axes, text: str) -> None:
    """Say why a panel is empty."""
    axes.text(0.5, 0.6, text, ha="center", color=INK, transform=axes.transAxes, backgroundcolor="white")


def whole_ticks(axes: Axes) -> None:
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)


def legend(figure: Figure, columns: int = 5) -> None:
    """One key under all the panels, where it can cover nothing."""
    handles: dict[str, Any] = {}
    for axes in figure.axes:
        found, labels = axes.get_legend_handles_labels()
        handles |= dict(zip(labels, found, strict=True))
    if handles:
        figure.legend([*handles.values()], [*handles], loc="outside lower center", ncols=columns)


def values(records: Sequence[Any], path: str) -> Floats:
    """One number from each record; NaN, which is not drawn, where it has none."""
    return np.array([pick(record, path) for record in records], dtype=float)


def span_at_least(axes: Axes, span: float, which: str = "y") -> None:
    """Keep rounding noise from being blown up into a curve."""
    for name in which:
        low, high = getattr(axes.dataLim, f"interval{name}")
        if 0 <= high - low < span:
            axes.set(**{f"{name}lim": ((low + high - span) / 2, (low + high + span) / 2)})


def some_of(shown: int, count: int, label: str) -> str:
    return label if shown >= count else f"{label} ({shown:,} of {count:,} shown)"


def normal_curve(axes: Axes, bins: Columns, mean: float, sigma: float, **style: Any) -> None:
    """The counts that a normal distribution would put in these bins, unless it is too narrow for them."""
    width = bins["bin_end"][0] - bins["bin_start"][0]
    if sigma > width / 4 > 0:
        scores = np.linspace(-4, 4, 161)
        peak = bins["count"].sum() * width / (sigma * np.sqrt(2 * np.pi))
        axes.plot(mean + sigma * scores, peak * np.exp(-(scores**2) / 2), **style)
