"""The table of a journal's figures against its load, from the centre out to the highest eccentricity."""

import math

import numpy as np

from schemas.base import Table
from schemas.journal.design import MOST_ECCENTRICITY
from solvers.common.errors import SolverError
from solvers.common.reporter import ProgressReporter
from solvers.common.units import GRAM, KILOPASCAL, MICROMETRE, NEWTON_MILLIMETRE
from solvers.journal.analyses.units import Conditions
from solvers.journal.model import Journal, RefinedFilm, analyze_eccentric

_TARGET_ERROR = 0.03  # enough for a plot, and several times faster than the usual target
_TERMS = {"xx": (0, 0), "xy": (0, 1), "yx": (1, 0), "yy": (1, 1)}


def load_curve(journal: Journal, conditions: Conditions, points: int, reporter: ProgressReporter) -> Table:
    """One row for each of `points` eccentricities. The curve ends early where no mesh fits in memory."""
    rows: list[dict[str, float]] = []
    start = reporter.fraction
    for done, eccentricity in enumerate(np.linspace(0, MOST_ECCENTRICITY, points).round(12).tolist()):
        reporter.report(start + (1 - start) * done / points, f"Tracing the load curve, {done} of {points}")
        try:
            film = analyze_eccentric(journal, eccentricity, _TARGET_ERROR, reporter.tick)
        except SolverError:
            if not rows:
                raise
            break
        rows.append(_row(film, conditions))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _row(film: RefinedFilm, conditions: Conditions) -> dict[str, float]:
    solution = film.solution
    performance = film.at(conditions.speed, conditions.viscosity)
    offset_um = solution.eccentricity * solution.journal.clearance / MICROMETRE
    whirl_ratio, critical_mass = performance.threshold()
    return {
        "load_n": performance.load,
        "eccentricity_ratio": solution.eccentricity,
        "attitude_angle_deg": math.degrees(solution.attitude),
        "x_um": offset_um * math.sin(solution.attitude),
        "y_um": 0.0 - offset_um * math.cos(solution.attitude),
        **{f"spring_{term}_n_per_m": performance.spring[at] for term, at in _TERMS.items()},
        **{f"damping_{term}_n_s_per_m": performance.damping[at] for term, at in _TERMS.items()},
        "torque_n_mm": performance.torque / NEWTON_MILLIMETRE,
        "whirl_ratio": math.nan if whirl_ratio is None else whirl_ratio,
        "critical_mass_g": math.nan if critical_mass is None else critical_mass / GRAM,
        "min_pressure_kpa": performance.min_pressure / KILOPASCAL,
        "discretization_error": film.error,
    }
