"""A request's tolerances, limits and bounds in SI units, and a design back in the request's units."""

from typing import NamedTuple

import numpy as np

from schemas.thrust import ThrustBearing, ThrustLimits, ThrustTolerances
from schemas.thrust.design import LEAST_STRIP, LimitName
from schemas.thrust.optimize import SearchRequest
from solvers.common.units import KILOPASCAL, MICROMETRE, MILLIMETRE, NEWTON_MILLIMETRE
from solvers.search.designs import Optimum
from solvers.search.problem import Limit, Sense
from solvers.thrust.design.problem import GrooveProblem, design_variables
from solvers.thrust.model.bearing import DEGREE, bearing_in_si, operation_in_si
from solvers.thrust.model.box import Limited, Tolerances
from solvers.thrust.model.gradients import DEPTH, WIDTH_RATIO


class LimitKind(NamedTuple):
    """What a field of `limits` is set on. For the other attributes, see `search.problem.Limit`."""

    figure: Limited
    unit: float
    sense: Sense
    min_error_allowance: float | None = None
    safety_margin_factor: float = 1.0


LIMIT_KINDS: dict[LimitName, LimitKind] = {
    "min_film_um": LimitKind(Limited.FILM, MICROMETRE, Sense.SIZE_AT_LEAST),
    # The groove width is geometry, so no mesh can be wrong about it.
    "min_groove_width_mm": LimitKind(
        Limited.GROOVE_WIDTH, MILLIMETRE, Sense.SIZE_AT_LEAST, min_error_allowance=0.0
    ),
    "max_three_sigma_ratio": LimitKind(Limited.SCATTER, 1.0, Sense.SIZE_AT_MOST),
    "max_torque_n_mm": LimitKind(Limited.TORQUE, NEWTON_MILLIMETRE, Sense.SIZE_AT_MOST),
    # This limit is negative. The lowest pressure may lie between the points at which it is read.
    "min_pressure_kpa": LimitKind(
        Limited.PRESSURE, KILOPASCAL, Sense.SIZE_AT_MOST, min_error_allowance=0.02, safety_margin_factor=50
    ),
    "min_damping_n_s_per_m": LimitKind(Limited.DAMPING, 1.0, Sense.SIZE_AT_LEAST),
}


def tolerances_in_si(tolerances: ThrustTolerances | None) -> Tolerances:
    if tolerances is None:
        return {}
    in_si = {
        "groove_depth": tolerances.groove_depth_um * MICROMETRE,
        "width_ratio": tolerances.groove_width_ratio,
        "viscosity": tolerances.viscosity_pa_s,
        "spiral_angle": tolerances.spiral_angle_deg * DEGREE,
        "seal_ratio": tolerances.seal_ratio,
    }
    return {name: tolerance for name, tolerance in in_si.items() if tolerance > 0}


def limits_in_si(limits: ThrustLimits) -> dict[str, Limit]:
    """The limits that can bind. Damping is never negative, so a limit of zero on it is left out."""
    return {
        kind.figure: Limit(
            value * kind.unit,
            kind.sense,
            f"limits.{name}",
            kind.unit,
            kind.min_error_allowance,
            kind.safety_margin_factor,
        )
        for name, kind in LIMIT_KINDS.items()
        if (value := getattr(limits, name))
    }


def problem_in_si(
    request: SearchRequest, tolerances: ThrustTolerances | None, limits: ThrustLimits
) -> GrooveProblem:
    """The bounds are narrowed where they would let the tolerances reach parts that cannot exist."""
    bearing = bearing_in_si(request.bearing)
    box = tolerances_in_si(tolerances)
    binding = limits_in_si(limits)
    if not box:
        binding.pop(Limited.SCATTER, None)

    bounds = request.bounds
    depths = np.multiply(bounds.groove_depth_um, MICROMETRE)
    knots = [np.multiply(bounds.angle_change_deg, DEGREE)] * len(bearing.angle_changes)
    low, high = np.array([depths, bounds.groove_width_ratio, *knots]).T
    low[DEPTH] = np.clip(box.get("groove_depth", 0.0), low[DEPTH], high[DEPTH])
    room = LEAST_STRIP + box.get("width_ratio", 0.0)
    low[WIDTH_RATIO], high[WIDTH_RATIO] = np.clip([room, 1 - room], low[WIDTH_RATIO], high[WIDTH_RATIO])
    return GrooveProblem(
        variables=design_variables(bearing, low, high),
        counts=bounds.groove_counts,
        limits=binding,
        bearing=bearing,
        operation=operation_in_si(request.operation),
        tolerances=box,
        spring_only=request.objective.endswith("spring"),
        expected=request.objective.startswith("expected"),
        target_error=request.max_discretization_error,
    )


def bearing_of(optimum: Optimum, request: SearchRequest) -> ThrustBearing:
    """The design in the request's units, to twelve digits. A variable at its bound is exactly that bound."""

    def within(value: float, bounds: list[float]) -> float:
        low, high = bounds
        return min(max(float(f"{value:.12g}"), low), high)

    depth, width_ratio, *angle_changes = optimum.design.tolist()
    bounds = request.bounds
    return request.bearing.model_copy(
        update={
            "groove_count": optimum.count,
            "groove_depth_um": within(depth / MICROMETRE, bounds.groove_depth_um),
            "groove_width_ratio": within(width_ratio, bounds.groove_width_ratio),
            "angle_changes_deg": [
                within(change / DEGREE, bounds.angle_change_deg) for change in angle_changes
            ],
        }
    )
