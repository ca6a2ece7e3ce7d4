"""From a stored request to its solver: `family/verb` is the function `solvers.family.verb`."""

import importlib
import inspect
from collections.abc import Iterable

from schemas import Result
from schemas.base import pointer
from schemas.catalog import CATALOG
from schemas.datasets.column import upload_warnings
from schemas.datasets.data import dataset_readers
from solvers import Checkpoints, Progress
from workers.store.attempts import Inputs
from workers.store.packing import unpack_columns

FAMILIES = list(dict.fromkeys(analysis.family for analysis in CATALOG.values()))


def solve(name: str, inputs: Inputs, progress: Progress, *, threads: int, checkpoints: Checkpoints) -> Result:
    analysis = CATALOG[name]
    request = analysis.request.model_validate_json(inputs.request_json)
    uploaded = []
    for place, reader in dataset_readers(request):
        columns = unpack_columns(inputs.columns[pointer(place)])
        reader.attach(columns)
        uploaded += columns
    solver = getattr(importlib.import_module(f"solvers.{analysis.family}"), analysis.verb)
    offered = {"threads": threads, "checkpoints": checkpoints}
    taken = inspect.signature(solver).parameters
    result = solver(request, progress, **{key: value for key, value in offered.items() if key in taken})
    return result.model_copy(update={"warnings": [*upload_warnings(uploaded), *result.warnings]})


def warm_up(families: Iterable[str] = FAMILIES) -> None:
    """Import the solvers, and compile their kernels or load them from the cache."""
    for family in families:
        package = importlib.import_module(f"solvers.{family}")
        if hasattr(package, "warm_up"):
            package.warm_up()
