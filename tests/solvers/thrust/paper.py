"""The bearing of Hashimoto and Sunami, and short ways to vary it."""

from schemas.thrust import ThrustAnalyzeRequest, ThrustOptimizeRequest
from solvers import thrust
from solvers.thrust.model.bearing import bearing_in_si, operation_in_si

SPIRAL = {
    "outer_radius_mm": 2.55,
    "inner_radius_mm": 1.25,
    "seal_ratio": 0.636,
    "spiral_angle_deg": 15,
    "groove_count": 12,
    "groove_depth_um": 10,
    "groove_width_ratio": 0.5,
}
BENT = {
    "groove_count": 6,
    "groove_depth_um": 6.3,
    "groove_width_ratio": 0.4,
    "angle_changes_deg": [48, 102, 88, 54],
}
OPERATION = {"speed_rpm": 4200, "viscosity_pa_s": 0.01308, "rotor_mass_g": 18.6, "excitation_hz": 100}
OIL = {
    "viscosity_pa_s": None,
    "oil": {"viscosity_40c_cst": 11.6, "viscosity_100c_cst": 3.1, "density_kg_m3": 900},
    "temperature_c": 40,
}
TOLERANCES = {"groove_depth_um": 1.0, "groove_width_ratio": 0.05}
ALL_TOLERANCES = TOLERANCES | {"viscosity_pa_s": 0.001, "spiral_angle_deg": 0.5, "seal_ratio": 0.01}
LIMITS = {"min_film_um": 5.0, "min_groove_width_mm": 0.1, "max_three_sigma_ratio": 0.2}
ROBUST = {"objective": "expected_stiffness", "tolerances": TOLERANCES, "limits": LIMITS}
QUICK = {"bounds": {"groove_count": [6, 6]}, "starts": 1, "seed": 1}


def body(bearing=(), operation=(), **rest):
    """A film or a load in `operation` replaces the rotor's mass."""
    operation = OPERATION | dict(operation)
    if "film_um" in operation or "load_n" in operation:
        del operation["rotor_mass_g"]
    return {"bearing": SPIRAL | dict(bearing), "operation": operation, **rest}


def analyze(bearing=(), operation=(), **rest):
    return thrust.analyze(ThrustAnalyzeRequest(**body(bearing, operation, **rest)))


def optimize(**changes):
    return thrust.optimize(ThrustOptimizeRequest(**body(**QUICK | changes)))


def in_si(bearing=(), operation=()):
    request = ThrustAnalyzeRequest(**body(bearing, operation))
    return bearing_in_si(request.bearing), operation_in_si(request.operation)


def codes(result):
    return [warning.code for warning in result.warnings]
