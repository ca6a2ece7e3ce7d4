"""A bearing and its tolerance box, solved on finer and finer meshes until the figures stand still."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.common.errors import SolverError
from solvers.common.reporter import Tick, no_tick
from solvers.thrust._bearing import Bearing
from solvers.thrust._film import FIRST_LAND, greatest_load, land_share, pressure_range, settle
from solvers.thrust._mesh import build_mesh, working_bytes
from solvers.thrust._response import DAMPING, FILM, LOAD, OUTPUTS, SPRING, TORQUE
from solvers.thrust._reynolds import Array, Mesh
from solvers.thrust._scatter import Grid, Tolerances, sparse_grid

DEGREES = (5, 8, 12, 18, 27, 40)
"""Each has about a third of the last one's error, so the change between two bounds the finer one's."""
PRESSURE_SLACK = 6
"""Peaks of pressure converge more slowly than its integrals, and are allowed this many times the error."""
_MOST_BYTES = 130e6


@dataclass(frozen=True)
class Solution:
    """Every sample of the box on one mesh. The nominal part is first."""

    bearing: Bearing
    mesh: Mesh
    grid: Grid
    outputs: Array  # [sample, output]; NaN where no film carries the load
    lowest: Array  # [sample] gauge pressure
    highest: float
    field: Array

    @property
    def lifts(self) -> bool:
        return not math.isnan(self.outputs[0, FILM])

    @property
    def all_lift(self) -> bool:
        return not np.isnan(self.outputs[:, FILM]).any()

    @property
    def land(self) -> float:
        return float(land_share(self.outputs[0, FILM], self.bearing.depth)) if self.lifts else FIRST_LAND

    @cached_property
    def stiffness(self) -> Array:
        return np.hypot(self.outputs[:, SPRING], self.bearing.frequency * self.outputs[:, DAMPING])

    @cached_property
    def worst(self) -> dict[str, float]:
        """What each limit is set on. A part that does not lift has no film, and no other figure."""
        mean, deviation = self.grid.moments(self.stiffness) if self.all_lift else (0.0, 0.0)
        return {
            "film": float(self.outputs[:, FILM].min()) if self.all_lift else 0.0,
            "width": self.bearing.narrowest_groove(),
            "scatter": 3 * deviation / mean if mean > 0 else 0.0,
            "torque": float(np.nanmax(self.outputs[:, TORQUE])),
            "pressure": float(self.lowest.min()),
            "damping": float(np.nanmin(self.outputs[:, DAMPING])),
        }


@dataclass(frozen=True)
class Assessment:
    """The finest solution, and how far it is from the one before."""

    solution: Solution
    coarser: Solution
    error: float
    pressure_error: float

    def converged(self, target: float) -> bool:
        return self.error <= target and self.pressure_error <= PRESSURE_SLACK * target


def solve_box(
    bearing: Bearing, tolerances: Tolerances, mesh: Mesh, land: float = FIRST_LAND, tick: Tick = no_tick
) -> Solution:
    grid = sparse_grid(tuple(tolerances), True)
    shapes, parts = grid.spread(bearing, tolerances)
    parts[:, 0] = 0  # each shape is reduced alone, to keep memory flat
    outputs, lowest = np.full((len(parts), OUTPUTS), np.nan), np.zeros(len(parts))
    for index, shape in enumerate(shapes):
        own = grid.shape_of == index
        outputs[own], fields = settle(bearing, mesh, shape, parts[own], land, tick)
        lowest[own], highest = pressure_range(mesh, fields)
        if index == 0:
            solution = Solution(bearing, mesh, grid, outputs, lowest, float(highest[0]), fields[0])
            land = solution.land
        if np.isnan(outputs[own]).any():  # one part that sinks settles the matter
            break
    return solution


def _errors(fine: Solution, coarse: Solution) -> tuple[float, float]:
    """The largest relative change of an integral figure, and of a peak of pressure."""
    if not coarse.lifts or fine.all_lift != coarse.all_lift:
        return 1.0, 1.0
    span = max(fine.highest - fine.lowest[0], 1e-300)
    # A load or a spring that cancels to nearly nothing is judged against the pressures that make it.
    force = 1e-3 * span * math.pi * (fine.bearing.radius**2 - fine.bearing.bore**2)
    spring = force / fine.outputs[0, FILM]
    floors = {FILM: 0.0, LOAD: force, SPRING: spring, DAMPING: 0.0, TORQUE: 0.0}
    triples = [
        (fine.outputs[0, output], coarse.outputs[0, output], floor) for output, floor in floors.items()
    ]
    peaks = [(fine.highest, coarse.highest, span / 10), (fine.lowest[0], coarse.lowest[0], span / 10)]
    if fine.all_lift and fine.grid.names:
        weights = fine.grid.weights
        triples += [
            (fine.worst["film"], coarse.worst["film"], 0.0),
            (weights @ fine.stiffness, weights @ coarse.stiffness, spring),
        ]
        peaks.append((fine.lowest.min(), coarse.lowest.min(), span / 10))
    integral, peak = (
        max(abs(a - b) / max(abs(a), floor) for a, b, floor in some) for some in (triples, peaks)
    )
    return float(integral), float(peak)


def _meshes(bearing: Bearing) -> Iterator[Mesh]:
    for degree in DEGREES:
        mesh = build_mesh(bearing, degree)
        if working_bytes(mesh) > _MOST_BYTES:
            return
        yield mesh


def refinements(bearing: Bearing, tolerances: Tolerances, tick: Tick = no_tick) -> Iterator[Assessment]:
    """Ever finer assessments, at least one. Raises once it is clear that the nominal part does not lift."""
    coarser, greatest = None, list[tuple[float, float]]()
    for mesh in _meshes(bearing):
        solution = solve_box(bearing, tolerances, mesh, coarser.land if coarser else FIRST_LAND, tick)
        if solution.lifts and coarser:
            yield Assessment(solution, coarser, *_errors(solution, coarser))
        elif not solution.lifts:
            greatest.append(greatest_load(bearing, mesh, tick))
            loads = [load for load, _ in greatest[-3:]]  # coarse meshes underrate bent grooves, so ask three
            if len(loads) == 3 and (bearing.load or 0) - loads[-1] > max(loads) - min(loads):
                break
        coarser = solution
    if not solution.lifts:
        raise _overloaded(bearing, *greatest[-1])


def assess(bearing: Bearing, tolerances: Tolerances, target: float, tick: Tick = no_tick) -> Assessment:
    """The first assessment within the target error, or else the finest that memory allows."""
    for assessment in refinements(bearing, tolerances, tick):
        if assessment.converged(target):
            break
    return assessment


def _overloaded(bearing: Bearing, most: float, film: float) -> SolverError:
    if most > 1e-6 * (bearing.load or 0):
        why = (
            f"it carries at most {most:.3g} N, on a film of {film * 1e6:.3g} µm. Lighten the load, raise the "
        )
        why += "speed or the viscosity, or change the grooves."
    else:
        why = "it gives no lift on any film. The grooves must have depth and, on balance, pump inward."
    return SolverError(
        code="cannot_carry_load", detail=f"The bearing cannot carry {bearing.load:.4g} N: {why}"
    )
