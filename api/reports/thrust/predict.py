"""thrust/predict."""

from api.reports.designs import Reading
from api.reports.prediction import lot_presentation
from schemas.thrust import ThrustPredictRequest, ThrustPredictResult

_READINGS = (
    Reading("Stiffness K", "stiffness_n_per_m", "N/m"),
    Reading("Film", "film_um", "µm"),
    Reading("Friction torque", "torque_n_mm", "N·mm"),
    Reading("Spring k", "spring_n_per_m", "N/m"),
    Reading("Damping c", "damping_n_s_per_m", "N·s/m"),
    Reading("Load", "load_n", "N"),
)
PRESENTATION = lot_presentation(ThrustPredictRequest, ThrustPredictResult, _READINGS)
