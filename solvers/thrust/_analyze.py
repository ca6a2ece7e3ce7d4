"""thrust/analyze, and the figures and warnings that every thrust analysis reports for a bearing."""

import math
from collections.abc import Iterator

from schemas.base import Notice
from schemas.thrust import (
    ThrustAnalyzeRequest,
    ThrustAnalyzeResult,
    ThrustConstraint,
    ThrustLimits,
    ThrustVariation,
)
from schemas.thrust.analyze import DesignRequest
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter, Tick
from solvers.thrust._assess import Assessment, Solution, assess
from solvers.thrust._response import DAMPING, FILM, LOAD, SPRING, TORQUE
from solvers.thrust._scatter import roughness
from solvers.thrust._tables import bearing_tables
from solvers.thrust._units import KPA, LIMITS, MM, UM, bearing_in_si, tolerances_in_si

_ACTIVE = 0.01
_ACTIVE_IF_LESS_SURE = {"scatter": 0.03, "pressure": 0.1}  # a search stays further from these limits
_ROUGH = 0.1


def analyze(request: ThrustAnalyzeRequest, progress: Progress = no_progress) -> ThrustAnalyzeResult:
    """Film, stiffness, torque and scatter of one bearing, on a mesh refined to the requested error."""
    pulse = ProgressReporter(progress)
    pulse.report(0, "Refining the mesh")
    assessment = assess_request(request, pulse.tick)
    return performance(assessment, request, request.limits).with_tables(**bearing_tables(assessment.solution))


def assess_request(request: DesignRequest, tick: Tick) -> Assessment:
    bearing = bearing_in_si(request.bearing, request.operation)
    return assess(bearing, tolerances_in_si(request.tolerances), request.max_discretization_error, tick)


def performance(
    assessment: Assessment, request: DesignRequest, limits: ThrustLimits | None
) -> ThrustAnalyzeResult:
    solution = assessment.solution
    nominal, operation = solution.outputs[0], request.operation
    return ThrustAnalyzeResult(
        film_um=operation.film_um or nominal[FILM] / UM,
        load_n=solution.bearing.load or nominal[LOAD],
        spring_n_per_m=nominal[SPRING],
        damping_n_s_per_m=nominal[DAMPING],
        stiffness_n_per_m=solution.stiffness[0],
        excitation_hz=operation.speed_rpm / 60
        if operation.excitation_hz is None
        else operation.excitation_hz,
        torque_n_mm=nominal[TORQUE] / MM,
        min_groove_width_mm=solution.worst["width"] / MM,
        min_pressure_kpa=solution.lowest[0] / KPA,
        max_pressure_kpa=solution.highest / KPA,
        discretization_error=assessment.error,
        variation=_variation(solution, limits) if request.tolerances and solution.all_lift else None,
        constraints=list(_constraints(solution, limits)) if limits else [],
        warnings=[*_accuracy_warnings(assessment, request), *_bearing_warnings(solution, request)],
    )


def _variation(solution: Solution, limits: ThrustLimits | None) -> ThrustVariation:
    moments, worst = solution.grid.moments, solution.worst
    stiffness, spring = moments(solution.stiffness), moments(solution.outputs[:, SPRING])
    film = moments(solution.outputs[:, FILM])
    return ThrustVariation(
        mean_stiffness_n_per_m=stiffness[0],
        std_stiffness_n_per_m=stiffness[1],
        three_sigma_ratio=worst["scatter"],
        mean_spring_n_per_m=spring[0],
        std_spring_n_per_m=spring[1],
        mean_film_um=film[0] / UM,
        std_film_um=film[1] / UM,
        min_film_um=worst["film"] / UM,
        min_damping_n_s_per_m=worst["damping"],
        max_torque_n_mm=worst["torque"] / MM,
        min_pressure_kpa=worst["pressure"] / KPA,
        film_yield_percent=100 * _film_yield(solution, limits.min_film_um * UM) if limits else None,
    )


def _film_yield(solution: Solution, limit: float) -> float:
    films = solution.outputs[:, FILM]
    if films.min() >= limit:
        return 1.0
    if films.min() == films.max():
        return 0.0
    return min(max(1 - float(solution.grid.shares_below(films, [limit])[0]), 0.0), 1.0)


def _constraints(solution: Solution, limits: ThrustLimits) -> Iterator[ThrustConstraint]:
    for name, (quantity, unit) in LIMITS.items():
        if (limit := getattr(limits, name)) is None:
            continue
        value = solution.worst[quantity]
        room = value - limit * unit if name.startswith("min") else limit * unit - value
        yield ThrustConstraint(
            name=name,
            value=value / unit,
            limit=limit,
            met=room >= 0 and (solution.all_lift or quantity == "width"),
            active=room <= _ACTIVE_IF_LESS_SURE.get(quantity, _ACTIVE) * abs(limit) * unit,
        )


def _accuracy_warnings(assessment: Assessment, request: DesignRequest) -> Iterator[Notice]:
    solution, target = assessment.solution, request.max_discretization_error
    if not assessment.converged(target):
        yield Notice(
            code="mesh_not_converged",
            detail=f"On the finest mesh the figures still change by {assessment.error:.2%} (asked: "
            f"{target:.2%}) and the peaks of pressure by {assessment.pressure_error:.1%}. The grooves are "
            "very strongly bent, or the load is a small difference of large pressures.",
        )
    if solution.grid.names and solution.all_lift and roughness(solution.grid, solution.stiffness) > _ROUGH:
        yield Notice(
            code="rough_scatter",
            detail="The stiffness is far from smooth over these tolerances, so its mean, its deviation and "
            "the yield are approximate. Some parts may be near the most load that they can carry.",
        )


def _bearing_warnings(solution: Solution, request: DesignRequest) -> Iterator[Notice]:
    operation, nominal = request.operation, solution.outputs[0]
    lowest = solution.worst["pressure"] / KPA
    if operation.ambient_pressure_kpa + lowest < operation.cavitation_pressure_kpa:
        where = " within the tolerances" if solution.grid.names else ""
        yield Notice(
            code="cavitation",
            detail=f"The pressure falls to {lowest:.4g} kPa gauge{where}, below the cavitation pressure of "
            f"{operation.cavitation_pressure_kpa:g} kPa absolute. The figures assume a full film.",
        )
    if not solution.all_lift:
        yield Notice(
            code="some_parts_cannot_carry_load",
            detail="Some parts within the tolerances have no film that carries the load, so there are no "
            "figures for the scatter. Tighten the tolerances or change the design.",
        )
    noise = 1e-9 * math.pi * solution.bearing.radius**2 * (solution.highest - solution.lowest[0])
    if nominal[LOAD] <= noise or nominal[SPRING] <= 0:
        yield Notice(
            code="unstable_film",
            detail="At this film the load or the spring coefficient is not positive: a rotor would not "
            "float here.",
        )
