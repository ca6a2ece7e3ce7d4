"""journal/predict."""

from schemas.journal import JournalAnalyzeRequest, JournalBearing, JournalPredictRequest, JournalPredictResult
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import Tick
from solvers.journal.analyses.analyze import analyze_part
from solvers.prediction.lot import PartAnalysis, predict_lot

_FIGURES = ("spring_n_per_m", "torque_n_mm", "film_um", "cross_spring_n_per_m", "damping_n_s_per_m")
_TARGET_ERROR = JournalAnalyzeRequest.model_fields["max_discretization_error"].default
_ROUNDING = 1e-9  # of the cross stiffness. A plain journal's direct stiffness is no more than this.


def predict(request: JournalPredictRequest, progress: Progress = no_progress) -> JournalPredictResult:
    """Stiffness, torque, film and a verdict for each measured part."""

    def analyze(bearing: JournalBearing, tick: Tick) -> PartAnalysis:
        result = analyze_part(bearing, request.operation, _TARGET_ERROR, tick)
        is_rounding = abs(result.spring_n_per_m) <= _ROUNDING * abs(result.cross_spring_n_per_m)
        figures = (
            0.0 if is_rounding else result.spring_n_per_m,
            result.torque_n_mm,
            result.min_film_um,
            result.cross_spring_n_per_m,
            result.damping_n_s_per_m,
        )
        return PartAnalysis(figures, result.warnings)

    return predict_lot(request, JournalPredictResult, _FIGURES, analyze, progress)
