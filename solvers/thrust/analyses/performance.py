"""The figures and warnings that every thrust analysis reports for a bearing, in the user's units."""

import math
from collections.abc import Iterator

import numpy as np

from schemas.base import Notice
from schemas.thrust import (
    ThrustAnalyzeResult,
    ThrustConstraint,
    ThrustLimits,
    ThrustOperation,
    ThrustVariation,
)
from schemas.thrust.analyze import DesignRequest
from solvers.common.units import KILOPASCAL, MICROMETRE, MILLIMETRE, NEWTON_MILLIMETRE, SECONDS_PER_MINUTE
from solvers.search.problem import Sense
from solvers.thrust.analyses.requests import LIMIT_KINDS
from solvers.thrust.model import notices
from solvers.thrust.model.box import BoxSolution, Limited
from solvers.thrust.model.refinement import Refinement
from solvers.thrust.model.tilt import Tilt, solve_tilt

_ACTIVE = 0.01  # a figure this near its limit, in proportion, is at the limit
_ACTIVE_IF_LESS_SURE = {Limited.SCATTER: 0.03, Limited.PRESSURE: 0.1}  # a search stays further from these
_ROUGH = 0.1  # a change of σ(K) between a quadratic and the full polynomial


def performance(
    refinement: Refinement, request: DesignRequest, limits: ThrustLimits | None
) -> ThrustAnalyzeResult:
    solution = refinement.solution
    nominal = solution.nominal
    operation = request.operation
    tilt = _tilt(refinement)
    return ThrustAnalyzeResult(
        film_um=operation.film_um or solution.film / MICROMETRE,
        load_n=solution.operation.load or nominal.load,
        spring_n_per_m=nominal.spring,
        damping_n_s_per_m=nominal.damping,
        stiffness_n_per_m=solution.nominal.stiffness,
        excitation_hz=excitation_hz(operation),
        torque_n_mm=nominal.torque / NEWTON_MILLIMETRE,
        tilt_spring_n_m_per_rad=tilt.spring,
        tilt_cross_spring_n_m_per_rad=tilt.cross_spring,
        tilt_damping_n_m_s_per_rad=tilt.damping,
        viscosity_pa_s=solution.operation.viscosity,
        min_groove_width_mm=solution.worst[Limited.GROOVE_WIDTH] / MILLIMETRE,
        min_pressure_kpa=solution.nominal.lowest_pressure / KILOPASCAL,
        max_pressure_kpa=solution.nominal_highest_pressure / KILOPASCAL,
        discretization_error=refinement.error,
        variation=_variation(solution, limits) if request.tolerances and solution.all_lift else None,
        constraints=list(_constraints(solution, limits)) if limits else [],
        warnings=list(bearing_warnings(refinement, operation, request.max_discretization_error)),
    )


def excitation_hz(operation: ThrustOperation) -> float:
    return (
        operation.speed_rpm / SECONDS_PER_MINUTE
        if operation.excitation_hz is None
        else operation.excitation_hz
    )


def bearing_warnings(
    refinement: Refinement, operation: ThrustOperation, target_error: float
) -> Iterator[Notice]:
    solution = refinement.solution
    has_tolerances = bool(solution.grid.names)
    if not refinement.converged(target_error):
        yield notices.mesh_not_converged(refinement.error, refinement.pressure_error, target_error)
    if has_tolerances and solution.all_lift and solution.grid.roughness(solution.stiffness) > _ROUGH:
        yield Notice(
            code="rough_scatter",
            detail="The stiffness does not change smoothly within these tolerances. Its mean, its deviation "
            "and the yield are approximate. Some parts may be near the greatest load that they can carry.",
        )
    threshold = (operation.cavitation_pressure_kpa - operation.ambient_pressure_kpa) * KILOPASCAL
    yield from notices.cavitation(
        solution.lowest_pressures.min(), threshold, within_tolerances=has_tolerances
    )
    if not solution.all_lift:
        yield Notice(
            code="some_parts_cannot_carry_load",
            detail="Some parts within the tolerances cannot carry the load on any film, so there are no "
            "figures for the scatter. Use tighter tolerances, or change the design.",
        )
    rounding = 1e-9 * math.pi * solution.bearing.outer_radius**2 * solution.pressure_span
    if solution.nominal.load <= rounding or solution.nominal.spring <= 0:
        yield Notice(
            code="unstable_film",
            detail="On this film, the load or the spring coefficient is not positive. A rotor would not "
            "float here.",
        )


def _tilt(refinement: Refinement) -> Tilt:
    """On the mesh before the finest, where its error is at most about twice the refinement's.

    Its matrix is complex. On the finest mesh, it would take twice the memory of all the rest, and more time.
    """
    solution = refinement.coarser if refinement.coarser.lifts else refinement.solution
    return solve_tilt(
        solution.bearing, solution.operation, solution.mesh, solution.film, solution.nominal_pressure_field
    )


def _variation(solution: BoxSolution, limits: ThrustLimits | None) -> ThrustVariation:
    stiffness = solution.grid.moments(solution.stiffness)
    spring = solution.grid.moments(solution.response.spring)
    film = solution.grid.moments(solution.response.film)
    worst = solution.worst
    return ThrustVariation(
        mean_stiffness_n_per_m=stiffness.mean,
        std_stiffness_n_per_m=stiffness.deviation,
        three_sigma_ratio=worst[Limited.SCATTER],
        mean_spring_n_per_m=spring.mean,
        std_spring_n_per_m=spring.deviation,
        mean_film_um=film.mean / MICROMETRE,
        std_film_um=film.deviation / MICROMETRE,
        min_film_um=worst[Limited.FILM] / MICROMETRE,
        min_damping_n_s_per_m=worst[Limited.DAMPING],
        max_torque_n_mm=worst[Limited.TORQUE] / NEWTON_MILLIMETRE,
        min_pressure_kpa=worst[Limited.PRESSURE] / KILOPASCAL,
        film_yield_percent=100 * _film_yield(solution, limits.min_film_um * MICROMETRE) if limits else None,
    )


def _film_yield(solution: BoxSolution, least_film: float) -> float:
    films = solution.response.film
    if films.min() >= least_film:
        return 1.0
    if films.min() == films.max():
        return 0.0
    (too_thin,) = solution.grid.shares_below(films, np.array([least_film]))
    return min(max(1 - float(too_thin), 0.0), 1.0)


def _constraints(solution: BoxSolution, limits: ThrustLimits) -> Iterator[ThrustConstraint]:
    for name, kind in LIMIT_KINDS.items():
        limit = getattr(limits, name)
        if limit is None:
            continue
        value = solution.worst[kind.figure]
        # The limit on the pressure is negative, so a small size is a high pressure.
        is_lower_limit = (kind.sense is Sense.SIZE_AT_LEAST) == (limit >= 0)
        room = value - limit * kind.unit if is_lower_limit else limit * kind.unit - value
        is_known = solution.all_lift or kind.figure == Limited.GROOVE_WIDTH
        yield ThrustConstraint(
            name=name,
            value=value / kind.unit,
            limit=limit,
            met=room >= 0 and is_known,
            active=room <= _ACTIVE_IF_LESS_SURE.get(kind.figure, _ACTIVE) * abs(limit) * kind.unit,
        )
