"""Request and result of thrust/analyze."""

from typing import Annotated, Self

from pydantic import model_validator

from schemas.base import Output, Request, Result, about
from schemas.thrust.design import (
    LimitName,
    ThrustBearing,
    ThrustLimits,
    ThrustOperation,
    ThrustTolerances,
    check_box,
)

USUAL_ERROR = 0.005
BEARING_EXAMPLE = {
    "outer_radius_mm": 2.55,
    "inner_radius_mm": 1.25,
    "seal_ratio": 0.636,
    "spiral_angle_deg": 15,
    "groove_count": 12,
    "groove_depth_um": 10,
    "groove_width_ratio": 0.5,
    "angle_changes_deg": [0, 0, 0, 0],
}
_SHAPES_SOLVED = (1, 5, 15, 39)
"""By the number of tolerances that change the groove's outline."""
OPERATION_EXAMPLE = {"speed_rpm": 4200, "viscosity_pa_s": 0.01308, "rotor_mass_g": 18.6}


class DesignRequest(Request):
    """A bearing, how it runs and how it scatters."""

    bearing: Annotated[ThrustBearing, about("The bearing's dimensions.", BEARING_EXAMPLE)]
    operation: Annotated[ThrustOperation, about("Speed, oil and load.", OPERATION_EXAMPLE)]
    tolerances: Annotated[
        ThrustTolerances | None,
        about("How the parts and the oil scatter.", {"groove_depth_um": 1.0, "groove_width_ratio": 0.05}),
    ] = None
    max_discretization_error: Annotated[
        float, about("Refine the mesh until its relative error is below this.", 0.005, ge=1e-4, le=0.05)
    ] = USUAL_ERROR

    @model_validator(mode="after")
    def _check_tolerances(self) -> Self:
        for name, tolerance in self.tolerances or ():
            check_box(("tolerances", name), name, tolerance, self.bearing, self.operation)
        return self


def analysis_seconds(steepness: float, tolerances: ThrustTolerances | None, target_error: float) -> float:
    """About how long one analysis takes. The factors were fitted to timings of random bearings."""
    each_shape = 0.004 * (1 + (steepness / 7) ** 2.5) * USUAL_ERROR / target_error
    return 0.01 + min(each_shape, 1.5) * _SHAPES_SOLVED[tolerances.reshaping_count if tolerances else 0]


class ThrustAnalyzeRequest(DesignRequest):
    """One bearing at one operating point."""

    limits: Annotated[
        ThrustLimits | None,
        about("Limits to check. With tolerances, the film limit also gives the yield.", {"min_film_um": 9.0}),
    ] = None

    def estimated_seconds(self) -> float:
        return analysis_seconds(self.bearing.steepness, self.tolerances, self.max_discretization_error)


class ThrustVariation(Output):
    """Scatter under the tolerances. The least and the greatest values are over the whole tolerance box."""

    mean_stiffness_n_per_m: Annotated[float, about("The mean stiffness, E(K).", 1.79e5)]
    std_stiffness_n_per_m: Annotated[float, about("Standard deviation of the stiffness, σ(K).", 7974)]
    three_sigma_ratio: Annotated[float, about("The scatter, 3σ(K) / E(K).", 0.134)]
    mean_spring_n_per_m: Annotated[float, about("The mean spring coefficient, E(k).", 6.08e4)]
    std_spring_n_per_m: Annotated[float, about("Standard deviation of the spring coefficient.", 1200)]
    mean_film_um: Annotated[float, about("The mean film.", 9.3)]
    std_film_um: Annotated[float, about("Standard deviation of the film.", 0.08)]
    min_film_um: Annotated[float, about("The thinnest film.", 8.87)]
    min_damping_n_s_per_m: Annotated[float, about("The least damping.", 230)]
    max_torque_n_mm: Annotated[float, about("The greatest friction torque.", 0.033)]
    min_pressure_kpa: Annotated[float, about("The lowest gauge pressure.", -2.3)]
    film_yield_percent: Annotated[
        float | None, about("Share of parts whose film meets the limit. Null without `limits`.", 99.9)
    ]


class ThrustConstraint(Output):
    """A limit beside the design's value, in the limit's unit."""

    name: Annotated[LimitName, about("The field of `limits`.", "min_film_um")]
    value: Annotated[float, about("The design's value. With tolerances, it is the worst part's.", 5.003)]
    limit: Annotated[float, about("The limit.", 5.0)]
    met: Annotated[bool, about("Whether the design meets it.", True)]
    active: Annotated[
        bool,
        about("Whether it is past the limit or within 1% of it (3% for scatter, 10% for pressure).", True),
    ]


class ThrustAnalyzeResult(Result):
    """How the nominal bearing runs, and how its parts scatter."""

    film_um: Annotated[float, about("Clearance over the lands.", 9.305)]
    load_n: Annotated[float, about("The load carried.", 0.1824)]
    spring_n_per_m: Annotated[float, about("Spring coefficient k = −∂W/∂h.", 6.08e4)]
    damping_n_s_per_m: Annotated[float, about("Damping coefficient c = −∂W/∂ḣ.", 267.4)]
    stiffness_n_per_m: Annotated[float, about("Stiffness K = sqrt(k² + (2π · excitation_hz · c)²).", 1.786e5)]
    excitation_hz: Annotated[float, about("The frequency at which K is taken.", 100)]
    torque_n_mm: Annotated[float, about("Friction torque.", 0.0305)]
    min_groove_width_mm: Annotated[
        float, about("The narrowest groove, measured at right angles to its edges.", 0.11)
    ]
    min_pressure_kpa: Annotated[float, about("The lowest gauge pressure.", -2.0)]
    max_pressure_kpa: Annotated[float, about("The highest gauge pressure.", 25.6)]
    discretization_error: Annotated[
        float, about("The largest estimated relative error of the film or load, k, c, K and torque.", 0.001)
    ]
    variation: Annotated[ThrustVariation | None, about("The scatter. Null without tolerances.", None)]
    constraints: Annotated[list[ThrustConstraint], about("Each limit beside the design's value.", [])]
    # Results that version 0.1.0 stored do not have the fields below.
    viscosity_pa_s: Annotated[float | None, about("The viscosity that was used.", 0.01308)] = None
    tilt_spring_n_m_per_rad: Annotated[
        float | None, about("The moment against a tilt of the rotor, for each radian: K_xx = K_yy.", 0.087)
    ] = None
    tilt_cross_spring_n_m_per_rad: Annotated[
        float | None, about("The moment at right angles to a tilt, for each radian: K_xy = −K_yx.", 0.11)
    ] = None
    tilt_damping_n_m_s_per_rad: Annotated[
        float | None, about("Damping of a tilt: C_xx = C_yy. Its cross terms are always zero.", 4.3e-4)
    ] = None
