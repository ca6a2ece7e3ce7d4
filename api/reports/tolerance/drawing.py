"""Marks that several tolerance plots use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from api.reports import marks
from api.reports.tolerance.terms import span
from api.reports.wording import titled
from schemas.tolerance import ToleranceLimits

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Span = tuple[float, float]

MANY_POINTS = 500


def dots(count: int) -> dict[str, Any]:
    """Thousands of dots are drawn as pixels, which keeps an SVG small."""
    many = count > MANY_POINTS
    return {"marker": "o", "markersize": 2 if many else 4, "markeredgewidth": 0, "rasterized": many}


def gap_axis(axes: Axes, limits: ToleranceLimits | None, unit: str) -> None:
    if limits:
        marks.limit_lines(axes, limits.lower, limits.upper)
    axes.set_xlabel(titled("Gap", unit))


def text_beside(axes: Axes, texts: Sequence[str]) -> None:
    """A column of text to the right of `named_rows`."""
    side = axes.secondary_yaxis("right")
    side.set_ticks(range(len(texts)), [marks.wrapped(text, 40) for text in texts])
    side.tick_params(length=0, labelsize=8)
    side.spines["right"].set_visible(False)


def draw_spans(axes: Axes, spans: Mapping[int, Span], color: str, label: str = "") -> None:
    """A bar from the start to the end of each span, in its row."""
    if spans:
        lows, highs = np.transpose([*spans.values()])
        axes.barh([*spans], highs - lows, 0.5, lows, color=color, edgecolor=color, linewidth=1.2, label=label)
    axes.use_sticky_edges = False


def named_spans(figure: Figure, spans: Mapping[str, Span], colors: Sequence[str]) -> Axes:
    """A row for each span, with its name on the left and its ends on the right."""
    (axes,) = marks.named_rows(figure, [*spans])
    for row, (ends, color) in enumerate(zip(spans.values(), colors, strict=False)):
        draw_spans(axes, {row: ends}, color)
    text_beside(axes, [span(*ends) for ends in spans.values()])
    return axes
