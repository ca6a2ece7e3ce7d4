"""A centred journal over a box of tolerances.

The parts are solved on a coarse mesh. Its error hardly changes across the box, so the nominal part's figures
on the finest mesh correct them all. The parts with the most torque and the lowest pressure are solved on the
finest mesh too. They give those two extremes exactly, and they test the correction.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.common.quadrature import SparseGrid, sparse_grid
from solvers.common.reporter import Tick, no_tick
from solvers.film.convergence import Change, largest_change
from solvers.film.mesh import PitchMesh
from solvers.journal.model.accuracy import SMALL_TERM, changes_between
from solvers.journal.model.bearing import Journal
from solvers.journal.model.centred import solve_centred
from solvers.journal.model.performance import Performance
from solvers.journal.model.refinement import RefinedFilm
from solvers.journal.model.solution import Solution

Tolerances = Mapping[str, float]
"""± values above zero, in SI. A key is a field of `Journal`, or `VISCOSITY`."""
VISCOSITY = "viscosity"

_COARSE_ERRORS = (2.0, 0.0)
"""The coarse mesh may have this many times the target error. If the test fails, the finest mesh is used."""
_NEARLY_EQUAL = 0.1  # figures that differ by less than this share are corrected by their ratio


class PartFigures(NamedTuple):
    """Figures of centred parts, each as [part], in SI. The names are those of `Performance`."""

    direct_spring: Floats
    cross_spring: Floats
    direct_damping: Floats
    torque: Floats
    pumping_flow: Floats
    min_pressure: Floats
    max_pressure: Floats

    @classmethod
    def of(cls, parts: list[Performance]) -> "PartFigures":
        return cls(*(np.array([getattr(part, name) for part in parts]) for name in cls._fields))

    @property
    def critical_mass(self) -> Floats:
        """k c² / k_xy², in kg. It is negative where k is."""
        return self.direct_spring * (self.direct_damping / self.cross_spring) ** 2


@dataclass(frozen=True)
class Scatter:
    """The parts at the samples of a sparse grid. The nominal part is first.

    Attributes:
        grid: Turns the figures into statistics.
        figures: Of each sample.
        lowest_part: The part with the lowest pressure.
        lowest_viscosity: The viscosity of that part, in Pa·s.
        error: The estimated relative error of k, the cross stiffness, c and the torque of any part.
    """

    grid: SparseGrid
    figures: PartFigures
    lowest_part: Solution
    lowest_viscosity: float
    error: float


def analyze_scatter(
    film: RefinedFilm, tolerances: Tolerances, speed: float, viscosity: float, tick: Tick = no_tick
) -> Scatter:
    """Solve the tolerance box.

    Args:
        film: The nominal bearing, centred.
        tolerances: With none, the box is the nominal part alone.
        speed: In rad/s.
        viscosity: The nominal one, in Pa·s.
        tick: Called between solves.
    """
    names = tuple(tolerances)
    grid = sparse_grid(names, True, frozenset(names) - {VISCOSITY})
    if not tolerances:
        return Scatter(
            grid, PartFigures.of([film.at(speed, viscosity)]), film.solution, viscosity, film.error
        )
    box = _Box(film, grid, tolerances, speed, viscosity, tick)
    for allowed in _COARSE_ERRORS:
        coarse = next(
            solution
            for solution in film.solutions
            if changes_between(film.solution, solution).radial <= allowed * film.target_error
        )
        scatter = box.solve(coarse.mesh)
        if scatter.error <= max(film.target_error, film.error):
            break
    return scatter


class _Box:
    """The parts at the samples of a grid."""

    def __init__(
        self,
        film: RefinedFilm,
        grid: SparseGrid,
        tolerances: Tolerances,
        speed: float,
        viscosity: float,
        tick: Tick,
    ) -> None:
        self._film = film
        self._grid = grid
        self._speed = speed
        self._tick = tick
        self._moves = {name: tolerances[name] * grid.points[:, axis] for axis, name in enumerate(grid.names)}
        self._viscosities = viscosity + self._moves.pop(VISCOSITY, np.zeros(len(grid.points)))

    def solve(self, coarse_mesh: PitchMesh) -> Scatter:
        finest = self._film.solution
        by_group = [self._solve(sample, coarse_mesh).performance for sample in self._grid.group_samples]
        coarse = PartFigures.of(
            [
                by_group[group].scaled(self._speed, viscosity)
                for group, viscosity in zip(self._grid.group_of, self._viscosities, strict=True)
            ]
        )
        nominal = PartFigures.of([finest.at(self._speed, self._viscosities[0])])
        figures = PartFigures(*map(_corrected, coarse, nominal))

        lowest = int(figures.min_pressure.argmin())
        extremes = {
            sample: self._solve(sample, finest.mesh) for sample in {lowest, int(figures.torque.argmax())}
        }
        misses = []
        for sample, solution in extremes.items():
            exact = solution.at(self._speed, self._viscosities[sample])
            misses.append(_miss(exact, figures, sample))
            figures.torque[sample] = exact.torque
            figures.min_pressure[sample] = exact.min_pressure
        error = max(self._film.error, *misses)
        return Scatter(self._grid, figures, extremes[lowest], float(self._viscosities[lowest]), error)

    def _solve(self, sample: int, mesh: PitchMesh) -> Solution:
        self._tick()
        return solve_centred(self._part(sample), mesh)

    def _part(self, sample: int) -> Journal:
        nominal = self._film.solution.journal
        moved: dict[str, Any] = {
            name: max(getattr(nominal, name) + move[sample], 0.0) for name, move in self._moves.items()
        }
        return replace(nominal, **moved)


def _corrected(coarse: Floats, fine_nominal: Floats) -> Floats:
    """One figure of all parts, moved so that the first is `fine_nominal`. Near zero, by a shift."""
    shift = fine_nominal[0] - coarse[0]
    if abs(shift) < _NEARLY_EQUAL * abs(coarse[0]):
        return coarse * (fine_nominal[0] / coarse[0])
    return coarse + shift


def _miss(exact: Performance, figures: PartFigures, sample: int) -> float:
    small_spring = SMALL_TERM * max(np.abs(figures.direct_spring).max(), np.abs(figures.cross_spring).max())
    return largest_change(
        [
            Change(exact.direct_spring, figures.direct_spring[sample], small_spring),
            Change(exact.cross_spring, figures.cross_spring[sample], small_spring),
            Change(exact.direct_damping, figures.direct_damping[sample]),
            Change(exact.torque, figures.torque[sample]),
        ]
    )
