"""The bands of a nonlinear stack as a box to search."""

from typing import Any

import numpy as np

from schemas.arrays import Floats
from solvers.common.reporter import Tick
from solvers.tolerance.stack.box_search import screening_points
from solvers.tolerance.stack.formula import evaluate
from solvers.tolerance.stack.model import Stack


def searched_dimensions(stack: Stack) -> list[int]:
    """The dimensions that the expression uses and whose bands have a width. A linear stack has none."""
    if stack.program is None or stack.is_linear:
        return []
    return [index for index in sorted(stack.program.inputs_used()) if stack.dimensions[index].tolerance]


class Box:
    """The bands of the searched dimensions, each scaled to [-1, 1]. `points` have the shape (n, count)."""

    def __init__(self, stack: Stack, tick: Tick) -> None:
        assert stack.program is not None
        self.stack = stack
        self.program = stack.program
        self.searched = searched_dimensions(stack)
        self.centres = np.array(stack.centres, dtype=float)
        self.screened = screening_points(len(self.searched))
        self._low = np.array([[stack.dimensions[index].low] for index in self.searched], dtype=float)
        self._high = np.array([[stack.dimensions[index].high] for index in self.searched], dtype=float)
        self._tick = tick

    def sizes(self, points: Floats) -> list[Any]:
        """For each dimension of the stack, its sizes at the points, or its centre if it is not searched."""
        self._tick()
        rows = np.clip(self._low * (1 - points) / 2 + self._high * (1 + points) / 2, self._low, self._high)
        sizes = list(self.centres)
        for index, row in zip(self.searched, rows, strict=True):
            sizes[index] = row
        return sizes

    def assembly(self, point: Floats) -> Floats:
        """The size of each dimension at one point, shape (n,)."""
        return np.hstack(self.sizes(point[:, None]))

    def gaps(self, points: Floats) -> Floats:
        return self.checked(evaluate(self.program, self.sizes(points)), points)

    def checked(self, values: Floats, points: Floats) -> Floats:
        """The values at the points, or an error that names the first point at which one is undefined."""
        values = np.broadcast_to(values, points.shape[1])
        undefined = ~np.isfinite(values)
        if undefined.any():
            raise self.stack.undefined_at(self.assembly(points[:, undefined.argmax()]))
        return values
