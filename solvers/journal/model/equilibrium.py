"""Where the rotor sits: at a given eccentricity, or where the film carries a given load.

The mean force turns with the offset and keeps its size. So only the eccentricity has to be searched for.
"""

import math
from dataclasses import replace

import numpy as np

from schemas.journal.design import MOST_ECCENTRICITY
from solvers.common.reporter import Tick, no_tick
from solvers.journal.model.bearing import Journal
from solvers.journal.model.centred import solve_centred
from solvers.journal.model.eccentric import EccentricSolver
from solvers.journal.model.mesh import build_mesh
from solvers.journal.model.solution import Solution

_MOST_STEPS = 40
_ROOM = 1.05  # a mesh serves eccentricities up to this many times the one that it is built for


def solve_at_eccentricity(
    journal: Journal, eccentricity: float, degree: int, tick: Tick = no_tick
) -> Solution:
    """The film with the rotor held at an eccentricity ratio, on the mesh of this degree."""
    if _is_linear(journal, eccentricity):
        return _nudged(solve_centred(journal, build_mesh(journal, degree)), eccentricity)
    return EccentricSolver(journal, degree, eccentricity, tick).solve(eccentricity)


def first_guess(centred: Solution, load: float) -> float:
    """The eccentricity ratio for a load, if the load grew as ε / sqrt(1 − ε²). See `solve_equilibrium`."""
    return _from_stretched(load / _linear_load(centred))


def next_guess(eccentricity: float, coarse: Solution, fine: Solution) -> float:
    """The eccentricity ratio on a finer mesh, if the film stiffens as much as the centred one does."""
    if eccentricity == MOST_ECCENTRICITY:
        return eccentricity
    return _from_stretched(_stretched(eccentricity) * _linear_load(coarse) / _linear_load(fine))


def solve_equilibrium(
    journal: Journal, load: float, guess: float, degree: int, tolerance: float, tick: Tick = no_tick
) -> Solution:
    """The film that carries a load, or the one at the highest eccentricity if that carries less.

    The load is nearly proportional to ε / sqrt(1 − ε²). So Newton's method works on the logarithms of those
    two, with the slope from K, and is kept inside a bracket.

    Args:
        journal: The bearing.
        load: In N, at a speed of 1 rad/s and a viscosity of 1 Pa·s.
        guess: The eccentricity ratio to start from.
        degree: Of the mesh.
        tolerance: The force residual to reach, over the load.
        tick: Called between solves.
    """
    if _is_linear(journal, guess):
        centred = solve_centred(journal, build_mesh(journal, degree))
        return _nudged(centred, load / _linear_load(centred))
    eccentricity = guess
    solver = EccentricSolver(journal, degree, eccentricity, tick)
    too_low = 0.0
    too_high = 1.0
    for _ in range(_MOST_STEPS):
        solution = solver.solve(eccentricity)
        ratio = load / solution.performance.load
        if abs(ratio - 1) <= tolerance or (ratio > 1 and eccentricity == MOST_ECCENTRICITY):
            break
        if ratio > 1:
            too_low = eccentricity
        else:
            too_high = eccentricity
        eccentricity = _newton_step(solution, ratio)
        if not too_low < eccentricity < too_high:
            eccentricity = min((too_low + too_high) / 2, MOST_ECCENTRICITY)
        if eccentricity > _ROOM * solver.eccentricity:
            solver = EccentricSolver(journal, degree, eccentricity, tick)
            too_low = 0.0
            too_high = 1.0
    return solution


def _newton_step(solution: Solution, load_ratio: float) -> float:
    """The eccentricity ratio for `load_ratio` times this load, or 0 if the load hardly rises with ε."""
    eccentricity = solution.eccentricity
    direction = np.array([math.sin(solution.attitude), -math.cos(solution.attitude)])
    load_rate = -solution.performance.spring[1, :2] @ direction * solution.journal.clearance
    exponent = load_rate * eccentricity * (1 - eccentricity**2) / solution.performance.load
    if exponent < 0.05:
        return 0.0
    return _from_stretched(_stretched(eccentricity) * math.exp(min(math.log(load_ratio) / exponent, 10.0)))


def _stretched(eccentricity: float) -> float:
    return eccentricity / math.sqrt(1 - eccentricity**2)


def _from_stretched(stretched: float) -> float:
    """The inverse of `_stretched`, up to the highest eccentricity ratio that is solved."""
    return min(stretched / math.hypot(1, stretched), MOST_ECCENTRICITY)


def _is_linear(journal: Journal, eccentricity: float) -> bool:
    """Whether the centred K is better than the force itself, which the grooves' own pressure would drown."""
    return eccentricity < (1e-100 if journal.is_plain else 1e-5)


def _linear_load(centred: Solution) -> float:
    """The load that the centred stiffness gives at an offset of one clearance."""
    performance = centred.performance
    return math.hypot(performance.direct_spring, performance.cross_spring) * centred.journal.clearance


def _nudged(centred: Solution, eccentricity: float) -> Solution:
    force = np.array([0.0, eccentricity * _linear_load(centred)])
    return replace(centred, eccentricity=eccentricity, performance=replace(centred.performance, force=force))
