"""A bearing and the parts of its tolerance box, on one mesh."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.common.quadrature import SparseGrid, sparse_grid
from solvers.common.reporter import Tick, no_tick
from solvers.film.fields import pressure_range
from solvers.thrust.model.bearing import Bearing, Operation
from solvers.thrust.model.equilibrium import FIRST_CONDUCTANCE_RATIO, conductance_ratio, solve_equilibrium
from solvers.thrust.model.grooves import Shapes, narrowest_groove
from solvers.thrust.model.mesh import ThrustMesh
from solvers.thrust.model.parts import Parts
from solvers.thrust.model.response import Response

Tolerances = Mapping[str, float]
"""± values above zero, in SI units, by the field of `Bearing` or `Operation` that they are on."""

_RESHAPING = frozenset({"width_ratio", "spiral_angle", "seal_ratio"})
"""These need a new factorization. The depth and the viscosity do not."""


class Limited(StrEnum):
    """The figures that a limit can be set on. Saved checkpoints hold these values."""

    FILM = "film"
    GROOVE_WIDTH = "width"
    SCATTER = "scatter"
    TORQUE = "torque"
    PRESSURE = "pressure"
    DAMPING = "damping"


class Nominal(NamedTuple):
    """The figures of the nominal part, in SI units."""

    load: float
    spring: float
    damping: float
    stiffness: float
    torque: float
    lowest_pressure: float


@dataclass(frozen=True)
class BoxSolution:
    """Every sample of the box on one mesh. The nominal part is the first.

    Attributes:
        bearing: The nominal part.
        operation: How it runs.
        mesh: The mesh.
        grid: Where the box is sampled.
        response: [sample] NaN where no film carries the load. Once one part has none, the samples of other
            shapes are not solved: they have NaN too, and zero pressure.
        lowest_pressures: [sample] gauge, in Pa.
        nominal_highest_pressure: Gauge, in Pa.
        nominal_pressure_field: [node] gauge, in Pa.
    """

    bearing: Bearing
    operation: Operation
    mesh: ThrustMesh
    grid: SparseGrid
    response: Response
    lowest_pressures: Floats
    nominal_highest_pressure: float
    nominal_pressure_field: Floats

    @cached_property
    def nominal(self) -> Nominal:
        response = self.response
        return Nominal(
            load=float(response.load[0]),
            spring=float(response.spring[0]),
            damping=float(response.damping[0]),
            stiffness=float(self.stiffness[0]),
            torque=float(response.torque[0]),
            lowest_pressure=float(self.lowest_pressures[0]),
        )

    @property
    def film(self) -> float:
        """Of the nominal part."""
        return float(self.response.film[0])

    @property
    def lifts(self) -> bool:
        return not math.isnan(self.film)

    @property
    def all_lift(self) -> bool:
        return not np.isnan(self.response.film).any()

    @property
    def conductance_ratio(self) -> float:
        """Where to start looking for the film of a similar bearing."""
        return (
            conductance_ratio(self.film, self.bearing.groove_depth) if self.lifts else FIRST_CONDUCTANCE_RATIO
        )

    @property
    def pressure_span(self) -> float:
        return self.nominal_highest_pressure - self.nominal.lowest_pressure

    @cached_property
    def stiffness(self) -> Floats:
        return self.response.stiffness(self.operation.frequency)

    @property
    def mean_stiffness(self) -> float:
        return float(self.grid.weights @ self.stiffness)

    @cached_property
    def worst(self) -> dict[str, float]:
        """What each limit is set on. If a part does not lift, the thinnest film is zero."""
        return {
            Limited.FILM: float(self.response.film.min()) if self.all_lift else 0.0,
            Limited.GROOVE_WIDTH: narrowest_groove(self.bearing),
            Limited.SCATTER: self.grid.moments(self.stiffness).three_sigma_ratio if self.all_lift else 0.0,
            Limited.TORQUE: float(np.nanmax(self.response.torque)),
            Limited.PRESSURE: float(self.lowest_pressures.min()),
            Limited.DAMPING: float(np.nanmin(self.response.damping)),
        }


def tolerance_grid(tolerances: Tolerances, fine: bool) -> SparseGrid:
    return sparse_grid(tuple(tolerances), fine, _RESHAPING)


def sample_box(
    bearing: Bearing, operation: Operation, tolerances: Tolerances, grid: SparseGrid
) -> tuple[Shapes, Parts]:
    """The different shapes at the grid's samples, and the part at each sample."""

    def departures(name: str) -> Floats:
        if name not in tolerances:
            return np.zeros(len(grid.points))
        return tolerances[name] * grid.points[:, grid.names.index(name)]

    firsts = grid.group_samples
    shapes = Shapes(
        seal_ratios=bearing.seal_ratio + departures("seal_ratio")[firsts],
        spiral_slopes=-1 / np.tan(bearing.spiral_angle + departures("spiral_angle")[firsts]),
        width_ratios=bearing.width_ratio + departures("width_ratio")[firsts],
        angle_changes=np.array([bearing.angle_changes] * len(firsts), float),
    )
    depths = np.maximum(bearing.groove_depth + departures("groove_depth"), 0.0)
    return shapes, Parts(grid.group_of, depths, operation.viscosity + departures("viscosity"))


def solve_box(
    bearing: Bearing,
    operation: Operation,
    tolerances: Tolerances,
    mesh: ThrustMesh,
    first_ratio: float = FIRST_CONDUCTANCE_RATIO,
    tick: Tick = no_tick,
) -> BoxSolution:
    """Solve every sample. `first_ratio` is the conductance ratio at which to start looking for the film."""
    grid = tolerance_grid(tolerances, fine=True)
    shapes, parts = sample_box(bearing, operation, tolerances, grid)
    parts = parts._replace(
        shape_index=np.zeros_like(parts.shape_index)
    )  # one shape at a time keeps the memory flat
    figures = np.full((len(Response._fields), len(grid.points)), np.nan)
    lowest = np.zeros(len(grid.points))
    nominal_field = np.zeros(mesh.pitch_mesh.node_count)
    nominal_highest = 0.0
    for group in range(len(grid.group_samples)):
        own = grid.group_of == group
        found = solve_equilibrium(
            bearing, operation, mesh, shapes.only(group), parts.pick(own), first_ratio, tick
        )
        extremes = pressure_range(mesh.pitch_mesh, found.pressures)
        figures[:, own] = found.response
        lowest[own] = extremes.lowest
        if group == 0:  # its first part is the nominal one
            nominal_field = found.pressures[0]
            nominal_highest = float(extremes.highest[0])
            first_ratio = conductance_ratio(float(found.response.film[0]), bearing.groove_depth)
        if np.isnan(found.response.film).any():  # there are no statistics once one part sinks
            break
    return BoxSolution(
        bearing, operation, mesh, grid, Response(*figures), lowest, nominal_highest, nominal_field
    )
