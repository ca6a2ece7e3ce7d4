"""`hddmech run` and `hddmech example`."""

import json
import re
import signal
import subprocess

import pytest

from benchmarks import work
from benchmarks.harness import HDDMECH, environment, free_port, hddmech, until
from schemas.catalog import CATALOG
from workers.supervision.processes import is_alive


def test_example_piped_into_a_private_stack(tmp_path):
    request = hddmech("example", "actuator/profile").stdout
    foreign = {"redis_url": "unix:///nowhere", "api_keys": "a:b"}
    ran = hddmech(
        "run", "actuator/profile", "-", "--json", "--out", tmp_path, input=request, settings=foreign
    )

    assert ran.returncode == 0, ran.stderr
    job = json.loads(ran.stdout)
    assert json.loads((tmp_path / "result.json").read_text()) == job["result"]
    tables = {f"{name}.csv" for name in job["links"]["tables"]}
    assert {file.name for file in tmp_path.iterdir()} == {"job.json", "result.json", "report.html", *tables}


def test_data_file_is_uploaded(api, tmp_path):
    request = {"column": "[red]bore", "limits": {"lower": 4.7, "upper": 4.8}}
    (tmp_path / "request.json").write_text(json.dumps(request), encoding="utf-16")
    (tmp_path / "parts.csv").write_text('[red]bore,n\n"4,766",1\n"4,764",2\n"4,768",3\n"4,762",4\n')
    options = ["--data", "parts.csv", "--read-as", "decimal_mark=,", "--url", api.url]
    ran = hddmech("run", "tolerance/capability", "request.json", *options, cwd=tmp_path)

    assert ran.returncode == 0, ran.stderr
    assert "4.765" in ran.stdout


@pytest.mark.parametrize(
    "data", [["lot"], ["lot/p1.csv", "lot/p2.csv", "lot/p10.csv"]], ids=["folder", "files"]
)
def test_several_files_are_joined_in_order(api, tmp_path, data):
    (tmp_path / "lot").mkdir()
    (tmp_path / "lot" / ".notes").write_text("not a measurement")
    for number, values in {1: "1.0\n2.0", 2: "3.0\n4.0", 10: "5.0\n6.0"}.items():
        (tmp_path / "lot" / f"p{number}.csv").write_text(f"bore\n{values}\n")
    request = json.dumps({"column": "bore", "limits": {"upper": 9}})
    options = ["--data", *data, "--read-as", "layout=columns", "--url", api.url, "--json"]
    ran = hddmech("run", "tolerance/capability", "-", *options, input=request, cwd=tmp_path)

    assert ran.returncode == 0, ran.stderr
    # Only in this order is every moving range 1, which makes the within sigma 1 / d2.
    assert json.loads(ran.stdout)["result"]["cpk"] == pytest.approx((9 - 3.5) * 1.128 / 3, rel=1e-3)


def test_output_under_an_ascii_locale(api, tmp_path):
    request = json.dumps({"column": "รู", "limits": {"lower": 4.7, "upper": 4.8}})
    (tmp_path / "ล็อต.csv").write_text("รู (µm)\n4.766\n4.764\n4.768\n4.762\n", encoding="utf-8")
    ran = subprocess.run(
        [HDDMECH, "run", "tolerance/capability", "-", "--data", "ล็อต.csv", "--url", api.url],
        input=request.encode(),
        env=environment() | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        cwd=tmp_path,
        capture_output=True,
    )

    assert ran.returncode == 0, ran.stderr
    assert re.search(r"4\.765\d* um", ran.stdout.decode("ascii"))


@pytest.mark.parametrize(
    ("job", "exit_code", "words"),
    [
        (work.endless(time_limit_s=0.1), 1, "time_limit_exceeded"),
        (work.quick(bend=1), 2, "/bend: Unknown field. Did you mean 'bend_deg'?"),
        (("actuator/profil", {}), 2, "Did you mean 'actuator/profile'?"),
    ],
)
def test_exit_code_tells_what_went_wrong(api, job, exit_code, words):
    ran = hddmech("run", job[0], "-", "--url", api.url, input=json.dumps(job[1]))

    assert (ran.returncode, ran.stdout) == (exit_code, "")
    assert words in ran.stderr


def test_no_service():
    request = CATALOG["actuator/profile"].example_text()
    ran = hddmech("run", "actuator/profile", "-", "--url", f"http://127.0.0.1:{free_port()}", input=request)

    assert ran.returncode == 3
    assert "does not answer" in ran.stderr


def test_ctrl_c_stops_the_private_stack(site):
    analysis, request = work.endless()
    (site.folder / "request.json").write_text(json.dumps(request))
    run = site.start([HDDMECH, "run", analysis, site.folder / "request.json"])
    until(lambda: f"{analysis} " in run.log_file.read_text())
    family = run.family()

    assert run.stop(signal.SIGINT) == 130
    assert len(family) > 3
    assert not any(map(is_alive, family))
