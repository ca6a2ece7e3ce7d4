"""thrust/predict."""

from schemas.thrust import ThrustBearing, ThrustPredictRequest, ThrustPredictResult
from schemas.thrust.analyze import USUAL_ERROR
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import Tick
from solvers.common.units import MICROMETRE, NEWTON_MILLIMETRE
from solvers.prediction.lot import PartAnalysis, predict_lot
from solvers.thrust.analyses.performance import bearing_warnings, excitation_hz
from solvers.thrust.model.bearing import bearing_in_si, operation_in_si
from solvers.thrust.model.refinement import refine

_FIGURES = ("film_um", "stiffness_n_per_m", "torque_n_mm", "spring_n_per_m", "damping_n_s_per_m", "load_n")


def predict(request: ThrustPredictRequest, progress: Progress = no_progress) -> ThrustPredictResult:
    """Film, stiffness, torque and a verdict for each measured part."""
    operation = operation_in_si(request.operation)

    def analyze_part(bearing: ThrustBearing, tick: Tick) -> PartAnalysis:
        refinement = refine(bearing_in_si(bearing), operation, {}, USUAL_ERROR, tick)
        solution = refinement.solution
        figures = (
            request.operation.film_um or solution.film / MICROMETRE,
            solution.nominal.stiffness,
            solution.nominal.torque / NEWTON_MILLIMETRE,
            solution.nominal.spring,
            solution.nominal.damping,
            operation.load or solution.nominal.load,
        )
        return PartAnalysis(figures, list(bearing_warnings(refinement, request.operation, USUAL_ERROR)))

    frequency = excitation_hz(request.operation)
    return predict_lot(
        request, ThrustPredictResult, _FIGURES, analyze_part, progress, excitation_hz=frequency
    )
