"""What the tolerance and quality reports say."""

import copy

from api.reports import FinishedJob, summarize
from tests.api.reports.jobs import job_of
from tests.api.reports.layout import laid_out, plots_of


def test_an_inspection_leads_with_its_verdict_and_the_worst_characteristic():
    assert summarize(job_of("tolerance/inspect").document)[:2] == [
        ("Lot", "FAILED: 1 of 8 failed"),
        ("Worst 1", "hub bore (mm), cavity 2: FAILED. Cpk is 1.01, and at least 1.33 is required."),
    ]


def test_a_capability_of_the_first_release_is_still_drawn():
    job = job_of("tolerance/capability")
    document = copy.deepcopy(job.document)
    for field in ("sample_columns", "subgroup_by", "sigma_method", "target", "distribution"):
        del document["request"][field]
    for field in ("sigma_method", "subgroup_size", "subgroup_count", "cpm", "distribution", "fit"):
        del document["result"][field]
    del document["result"]["control"]["spread"], document["result"]["control"]["signals"]
    run = {name: job.tables["run"][name] for name in ("row", "size", "value", "range")}
    old = FinishedJob(document, {"histogram": job.tables["histogram"], "run": run})
    assert [*plots_of(old)] == ["histogram", "control_chart"]
    assert "Control limits" in [text for text, _ in laid_out(plots_of(old)["control_chart"], old)[1]]
    assert dict(summarize(document))["Cpk"] == dict(summarize(job.document))["Cpk"]
