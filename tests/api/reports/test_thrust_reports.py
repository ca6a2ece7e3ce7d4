import pytest

from api.reports import FinishedJob
from api.reports.page import render_report
from api.reports.presentations import summarize
from tests.api.reports.jobs import finish, job_of

ADDED_SINCE_THE_FIRST_RELEASE = ("tilt_", "oil", "temperature_c", "grooved_member")


def as_first_stored(value):
    if isinstance(value, list):
        return [as_first_stored(item) for item in value]
    if not isinstance(value, dict):
        return value
    added = ADDED_SINCE_THE_FIRST_RELEASE + ("viscosity_pa_s",) * ("discretization_error" in value)
    return {name: as_first_stored(item) for name, item in value.items() if not name.startswith(added)}


@pytest.mark.parametrize("analysis", ["thrust/analyze", "thrust/optimize"])
def test_a_job_of_the_first_release_is_reported_without_the_tilt(analysis):
    job = job_of(analysis)
    page = render_report(FinishedJob(as_first_stored(job.document), {})).decode()
    assert "Stiffness K at 100 Hz" in page
    assert "Tilt" not in page
    assert "Tilt cross spring" in render_report(FinishedJob(job.document, {})).decode()


def test_a_lot_names_the_parts_that_are_not_accepted():
    columns = {"Serial": ["a", "b", "c"], "Depth": [10, 7, None], "Width ratio": [0.5] * 3}
    summary = dict(summarize(finish("thrust/predict", data={"columns": columns}).document))
    assert summary["Accepted"] == "1 of 3 parts (33.33%)"
    assert (summary["Rejected"], summary["Could not be judged"]) == ("1: b", "1: c")
