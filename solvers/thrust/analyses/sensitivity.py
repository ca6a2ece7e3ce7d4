"""thrust/sensitivity: slopes on the converged mesh, and shares of the variance over the tolerance box."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from schemas.base import Table
from schemas.thrust import ThrustEffect, ThrustResponse, ThrustSensitivityRequest, ThrustSensitivityResult
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter
from solvers.common.units import MICROMETRE, NEWTON_MILLIMETRE
from solvers.thrust.analyses.analyze import refine_request
from solvers.thrust.analyses.performance import performance
from solvers.thrust.analyses.tables import bearing_tables
from solvers.thrust.model.bearing import DEGREE, Bearing, Operation
from solvers.thrust.model.box import BoxSolution, solve_box

_OUTPUTS = ("stiffness", "film", "torque")
_STEP = 0.01
_NUDGE = 1e-3
"""The share of a step by which an input moves. The mesh moves with it, so a tiny difference is smooth."""

_BEARING_FIELDS = {
    "outer_radius_mm": "outer_radius",
    "inner_radius_mm": "inner_radius",
    "seal_ratio": "seal_ratio",
    "spiral_angle_deg": "spiral_angle",
    "groove_count": "groove_count",
    "groove_depth_um": "groove_depth",
    "groove_width_ratio": "width_ratio",
}
_OPERATION_FIELDS = {
    "speed_rpm": "speed",
    "viscosity_pa_s": "viscosity",
    "density_kg_m3": "density",
    "rotor_mass_g": "load",
    "load_n": "load",
    "film_um": "film",
}


class _Input(NamedTuple):
    """One input, in the request's unit, and the model with that input moved by `nudge` steps."""

    name: str
    nominal: float
    step: float
    nudge: float
    bearing: Bearing
    operation: Operation


def sensitivity(
    request: ThrustSensitivityRequest, progress: Progress = no_progress
) -> ThrustSensitivityResult:
    """The effect of each dimension, the viscosity, the speed and the load on K, film and torque."""
    reporter = ProgressReporter(progress)
    reporter.report(0, "Refining the mesh")
    refinement = refine_request(request, reporter.tick)
    solution = refinement.solution
    inputs = list(_inputs(request, solution.bearing, solution.operation))

    nominal = _figures(solution)[0]
    nudged = reporter.map(lambda one: _figures_with(one, solution), inputs, 1.0, "Moving each input")
    changes = (np.array(nudged) - nominal) / np.array([[one.nudge] for one in inputs])
    percents = 100 * changes / np.maximum(nominal, 1e-300)
    ranks = np.argsort(np.argsort(-np.abs(percents), axis=0, kind="stable"), axis=0) + 1
    variance_percents = _variance_percents(solution)
    tolerances = dict(request.tolerances or ())

    def effect(row: int, one: _Input) -> ThrustEffect:
        field = (_BEARING_FIELDS | _OPERATION_FIELDS).get(one.name, one.name)
        responses = {
            output: ThrustResponse(
                slope=changes[row, column] / one.step,
                change_percent=percents[row, column],
                rank=int(ranks[row, column]),
                variance_percent=variance_percents[column].get(field, 0.0) if variance_percents else None,
            )
            for column, output in enumerate(_OUTPUTS)
        }
        tolerance = tolerances.get(one.name) or None
        return ThrustEffect(
            input=one.name, nominal=one.nominal, step=one.step, tolerance=tolerance, **responses
        )

    effects = sorted((effect(row, one) for row, one in enumerate(inputs)), key=lambda one: one.stiffness.rank)
    analyzed = performance(refinement, request, None)
    result = ThrustSensitivityResult(effects=effects, performance=analyzed, warnings=analyzed.warnings)
    return result.with_tables(sensitivities=_table(effects), **bearing_tables(solution))


def _inputs(request: ThrustSensitivityRequest, bearing: Bearing, operation: Operation) -> Iterator[_Input]:
    """Every input but those at zero, where a step of 1% is no step."""
    for name, field in _BEARING_FIELDS.items():
        if value := getattr(request.bearing, name):
            nudge = -_NUDGE if field == "inner_radius" else _NUDGE  # so that the seal never gets narrower
            moved = replace(bearing, **{field: getattr(bearing, field) * (1 + nudge * _STEP)})
            yield _Input(name, value, _STEP * value, nudge, moved, operation)
    given = dict(request.operation) | {"viscosity_pa_s": operation.viscosity}
    for name, field in _OPERATION_FIELDS.items():
        if value := given[name]:
            changed = replace(operation, **{field: getattr(operation, field) * (1 + _NUDGE * _STEP)})
            yield _Input(name, value, _STEP * value, _NUDGE, bearing, changed)
    for knot, value in enumerate(request.bearing.angle_changes_deg):
        angle_changes = list(bearing.angle_changes)
        angle_changes[knot] += _NUDGE * _STEP * bearing.pitch
        moved = replace(bearing, angle_changes=tuple(angle_changes))
        yield _Input(
            f"angle_changes_deg[{knot}]", value, _STEP * bearing.pitch / DEGREE, _NUDGE, moved, operation
        )


def _figures(solution: BoxSolution) -> Floats:
    """[sample, output] in the result's units."""
    response = solution.response
    return np.column_stack(
        [solution.stiffness, response.film / MICROMETRE, response.torque / NEWTON_MILLIMETRE]
    )


def _figures_with(moved: _Input, near: BoxSolution) -> Floats:
    solution = solve_box(moved.bearing, moved.operation, {}, near.mesh, near.conductance_ratio)
    if not solution.lifts:
        detail = (
            "The load is the greatest that this bearing can carry. After the smallest change, it has no film."
        )
        raise SolverError(code="cannot_carry_load", detail=detail)
    return _figures(solution)[0]


def _variance_percents(solution: BoxSolution) -> list[dict[str, float]]:
    """For each output, the share of each toleranced field."""
    grid = solution.grid
    if not grid.names or not solution.all_lift:
        return []
    return [
        dict(zip(grid.names, 100 * grid.variance_shares(values), strict=True))
        for values in _figures(solution).T
    ]


def _table(effects: list[ThrustEffect]) -> Table:
    table = {"input": np.array([effect.input for effect in effects])}
    for name in ("nominal", "step", "tolerance"):
        table[name] = np.array([getattr(effect, name) for effect in effects], float)
    for output in _OUTPUTS:
        responses = [getattr(effect, output) for effect in effects]
        for name in ("change_percent", "variance_percent"):
            table[f"{output}_{name}"] = np.array([getattr(response, name) for response in responses], float)
    return table
