"""How long the light commands take, against importing the libraries that any such command needs.

python -m benchmarks.start_up
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.harness import HDDMECH, Site, environment, hddmech, until
from benchmarks.timing import best_seconds

BASELINE = [sys.executable, "-c", "import typer, rich, httpx"]
ROUNDS = 15


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site:
        site.store()
        _, api = site.api()
        site.worker("quick", lazy=True)
        until(lambda: hddmech("health", "--queue", "quick", settings=site.settings).returncode == 0)
        commands = {
            "hddmech --help": [HDDMECH, "--help"],
            "hddmech health --url": [HDDMECH, "health", "--url", api.url],
            "hddmech health --queue": [HDDMECH, "health", "--queue", "quick"],
        }
        run = partial(subprocess.run, env=environment(**site.settings), check=True, capture_output=True)
        contenders = [partial(run, command) for command in (BASELINE, *commands.values())]
        baseline_s, *times_s = best_seconds(*contenders, rounds=ROUNDS)
    print(f"import typer, rich, httpx: {baseline_s * 1e3:.0f} ms")
    for name, seconds in zip(commands, times_s, strict=True):
        print(
            f"{name}: {seconds * 1e3:.0f} ms = {seconds / baseline_s:.2f} times as long (target: at most 2)"
        )


if __name__ == "__main__":
    main()
