"""Links that show one report without a key."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from benchmarks import work
from benchmarks.harness import Site, until


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    settings = {"api_keys": "mes:mes-key,lab:lab-key", "root_path": "tools/hddmech/", "log_level": "debug"}
    with Site(tmp_path_factory.mktemp("sharing"), **settings) as site:
        site.store()
        site.process, site.mes = site.api(key="mes-key")
        site.worker("quick", lazy=True)
        site.stranger = site.client(site.mes.url)
        yield site


@pytest.fixture
def job(site):
    return site.mes.solve(*work.quick())


def share(site, job, **options):
    response = site.mes.post(f"{job['links']['self']}/share", **options)
    assert response.status_code == 200, response.text
    return response.json()


def test_a_link_shows_its_report_and_nothing_else(site, job):
    shared = share(site, job)
    page = site.stranger.get(shared["url"])
    token = shared["url"].removeprefix("/tools/hddmech/shared/")

    assert page.text == site.mes.get(job["links"]["report"]).text
    assert (page.headers["Cache-Control"], page.headers["Referrer-Policy"]) == ("no-store", "no-referrer")
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert len(token) == 43
    assert shared["url"] != share(site, job)["url"]
    for wrong in (shared["url"][:-1], f"{shared['url']}/tables/profile.csv", f"/shared/{job['id']}"):
        assert site.stranger.get(wrong).status_code == 404
    assert site.stranger.get(job["links"]["report"], headers={"X-API-Key": token}).status_code == 401


def test_only_the_owner_shares_and_only_a_result(site, job):
    path = f"{job['links']['self']}/share"
    waiting = site.mes.submit(*work.endless())

    assert site.stranger.post(path).status_code == 401
    assert site.stranger.post(path, headers={"X-API-Key": "lab-key"}).status_code == 404
    assert site.mes.post(f"{waiting['links']['self']}/share").json()["code"] == "no_result"
    assert site.mes.post(path, json={"lifetime_s": 0}).json()["errors"][0]["pointer"] == "/lifetime_s"


def test_a_link_expires(site, job):
    usual = datetime.fromisoformat(share(site, job, json={"lifetime_s": None})["expires_at"])
    brief = share(site, job, json={"lifetime_s": 1})

    assert timedelta(days=6.9) < usual - datetime.now(UTC) <= timedelta(days=7)
    assert share(site, job, json={"lifetime_s": 300 * 86_400})["expires_at"] == job["expires_at"]
    assert until(lambda: site.stranger.get(brief["url"]).status_code == 404)


def test_a_link_dies_with_its_job(site, job):
    shared = share(site, job)
    site.mes.delete(job["links"]["self"])
    assert site.stranger.get(shared["url"]).status_code == 404


def test_a_link_is_neither_logged_nor_stored(site, job):
    url = share(site, job)["url"]
    token = url.rpartition("/")[2]
    for method, path in [("POST", url), ("GET", f"/wrong{url}"), ("GET", f"{url}/"), ("HEAD", url)]:
        site.stranger.request(method, path, headers={"X-Request-ID": method})

    assert site.process.await_event("request", request_id="HEAD")["path"] == "/shared/..."
    assert token not in json.dumps([process.log_file.read_text() for process in site.processes])
    assert token.encode() not in b"".join(file.read_bytes() for file in site.folder.glob("appendonlydir/*"))
