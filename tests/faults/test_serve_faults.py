"""`hddmech serve` when its parts die, or the power fails."""

import signal

from benchmarks import work
from benchmarks.harness import send, until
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


def test_power_cut(site, gate):
    serve, api = site.serve()
    earlier = api.solve(*work.quick())
    table = api.get(next(iter(earlier["links"]["tables"].values()))).content
    running = gate.holding(api, gate.submit(api))
    just_accepted = gate.submit(api, Idempotency_Key="last")
    serve.kill()
    with next(site.folder.glob("data/appendonlydir/*.incr.aof")).open("ab") as journal:
        journal.write(b"*2\r\n$3\r\nDEL" + bytes(100_000))  # a write that never reached the disk
    gate.open(running)
    gate.open(just_accepted)

    _, api = site.serve()
    assert api.job(earlier) == earlier
    assert api.get(next(iter(earlier["links"]["tables"].values()))).content == table
    assert gate.submit(api, Idempotency_Key="last")["id"] == just_accepted["id"]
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
