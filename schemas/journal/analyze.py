"""Request and result of journal/analyze."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from schemas.base import Location, Output, Request, Result, about
from schemas.journal.design import (
    BEARING_EXAMPLE,
    CentredOperation,
    JournalBearing,
    JournalLimits,
    JournalOperation,
    JournalTolerances,
    check_tolerance,
)

LimitName = Literal["max_torque_n_mm", "min_groove_width_mm", "min_pressure_kpa", "max_three_sigma_ratio"]
USUAL_CURVE_POINTS = 7

_OPERATION_EXAMPLE = {"speed_rpm": 7200, "viscosity_pa_s": 0.016}
_SPRING_EXAMPLE = [[5.9e6, 5.27e6, 0, 0], [-5.27e6, 5.9e6, 0, 0], [0, 0, 0.555, 0.407], [0, 0, -0.407, 0.555]]
_DAMPING_EXAMPLE = [[13007, 0, 0, 0], [0, 13007, 0, 0], [0, 0, 0.00114, 0], [0, 0, 0, 0.00114]]
_SHAPES_IN_A_BOX = (1, 5, 15, 40, 105, 280)  # about, by the number of tolerances


class DesignRequest(Request):
    """What journal/analyze and journal/optimize both hold."""

    bearing: Annotated[JournalBearing, about("The bearing's dimensions.", BEARING_EXAMPLE)]
    operation: Annotated[CentredOperation, about("Speed and oil.", _OPERATION_EXAMPLE)]
    tolerances: Annotated[
        JournalTolerances | None,
        about("How the parts and the oil scatter.", {"radial_clearance_um": 0.3, "groove_depth_um": 0.5}),
    ] = None
    max_discretization_error: Annotated[
        float, about("Refine the mesh until its relative error is below this.", 0.005, ge=1e-4, le=0.05)
    ] = 0.005

    @model_validator(mode="after")
    def _check_tolerances(self) -> Self:
        for name, tolerance in self.given_tolerances.items():
            nominal = self.operation.viscosity if name == "viscosity_pa_s" else getattr(self.bearing, name)
            check_tolerance(name, tolerance, nominal)
        return self

    @property
    def given_tolerances(self) -> dict[str, float]:
        """The tolerances above zero, by field name."""
        return self.tolerances.given if self.tolerances else {}

    @property
    def _shear(self) -> float:
        """Flat grooves shear the mesh, and so need finer ones."""
        return 1 / math.tan(math.radians(self.bearing.groove_angle_deg))

    def _centred_seconds(self) -> float:
        effort = min((1 + (self._shear / 5) ** 2) * 0.005 / self.max_discretization_error, 100)
        shapes = _SHAPES_IN_A_BOX[len(self.given_tolerances.keys() - {"viscosity_pa_s"})]
        return 0.01 + 0.0015 * effort * shapes


class JournalAnalyzeRequest(DesignRequest):
    """One journal bearing at one operating point."""

    operation: Annotated[JournalOperation, about("Speed, oil and load.", _OPERATION_EXAMPLE)]
    limits: Annotated[
        JournalLimits | None,
        about("Limits to check. They apply to the centred bearing.", {"max_torque_n_mm": 0.4}),
    ] = None
    load_curve_points: Annotated[
        int | None,
        about(
            "Rows of the table `load_curve`, at eccentricity ratios from 0 to 0.9 in equal steps; 0 gives no "
            f"table. Omitted, there are {USUAL_CURVE_POINTS} off centre, and none when centred.",
            10,
            ge=0,
            le=31,
        ),
    ] = None

    work_field: ClassVar[Location] = ("load_curve_points",)

    @property
    def curve_points(self) -> int:
        """The number of rows of the load curve. A curve has at least its two ends."""
        if self.load_curve_points is None:
            return 0 if self.operation.is_centred else USUAL_CURVE_POINTS
        return 2 if self.load_curve_points == 1 else self.load_curve_points

    def estimated_seconds(self) -> float:
        count = self.bearing.groove_count
        pitches = count + 8 + 200 / count**2  # few grooves need many positions, and wide elements
        winding = self._shear * self.bearing.length_mm / self.bearing.diameter_mm
        effort = (1 + winding / 3) * math.sqrt(0.005 / self.max_discretization_error)
        one_circle = min(0.002 * pitches * effort, 10)
        circles = (0 if self.operation.is_centred else 2) + self.curve_points / 2
        return self._centred_seconds() + circles * one_circle


class JournalVariation(Output):
    """Scatter of the centred bearing. The least and the most are over the whole tolerance box."""

    nominal_spring_n_per_m: Annotated[float, about("k of the nominal part, centred.", 5.9e6)]
    mean_spring_n_per_m: Annotated[float, about("E(k).", 5.92e6)]
    std_spring_n_per_m: Annotated[float, about("σ(k).", 5.59e5)]
    three_sigma_ratio: Annotated[float | None, about("3σ(k) / E(k); null if E(k) is not positive.", 0.283)]
    min_spring_n_per_m: Annotated[float, about("The least k.", 4.3e6)]
    mean_cross_spring_n_per_m: Annotated[float, about("The mean cross stiffness.", 5.29e6)]
    std_cross_spring_n_per_m: Annotated[float, about("Standard deviation of the cross stiffness.", 4.4e5)]
    mean_damping_n_s_per_m: Annotated[float, about("E(c).", 13060)]
    std_damping_n_s_per_m: Annotated[float, about("σ(c).", 1050)]
    mean_whirl_ratio: Annotated[float, about("The mean whirl ratio.", 0.537)]
    std_whirl_ratio: Annotated[float, about("Standard deviation of the whirl ratio.", 0.002)]
    mean_critical_mass_g: Annotated[float, about("The mean critical mass.", 36060)]
    std_critical_mass_g: Annotated[float, about("Standard deviation of the critical mass.", 3200)]
    min_critical_mass_g: Annotated[float, about("The least critical mass.", 26500)]
    mean_torque_n_mm: Annotated[float, about("The mean friction torque.", 0.370)]
    std_torque_n_mm: Annotated[float, about("Standard deviation of the friction torque.", 0.011)]
    max_torque_n_mm: Annotated[float, about("The most friction torque.", 0.421)]
    min_pumping_flow_mm3_per_s: Annotated[float, about("The least pumping flow toward +z.", -0.2)]
    max_pumping_flow_mm3_per_s: Annotated[float, about("The most pumping flow toward +z.", 0.2)]
    min_pressure_kpa: Annotated[float, about("The lowest gauge pressure.", -60)]
    max_pressure_kpa: Annotated[float, about("The highest gauge pressure.", 2200)]


class JournalConstraint(Output):
    """A limit beside the centred bearing's value, in the limit's unit."""

    name: Annotated[LimitName, about("The field of `limits`.", "max_torque_n_mm")]
    value: Annotated[
        float | None,
        about("The worst value, where the limit covers the box. Null for the scatter of a k of zero.", 0.399),
    ]
    limit: Annotated[float, about("The limit.", 0.4)]
    met: Annotated[bool, about("Whether the design meets it.", True)]
    active: Annotated[bool, about("Within 1% of the limit (scatter: 3%, pressure: 10%), or past it.", True)]


class JournalAnalyzeResult(Result):
    """How the nominal bearing runs, and how its parts scatter.

    Off centre, each figure is the mean over the position of the grooves, and pressures are the extremes.
    """

    viscosity_pa_s: Annotated[float, about("The viscosity that was used.", 0.016)]
    eccentricity_ratio: Annotated[float, about("The rotor's offset over the clearance.", 0.166)]
    attitude_angle_deg: Annotated[
        float,
        about(
            "Angle from the load to the offset, in the sense of turning. Centred, it is that of a very "
            "small load.",
            41.6,
        ),
    ]
    load_n: Annotated[float, about("The load that the film carries, along −y.", 4.0)]
    force_residual_n: Annotated[
        float | None, about("The load carried minus the load asked; null if none was asked.", 1e-6)
    ]
    min_film_um: Annotated[float, about("The thinnest film over the lands.", 2.5)]
    spring_matrix: Annotated[
        list[list[float]],
        about(
            "K in F = F₀ − K q − C q̇, by row and then column, in SI. The coordinates q are x, y, dx/dz and "
            "dy/dz at mid-length.",
            _SPRING_EXAMPLE,
        ),
    ]
    damping_matrix: Annotated[list[list[float]], about("C, in the same form as K.", _DAMPING_EXAMPLE)]
    spring_n_per_m: Annotated[float, about("Radial stiffness k = (k_xx + k_yy) / 2.", 5.9e6)]
    cross_spring_n_per_m: Annotated[float, about("Cross stiffness (k_xy − k_yx) / 2.", 5.27e6)]
    damping_n_s_per_m: Annotated[float, about("Radial damping c = (c_xx + c_yy) / 2.", 13007)]
    torque_n_mm: Annotated[float, about("Friction torque on the smooth face.", 0.37)]
    whirl_ratio: Annotated[
        float | None,
        about("Whirl speed over rotor speed, at the threshold of stability; null if there is none.", 0.537),
    ]
    critical_mass_g: Annotated[
        float | None,
        about("The heaviest point mass that is stable on this bearing; null if every mass is stable.", 35960),
    ]
    pumping_flow_mm3_per_s: Annotated[float, about("Net flow of oil through the bearing, toward +z.", -0.9)]
    min_groove_width_mm: Annotated[float, about("Width of a groove, square to its edges.", 0.235)]
    min_pressure_kpa: Annotated[float, about("The lowest gauge pressure.", -40)]
    max_pressure_kpa: Annotated[float, about("The highest gauge pressure.", 1726)]
    cavitated_percent: Annotated[
        float, about("Share of the film's area that is below the cavitation pressure.", 0.0)
    ]
    discretization_error: Annotated[
        float,
        about("Estimated relative error of load, eccentricity, torque and the xy terms: the largest.", 0.002),
    ]
    tilt_discretization_error: Annotated[
        float, about("The same for the tilt terms. It is held to twice `max_discretization_error`.", 0.004)
    ]
    variation: Annotated[JournalVariation | None, about("Scatter; null without tolerances.", None)]
    constraints: Annotated[list[JournalConstraint], about("Each limit, checked; empty without limits.", [])]
