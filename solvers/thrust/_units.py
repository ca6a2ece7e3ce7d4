"""From the requests' units to SI, and back."""

import math

import numpy as np

from schemas.thrust import ThrustBearing, ThrustLimits, ThrustOperation, ThrustTolerances
from schemas.thrust.analyze import LimitName
from schemas.thrust.design import LEAST_STRIP
from schemas.thrust.optimize import SearchRequest
from solvers.thrust._bearing import Bearing
from solvers.thrust._problem import Problem
from solvers.thrust._scatter import Tolerances

MM, UM, KPA, DEGREE, RPM = 1e-3, 1e-6, 1e3, math.pi / 180, math.pi / 30
GRAM_WEIGHT = 9.80665e-3

INPUTS = {
    "outer_radius_mm": ("radius", MM),
    "inner_radius_mm": ("bore", MM),
    "seal_ratio": ("seal", 1.0),
    "spiral_angle_deg": ("spiral", DEGREE),
    "groove_count": ("count", 1.0),
    "groove_depth_um": ("depth", UM),
    "groove_width_ratio": ("width", 1.0),
    "speed_rpm": ("speed", RPM),
    "viscosity_pa_s": ("viscosity", 1.0),
    "density_kg_m3": ("density", 1.0),
    "rotor_mass_g": ("load", GRAM_WEIGHT),
    "load_n": ("load", 1.0),
    "film_um": ("film", UM),
}
"""Each field of a request that holds one number: the field of `Bearing`, and the unit."""

LIMITS: dict[LimitName, tuple[str, float]] = {
    "min_film_um": ("film", UM),
    "min_groove_width_mm": ("width", MM),
    "max_three_sigma_ratio": ("scatter", 1.0),
    "max_torque_n_mm": ("torque", MM),
    "min_pressure_kpa": ("pressure", KPA),
    "min_damping_n_s_per_m": ("damping", 1.0),
}


def given_inputs(bearing: ThrustBearing, operation: ThrustOperation) -> dict[str, float]:
    given = dict(bearing) | dict(operation)
    return {name: given[name] for name in INPUTS if given[name] is not None}


def bearing_in_si(bearing: ThrustBearing, operation: ThrustOperation) -> Bearing:
    given = given_inputs(bearing, operation)
    values = {INPUTS[name][0]: INPUTS[name][1] * value for name, value in given.items()}
    return Bearing(
        knots=tuple(DEGREE * angle for angle in bearing.angle_changes_deg),
        excitation=None if operation.excitation_hz is None else 2 * math.pi * operation.excitation_hz,
        load=values.pop("load", None),
        film=values.pop("film", None),
        density=values.pop("density", 0.0),
        **values,
    )


def tolerances_in_si(tolerances: ThrustTolerances | None) -> Tolerances:
    return {INPUTS[name][0]: INPUTS[name][1] * value for name, value in tolerances or () if value > 0}


def limits_in_si(limits: ThrustLimits) -> dict[str, float]:
    """The limits that can bind: damping is never negative, so a limit of zero on it is left out."""
    return {
        quantity: unit * getattr(limits, name)
        for name, (quantity, unit) in LIMITS.items()
        if getattr(limits, name)
    }


def problem_in_si(
    request: SearchRequest, tolerances: ThrustTolerances | None, limits: ThrustLimits
) -> Problem:
    """The bounds are narrowed where they would let the tolerances reach parts that cannot exist."""
    bounds, scatter, in_si = request.bounds, tolerances_in_si(tolerances), limits_in_si(limits)
    knots = [np.multiply(bounds.angle_change_deg, DEGREE)] * len(request.bearing.angle_changes_deg)
    low, high = np.array([np.multiply(bounds.groove_depth_um, UM), bounds.groove_width_ratio, *knots]).T
    low[0] = min(max(low[0], scatter.get("depth", 0.0)), high[0])
    room = LEAST_STRIP + scatter.get("width", 0.0)
    low[1], high[1] = np.clip([room, 1 - room], low[1], high[1])
    if not scatter:
        in_si.pop("scatter", None)
    return Problem(
        bearing=bearing_in_si(request.bearing, request.operation),
        tolerances=scatter,
        limits=in_si,
        spring_only=request.objective.endswith("spring"),
        expected=request.objective.startswith("expected"),
        low=low,
        high=high,
        counts=bounds._groove_counts,
        target_error=request.max_discretization_error,
    )
