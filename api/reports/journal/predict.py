"""journal/predict."""

from api.reports.designs import Reading
from api.reports.prediction import lot_presentation
from schemas.journal import JournalPredictRequest, JournalPredictResult

_READINGS = (
    Reading("Stiffness k", "spring_n_per_m", "N/m"),
    Reading("Friction torque", "torque_n_mm", "N·mm"),
    Reading("Thinnest film", "film_um", "µm"),
    Reading("Cross stiffness", "cross_spring_n_per_m", "N/m"),
    Reading("Damping c", "damping_n_s_per_m", "N·s/m"),
)
PRESENTATION = lot_presentation(JournalPredictRequest, JournalPredictResult, _READINGS)
