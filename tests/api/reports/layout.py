"""What a reader would object to in a figure."""

import itertools
from unittest import mock

from matplotlib.text import Text

from api.reports.canvas import drawn
from api.reports.presentations import offered_plots


def plots_of(job):
    return offered_plots(job.document["analysis"], tuple(job.tables))


def laid_out(plot, job):
    """The figure, and each text that it shows with its box."""
    shown = []
    with drawn(plot, job) as figure, mock.patch.object(Text, "draw", lambda text, _: shown.append(text)):
        figure.draw_without_rendering()
        texts = [text for text in dict.fromkeys(shown) if text.get_visible() and text.get_text()]
        return figure, [(text.get_text(), text.get_window_extent().padded(-1)) for text in texts]


def faults(plot, job):
    figure, texts = laid_out(plot, job)
    for (one, box), (other, other_box) in itertools.combinations(texts, 2):
        if box.overlaps(other_box):
            yield f"{one!r} overlaps {other!r}"
    for text, box in texts:
        if not all(figure.bbox.contains(*corner) for corner in box.corners()):
            yield f"{text!r} is cut off"
    for axes in figure.axes:
        is_colour_bar = axes.get_label() == "<colorbar>"
        if not is_colour_bar and not any(
            each.get_xlabel() for each in axes.get_shared_x_axes().get_siblings(axes)
        ):
            yield "an x axis has no title"
