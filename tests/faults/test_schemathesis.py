"""Generated requests, valid and not, get no 5xx and no reply outside the OpenAPI schema."""

import sys
from pathlib import Path

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


def test_seeded_run(site):
    # Without workers: the solvers have their own fuzz tests, and random optimizations take long.
    site.store()
    _, api = site.api()
    run = site.start(
        [
            *(Path(sys.executable).with_name("schemathesis"), "run", f"{api.url}/openapi.json"),
            *("--seed=1", "--max-examples=15", "--phases=examples,fuzzing", f"--checks={CHECKS}"),
            *("--exclude-path=/readyz", "--generation-database=none", "--suppress-health-check=all"),
            *("--header=Prefer:wait=0", "--request-timeout=60"),
        ],
        cwd=site.folder,
    )

    assert run.popen.wait(600) == 0, run.log_file.read_text()
    assert site.events("request_crashed") == []
