"""journal/analyze."""

import math

import numpy as np

from schemas.base import Notice, Table
from schemas.journal import (
    JournalAnalyzeRequest,
    JournalAnalyzeResult,
    JournalBearing,
    JournalOperation,
    JournalVariation,
)
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter, Tick
from solvers.common.units import (
    CUBIC_MILLIMETRE,
    GRAM,
    KILOPASCAL,
    MICROMETRE,
    MILLIMETRE,
    NEWTON_MILLIMETRE,
)
from solvers.journal.analyses import tables
from solvers.journal.analyses.limits import check_limits, three_sigma_ratio
from solvers.journal.analyses.load_curve import load_curve
from solvers.journal.analyses.units import Conditions, conditions_in_si, tolerances_in_si
from solvers.journal.model import (
    Journal,
    RefinedFilm,
    analyze_centred,
    analyze_eccentric,
    analyze_loaded,
    journal_in_si,
    notices,
)
from solvers.journal.model.scatter import Scatter, analyze_scatter

_ROUGH_SCATTER = 0.1  # a change of σ(k) between two polynomials
_SLOW_WHIRL = 0.1  # a ratio; the critical mass goes as its inverse square


def analyze(request: JournalAnalyzeRequest, progress: Progress = no_progress) -> JournalAnalyzeResult:
    """Stiffness, damping, torque and scatter of one journal, on a mesh refined to the requested error."""
    reporter = ProgressReporter(progress)
    journal = journal_in_si(request.bearing)
    conditions = conditions_in_si(request.operation)
    target_error = request.max_discretization_error

    reporter.report(0, "Refining the mesh")
    film = _solve_film(journal, request.operation, conditions, target_error, reporter.tick)
    result_tables: dict[str, Table] = {"pressure_field": tables.pressure_field(film.solution, conditions)}
    if not journal.is_plain:
        result_tables["groove_outline"] = tables.groove_outline(journal)

    scatter = None
    tolerances = tolerances_in_si(request.given_tolerances)
    if tolerances or request.limits:
        reporter.report(0.4, "Solving the parts within the tolerances")
        centred = (
            film if request.operation.is_centred else analyze_centred(journal, target_error, reporter.tick)
        )
        scatter = analyze_scatter(centred, tolerances, conditions.speed, conditions.viscosity, reporter.tick)
        if tolerances:
            result_tables["spring_scatter"] = tables.spring_scatter(scatter)
    if request.curve_points:
        reporter.report(0.6, "Tracing the load curve")
        result_tables["load_curve"] = load_curve(journal, conditions, request.curve_points, reporter)
    return _result(request, film, scatter, conditions).with_tables(**result_tables)


def analyze_part(
    bearing: JournalBearing, operation: JournalOperation, target_error: float, tick: Tick
) -> JournalAnalyzeResult:
    """What `analyze` gives for one bearing with no tolerances and no limits, but without its tables."""
    request = JournalAnalyzeRequest(
        bearing=bearing, operation=operation, max_discretization_error=target_error
    )
    conditions = conditions_in_si(operation)
    film = _solve_film(journal_in_si(bearing), operation, conditions, target_error, tick)
    return _result(request, film, None, conditions)


def _solve_film(
    journal: Journal, operation: JournalOperation, conditions: Conditions, target_error: float, tick: Tick
) -> RefinedFilm:
    if operation.load_n:
        return analyze_loaded(
            journal, operation.load_n, conditions.speed, conditions.viscosity, target_error, tick
        )
    return analyze_eccentric(journal, operation.eccentricity_ratio or 0.0, target_error, tick)


def _result(
    request: JournalAnalyzeRequest, film: RefinedFilm, scatter: Scatter | None, conditions: Conditions
) -> JournalAnalyzeResult:
    solution = film.solution
    journal = solution.journal
    performance = film.at(conditions.speed, conditions.viscosity)
    whirl_ratio, critical_mass = performance.threshold()
    asked_load = request.operation.load_n
    drive = conditions.speed * conditions.viscosity
    varying = scatter if request.given_tolerances else None
    return JournalAnalyzeResult(
        viscosity_pa_s=conditions.viscosity,
        eccentricity_ratio=solution.eccentricity,
        attitude_angle_deg=math.degrees(solution.attitude),
        load_n=performance.load,
        force_residual_n=None if asked_load is None else performance.load - asked_load,
        min_film_um=(1 - solution.eccentricity) * journal.clearance / MICROMETRE,
        spring_matrix=performance.spring.tolist(),
        damping_matrix=performance.damping.tolist(),
        spring_n_per_m=performance.direct_spring,
        cross_spring_n_per_m=performance.cross_spring,
        damping_n_s_per_m=performance.direct_damping,
        torque_n_mm=performance.torque / NEWTON_MILLIMETRE,
        whirl_ratio=whirl_ratio,
        critical_mass_g=None if critical_mass is None else critical_mass / GRAM,
        pumping_flow_mm3_per_s=performance.pumping_flow / CUBIC_MILLIMETRE,
        min_groove_width_mm=journal.groove_width / MILLIMETRE,
        min_pressure_kpa=performance.min_pressure / KILOPASCAL,
        max_pressure_kpa=performance.max_pressure / KILOPASCAL,
        cavitated_percent=100 * notices.cavitated_share(solution, drive, conditions.cavitation_pressure),
        discretization_error=_error(film, varying),
        tilt_discretization_error=film.errors.tilt,
        variation=_variation(varying, conditions.speed) if varying else None,
        constraints=list(check_limits(journal, scatter, request.limits))
        if scatter and request.limits
        else [],
        warnings=_warnings(film, varying, conditions),
    )


def _error(film: RefinedFilm, scatter: Scatter | None) -> float:
    return max(film.error, scatter.error) if scatter else film.error


def _variation(scatter: Scatter, speed: float) -> JournalVariation:
    figures = scatter.figures
    moments = scatter.grid.moments
    spring = moments(figures.direct_spring)
    cross_spring = moments(figures.cross_spring)
    damping = moments(figures.direct_damping)
    whirl_ratio = moments(np.abs(figures.cross_spring) / (speed * figures.direct_damping))
    critical_masses = np.maximum(figures.critical_mass, 0) / GRAM
    critical_mass = moments(critical_masses)
    torque = moments(figures.torque / NEWTON_MILLIMETRE)
    ratio = three_sigma_ratio(scatter)
    return JournalVariation(
        nominal_spring_n_per_m=figures.direct_spring[0],
        mean_spring_n_per_m=spring.mean,
        std_spring_n_per_m=spring.deviation,
        three_sigma_ratio=ratio if math.isfinite(ratio) else None,
        min_spring_n_per_m=figures.direct_spring.min(),
        mean_cross_spring_n_per_m=cross_spring.mean,
        std_cross_spring_n_per_m=cross_spring.deviation,
        mean_damping_n_s_per_m=damping.mean,
        std_damping_n_s_per_m=damping.deviation,
        mean_whirl_ratio=whirl_ratio.mean,
        std_whirl_ratio=whirl_ratio.deviation,
        mean_critical_mass_g=critical_mass.mean,
        std_critical_mass_g=critical_mass.deviation,
        min_critical_mass_g=critical_masses.min(),
        mean_torque_n_mm=torque.mean,
        std_torque_n_mm=torque.deviation,
        max_torque_n_mm=figures.torque.max() / NEWTON_MILLIMETRE,
        min_pumping_flow_mm3_per_s=figures.pumping_flow.min() / CUBIC_MILLIMETRE,
        max_pumping_flow_mm3_per_s=figures.pumping_flow.max() / CUBIC_MILLIMETRE,
        min_pressure_kpa=figures.min_pressure.min() / KILOPASCAL,
        max_pressure_kpa=figures.max_pressure.max() / KILOPASCAL,
    )


def _warnings(film: RefinedFilm, scatter: Scatter | None, conditions: Conditions) -> list[Notice]:
    speed, viscosity, cavitation_pressure = conditions
    errors = film.errors._replace(radial=_error(film, scatter))
    cavitation = notices.cavitation(film.solution, speed * viscosity, cavitation_pressure)
    if scatter and not cavitation:
        where = " in a centred part within the tolerances"
        drive = speed * scatter.lowest_viscosity
        cavitation = notices.cavitation(scatter.lowest_part, drive, cavitation_pressure, where)
    warnings = [
        *notices.not_converged(errors, film.target_error),
        *cavitation,
        *notices.few_grooves(film.solution),
    ]
    if film.solution.performance.critical_mass == 0:
        detail = (
            "The film gives no stiffness that pushes the rotor back toward its place, so a rotor of any mass "
            "is unstable on it. A plain journal with a full film is always like this."
        )
        warnings.append(Notice(code="unstable_film", detail=detail))
    if _whirls_slowly(film, scatter, speed):
        detail = (
            "The cross stiffness is near zero, at nominal or within the tolerances. So the critical mass is "
            "very large, and a small change in the bearing changes it many times over. Do not rely on it."
        )
        warnings.append(Notice(code="uncertain_critical_mass", detail=detail))
    if scatter and _is_rough(scatter):
        detail = (
            "The tolerances are so wide that the stiffness is far from a simple curve across them. Its mean "
            "and its standard deviation are only approximate."
        )
        warnings.append(Notice(code="rough_scatter", detail=detail))
    return warnings


def _whirls_slowly(film: RefinedFilm, scatter: Scatter | None, speed: float) -> bool:
    whirl_ratio, critical_mass = film.solution.performance.threshold()
    if critical_mass and whirl_ratio is not None and whirl_ratio < _SLOW_WHIRL:
        return True
    if scatter is None:
        return False
    signed_ratios = scatter.figures.cross_spring / (speed * scatter.figures.direct_damping)
    return bool(signed_ratios.min() < _SLOW_WHIRL and signed_ratios.max() > -_SLOW_WHIRL)


def _is_rough(scatter: Scatter) -> bool:
    has_stiffness = math.isfinite(three_sigma_ratio(scatter))
    return has_stiffness and scatter.grid.roughness(scatter.figures.direct_spring) > _ROUGH_SCATTER
