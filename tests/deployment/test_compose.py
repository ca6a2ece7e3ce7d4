"""The commands of docker-compose.yml, as separate processes against the system's redis-server."""

import subprocess
from pathlib import Path

import yaml

from benchmarks import work
from benchmarks.harness import HDDMECH, environment, free_port, until
from schemas.catalog import CATALOG

ROOT = Path(__file__).parents[2]


def test_compose_commands_work_together_and_keep_jobs(site):
    validated = subprocess.run(
        ["docker-compose", "config"],
        cwd=ROOT,
        env=environment(api_keys="mes:key"),
        capture_output=True,
        check=True,
    )
    services = yaml.safe_load(validated.stdout)["services"]
    redis_port, api_port = str(free_port()), str(free_port())

    def here(word):
        """Containers have their own addresses; here all share loopback."""
        if word == "hddmech":
            return HDDMECH
        return (
            word.replace("8000", api_port)
            .replace("0.0.0.0", "127.0.0.1")
            .replace("redis:6379", f"127.0.0.1:{redis_port}")
        )

    def env(name):
        return environment() | {
            key: here(str(value)) for key, value in services[name].get("environment", {}).items()
        }

    def start(name):
        extra = ["--bind", "127.0.0.1", "--port", redis_port] if name == "redis" else []
        return site.start([*map(here, services[name]["command"]), *extra], env(name), cwd=site.folder)

    def is_healthy(name):
        _, program, *arguments = map(here, services[name]["healthcheck"]["test"])
        extra = ["-p", redis_port] if name == "redis" else []
        return (
            subprocess.run([program, *extra, *arguments], env=env(name), capture_output=True).returncode == 0
        )

    running = {}
    for name in ("redis", "api", "quick", "long"):
        assert not is_healthy(name)
        running[name] = start(name)
        until(lambda name=name: is_healthy(name))
    assert set(running) == set(services)

    api = site.client(f"http://127.0.0.1:{api_port}", "key")
    jobs = [api.solve(*work.quick()), api.solve("nrro/sweep", CATALOG["nrro/sweep"].example())]
    running["redis"].kill()
    start("redis")
    until(lambda: api.answers("/readyz"))
    assert [api.job(job) for job in jobs] == jobs
    api.solve(*work.quick())
    assert not site.events("store_not_durable")
    assert [running[name].stop() for name in ("api", "quick", "long")] == [0, 0, 0]
