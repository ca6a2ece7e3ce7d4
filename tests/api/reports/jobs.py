"""Finished jobs to draw: the examples, and the awkward results that valid requests can have."""

import importlib
from functools import cache
from pathlib import Path

from api.reports import FinishedJob
from schemas.catalog import CATALOG
from workers.store.packing import pack_table, unpack_table


def finish(analysis, **changes):
    """The example with some fields replaced, solved and stored as the service does it."""
    entry = CATALOG[analysis]
    request = entry.request.model_validate(entry.example() | changes)
    result = getattr(importlib.import_module(f"solvers.{entry.family}"), entry.verb)(request)
    document = {
        "id": "5f0c2b7e9a414d0c8e3b6a1d2c4f7e90",
        "analysis": analysis,
        "created_at": "2026-01-05T08:00:00Z",
        "finished_at": "2026-01-05T08:00:02Z",
        "labels": request.labels,
        "solver_version": "1.2.3",
        "request": request.model_dump(mode="json"),
        "result": result.model_dump(mode="json"),
    }
    return FinishedJob(
        document, {name: unpack_table(pack_table(table)) for name, table in result.tables.items()}
    )


def _changes_by_case():
    """Each module in cases/ has `CHANGES`: the fields to replace, by "analysis, what is odd"."""
    changes = {analysis: {} for analysis in CATALOG}
    for file in sorted(Path(__file__).with_name("cases").glob("*.py")):
        changes |= importlib.import_module(f"tests.api.reports.cases.{file.stem}").CHANGES
    return changes


_CHANGES = _changes_by_case()
CASES = [*_CHANGES]


@cache
def job_of(case):
    return finish(case.split(",")[0], **_CHANGES[case])
