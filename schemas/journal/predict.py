"""Request and result of journal/predict."""

from typing import Annotated

from schemas.base import Input, about
from schemas.datasets.data import ColumnName
from schemas.journal.analyze import JournalAnalyzeRequest
from schemas.journal.design import BEARING_EXAMPLE, JournalBearing, JournalOperation
from schemas.prediction import LotFigure, PartLimits, PredictRequest, PredictResult, limit_on, measured_column


class JournalMeasured(Input):
    """The column of each dimension that was measured. The others keep their values from `bearing`."""

    radial_clearance_um: Annotated[ColumnName | None, measured_column("the radial clearance")] = None
    groove_depth_um: Annotated[ColumnName | None, measured_column("the groove depth")] = None
    groove_width_ratio: Annotated[ColumnName | None, measured_column("the width ratio")] = None
    groove_angle_deg: Annotated[ColumnName | None, measured_column("the groove angle")] = None
    apex_ratio: Annotated[ColumnName | None, measured_column("the apex ratio")] = None
    diameter_mm: Annotated[ColumnName | None, measured_column("the diameter")] = None
    length_mm: Annotated[ColumnName | None, measured_column("the length")] = None


class JournalPartLimits(PartLimits):
    """What each part must meet."""

    min_spring_n_per_m: Annotated[float | None, limit_on("The least radial stiffness allowed.", 5e6)] = None
    max_spring_n_per_m: Annotated[float | None, limit_on("The greatest radial stiffness allowed.", 8e6)] = (
        None
    )
    max_torque_n_mm: Annotated[float | None, limit_on("The greatest friction torque allowed.", 0.4)] = None
    min_damping_n_s_per_m: Annotated[float | None, limit_on("The least damping allowed.", 1e4)] = None
    min_film_um: Annotated[float | None, limit_on("The thinnest film allowed.", 2.5)] = None


class JournalPredictRequest(PredictRequest):
    """A journal bearing, and the measured dimensions of each part of a lot."""

    bearing: Annotated[JournalBearing, about("The nominal dimensions.", BEARING_EXAMPLE)]
    operation: Annotated[
        JournalOperation, about("Speed, oil and load.", {"speed_rpm": 7200, "viscosity_pa_s": 0.016})
    ]
    measured: Annotated[
        JournalMeasured, about("Which column holds which dimension.", {"groove_depth_um": "Depth"})
    ]
    limits: Annotated[JournalPartLimits, about("What each part must meet.", {"min_spring_n_per_m": 5e6})] = (
        JournalPartLimits()
    )

    def seconds_per_analysis(self) -> float:
        nominal = JournalAnalyzeRequest(bearing=self.bearing, operation=self.operation, load_curve_points=0)
        return nominal.estimated_seconds()


class JournalPredictResult(PredictResult):
    """The verdict on a lot of journal bearings. Its figures are null if no part has any."""

    spring_n_per_m: Annotated[LotFigure | None, about("Radial stiffness k.", None)]
    torque_n_mm: Annotated[LotFigure | None, about("Friction torque.", None)]
    film_um: Annotated[LotFigure | None, about("The thinnest film over the lands.", None)]
    cross_spring_n_per_m: Annotated[LotFigure | None, about("Cross stiffness.", None)]
    damping_n_s_per_m: Annotated[LotFigure | None, about("Radial damping c.", None)]
