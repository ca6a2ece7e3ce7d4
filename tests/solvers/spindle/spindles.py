"""Requests for spindles with generated dimensions."""

from schemas.spindle import SpindleAnalyzeRequest, SpindleSweepRequest
from solvers import spindle

ROTOR = {
    "mass_g": 75,
    "polar_inertia_g_mm2": 60_000,
    "transverse_inertia_g_mm2": 31_500,
    "centre_of_mass_mm": 7.5,
}
PROBE = {"radius_mm": 46, "height_mm": 12}
OIL = {"viscosity_40c_cst": 11.6, "viscosity_100c_cst": 3.1, "density_kg_m3": 900}
BALL_BEARING = {
    "ball_count": 8,
    "ball_diameter_mm": 1.588,
    "pitch_diameter_mm": 9.0,
    "contact_angle_deg": 18,
    "inner_conformity": 0.53,
    "outer_conformity": 0.54,
}
STEEL_IN_BRONZE = {"shaft_expansion_per_k": 10.3e-6, "sleeve_expansion_per_k": 17e-6}


def journal(position_mm, expansion=STEEL_IN_BRONZE, **changes):
    bearing = {
        "diameter_mm": 4,
        "length_mm": 2.2,
        "radial_clearance_um": 3,
        "groove_count": 8,
        "groove_depth_um": 4.5,
        "groove_width_ratio": 0.4,
        "groove_angle_deg": 22,
    }
    return {"position_mm": position_mm, "bearing": bearing | changes, **expansion}


def thrust(pushes, grooved_member="stationary", **changes):
    bearing = {
        "outer_radius_mm": 3.4,
        "inner_radius_mm": 2.1,
        "seal_ratio": 0.66,
        "spiral_angle_deg": 20,
        "groove_count": 10,
        "groove_depth_um": 12,
        "groove_width_ratio": 0.5,
    }
    return {"bearing": bearing | changes, "pushes": pushes, "grooved_member": grooved_member}


def support(position_mm, spring_n_per_m=1e6, damping_n_s_per_m=0):
    return {
        "position_mm": position_mm,
        "spring_n_per_m": spring_n_per_m,
        "damping_n_s_per_m": damping_n_s_per_m,
    }


def fluid(rotor=None, operation=None, **fields):
    """Two journals and an opposed pair. `rotor` and `operation` hold only what differs."""
    return {
        "rotor": ROTOR | {"unbalance_mg_mm": 150} | (rotor or {}),
        "operation": {"speed_rpm": 7200, "oil": OIL, "temperature_c": 25, "axial_preload_n": 0.3}
        | (operation or {}),
        "journals": [journal(2, length_mm=1.8), journal(11, apex_ratio=0.45)],
        "thrusts": [thrust("up"), thrust("down")],
        "axial_play_um": 22,
        "probe": PROBE,
        **fields,
    }


def on_balls(lower=(), upper=(), rotor=None, speed_rpm=5400, **pair):
    """`lower` and `upper` are each bearing's waviness."""
    return {
        "rotor": ROTOR | (rotor or {}),
        "operation": {"speed_rpm": speed_rpm},
        "ball_pair": {
            "bearing": BALL_BEARING,
            "preload_n": 12,
            "rotating_ring": "outer",
            "lower": {"position_mm": 2, "waviness": [*lower]},
            "upper": {"position_mm": 11, "waviness": [*upper]},
            **pair,
        },
        "probe": PROBE,
    }


def on_springs(*supports, rotor=None, speed_rpm=4000, **fields):
    return {
        "rotor": ROTOR | (rotor or {}),
        "operation": {"speed_rpm": speed_rpm},
        "supports": [*supports],
        **fields,
    }


def analyze(request):
    return spindle.analyze(SpindleAnalyzeRequest(**request))


def sweep(request, **lists):
    return spindle.sweep(SpindleSweepRequest(**request, sweep=lists))
