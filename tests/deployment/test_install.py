"""The package, installed in a clean environment outside the checkout and made read-only."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.harness import environment, until

ROOT = Path(__file__).parents[2]
# Root ignores file permissions unless it gives up the right to.
OBEYING_PERMISSIONS = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def run(*command, **options):
    ran = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=900, **options)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


@pytest.fixture(params=["wheel", "git"])
def installed(request, tmp_path):
    source = f"git+{ROOT.as_uri()}"
    if request.param == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", ROOT)
        (source,) = (tmp_path / "dist").glob("*.whl")
    venv = tmp_path / "venv"
    run(sys.executable, "-m", "venv", venv)
    run(venv / "bin/pip", "install", "--quiet", "--constraint", ROOT / "constraints.txt", source)
    run("chmod", "-R", "a-w", venv)
    yield [*OBEYING_PERMISSIONS, venv / "bin/hddmech"]
    assert not list(venv.rglob("*.nbi")), "kernels were cached in the read-only install"
    run("chmod", "-R", "u+w", venv)
    run("rm", "-r", venv)


def test_serve_and_run(site, installed):
    folder = site.folder / "work"
    (folder / "api").mkdir(parents=True)
    (folder / "api" / "__init__.py").write_text("raise RuntimeError('shadowed')")
    where = {"cwd": folder, "env": environment() | {"XDG_CACHE_HOME": str(site.folder / "cache")}}

    request = run(*installed, "example", "nrro/simulate", **where)
    private = json.loads(
        run(*installed, "run", "nrro/simulate", "-", "--json", "--out=out", input=request, **where)
    )
    assert "<html" in (folder / "out" / "report.html").read_text(encoding="utf-8")

    serve = site.start([*installed, "serve", "--port", 0], **where)
    api = site.client(serve.await_event("listening")["url"])
    until(lambda: api.answers("/readyz"), timeout_s=600)
    served = json.loads(
        run(*installed, "run", "nrro/simulate", "-", "--json", "--url", api.url, input=request, **where)
    )
    assert served["result"] == private["result"]
    assert api.get("/docs").is_success
    assert serve.stop() == 0
