"""Keys, and what one client can see of another."""

import asyncio

import httpx
import pytest
from fastapi.routing import iter_route_contexts

from api.app import create_app
from benchmarks import work
from benchmarks.harness import hddmech
from schemas.catalog import CATALOG
from workers.settings import Settings


@pytest.mark.parametrize(
    "authorization", ["", "Bearer", "Bearer mes", "Bearer mes-secre", "Basic mes-secret"]
)
@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/analyses", "/metrics"])
def test_a_wrong_key_is_401(unmanned, path, authorization):
    response = unmanned.mes.get(path, headers={"Authorization": authorization})

    assert (response.status_code, response.json()["code"]) == (401, "unauthorized")
    assert response.headers["WWW-Authenticate"] == "Bearer"


def test_the_key_may_come_as_x_api_key(unmanned):
    job = unmanned.mes.submit(*work.quick())
    stranger = unmanned.client(unmanned.mes.url)

    def status(**headers):
        return stranger.get(job["links"]["self"], headers={"X-API-Key": "mes-secret"} | headers).status_code

    assert status() == 200
    assert status(Authorization="Basic bG9naW46cHJveHk=") == 200
    assert status(**{"X-API-Key": "lab-secret"}) == 404
    assert status(**{"X-API-Key": "mes"}) == 401


@pytest.mark.parametrize("root_path", ["", "/hddmech", "/v1"])
def test_every_route_needs_a_key_unless_it_is_listed_here(root_path):
    app = create_app(Settings(redis_url="unix:///unused", api_keys="mes:key", root_path=root_path))
    app.add_api_route("/added-later", lambda: None)
    routes = [
        (method, route.path) for route in iter_route_contexts(app.routes) for method in route.methods or ()
    ]

    async def open_paths(prefix):
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://127.0.0.1") as http:
            return {
                path for verb, path in routes if (await http.request(verb, prefix + path)).status_code != 401
            }

    listed = {
        "/",
        "/healthz",
        "/readyz",
        "/docs",
        "/docs/oauth2-redirect",
        "/openapi.json",
        "/shared/{token}",
    }
    assert len(routes) > len(CATALOG) + len(listed)
    assert asyncio.run(open_paths("")) == listed
    assert asyncio.run(open_paths(root_path)) <= listed


def test_health_and_docs_need_no_key(unmanned):
    stranger = unmanned.client(unmanned.mes.url)

    assert [stranger.get(path).status_code for path in ("/healthz", "/docs", "/openapi.json")] == [200] * 3
    assert (
        stranger.get("/readyz").json()["detail"]
        == "The quick queue has no worker. The long queue has no worker."
    )


def test_anothers_job_and_dataset_are_unknown(unmanned):
    mes, lab = unmanned.mes, unmanned.lab
    job = mes.submit(*work.quick(labels={"secret": "yes"}), Idempotency_Key="shared")
    dataset = mes.post("/v1/datasets", content=b"x\n1.5\n2.5\n3.0\n")
    path = job["links"]["self"]

    for method, target in [
        ("GET", path),
        ("DELETE", path),
        ("POST", f"{path}/cancel"),
        ("GET", f"{path}/report"),
    ]:
        assert lab.request(method, target).status_code == 404
    for method in ("GET", "DELETE"):
        assert lab.request(method, dataset.headers["Location"]).status_code == 404
    capability = {"data": {"dataset": dataset.json()["id"]}, "column": "x", "limits": {"upper": 9}}
    assert (
        lab.post("/v1/tolerance/capability", json=capability).json()["errors"][0]["pointer"]
        == "/data/dataset"
    )
    assert lab.get("/v1/jobs?label=secret:yes").json()["items"] == []
    assert lab.submit(*work.quick(), Idempotency_Key="shared")["id"] != job["id"]
    assert mes.job(job)["status"] == "queued"


def test_two_keys_of_one_name_are_one_client(unmanned):
    job = unmanned.lab.submit(*work.quick())
    assert unmanned.client(unmanned.lab.url, "lab-spare").job(job)["id"] == job["id"]


def test_keys_are_never_logged(unmanned):
    unmanned.mes.get("/v1/jobs", headers={"Authorization": "Bearer wrong-secret", "X-Request-ID": "probe"})

    unmanned.process.await_event("request", request_id="probe", status=401)
    assert "-secret" not in unmanned.process.log_file.read_text()


def test_malformed_keys_stop_the_start_without_being_shown(tmp_path):
    ran = hddmech("serve", "--port", 0, settings={"api_keys": "mes:top-secret,other-secret"}, cwd=tmp_path)

    assert ran.returncode == 1
    assert "HDDMECH_API_KEYS: entry 2" in ran.stderr
    assert "secret" not in ran.stderr + ran.stdout


def test_no_keys_beyond_loopback_takes_a_flag(tmp_path):
    ran = hddmech("serve", "--host", "0.0.0.0", "--port", 0, cwd=tmp_path)

    assert ran.returncode == 1
    assert "--allow-no-keys" in ran.stderr
