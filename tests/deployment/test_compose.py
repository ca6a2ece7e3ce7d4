"""The commands of docker-compose.yml, as separate processes against the system's redis-server."""

import shutil
import subprocess
from pathlib import Path

import yaml

from benchmarks import work
from benchmarks.harness import HDDMECH, environment, free_port, until
from schemas.catalog import CATALOG
from workers.settings import ENV_PREFIX, Settings

ROOT = Path(__file__).parents[2]


def compose_services(**settings):
    env = {name: value for name, value in environment(**settings).items() if not name.startswith("AWS_")}
    validated = subprocess.run(
        ["docker-compose", "config"], cwd=ROOT, env=env, capture_output=True, check=True
    )
    return yaml.safe_load(validated.stdout)["services"]


def test_every_setting_is_passed_on():
    given = {name: f"given-{name}" for name in Settings.model_fields}
    services = compose_services(**given)

    assert "given-store_memory_mbmb" in services["redis"]["command"]
    del given["store_memory_mb"]
    for_api = {ENV_PREFIX + name.upper(): value for name, value in given.items()}
    assert for_api.items() <= services["api"]["environment"].items()
    del for_api["HDDMECH_API_KEYS"]
    for worker in ("quick", "long"):
        assert for_api.items() <= services[worker]["environment"].items()
        assert "--slots" not in services[worker]["command"]


def test_logs_rotate_and_the_storage_is_shared():
    services = compose_services(api_keys="mes:key")

    for name, service in services.items():
        assert {"max-size", "max-file"} <= service["logging"]["options"].keys()
        if name != "redis":
            assert service["volumes"] == [f"storage:{service['environment']['HDDMECH_STORAGE_URL']}:rw"]


def test_compose_commands_work_together_and_survive_a_power_cut(site):
    services = compose_services(api_keys="mes:key")
    redis_port = str(free_port())
    api_port = str(free_port())

    def here(word):
        """Containers have their own addresses and folders; here all share loopback and one folder."""
        whole_words = {"hddmech": HDDMECH, "/storage": str(site.folder / "storage")}
        return whole_words.get(word) or (
            word.replace("8000", api_port)
            .replace("0.0.0.0", "127.0.0.1")
            .replace("redis:6379", f"127.0.0.1:{redis_port}")
            .replace("$$", "$")
            .replace("docker-entrypoint.sh", "env")  # the image's script only changes the user
        )

    def env(name):
        given = services[name].get("environment", {})
        return environment() | {key: here(str(value)) for key, value in given.items()}

    def start(name):
        command = [*services[name].get("entrypoint", []), *services[name]["command"]]
        extra = ["--bind", "127.0.0.1", "--port", redis_port] if name == "redis" else []
        return site.start([*map(here, command), *extra], env(name), cwd=site.folder)

    def is_healthy(name):
        _, program, *arguments = map(here, services[name]["healthcheck"]["test"])
        extra = ["-p", redis_port] if name == "redis" else []
        checked = subprocess.run([program, *extra, *arguments], env=env(name), capture_output=True)
        return checked.returncode == 0

    running = {}
    for name in ("redis", "api", "quick", "long"):
        assert not is_healthy(name)
        running[name] = start(name)
        until(lambda name=name: is_healthy(name))
    assert set(running) == set(services)

    api = site.client(f"http://127.0.0.1:{api_port}", "key")
    jobs = [api.solve(*work.quick()), api.solve("nrro/sweep", CATALOG["nrro/sweep"].example())]
    for torn_write in (b"", bytes(100_000), b"*2\r\n$3\r\nDEL" + bytes(4096)):
        running["redis"].kill()
        with next(site.folder.glob("appendonlydir/*.incr.aof")).open("ab") as journal:
            journal.write(torn_write)
        running["redis"] = start("redis")
        until(lambda: api.answers("/readyz"))
        assert [api.job(job) for job in jobs] == jobs
        jobs.append(api.solve(*work.quick()))

    subprocess.run(["redis-cli", "-p", redis_port, "save"], capture_output=True, check=True)
    running["redis"].kill()
    shutil.rmtree(site.folder / "appendonlydir")
    running["redis"] = start("redis")
    until(lambda: api.answers("/readyz"))
    assert [api.job(job) for job in jobs] == jobs

    assert not site.events("store_not_durable")
    assert [running[name].stop() for name in ("api", "quick", "long")] == [0, 0, 0]
