"""`hddmech serve` as a supervisor."""

import socket

from benchmarks import work
from benchmarks.harness import HDDMECH, hddmech
from tests.service.copying import copy_live
from workers.supervision.processes import is_alive


def test_refuses_a_data_directory_in_use(service):
    ran = hddmech("serve", "--port", 0, "--data-dir", service.folder / "data")

    assert ran.returncode == 1
    assert "in use by another" in ran.stderr
    assert service.http.answers("/readyz")


def test_a_copy_of_a_live_data_directory_starts_and_leaves_the_original_alone(service, site):
    job = service.http.solve(*work.quick())
    family = service.process.family()[0].children()
    copy_live(service.folder / "data", site.folder / "data")
    _, api = site.serve(ready=False)

    assert api.job(job) == job
    assert all(map(is_alive, family))


def test_says_when_its_port_is_taken(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ran = hddmech("serve", "--port", port, "--data-dir", tmp_path)

    assert ran.returncode == 1
    assert f"Port {port} on 127.0.0.1 is already in use" in ran.stderr


def test_uses_the_redis_it_is_given(site):
    site.store()
    serve, api = site.serve(ready=False)
    job = api.submit(*work.quick())

    assert site.redis.exists(f"hddmech:job:{job['id']}")
    assert not serve.events("part_started", part="store")


def test_a_long_foreign_path_and_a_shadowing_folder_do_not_matter(site):
    home = site.folder / ("ข้อมูล 100% " + "x" * 100)
    for package in ("api", "workers", "schemas", "solvers"):
        (home / package).mkdir(parents=True)
        (home / package / "__init__.py").write_text("raise RuntimeError('shadowed')")
    serve = site.start([HDDMECH, "serve", "--port", 0], cwd=home)
    api = site.client(serve.await_event("listening")["url"])

    assert api.get(api.solve(*work.quick())["links"]["report"]).status_code == 200
    assert serve.stop() == 0
    assert not serve.events("part_died")
