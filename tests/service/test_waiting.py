"""`Prefer: wait`."""

import socket
import time
from contextlib import ExitStack

from benchmarks import work
from tests.service.waiters import api_without_fallback, reply_to, start_waiting


def test_waiting_clients_hold_no_thread_and_all_hear_the_end(site):
    site.store()
    process, api = api_without_fallback(site)
    job = api.submit(*work.quick())
    with ExitStack() as stack:
        address = (api.base_url.host, api.base_url.port)
        waiters = [stack.enter_context(socket.create_connection(address)) for _ in range(300)]
        for waiter in waiters:
            start_waiting(waiter, job)

        assert api.job(job, wait_s=0.5)["status"] == "queued"
        assert process.family()[0].num_threads() < 30
        api.cancel(job)
        assert {reply_to(waiter)["status"] for waiter in waiters} == {"cancelled"}


def test_a_wait_that_runs_out_takes_its_time_and_gives_the_job_as_it_is(unmanned):
    analysis, request = work.quick()
    started = time.monotonic()
    response = unmanned.mes.post(f"/v1/{analysis}", json=request, headers={"Prefer": "wait=1"})

    assert time.monotonic() - started > 0.99  # a slow machine only makes it longer
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    assert response.headers["Preference-Applied"] == "wait=1"
