"""From a plot to the bytes of an image. Only this module imports matplotlib."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, Locator

from api.reports.fonts import THAI_FAMILY, thai_font
from api.reports.job import FinishedJob
from api.reports.parts import Plot
from api.reports.wording import printable

_STYLE = Path(__file__).with_name("figure.mplstyle")
_OWN_FAMILIES = ("DejaVu Sans", THAI_FAMILY)
_FAMILIES_IF_INSTALLED = ("Noto Sans CJK JP", "Microsoft YaHei", "Hiragino Sans", "WenQuanYi Zen Hei")
_CHARACTERS_AN_INCH = 12.5
# No date and no version: the same job gives the same bytes.
_NO_METADATA = {"svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]), "png": {"Software": None}}


def render(plot: Plot, job: FinishedJob, image_format: str) -> bytes:
    file = io.BytesIO()
    with drawn(plot, job) as figure:
        # Outlines look the same everywhere. A script that our fonts lack is left to the viewer's.
        matplotlib.rcParams["svg.fonttype"] = "path" if _has_every_glyph(figure) else "none"
        figure.savefig(file, format=image_format, metadata=_NO_METADATA[image_format])
    return file.getvalue()


@contextmanager
def drawn(plot: Plot, job: FinishedJob) -> Iterator[Figure]:
    """The figure, while the style holds. The style is global, so one process draws one figure at a time."""
    style = matplotlib.style.context(["default", _STYLE, {"font.family": _families()}])
    with style, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = Figure()
        plot.draw(figure, job)
        for text in figure.findobj(Text):
            text.set_text(printable(text.get_text()))
        for axes in figure.axes:
            if isinstance(usual := axes.xaxis.get_major_locator(), AutoLocator):
                axes.xaxis.set_major_locator(_RoomyLocator(axes, usual))
        yield figure


class _RoomyLocator(Locator):
    """As many ticks along x as their labels have room for. matplotlib assumes short ones, unlike 74.0025."""

    def __init__(self, axes: Axes, usual: AutoLocator) -> None:
        self._axes, self._usual = axes, usual

    def __call__(self) -> Sequence[float]:
        low, high = self._axes.get_xlim()
        characters = _CHARACTERS_AN_INCH * self._axes.bbox.width / self._axes.figure.dpi
        for intervals in range(9, 0, -1):
            self._usual.set_params(nbins=intervals)
            ticks = self._usual.tick_values(low, high)
            longest = max(map(len, self._axes.xaxis.get_major_formatter().format_ticks([*ticks])))
            if len(ticks) < 2 or (longest + 2) * (high - low) <= characters * (ticks[1] - ticks[0]):
                break
        return ticks


@cache
def _families() -> list[str]:
    fontManager.addfont(thai_font())
    installed = fontManager.get_font_names()
    return [*_OWN_FAMILIES, *(name for name in _FAMILIES_IF_INSTALLED if name in installed), "sans-serif"]


@cache
def _own_characters() -> set[int]:
    fonts = (get_font(findfont(FontProperties(family=[family]))) for family in _OWN_FAMILIES)
    return {ord("\n")}.union(*(font.get_charmap() for font in fonts))


def _has_every_glyph(figure: Figure) -> bool:
    return all({*map(ord, text.get_text())} <= _own_characters() for text in figure.findobj(Text))
