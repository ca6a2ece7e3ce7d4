"""A job that waits through an upgrade resumes. Release 0.1.0 wrote these checkpoints."""

import json
from pathlib import Path

import pytest

from schemas.catalog import CATALOG
from solvers import nrro
from tests.solvers.nrro.bearings import codes

SAVED = json.loads((Path(__file__).parent / "checkpoints-0.1.0.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("verb", "table"), [("sweep", "sweep"), ("lot", "histogram")])
def test_a_checkpoint_of_the_first_release_resumes(verb, table):
    request = CATALOG[f"nrro/{verb}"].request(**SAVED[verb]["request"])
    solve = getattr(nrro, verb)
    fractions = []
    resumed = solve(
        request, lambda done, _: fractions.append(done), checkpoints={**SAVED[verb]["checkpoints"]}
    )
    whole = solve(request)
    assert {*fractions} <= {0, 1}
    assert codes(resumed) == codes(whole)
    assert getattr(resumed, "lot_yield", None) == getattr(whole, "lot_yield", None)
    for name in whole.tables[table].keys() - {"direction"}:
        column = whole.tables[table][name]
        assert list(resumed.tables[table][name]) == pytest.approx(list(column), rel=1e-9, abs=1e-9)
