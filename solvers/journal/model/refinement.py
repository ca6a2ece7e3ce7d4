"""A journal solved on finer and finer meshes, until its figures stand still."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from schemas.base import Notice
from schemas.journal.design import MOST_ECCENTRICITY
from solvers.common.errors import SolverError
from solvers.common.reporter import Tick, no_tick
from solvers.common.units import ATMOSPHERE, MICROMETRE
from solvers.film import circle
from solvers.film.convergence import DEGREES, MOST_BYTES, finer_meshes
from solvers.journal.model import notices
from solvers.journal.model.accuracy import Errors, estimate_errors
from solvers.journal.model.bearing import Journal
from solvers.journal.model.centred import solve_centred
from solvers.journal.model.equilibrium import (
    first_guess,
    next_guess,
    solve_at_eccentricity,
    solve_equilibrium,
)
from solvers.journal.model.mesh import as_meshed, build_mesh
from solvers.journal.model.performance import Performance
from solvers.journal.model.solution import Solution

_MOST_PITCH_BYTES = MOST_BYTES / 1.5  # the matrix of the response is complex, and so larger
_MOST_CIRCLE_BYTES = 200e6  # a job then stays below 500 MB
_ROUGH_DEGREE = 3  # comes first if the target is rough, or if only the first of `DEGREES` fits in memory
_ROUGH_TARGET = 0.02
_RESIDUAL_SHARE = 0.02  # of the target error


@dataclass(frozen=True)
class RefinedFilm:
    """The solution on the finest mesh that was needed. It holds for every speed and viscosity.

    Attributes:
        solutions: On each mesh that was tried, from the coarsest.
        errors: Of the last one.
        target_error: What was asked for.
    """

    solutions: tuple[Solution, ...]
    errors: Errors
    target_error: float

    @property
    def solution(self) -> Solution:
        return self.solutions[-1]

    @property
    def error(self) -> float:
        return self.errors.radial

    @property
    def converged(self) -> bool:
        return self.errors.within(self.target_error)

    def at(self, speed: float, viscosity: float) -> Performance:
        """The figures at a speed in rad/s and a viscosity in Pa·s, with the rotor in the same place."""
        return self.solution.at(speed, viscosity)

    def warnings(
        self, speed: float, viscosity: float, cavitation_gauge_pressure: float = -ATMOSPHERE
    ) -> list[Notice]:
        """What to know before using those figures. The oil cavitates below the pressure given, in Pa."""
        return [
            *notices.not_converged(self.errors, self.target_error),
            *notices.cavitation(self.solution, speed * viscosity, cavitation_gauge_pressure),
            *notices.few_grooves(self.solution),
        ]


def analyze_centred(journal: Journal, target_error: float = 0.005, tick: Tick = no_tick) -> RefinedFilm:
    """The film round a centred rotor."""

    def solutions() -> Iterator[Solution]:
        for mesh in finer_meshes(partial(build_mesh, journal), _MOST_PITCH_BYTES):
            tick()
            yield solve_centred(journal, mesh)

    return _refine(solutions(), target_error)


def analyze_eccentric(
    journal: Journal, eccentricity: float, target_error: float = 0.005, tick: Tick = no_tick
) -> RefinedFilm:
    """The film round a rotor that is held at an eccentricity ratio."""
    if eccentricity == 0:
        return analyze_centred(journal, target_error, tick)
    solutions = (
        solve_at_eccentricity(journal, eccentricity, degree, tick)
        for degree in _circle_degrees(journal, eccentricity, target_error)
    )
    return _refine(solutions, target_error)


def analyze_loaded(
    journal: Journal,
    load: float,
    speed: float,
    viscosity: float,
    target_error: float = 0.005,
    tick: Tick = no_tick,
) -> RefinedFilm:
    """The film that carries a load in N, at a speed in rad/s and a viscosity in Pa·s.

    Raises:
        SolverError: If that needs more than the highest eccentricity.
    """
    unit_load = load / (speed * viscosity)
    tolerance = _RESIDUAL_SHARE * target_error

    def solutions() -> Iterator[Solution]:
        before = solve_centred(journal, build_mesh(journal, DEGREES[0]))
        guess = first_guess(before, unit_load)
        for degree in _circle_degrees(journal, guess, target_error):
            centred = solve_centred(journal, build_mesh(journal, degree))
            guess = next_guess(guess, before, centred)
            solution = solve_equilibrium(journal, unit_load, guess, degree, tolerance, tick)
            yield solution
            guess = solution.eccentricity
            before = centred

    film = _refine(solutions(), target_error)
    carried = film.at(speed, viscosity).load
    # A load within the error of the most that is carried may be just that load, from an earlier analysis.
    if film.solution.eccentricity == MOST_ECCENTRICITY and load - carried > film.error * carried:
        raise _overloaded(journal, load, carried)
    errors = film.errors._replace(radial=max(film.error, abs(load - carried) / load))
    return replace(film, errors=errors)


def _refine(solutions: Iterator[Solution], target_error: float) -> RefinedFilm:
    """Take solutions until one is within the target error, or there are no more."""
    taken = [next(solutions)]
    for solution in solutions:
        errors = estimate_errors(solution, taken[-1])
        taken.append(solution)
        if errors.within(target_error):
            break
    return RefinedFilm(tuple(taken), errors, target_error)


def _circle_degrees(journal: Journal, eccentricity: float, target_error: float) -> Iterator[int]:
    """The degrees whose meshes of the whole circle fit in memory: at least two."""

    def fits(degree: int) -> bool:
        mesh = build_mesh(journal, degree, eccentricity)
        return circle.working_bytes(mesh, as_meshed(journal).groove_count) <= _MOST_CIRCLE_BYTES

    if target_error < _ROUGH_TARGET and fits(DEGREES[1]):
        yield from DEGREES[:2]
    elif fits(DEGREES[0]):
        yield from (_ROUGH_DEGREE, DEGREES[0])
        yield from filter(fits, DEGREES[1:2])
    else:
        raise SolverError(
            code="mesh_too_large",
            detail="Off centre, the whole circle has to be meshed. This bearing has too many long or flat "
            "grooves for that. Analyze it centred, or with fewer or steeper grooves.",
        )
    yield from filter(fits, DEGREES[2:])


def _overloaded(journal: Journal, load: float, most: float) -> SolverError:
    thinnest = (1 - MOST_ECCENTRICITY) * journal.clearance / MICROMETRE
    return SolverError(
        code="cannot_carry_load",
        detail=f"The bearing cannot carry {load:.4g} N. It carries at most {most:.4g} N, at an eccentricity "
        f"ratio of {MOST_ECCENTRICITY:g}, where the film is {thinnest:.3g} µm thick. Lighten the load, raise "
        "the speed or the viscosity, or use a longer bearing or a smaller clearance.",
    )
