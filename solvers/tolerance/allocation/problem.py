"""The stack of an allocation, as a function of the tolerances that are free."""

from dataclasses import replace

import numpy as np

from schemas.arrays import Floats
from schemas.base import Notice
from schemas.tolerance import StackDimension, ToleranceAllocateRequest
from schemas.tolerance.allocate import BandAnchor
from solvers.common.progress import Progress
from solvers.tolerance.allocation.costs import Costs
from solvers.tolerance.arithmetic import exact
from solvers.tolerance.stack.dimension import drawn_dimension
from solvers.tolerance.stack.model import Stack
from solvers.tolerance.stack.reading import read_stack

_CENTRE_SHIFTS: dict[BandAnchor, int] = {"centre": 0, "lower": 1, "upper": -1}
_TRIALS_AT_HALF_PROGRESS = 100  # a typical allocation tries about this many sets


class Problem:
    """Lists and arrays have one entry for each process. x is ln(tolerance)."""

    def __init__(self, request: ToleranceAllocateRequest, progress: Progress, notices: list[Notice]) -> None:
        processes = request.processes
        self.request = request
        self.limits = request.limits
        self.free = [request.names().index(process.dimension) for process in processes]
        """The place in the stack of each process's dimension."""
        self.anchors: list[BandAnchor] = [process.keep or "centre" for process in processes]
        self.centre_shifts = np.array([_CENTRE_SHIFTS[anchor] for anchor in self.anchors])
        """How far the centre of a band moves as its tolerance grows by 1."""
        self.min_tolerances = np.array([process.min_tolerance for process in processes])
        self.max_tolerances = np.array([process.max_tolerance for process in processes])
        self.costs = Costs(
            coefficients=np.array([process.cost_coefficient for process in processes]),
            exponents=np.array([process.cost_exponent for process in processes]),
            tightest=np.log(self.min_tolerances),
            loosest=np.log(self.max_tolerances),
        )
        loosest = request.model_copy(update={"dimensions": self.dimensions(self.max_tolerances.tolist())})
        self.loosest_stack = read_stack(loosest, notices)
        self._progress = progress
        self._trials = 0

    def tick(self) -> None:
        fraction = self._trials / (self._trials + _TRIALS_AT_HALF_PROGRESS)
        self._progress(fraction, f"{self._trials} sets of tolerances tried")

    def tolerances(self, x: Floats) -> list[float]:
        """exp(x), but exactly the bounds where x is at them."""
        within = np.where(x == self.costs.tightest, self.min_tolerances, np.exp(x))
        return np.where(x == self.costs.loosest, self.max_tolerances, within).tolist()

    def drawn_tolerances(self) -> list[float]:
        """Those of the request."""
        return [drawn_dimension(self.request.dimensions[index]).tolerance for index in self.free]

    def dimensions(self, tolerances: list[float]) -> list[StackDimension]:
        """All the dimensions of the request, with these tolerances on the free ones."""
        dimensions = list(self.request.dimensions)
        for index, anchor, tolerance in zip(self.free, self.anchors, tolerances, strict=True):
            dimensions[index] = _with_tolerance(dimensions[index], tolerance, anchor)
        return dimensions

    def stack_with(self, tolerances: list[float]) -> Stack:
        """It has the deviations that are reported, so that analyzing them gives the same verdict."""
        self._trials += 1
        self.tick()
        given = self.dimensions(tolerances)
        dimensions = list(self.loosest_stack.dimensions)
        for index in self.free:
            dimensions[index] = drawn_dimension(given[index])
        return replace(self.loosest_stack, dimensions=dimensions)

    def stack_at(self, x: Floats) -> Stack:
        return self.stack_with(self.tolerances(x))


def _with_tolerance(given: StackDimension, tolerance: float, anchor: BandAnchor) -> StackDimension:
    if given.zone is not None:
        return given.model_copy(update={"zone": 2 * tolerance})
    lower, upper = map(exact, given.deviations())
    half = exact(tolerance)
    if anchor == "centre":
        centre = (lower + upper) / 2
    else:
        centre = lower + half if anchor == "lower" else upper - half
    band = {"upper_deviation": float(centre + half), "lower_deviation": float(centre - half)}
    return given.model_copy(update=band)
