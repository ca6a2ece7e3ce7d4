"""`hddmech demo`, which is the first thing that a new user runs."""

import json
import re

from benchmarks.harness import HDDMECH, JOB_TIMEOUT_S


def test_the_demo_ends_with_a_spindle_and_a_verdict(site):
    demo = site.start([HDDMECH, "demo"], cwd=site.folder)

    assert demo.popen.wait(JOB_TIMEOUT_S) == 0, demo.log_file.read_text()
    analyses = re.findall(r"^(\S+) succeeded", demo.log_file.read_text(), re.MULTILINE)
    assert analyses == ["thrust/optimize", "nrro/sweep", "spindle/analyze", "tolerance/inspect"]
    assert len(list(site.folder.glob("demo-output/*/report.html"))) == len(analyses)
    lot = json.loads((site.folder / "demo-output/tolerance-inspect/result.json").read_text())
    assert lot["passed"] is False  # the example has one bad cavity
