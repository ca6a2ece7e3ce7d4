"""The contract as OpenAPI describes it."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from api.app import create_app
from schemas.catalog import CATALOG
from workers.settings import Settings

COMMITTED = Path(__file__).parents[2] / "docs" / "openapi.json"


@pytest.fixture(scope="module")
def document():
    return json.loads(json.dumps(create_app(Settings(redis_url="unix:///unused")).openapi()))


def test_the_committed_copy_is_current(document):
    is_current = document == json.loads(COMMITTED.read_text())
    assert is_current, "The contract changed. Run `make openapi` and review the difference."


def test_every_field_has_a_description_and_an_example(document):
    bare = [
        f"{model}.{name}"
        for model, schema in document["components"]["schemas"].items()
        for name, field in schema.get("properties", {}).items()
        # A nested model brings its own.
        if not (field.get("description") and field.get("examples")) and "$ref" not in json.dumps(field)
    ]
    assert bare == []


def test_model_names_are_plain_and_unique(document):
    # pydantic qualifies a name that two models share, and generated clients would inherit the mess.
    assert [name for name in document["components"]["schemas"] if not name.isalnum()] == []


def test_a_job_is_a_union_told_apart_by_analysis(document):
    assert set(document["components"]["schemas"]["Job"]["discriminator"]["mapping"]) == set(CATALOG)


def test_the_api_process_loads_no_solver_and_no_plotting():
    code = "import sys, api.server; print(*{'numba', 'scipy', 'solvers', 'matplotlib'} & {*sys.modules})"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == "\n"
    )
