"""Help and health checks import little. benchmarks/start_up.py measures the time."""

import subprocess
import sys

import pytest

from api.cli import COMMANDS
from api.cli.options import QueueName
from benchmarks.harness import environment, free_port
from schemas.analysis import QUEUES

HEAVY = {"celery", "fastapi", "httpx", "kombu", "numpy", "obstore", "psutil", "redis", "schemas"}
PROGRAM = """
import atexit, sys
atexit.register(lambda: print(*sys.modules))
from api.cli import main
main()
"""


@pytest.mark.parametrize(
    ("arguments", "needed"),
    [
        (["--help"], set()),
        (["health", "--url", f"http://127.0.0.1:{free_port()}"], set()),
        (["health", "--queue", "quick"], {"redis"}),
    ],
    ids=["help", "api", "worker"],
)
def test_a_light_command_imports_only_what_it_needs(tmp_path, arguments, needed):
    env = environment(redis_url=f"unix://{tmp_path}/none")
    ran = subprocess.run([sys.executable, "-c", PROGRAM, *arguments], env=env, capture_output=True, text=True)

    assert "Traceback" not in ran.stderr
    assert HEAVY & set(ran.stdout.splitlines()[-1].split()) == needed


def test_every_listed_command_exists_and_has_help():
    assert all(command.load().__doc__ for command in COMMANDS)


def test_the_command_line_knows_every_queue():
    assert tuple(QueueName) == QUEUES
