"""Real processes on loopback, for tests and benchmarks. Only processes started here are ever signalled."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

import httpx
import psutil
import redis

from workers.supervision.embedded import embedded_server
from workers.supervision.processes import is_alive, python_module

HDDMECH = str(Path(sys.executable).with_name("hddmech"))
TIMEOUT_S = 120  # generous: a test that passes never waits this long
JOB_TIMEOUT_S = 600  # long jobs run at a low priority, so a busy machine slows them most
_RECORD_START = '{"time": '


def until(condition, timeout_s=TIMEOUT_S):
    """Wait for something true, and return it."""
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout_s} s"
        time.sleep(0.03)
    return found


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("HDDMECH_")}
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # hundreds of processes would each compile the source
    return inherited | {f"HDDMECH_{name.upper()}": str(value) for name, value in settings.items()}


def hddmech(*arguments, settings=None, **options):
    """Run a command to its end."""
    command = [HDDMECH, *map(str, arguments)]
    env = environment(**settings or {})
    return subprocess.run(command, env=env, capture_output=True, text=True, timeout=TIMEOUT_S, **options)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def send(number, processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


class Process:
    """A command in the background, with its output in a file."""

    def __init__(self, command, env, log_file, **options):
        self.log_file = log_file
        with log_file.open("ab") as output:
            self.popen = subprocess.Popen(
                command, env=env, stdout=output, stderr=output, start_new_session=True, **options
            )
        self._root = psutil.Process(self.popen.pid)

    def family(self):
        """The process and its descendants."""
        try:
            return [self._root, *self._root.children(recursive=True)]
        except psutil.NoSuchProcess:
            return []

    def member(self, pid):
        return next(process for process in self.family() if process.pid == pid)

    def events(self, name, **fields):
        lines = self.log_file.read_text().split("\n")[:-1]
        # A kill can cut a record short. The next record then follows on the same line.
        records = [json.loads(line[line.rindex(_RECORD_START) :]) for line in lines if _RECORD_START in line]
        return [r for r in records if r["event"] == name and fields.items() <= r.items()]

    def await_event(self, name, **fields):
        def happened():
            assert self.popen.poll() is None, self.log_file.read_text()
            return self.events(name, **fields)

        return until(happened)[-1]

    def stop(self, number=signal.SIGTERM):
        self.popen.send_signal(number)
        return self.wait()

    def wait(self):
        return self.popen.wait(TIMEOUT_S)

    def freeze(self):
        family = self.family()
        send(signal.SIGSTOP, family)
        until(lambda: all(process.status() == psutil.STATUS_STOPPED for process in family))

    def kill(self):
        """As a power cut would: all at once, with no chance to react to each other's end."""
        family = self.family()
        send(signal.SIGSTOP, family)
        send(signal.SIGKILL, {*family, *self.family()})
        self.popen.wait()
        until(lambda: not any(map(is_alive, family)))


class Api(httpx.Client):
    """A client that checks the status codes of the happy path."""

    def __init__(self, url, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=TIMEOUT_S, trust_env=False)
        self.url = url

    def submit(self, analysis, request, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        response = self.post(f"/v1/{analysis}", json=request, headers=headers)
        assert response.status_code == 202, response.text
        return response.json()

    def job(self, job, wait_s=0):
        """As a real client does, it asks again after a 503, which a stalled machine can cause."""
        ask = partial(self.get, f"/v1/jobs/{job['id']}", headers={"Prefer": f"wait={wait_s}"})
        response = until(lambda: (reply := ask()).status_code != 503 and reply)
        assert response.status_code == 200, response.text
        return response.json()

    def job_when(self, job, condition):
        return until(lambda: condition(now := self.job(job)) and now)

    def running(self, job, attempt=1):
        job = self.job_when(job, lambda now: now["attempts"] >= attempt or now["finished_at"])
        assert (job["status"], job["attempts"]) == ("running", attempt), job
        return job

    def ended(self, job):
        return until(lambda: (now := self.job(job, wait_s=10))["finished_at"] and now, JOB_TIMEOUT_S)

    def solve(self, analysis, request):
        job = self.ended(self.submit(analysis, request))
        assert job["status"] == "succeeded", job["error"]
        return job

    def cancel(self, job):
        response = self.post(f"/v1/jobs/{job['id']}/cancel")
        assert response.status_code == 200, response.text
        return response.json()

    def answers(self, path):
        with suppress(httpx.TransportError):
            return self.get(path).is_success
        return False


class Site(ExitStack):
    """Starts the service, whole or in parts, in a folder of its own, and kills what is left at the end."""

    def __init__(self, folder, executable=HDDMECH, **settings):
        super().__init__()
        self.executable = executable
        self.folder = folder
        self.settings = settings
        self.processes = []
        self._store_part = None

    def start(self, command, env=None, **options):
        log_file = self.folder / f"{len(self.processes)}.log"
        process = Process(list(map(str, command)), env or environment(**self.settings), log_file, **options)
        self.processes.append(process)
        self.callback(process.kill)
        return process

    def client(self, url, key=None):
        api = Api(url, key)
        self.callback(api.close)
        return api

    def serve(self, port=0, key=None, ready=True):
        process = self.start([self.executable, "serve", "--port", port, "--data-dir", self.folder / "data"])
        api = self.client(process.await_event("listening")["url"], key)
        until(lambda: api.answers("/readyz" if ready else "/healthz"))
        return process, api

    def store(self, *options):
        """Start Redis, on the same files each time. `self.redis` is connected to it."""
        if self._store_part is None:
            self._store_part, self.settings["redis_url"] = embedded_server(self.folder, None, self)
            self.settings.setdefault("storage_url", self.folder / "storage")  # "" keeps all in Redis
            self.redis = redis.Redis.from_url(self.settings["redis_url"], protocol=2)
            self.callback(self.redis.close)
        process = self.start([*self._store_part.command, *options])
        until(self._store_answers)
        return process

    def api(self, port=0, key=None, **settings):
        process = self.start(
            [self.executable, "api", "--port", port], environment(**self.settings | settings)
        )
        api = self.client(process.await_event("listening")["url"], key)
        until(lambda: api.answers("/healthz"))
        return process, api

    def worker(self, queue, slots=1, lazy=False, ready=True, **settings):
        """A `lazy` worker loads only the solvers that its jobs need, which saves seconds."""
        command = [self.executable, "worker", "--queue", queue, "--slots", slots]
        if lazy:
            command = python_module("workers.worker", queue, f"--slots={slots}", "--lazy")
        process = self.start(command, environment(**self.settings | settings))
        if ready:
            process.await_event("worker_ready")
        return process

    def events(self, name, **fields):
        return [event for process in self.processes for event in process.events(name, **fields)]

    def _store_answers(self):
        with suppress(redis.RedisError, OSError):
            return self.redis.ping()
        return False
