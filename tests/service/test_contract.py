"""Every analysis, from request to report, through `hddmech serve`."""

import base64
import csv
import io
import json
import re
from datetime import datetime, timedelta
from xml.etree import ElementTree

import pytest
from prometheus_client.parser import text_string_to_metric_families

from benchmarks import work
from benchmarks.harness import until
from schemas.catalog import CATALOG


@pytest.mark.parametrize("name", CATALOG)
def test_example_runs_and_every_link_works(api, name):
    job = api.solve(name, CATALOG[name].example())

    CATALOG[name].result.model_validate(job["result"])
    assert CATALOG[name].request.model_validate(job["request"]).model_dump(mode="json") == job["request"]
    links = job["links"]
    report = api.get(links["report"]).text
    assert job["id"] in report
    # Drawing is slow, and the report draws every plot, so only one is asked for again.
    figures = re.findall(r"data:image/svg\+xml;base64,([^\"]+)", report)
    assert len(figures) == len(links["plots"]) > 0
    assert all(ElementTree.fromstring(base64.b64decode(svg)).tag.endswith("svg") for svg in figures)
    plot = next(iter(links["plots"].values()))
    assert api.get(plot["svg"]).content == base64.b64decode(figures[0])
    assert api.get(plot["png"]).content.startswith(b"\x89PNG")
    for path in links["tables"].values():
        rows = list(csv.reader(io.StringIO(api.get(path).text)))
        assert {len(row) for row in rows} == {len(rows[0])}


def test_catalog_lists_every_route(api):
    listed = {item["path"] for item in api.get("/v1/analyses").json()["items"]}
    assert listed == {f"/v1/{name}" for name in CATALOG}


def test_submit_says_where_and_when_to_poll(api):
    analysis, request = work.quick(labels={"lot": "ล็อต <42>"})
    response = api.post(f"/v1/{analysis}", json=request)

    assert response.status_code == 202
    assert int(response.headers["Retry-After"]) > 0
    assert response.json()["status"] == "queued"
    job = api.ended(api.get(response.headers["Location"]).json())
    assert (job["status"], job["attempts"], job["error"]) == ("succeeded", 1, None)
    assert job["labels"] == {"lot": "ล็อต <42>"}
    created, started, finished, expires = (
        datetime.fromisoformat(job[f"{moment}_at"])
        for moment in ("created", "started", "finished", "expires")
    )
    assert created < started < finished == expires - timedelta(days=30)


def test_prefer_wait_gives_the_result_in_the_same_reply(api):
    analysis, request = work.quick()
    response = api.post(f"/v1/{analysis}", json=request, headers={"Prefer": "respond-async, wait=600"})

    assert (response.status_code, response.json()["status"]) == (202, "succeeded")
    assert response.headers["Preference-Applied"] == "wait=60"


def test_the_filled_in_seed_repeats_the_result(api):
    request = CATALOG["tolerance/analyze"].example()
    del request["seed"]
    first, other = api.solve("tolerance/analyze", request), api.solve("tolerance/analyze", request)

    assert api.solve("tolerance/analyze", first["request"])["result"] == first["result"] != other["result"]


def test_a_solver_that_cannot_answer_says_why(api):
    request = CATALOG["thrust/optimize"].example()
    request["limits"]["min_film_um"] = 40
    request["bounds"]["groove_count"] = [8, 8]
    job = api.ended(api.submit("thrust/optimize", request))

    assert (job["status"], job["result"], job["error"]["code"]) == ("failed", None, "infeasible")
    assert api.get(f"/v1/jobs/{job['id']}/report").json()["code"] == "no_result"


def test_progress_moves_quick_jobs_pass_and_cancelling_frees_the_slot(api):
    long_jobs = [api.submit(*work.endless()) for _ in range(5)]  # more than there are slots
    seen = api.job_when(long_jobs[0], lambda job: job["progress"]["fraction"] > 0)
    api.job_when(long_jobs[0], lambda job: job["progress"]["fraction"] > seen["progress"]["fraction"])

    api.solve(*work.quick())
    assert api.job(long_jobs[-1])["status"] == "queued"

    cancelled = [api.cancel(job) for job in reversed(long_jobs)]
    assert {job["status"] for job in cancelled} == {"cancelled"}
    api.solve("nrro/sweep", CATALOG["nrro/sweep"].example())
    assert [api.cancel(job) for job in cancelled] == cancelled


def test_a_finished_job_cannot_be_cancelled(api):
    job = api.solve(*work.quick())
    assert api.cancel(job) == job


def test_a_job_over_its_time_limit_fails(api):
    job = api.ended(api.submit(*work.endless(time_limit_s=0.5)))
    assert (job["status"], job["error"]["code"], job["attempts"]) == ("failed", "time_limit_exceeded", 1)


def test_deleting_a_running_job_stops_it(service, api):
    job = api.running(api.submit(*work.endless()))

    assert api.delete(job["links"]["self"]).status_code == 204
    assert api.get(job["links"]["self"]).status_code == 404
    assert api.delete(job["links"]["self"]).status_code == 404
    service.process.await_event("attempt_ended", job_id=job["id"], outcome="taken_away")


def test_unknown_outputs_are_404_and_name_the_known_ones(api):
    job = api.solve(*work.quick())
    for path in ("tables/nothing.csv", "plots/nothing.svg"):
        problem = api.get(f"{job['links']['self']}/{path}").json()
        assert problem["status"] == 404
        assert next(iter(job["links"][path.split("/")[0]])) in problem["detail"]


def test_logs_are_json_and_follow_a_request_into_the_worker(service, api):
    job = api.ended(api.submit(*work.quick(), X_Request_ID="mes-0042"))

    for event in ("request", "job_accepted", "attempt_ended"):
        service.process.await_event(event, job_id=job["id"], request_id="mes-0042")
    for line in service.process.log_file.read_text().split("\n")[:-1]:
        assert {"time", "level", "event"} <= json.loads(line).keys()


def test_metrics_count_outcomes_and_durations(api):
    def read():
        samples = [
            s for family in text_string_to_metric_families(api.get("/metrics").text) for s in family.samples
        ]
        ours = [s for s in samples if s.labels.get("analysis") == "actuator/profile"]
        return {(s.name, s.labels.get("status") or s.labels.get("le")): s.value for s in ours}

    until(lambda: not api.get("/v1/jobs?status=queued").json()["items"])
    before = read()
    for _ in range(3):
        api.solve(*work.quick())
    gained = {key: value - before[key] for key, value in read().items()}

    assert gained["hddmech_jobs_finished_total", "succeeded"] == 3
    assert gained["hddmech_jobs_finished_total", "failed"] == 0
    assert gained["hddmech_job_duration_seconds_bucket", "4096.0"] == 3
    assert gained["hddmech_job_wait_seconds_count", None] == 3
    assert gained["hddmech_job_duration_seconds_sum", None] > 0
