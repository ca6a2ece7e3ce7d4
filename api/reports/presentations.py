"""Every analysis's presentation, by the analysis's name."""

from collections.abc import Sequence
from functools import lru_cache

from api.reports import actuator, journal, nrro, spindle, thrust, tolerance
from api.reports.job import FinishedJob, Json
from api.reports.parts import Plot, Presentation, Row

PRESENTATIONS = {
    name: presentation
    for family in (thrust, journal, nrro, spindle, tolerance, actuator)
    for name, presentation in family.PRESENTATIONS.items()
}
_PLAIN = Presentation(lambda request, result: [], [], lambda request, result: [])


def presentation_of(analysis: str) -> Presentation:
    """An analysis that has none yet, or that only a newer worker knows, still gets its inputs reported."""
    return PRESENTATIONS.get(analysis, _PLAIN)


def summarize(document: Json) -> list[Row]:
    """The answer in a few rows."""
    return [*presentation_of(document["analysis"]).answer(document["request"], document["result"])]


def plot_names(analysis: str, table_names: Sequence[str]) -> list[str]:
    """The plots that a job with these tables has."""
    return [*offered_plots(analysis, tuple(table_names))]


@lru_cache(maxsize=256)
def offered_plots(analysis: str, table_names: tuple[str, ...]) -> dict[str, Plot]:
    return {plot.name: plot for plot in presentation_of(analysis).plots if {*plot.needs} <= {*table_names}}


def render_plot(job: FinishedJob, name: str, image_format: str) -> bytes:
    """One of `plot_names`, as `svg` or `png`."""
    from api.reports.canvas import render

    return render(offered_plots(job.document["analysis"], tuple(job.tables))[name], job, image_format)
