"""The service under a prefix, behind nginx, with the configuration that the manual gives."""

import json
import re
import shutil
from pathlib import Path

import pytest

from benchmarks import work
from benchmarks.harness import free_port, hddmech, until

MANUAL = (Path(__file__).parents[2] / "docs" / "operations.md").read_text(encoding="utf-8")
LOCATIONS = re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@pytest.fixture
def proxy(site):
    """A client of nginx, which knows nothing of the prefix. Only the links lead it there."""
    site.store()
    _, direct = site.api(root_path="/hddmech", api_keys="mes:key")
    site.worker("quick", lazy=True)
    port = free_port()
    folders = "".join(f"{kind}_temp_path {kind};" for kind in TEMPORARY)
    locations = LOCATIONS.replace("http://127.0.0.1:8000", direct.url)
    (site.folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}"
        f"http {{ access_log access.log; {folders} server {{ listen 127.0.0.1:{port}; {locations} }} }}"
    )
    nginx = shutil.which("nginx") or "/usr/sbin/nginx"
    site.start([nginx, "-p", site.folder, "-c", "nginx.conf", "-e", "stderr"])
    client = site.client(f"http://127.0.0.1:{port}", "key")
    until(lambda: client.answers("/hddmech/healthz"))
    return client


def test_every_link_leads_through_the_proxy(site, proxy):
    analysis, request = work.quick()
    path = next(a["path"] for a in proxy.get("/hddmech/v1/analyses").json()["items"] if a["name"] == analysis)
    location = proxy.post(path, json=request).headers["Location"]
    job = until(lambda: (now := proxy.get(location).json())["finished_at"] and now)
    links = job["links"]
    dataset = proxy.post("/hddmech/v1/datasets", content=b"x\n1.5\n").headers["Location"]
    stranger = site.client(proxy.url)

    listed = proxy.get("/hddmech/v1/jobs").json()["items"][0]["links"]["self"]
    plots = [plot["svg"] for plot in links["plots"].values()]
    for link in (links["self"], listed, links["report"], dataset, *links["tables"].values(), *plots):
        assert (proxy.get(link).status_code, stranger.get(link).status_code) == (200, 401), link
    shared = proxy.post(f"{location}/share").json()["url"]
    assert job["id"] in stranger.get(shared).text
    logs = "".join(file.read_text() for file in site.folder.glob("*.log"))
    assert location in logs
    assert shared.rpartition("/")[2] not in logs


def test_the_docs_page_finds_its_files_and_its_server(site, proxy):
    stranger = site.client(proxy.url)
    page = stranger.get("/hddmech/", follow_redirects=True)
    addresses = re.findall(r"""(?:src=|href=|url: )["']([^"']+)""", page.text)

    assert page.url.path == "/hddmech/docs"
    assert [stranger.get(address).status_code for address in addresses] == [200] * 4
    assert stranger.get("/hddmech/openapi.json").json()["servers"] == [{"url": "/hddmech"}]


def test_the_command_line_works_through_the_proxy(proxy, tmp_path):
    analysis, request = work.quick()
    options = ["--url", f"{proxy.url}/hddmech", "--api-key", "key", "--out", tmp_path / "out"]
    ran = hddmech("run", analysis, "-", *options, input=json.dumps(request))

    assert ran.returncode == 0, ran.stderr
    assert (tmp_path / "out" / "report.html").exists()
    assert hddmech("health", "--url", f"{proxy.url}/hddmech").returncode == 0
