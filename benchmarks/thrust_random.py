"""Random bearings and design problems, most of them far from the paper's in size and proportion."""

import numpy as np

from schemas.thrust import ThrustAnalyzeRequest, ThrustOptimizeRequest
from solvers import thrust


def _spread(rng: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def random_analysis(number: int, bend_deg: float = 0.0) -> ThrustAnalyzeRequest:
    """A bearing at a given film. Each knot turns from the last by about `bend_deg`, less on a narrow band."""
    rng = np.random.default_rng([1, number])
    radius, bore = _spread(rng, 1, 30), rng.uniform(0.25, 0.75)
    seal, film = bore + (1 - bore) * rng.uniform(0.1, 0.55), _spread(rng, 3, 25)
    bearing = {
        "outer_radius_mm": radius,
        "inner_radius_mm": bore * radius,
        "seal_ratio": seal,
        "spiral_angle_deg": _spread(rng, 10, 35),
        "groove_count": round(_spread(rng, 4, 24)),
        "groove_depth_um": film * _spread(rng, 0.8, 2.5),
        "groove_width_ratio": rng.uniform(0.3, 0.7),
    }
    operation = {
        "speed_rpm": _spread(rng, 1000, 15_000),
        "viscosity_pa_s": _spread(rng, 0.003, 0.05),
        "film_um": film,
    }
    if rng.random() < 0.3:
        operation["density_kg_m3"] = 870 * min(
            1.0, 3e6 * operation["viscosity_pa_s"] / operation["speed_rpm"] / film
        )
    turns = rng.normal(0, bend_deg * (1 - seal) / 0.364, rng.integers(2, 7))
    bearing["angle_changes_deg"] = np.clip(np.cumsum(turns), -180, 180).tolist()
    return ThrustAnalyzeRequest(bearing=bearing, operation=operation)


def random_problem(number: int) -> ThrustOptimizeRequest:
    """A spiral and its load, with limits near its own figures so that most of them bind."""
    rng, given = np.random.default_rng([2, number]), random_analysis(number)
    bearing, depth = given.bearing, given.bearing.groove_depth_um
    tolerances = {
        "groove_depth_um": depth * rng.uniform(0.03, 0.12),
        "groove_width_ratio": rng.uniform(0.02, 0.05),
    }
    if rng.random() < 0.3:
        tolerances |= {"viscosity_pa_s": 0.05 * given.operation.viscosity_pa_s, "spiral_angle_deg": 0.3}
    spiral = thrust.analyze(given)
    optional = {
        "min_groove_width_mm": (0.75, spiral.min_groove_width_mm * rng.uniform(0.4, 1.1)),
        "max_three_sigma_ratio": (0.6, rng.uniform(0.1, 0.25)),
        "max_torque_n_mm": (0.3, spiral.torque_n_mm * rng.uniform(1.2, 2)),
        "min_pressure_kpa": (0.25, -spiral.max_pressure_kpa * rng.uniform(0.2, 1)),
    }
    limits = {name: value for name, (chance, value) in optional.items() if rng.random() < chance}
    objective = rng.choice(
        ["expected_stiffness", "stiffness", "expected_spring", "spring"], p=[0.55, 0.2, 0.15, 0.1]
    )
    if not objective.startswith("expected") and rng.random() < 0.6:
        tolerances, limits["max_three_sigma_ratio"] = None, None
    fewest = max(bearing.groove_count // 2, 3)
    return ThrustOptimizeRequest(
        bearing=bearing,
        operation=given.operation.model_copy(update={"film_um": None, "load_n": spiral.load_n}),
        tolerances=tolerances,
        objective=str(objective),
        bounds={
            "groove_depth_um": [depth / 2, 1.5 * depth],
            "groove_count": [fewest, fewest + int(rng.integers(0, 7))],
        },
        limits={"min_film_um": spiral.film_um * rng.uniform(0.45, 0.85), **limits},
        seed=number,
    )
