"""The job document, and the service's other replies."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field, create_model

from schemas.analysis import Analysis
from schemas.base import Labels, Output, about
from schemas.catalog import CATALOG

__all__ = [
    "DatasetPage",
    "DatasetSummary",
    "JobError",
    "JobLinks",
    "JobPage",
    "JobProgress",
    "JobSummary",
    "PlotLinks",
    "Problem",
    "ProblemField",
]

JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]

_ID = "3f2a9c0e5b7d4e18a6c1d0b9e8f7a654"
_SELF = f"/v1/jobs/{_ID}"
_TIME = "2026-01-15T08:30:00.123456Z"


class JobProgress(Output):
    """How far the current attempt has come."""

    fraction: Annotated[float, about("From 0 to 1.", 0.4)]
    message: Annotated[str, about("What is being done, for people.", "8 grooves, start 3 of 8")]


class JobError(Output):
    """Why a job failed."""

    code: Annotated[str, about("A stable name, for programs.", "infeasible")]
    detail: Annotated[str, about("What to change, for people.", "No design reaches min_film_um = 40.")]


class PlotLinks(Output):
    """One figure, in each format."""

    svg: Annotated[str, about("As SVG.", f"{_SELF}/plots/histogram.svg")]
    png: Annotated[str, about("As PNG.", f"{_SELF}/plots/histogram.png")]


class JobLinks(Output):
    """Paths on this service. The report, tables and plots appear when the job has succeeded."""

    self: Annotated[str, about("The job.", _SELF)]
    report: Annotated[str | None, about("One HTML page that works offline.", f"{_SELF}/report")] = None
    tables: Annotated[
        dict[str, str], about("CSV files, by name.", {"chart": f"{_SELF}/tables/chart.csv"})
    ] = {}
    plots: Annotated[dict[str, PlotLinks], about("Figures, by name.", {})] = {}


class JobSummary(Output):
    """A job without its request and result."""

    id: Annotated[str, about("The job's id.", _ID)]
    analysis: Annotated[str, about("What it computes.", "thrust/optimize")]
    status: Annotated[
        JobStatus, about("A job that has succeeded, failed or been cancelled never changes again.", "running")
    ]
    progress: Annotated[JobProgress, about("How far it has come.", {"fraction": 0, "message": "Queued"})]
    created_at: Annotated[datetime, about("When it was accepted.", _TIME)]
    started_at: Annotated[datetime | None, about("When its latest attempt began.", _TIME)]
    finished_at: Annotated[datetime | None, about("When it ended. No two jobs share this time.", _TIME)]
    expires_at: Annotated[
        datetime | None, about("When it will be removed. It is set when the job ends.", _TIME)
    ]
    attempts: Annotated[int, about("How often a worker has started it.", 1)]
    labels: Labels
    solver_version: Annotated[
        str, about("The release that ran the job. Until it runs, the release that accepted it.", "0.1.0")
    ]
    error: Annotated[JobError | None, about("Set when it has failed.", {"code": "infeasible", "detail": "…"})]
    links: Annotated[JobLinks, about("Where to find it and its outputs.", {"self": _SELF})]


class JobPage(Output):
    """One page of a listing."""

    items: Annotated[list[JobSummary], about("The jobs.", [])]
    next_cursor: Annotated[
        str | None,
        about(
            "Send it as `cursor`, with the same filters. It is null on the last page.", "c1768465800123456"
        ),
    ]


class DatasetSummary(Output):
    """A dataset without its columns."""

    id: Annotated[str, about("The dataset's id.", "5f0c2b7e9a414d0c8e3b6a1d2c4f7e90")]
    created_at: Annotated[datetime, about("When it was uploaded.", _TIME)]
    expires_at: Annotated[datetime, about("When it will be deleted.", _TIME)]
    format: Annotated[str, about("The file's format, as in the dataset's `read_as`.", "csv")]
    rows: Annotated[int, about("How many rows of data the file has.", 125)]
    column_count: Annotated[int, about("How many columns the dataset has.", 3)]
    size_bytes: Annotated[int, about("The space that it takes in the storage.", 4096)]


class DatasetPage(Output):
    """One page of the listing of datasets."""

    items: Annotated[list[DatasetSummary], about("The datasets.", [])]
    next_cursor: Annotated[
        str | None,
        about("Send it as `cursor` to get the next page. It is null on the last page.", "d1768465800123456"),
    ]


class ProblemField(Output):
    """One fault in a request."""

    pointer: Annotated[
        str, about("A JSON Pointer into the body, or to a query parameter.", "/bearing/seal_ratio")
    ]
    detail: Annotated[str, about("What is wrong there.", "Input should be less than 1")]


class Problem(Output):
    """A refusal, as RFC 9457 lays it out."""

    type: Annotated[str, about("Always about:blank; `code` tells problems apart.", "about:blank")]
    title: Annotated[str, about("The name of the HTTP status.", "Not Found")]
    status: Annotated[int, about("The HTTP status.", 404)]
    code: Annotated[str, about("A stable name, for programs.", "not_found")]
    detail: Annotated[str, about("What happened, for people.", "There is no such job.")]
    errors: Annotated[list[ProblemField], about("The fields at fault, if any.", [])]


def _job_model(analysis: Analysis) -> type[JobSummary]:
    fields: dict[str, Any] = {
        "analysis": (Literal[analysis.name], about("What it computes.", analysis.name)),
        "request": (analysis.request, Field(description="As validated, with defaults and seed filled in.")),
        "result": (analysis.result | None, Field(description="Set when the job has succeeded.")),
    }
    name = f"{analysis.family.title()}{analysis.verb.title()}Job"
    return create_model(name, __base__=JobSummary, __doc__=f"A job of {analysis.name}.", **fields)


JOB_MODELS = {name: _job_model(analysis) for name, analysis in CATALOG.items()}
