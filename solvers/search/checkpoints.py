"""Finished work of a search as JSON, so that an interrupted job goes on where it stopped.

Floats survive JSON exactly, so a resumed search gives the same answer. Waiting jobs of earlier releases hold
these records too: their form must stay readable.
"""

import itertools
import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np

from solvers.common.progress import Checkpoints
from solvers.search.designs import Obstacle, Optimum, Trial

Record = TypeVar("Record", bound=Trial | Optimum | list[Obstacle] | None)


def remembered(checkpoints: Checkpoints, key: str, work: Callable[[], list[Record]]) -> list[Record]:
    """The records saved under `key`. If there are none, `work` makes them and they are saved."""
    if key not in checkpoints:
        checkpoints[key] = json.dumps([_encode(record) for record in work()])
    return [_decode(fields) for fields in json.loads(checkpoints[key])]


class Stages:
    """Numbers the stages of one search as they run. Without checkpoints it saves nothing."""

    def __init__(self, checkpoints: Checkpoints | None = None) -> None:
        self._checkpoints = checkpoints
        self._numbers = itertools.count(1)

    def next(self, work: Callable[[], list[Record]]) -> list[Record]:
        if self._checkpoints is None:
            return work()
        return remembered(self._checkpoints, f"Stage {next(self._numbers)}", work)


def _encode(record: Trial | Optimum | list[Obstacle] | None) -> Any:
    if record is None:
        return None
    if isinstance(record, list):
        return [asdict(obstacle) for obstacle in record]
    fields = {"count": record.count, "design": record.design.tolist(), **record.figures}
    if isinstance(record, Optimum):
        return fields | {"objective": record.objective}
    return fields | {"log_objective": record.log_objective, "violation": record.violation}


def _decode(fields: Any) -> Any:
    if fields is None:
        return None
    if isinstance(fields, list):
        return [Obstacle(**obstacle) for obstacle in fields]
    count = fields.pop("count")
    design = np.array(fields.pop("design"))
    if "objective" in fields:
        return Optimum(count, design, objective=fields.pop("objective"), figures=fields)
    return Trial(
        count,
        design,
        log_objective=fields.pop("log_objective"),
        violation=fields.pop("violation"),
        figures=fields,
    )
