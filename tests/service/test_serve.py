"""`hddmech serve` as a supervisor."""

import shutil
import signal
import socket

from benchmarks import work
from benchmarks.harness import HDDMECH, hddmech, send, until
from workers.supervision.processes import is_alive


def part(serve, name):
    return serve.member(serve.events("part_started", part=name)[-1]["part_pid"])


def test_dead_parts_are_restarted_and_ctrl_c_leaves_nothing(site):
    serve, api = site.serve()
    earlier = api.solve(*work.quick())
    job = api.running(api.submit(*work.endless()))

    for name in ("api", "store", "worker-quick", "worker-long"):
        part(serve, name).kill()
        until(lambda name=name: len(serve.events("part_started", part=name)) == 2)
        until(lambda: api.answers("/v1/jobs"))
    assert api.job(earlier) == earlier
    api.solve(*work.quick())
    api.running(job, attempt=2)

    family = serve.family()
    assert serve.stop(signal.SIGINT) == 0
    assert not any(map(is_alive, family))
    assert serve.events("attempt_ended", job_id=job["id"], outcome="handed_back")


def test_power_cut(site):
    serve, api = site.serve()
    earlier = api.solve(*work.quick())
    table = api.get(next(iter(earlier["links"]["tables"].values()))).content
    running = api.running(api.submit(*work.slow()))
    just_accepted = api.submit(*work.lot(0.05), Idempotency_Key="last")
    serve.kill()
    with next(site.folder.glob("data/appendonlydir/*.incr.aof")).open("ab") as journal:
        journal.write(b"*2\r\n$3\r\nDEL" + bytes(100_000))  # a write that never reached the disk

    _, api = site.serve()
    assert api.job(earlier) == earlier
    assert api.get(next(iter(earlier["links"]["tables"].values()))).content == table
    assert api.submit(*work.lot(0.05), Idempotency_Key="last")["id"] == just_accepted["id"]
    assert [api.ended(job)["status"] for job in (running, just_accepted)] == ["succeeded"] * 2
    assert api.job(running)["attempts"] == 2


def test_starts_cleanly_after_only_the_parent_was_killed(site):
    serve, api = site.serve()
    earlier = api.solve(*work.quick())
    orphans = serve.family()[1:]
    site.callback(send, signal.SIGKILL, orphans)
    frozen = part(serve, "api")
    frozen.suspend()  # so that it cannot leave by itself, and keeps the port
    serve.stop(signal.SIGKILL)

    _, api = site.serve(port=api.base_url.port)
    assert not any(map(is_alive, orphans))
    assert api.job(earlier) == earlier


def test_refuses_a_data_directory_in_use(service):
    ran = hddmech("serve", "--port", 0, "--data-dir", service.folder / "data")

    assert ran.returncode == 1
    assert "in use by another" in ran.stderr
    assert service.http.answers("/readyz")


def test_a_copy_of_a_live_data_directory_starts_and_leaves_the_original_alone(service, site):
    job = service.http.solve(*work.quick())
    family = service.process.family()[0].children()
    shutil.copytree(service.folder / "data", site.folder / "data", ignore=shutil.ignore_patterns("*.sock"))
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
