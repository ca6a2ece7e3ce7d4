"""A factory's own Redis: its users, its URLs and its firewall. Health checks must tell the truth."""

import re
import socket
from pathlib import Path

import pytest

from benchmarks import work
from benchmarks.harness import free_port, hddmech, until
from tests.faults.relay import Relay
from tests.service.waiters import api_without_fallback, reply_to, start_waiting

MANUAL = (Path(__file__).parents[2] / "docs" / "operations.md").read_text(encoding="utf-8")
DOCUMENTED_RULES = re.search(r"ACL SETUSER hddmech on >PASSWORD (.+)", MANUAL)[1]


@pytest.fixture
def port(site):
    port = free_port()
    site.store("--port", port, "--bind", "127.0.0.1")
    return port


def allow(site, rules, password="secret"):
    site.redis.execute_command("ACL", "SETUSER", "hddmech", "on", f">{password}", *rules.split())


def worker_is_healthy(site):
    return hddmech("health", "--queue", "quick", settings=site.settings).returncode == 0


def quick_queue_is_served(api):
    return "The quick queue" not in api.get("/readyz").json()["detail"]


def logs(site):
    return "".join(process.log_file.read_text() for process in site.processes)


@pytest.mark.parametrize(
    ("rules", "password", "url"),
    [
        (DOCUMENTED_RULES, "secret;more", "redis://hddmech:secret;more@127.0.0.1:{port}/2"),
        (
            "~hddmech:* &hddmech:* +@all",
            "secret",
            "redis://127.0.0.1:{port}?username=hddmech&password=secret",
        ),
    ],
)
def test_everything_works_for_a_user_with_few_rights(site, port, rules, password, url):
    allow(site, rules, password)
    site.settings["redis_url"] = url.format(port=port)
    _, api = site.api()
    site.worker("quick", lazy=True)

    job = api.solve(*work.quick(labels={"lot": "1"}))
    dataset = api.post("/v1/datasets", content=b"x\n1.5\n").headers["Location"]
    for path in ("/v1/jobs?label=lot:1", "/metrics", dataset, *job["links"]["tables"].values()):
        api.get(path).raise_for_status()
    api.cancel(api.submit(*work.endless()))
    for path in (job["links"]["self"], dataset):
        api.delete(path).raise_for_status()
    until(lambda: quick_queue_is_served(api))
    assert worker_is_healthy(site)
    assert site.redis.acl_log() == []
    assert "secret" not in logs(site)


def test_a_worker_counts_only_while_it_consumes(site, port):
    allow(site, "~* &* +@all -brpop")
    site.settings["redis_url"] = f"redis://hddmech:secret@127.0.0.1:{port}"
    _, api = site.api()
    worker = site.worker("quick", lazy=True)

    assert "brpop" in worker.await_event("store_refused", level="error")["reason"]
    assert not quick_queue_is_served(api)
    assert not worker_is_healthy(site)

    allow(site, "+brpop")
    until(lambda: quick_queue_is_served(api))
    api.solve(*work.quick())

    allow(site, "-brpop")
    until(lambda: not quick_queue_is_served(api))


def test_a_wrong_password_is_logged_and_can_be_put_right(site, port):
    allow(site, "~* &* +@all", password="another")
    site.settings["redis_url"] = f"redis://hddmech:secret@127.0.0.1:{port}"
    server, api = site.api()
    worker = site.worker("quick", lazy=True, ready=False)

    for process in (server, worker):
        assert "password" in process.await_event("store_refused", level="error")["reason"]
    assert api.get("/readyz").status_code == 503
    assert not worker_is_healthy(site)

    allow(site, "")
    api.solve(*work.quick())
    assert "secret" not in logs(site)


def test_a_connection_that_is_dropped_silently_is_replaced(site):
    site.store()
    _, direct = site.api()
    relay = site.enter_context(Relay(site.settings["redis_url"].removeprefix("unix://")))
    behind_firewall = f"redis://127.0.0.1:{relay.port}"
    server, api = api_without_fallback(site, redis_url=behind_firewall)
    site.worker("quick", lazy=True, redis_url=behind_firewall)
    job = direct.submit(*work.endless(labels={"lot": "awaited"}))
    until(lambda: site.redis.pubsub_numsub("hddmech:finished")[0][1] == 2)

    with socket.create_connection((api.base_url.host, api.base_url.port)) as waiter:
        start_waiting(waiter, job)
        until(lambda: b"awaited" in relay.carried)  # the API has read the job, and now waits
        relay.drop_silently()
        direct.cancel(job)
        assert reply_to(waiter)["status"] == "cancelled"
    assert server.events("subscription_lost")
    direct.solve(*work.quick())
