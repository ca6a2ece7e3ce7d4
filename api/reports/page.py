"""The report: one HTML page that needs nothing else."""

import base64
import re
from functools import cache

import jinja2

from api.reports.fonts import thai_font
from api.reports.inputs import input_sections
from api.reports.job import FinishedJob
from api.reports.presentations import offered_plots, presentation_of, render_plot, summarize
from api.reports.wording import printable
from schemas.catalog import CATALOG

_THAI = re.compile("[\u0e00-\u0e7f]")
_NUMERIC = re.compile(r"[-+±–0-9.e%, ]*|[-+0-9.e]+ to [-+0-9.e]+")


def render_report(job: FinishedJob) -> bytes:
    """The answer and the warnings first; then the figures, the details, the inputs and the record."""
    name = job.document["analysis"]
    analysis = CATALOG.get(name)
    details = presentation_of(name).details(job.request, job.result)
    content = {
        "job": job.document,
        "title": analysis.summary if analysis else name,
        "answer": summarize(job.document),
        "figures": [
            (plot.caption, _base64(render_plot(job, plot.name, "svg")))
            for plot in offered_plots(name, tuple(job.tables)).values()
        ],
        "details": [listing for listing in details if listing.rows],
        "inputs": input_sections(job.request, analysis.request if analysis else None),
        "tables": [*job.tables],
    }
    page = _template().render(content, thai_font=None)
    if _THAI.search(page):
        page = _template().render(content, thai_font=_base64(thai_font().read_bytes()))
    return printable(page).encode()


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("api.reports", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["numeric"] = _NUMERIC.fullmatch
    return environment.get_template("report.html")
