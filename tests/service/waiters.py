"""Clients that wait for a job, and an API that only a wake-up can make answer them."""

import json
import sys

from benchmarks.harness import TIMEOUT_S, environment, until

# The real API also looks again every few seconds, which would hide a broken wake-up.
_API = """
from api import cli, waiting
assert waiting.LOOK_AGAIN_S < waiting.MAX_WAIT_S
waiting.LOOK_AGAIN_S = waiting.MAX_WAIT_S = 3600
cli.main()
"""


def api_without_fallback(site, **settings):
    command = [sys.executable, "-P", "-c", _API, "api", "--port", 0]
    process = site.start(command, environment(**site.settings | settings))
    api = site.client(process.await_event("listening")["url"])
    until(lambda: api.answers("/v1/jobs"))
    return process, api


def start_waiting(connection, job):
    connection.sendall(f"GET {job['links']['self']} HTTP/1.0\r\nPrefer: wait=3600\r\n\r\n".encode())


def reply_to(connection):
    connection.settimeout(TIMEOUT_S)
    with connection.makefile("rb") as reply:
        return json.loads(reply.read().partition(b"\r\n\r\n")[2])
