"""Request and result of thrust/predict."""

from typing import Annotated

from schemas.base import Input, about
from schemas.datasets.data import ColumnName
from schemas.prediction import LotFigure, PartLimits, PredictRequest, PredictResult, limit_on, measured_column
from schemas.thrust.analyze import BEARING_EXAMPLE, OPERATION_EXAMPLE, USUAL_ERROR, analysis_seconds
from schemas.thrust.design import ThrustBearing, ThrustOperation


class ThrustMeasured(Input):
    """The column of each dimension that was measured. The others keep their values from `bearing`."""

    groove_depth_um: Annotated[ColumnName | None, measured_column("the groove depth")] = None
    groove_width_ratio: Annotated[ColumnName | None, measured_column("the width ratio")] = None
    spiral_angle_deg: Annotated[ColumnName | None, measured_column("the spiral angle")] = None
    seal_ratio: Annotated[ColumnName | None, measured_column("the seal ratio")] = None
    outer_radius_mm: Annotated[ColumnName | None, measured_column("the outer radius")] = None
    inner_radius_mm: Annotated[ColumnName | None, measured_column("the inner radius")] = None


class ThrustPartLimits(PartLimits):
    """What each part must meet."""

    min_film_um: Annotated[float | None, limit_on("The thinnest film allowed.", 8)] = None
    max_film_um: Annotated[float | None, limit_on("The thickest film allowed.", 10)] = None
    min_stiffness_n_per_m: Annotated[float | None, limit_on("The least stiffness K allowed.", 1.2e5)] = None
    max_stiffness_n_per_m: Annotated[float | None, limit_on("The greatest stiffness K allowed.", 2e5)] = None
    min_spring_n_per_m: Annotated[float | None, limit_on("The least spring k allowed.", 5e4)] = None
    max_spring_n_per_m: Annotated[float | None, limit_on("The greatest spring k allowed.", 8e4)] = None
    min_damping_n_s_per_m: Annotated[float | None, limit_on("The least damping allowed.", 200)] = None
    max_torque_n_mm: Annotated[float | None, limit_on("The greatest friction torque allowed.", 0.033)] = None
    min_load_n: Annotated[float | None, limit_on("The least load that a fixed film must carry.", 0.17)] = None


class ThrustPredictRequest(PredictRequest):
    """A thrust bearing, and the measured dimensions of each part of a lot."""

    bearing: Annotated[ThrustBearing, about("The nominal dimensions.", BEARING_EXAMPLE)]
    operation: Annotated[ThrustOperation, about("Speed, oil and load.", OPERATION_EXAMPLE)]
    measured: Annotated[
        ThrustMeasured, about("Which column holds which dimension.", {"groove_depth_um": "Depth"})
    ]
    limits: Annotated[ThrustPartLimits, about("What each part must meet.", {"min_film_um": 8})] = (
        ThrustPartLimits()
    )

    def seconds_per_analysis(self) -> float:
        return analysis_seconds(self.bearing.steepness, None, USUAL_ERROR) / 2  # it makes no tables


class ThrustPredictResult(PredictResult):
    """The verdict on a lot of thrust bearings. Its figures are null if no part has any."""

    film_um: Annotated[LotFigure | None, about("Clearance over the lands.", None)]
    stiffness_n_per_m: Annotated[LotFigure | None, about("Stiffness K, as in thrust/analyze.", None)]
    torque_n_mm: Annotated[LotFigure | None, about("Friction torque.", None)]
    spring_n_per_m: Annotated[LotFigure | None, about("Spring coefficient k.", None)]
    damping_n_s_per_m: Annotated[LotFigure | None, about("Damping coefficient c.", None)]
    load_n: Annotated[LotFigure | None, about("The load carried.", None)]
    excitation_hz: Annotated[float, about("The frequency at which K is taken.", 70)]
