"""One thrust bearing at any film, speed and viscosity, for a model of a whole rotor.

The mesh is fixed, so the figures are smooth in the film. The centrifugal flow is left out. Damping is then in
proportion to the viscosity, and every other figure to the viscosity times the speed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Integers
from schemas.base import Notice
from solvers.common.reporter import Tick, no_tick
from solvers.common.units import ATMOSPHERE
from solvers.film.convergence import Change, largest_change
from solvers.film.fields import pressure_range
from solvers.film.reduction import Modes
from solvers.thrust.model import notices
from solvers.thrust.model.bearing import Bearing, Operation
from solvers.thrust.model.box import BoxSolution, solve_box
from solvers.thrust.model.equilibrium import (
    ACCURATE_RATIO_FACTOR,
    GreatestLoad,
    conductance_ratio,
    greatest_load,
    reduce_model,
    solve_equilibrium,
)
from solvers.thrust.model.grooves import Shapes
from solvers.thrust.model.mesh import ThrustMesh, mesh_series, shape_mesh
from solvers.thrust.model.parts import Factors, Parts
from solvers.thrust.model.refinement import Refinement, compare
from solvers.thrust.model.response import Response, respond
from solvers.thrust.model.tilt import Tilt, solve_tilt

_STEPS = 6  # the figures of two neighbouring reductions then meet to about nine digits
_RANGE = ACCURATE_RATIO_FACTOR**2  # of conductance ratios that one reduction serves


class Performance(NamedTuple):
    """A bearing on one film, in SI units. Pressures are gauge. The tilt matrices are those of `tilt.Tilt`."""

    film: float
    load: float
    spring: float
    damping: float
    torque: float
    min_pressure: float
    max_pressure: float
    tilt_spring: Floats
    tilt_damping: Floats


@dataclass(frozen=True)
class FilmModel:
    """Made by `film_model`. Films are in m, speeds in rad/s, viscosities in Pa·s and loads in N."""

    bearing: Bearing
    mesh: ThrustMesh
    error: float
    pressure_error: float
    target_error: float
    converged: bool
    _reductions: dict[int, Modes] = field(default_factory=dict, repr=False, compare=False)

    def axial(self, films: Floats, speed: float, viscosity: float) -> Response:
        """The axial figures on each film. After the first near a film, each takes microseconds."""
        films = np.asarray(films, float)
        operation = Operation(speed, viscosity)
        shape = Shapes.of(self.bearing)
        factors = Factors.of(self.bearing, operation)
        ranges = self._ranges(films)
        figures = np.empty((len(Response._fields), len(films)))
        for number in set(ranges.tolist()):
            own = ranges == number
            parts = Parts.of(self.bearing, operation, int(own.sum()))
            figures[:, own], _ = respond(self._modes(number), shape, factors, parts, films[own])
        return Response(*figures)

    def at(self, film: float, speed: float, viscosity: float, grooves_rotate: bool = False) -> Performance:
        """Every figure on one film. The tilt takes one complex factorization."""
        operation = Operation(speed, viscosity, grooves_rotate=grooves_rotate)
        films = np.array([film], float)
        modes = self._modes(int(self._ranges(films)[0]))
        factors = Factors.of(self.bearing, operation)
        response, state = respond(
            modes, Shapes.of(self.bearing), factors, Parts.of(self.bearing, operation), films
        )
        pressures = state.amplitude @ modes.fields[0]
        extremes = pressure_range(self.mesh.pitch_mesh, pressures)
        tilt = solve_tilt(self.bearing, operation, self.mesh, float(film), pressures[0])
        return Performance(
            film=float(film),
            load=float(response.load[0]),
            spring=float(response.spring[0]),
            damping=float(response.damping[0]),
            torque=float(response.torque[0]),
            min_pressure=float(extremes.lowest[0]),
            max_pressure=float(extremes.highest[0]),
            tilt_spring=tilt.spring_matrix,
            tilt_damping=tilt.damping_matrix,
        )

    def film_for(self, load: float, speed: float, viscosity: float) -> float | None:
        """The thickest stable film that carries a load above zero, if there is one."""
        operation = Operation(speed, viscosity, load=load)
        parts = Parts.of(self.bearing, operation)
        found = solve_equilibrium(self.bearing, operation, self.mesh, Shapes.of(self.bearing), parts)
        film = float(found.response.film[0])
        return None if math.isnan(film) else film

    def greatest_load(self, speed: float, viscosity: float) -> GreatestLoad:
        return greatest_load(self.bearing, Operation(speed, viscosity), self.mesh)

    def warnings(self, min_pressure: float, cavitation_gauge_pressure: float = -ATMOSPHERE) -> list[Notice]:
        found = notices.cavitation(min_pressure, cavitation_gauge_pressure)
        if not self.converged:
            found.append(notices.mesh_not_converged(self.error, self.pressure_error, self.target_error))
        return found

    def _ranges(self, films: Floats) -> Integers:
        ratios = conductance_ratio(films, self.bearing.groove_depth)
        return np.floor(-np.log(ratios) / math.log(_RANGE)).astype(np.int64)

    def _modes(self, number: int) -> Modes:
        if number not in self._reductions:
            geometry = shape_mesh(self.mesh, self.bearing, Shapes.of(self.bearing)).geometry
            middle = np.array([_RANGE ** -(number + 0.5)])
            self._reductions[number] = reduce_model(self.mesh, geometry, Operation(1.0, 1.0), middle, _STEPS)
        return self._reductions[number]


def film_model(
    bearing: Bearing, films: Sequence[float], target_error: float = 0.005, tick: Tick = no_tick
) -> FilmModel:
    """The model on the first mesh that meets the target error, tilt included, at these films (m)."""
    operations = [Operation(1.0, 1.0, film=float(film)) for film in films]
    coarser: list[_Level] = []
    for mesh in mesh_series(bearing):
        levels = [_Level.of(solve_box(bearing, operation, {}, mesh, tick=tick)) for operation in operations]
        if coarser:
            checks = [fine.against(coarse) for fine, coarse in zip(levels, coarser, strict=True)]
            if all(check.converged(target_error) for check in checks):
                break
        coarser = levels
    return FilmModel(
        bearing=bearing,
        mesh=mesh,
        error=max(check.error for check in checks),
        pressure_error=max(check.pressure_error for check in checks),
        target_error=target_error,
        converged=all(check.converged(target_error) for check in checks),
    )


class _Level(NamedTuple):
    """One film on one mesh."""

    solution: BoxSolution
    tilt: Tilt

    @classmethod
    def of(cls, solution: BoxSolution) -> "_Level":
        tilt = solve_tilt(
            solution.bearing,
            solution.operation,
            solution.mesh,
            solution.film,
            solution.nominal_pressure_field,
        )
        return cls(solution, tilt)

    def against(self, coarser: "_Level") -> Refinement:
        axial = compare(self.solution, coarser.solution)
        whole_spring = math.hypot(self.tilt.spring, self.tilt.cross_spring)
        tilt_error = largest_change(
            [
                Change(self.tilt.spring, coarser.tilt.spring, whole_spring),
                Change(self.tilt.cross_spring, coarser.tilt.cross_spring, whole_spring),
                Change(self.tilt.damping, coarser.tilt.damping),
            ]
        )
        return replace(axial, error=max(axial.error, tilt_error))
