"""thrust/sensitivity: slopes on the converged mesh, and shares of the variance over the tolerance box."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schemas.base import Table
from schemas.thrust import ThrustEffect, ThrustResponse, ThrustSensitivityRequest, ThrustSensitivityResult
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter
from solvers.thrust._analyze import assess_request, performance
from solvers.thrust._assess import Solution, solve_box
from solvers.thrust._bearing import Bearing
from solvers.thrust._response import FILM, TORQUE
from solvers.thrust._reynolds import Array
from solvers.thrust._tables import bearing_tables
from solvers.thrust._units import DEGREE, INPUTS, MM, UM, given_inputs

_OUTPUTS = ("stiffness", "film", "torque")
_STEP = 0.01
_NUDGE = 1e-3
"""Of a step. The mesh moves with the bearing, so the difference is smooth and a tiny one is exact enough."""


class _Input(NamedTuple):
    name: str
    field: str  # of `Bearing`
    nominal: float
    step: float
    nudge: float  # the share of a step by which `nudged` differs
    nudged: Bearing


def sensitivity(
    request: ThrustSensitivityRequest, progress: Progress = no_progress
) -> ThrustSensitivityResult:
    """The effect of each dimension, the viscosity, the speed and the load on K, film and torque."""
    pulse = ProgressReporter(progress)
    pulse.report(0, "Refining the mesh")
    assessment = assess_request(request, pulse.tick)
    solution = assessment.solution
    inputs, nominal = list(_inputs(request, solution.bearing)), _figures(solution)[0]
    nudged = pulse.map(lambda one: _figures_of(one.nudged, solution), inputs, 1.0, "Moving each input")
    changes = (np.array(nudged) - nominal) / np.array([[one.nudge] for one in inputs])
    percents = 100 * changes / np.maximum(nominal, 1e-300)
    ranks = np.argsort(np.argsort(-np.abs(percents), axis=0, kind="stable"), axis=0) + 1
    shares, tolerances = _variance_percents(solution), dict(request.tolerances or ())
    effects = [
        ThrustEffect(
            input=one.name,
            nominal=one.nominal,
            step=one.step,
            tolerance=tolerances.get(one.name) or None,
            **{
                output: ThrustResponse(
                    slope=changes[row, column] / one.step,
                    change_percent=percents[row, column],
                    rank=int(ranks[row, column]),
                    variance_percent=shares[column].get(one.field, 0.0) if shares else None,
                )
                for column, output in enumerate(_OUTPUTS)
            },
        )
        for row, one in enumerate(inputs)
    ]
    effects.sort(key=lambda effect: effect.stiffness.rank)
    analyzed = performance(assessment, request, None)
    result = ThrustSensitivityResult(effects=effects, performance=analyzed, warnings=analyzed.warnings)
    return result.with_tables(sensitivities=_table(effects), **bearing_tables(solution))


def _inputs(request: ThrustSensitivityRequest, bearing: Bearing) -> Iterator[_Input]:
    """Every input but those at zero, where a step of 1% is none."""
    for name, value in given_inputs(request.bearing, request.operation).items():
        field = INPUTS[name][0]
        nudge = -_NUDGE if field == "bore" else _NUDGE  # so that a seal of no width never gets less
        if value:
            nudged = replace(bearing, **{field: getattr(bearing, field) * (1 + nudge * _STEP)})
            yield _Input(name, field, value, _STEP * value, nudge, nudged)
    for index, value in enumerate(request.bearing.angle_changes_deg):
        knots = list(bearing.knots)
        knots[index] += _NUDGE * _STEP * bearing.pitch
        nudged = replace(bearing, knots=tuple(knots))
        yield _Input(
            f"angle_changes_deg[{index}]", "knots", value, _STEP * bearing.pitch / DEGREE, _NUDGE, nudged
        )


def _figures(solution: Solution) -> Array:
    """[sample, output], in the result's units."""
    return np.column_stack(
        [solution.stiffness, solution.outputs[:, FILM] / UM, solution.outputs[:, TORQUE] / MM]
    )


def _figures_of(bearing: Bearing, near: Solution) -> Array:
    mesh = near.mesh._replace(bore=bearing.bore_ratio, pitch=bearing.pitch)
    solution = solve_box(bearing, {}, mesh, near.land)
    if not solution.lifts:
        detail = "The bearing is at the very most that it can carry: the least change and it has no film."
        raise SolverError(code="cannot_carry_load", detail=detail)
    return _figures(solution)[0]


def _variance_percents(solution: Solution) -> list[dict[str, float]]:
    """For each output, each toleranced field's share."""
    grid = solution.grid
    if not grid.names or not solution.all_lift:
        return []
    return [
        dict(zip(grid.names, 100 * grid.variance_shares(values), strict=True))
        for values in _figures(solution).T
    ]


def _table(effects: list[ThrustEffect]) -> Table:
    table = {
        "input": np.array([effect.input for effect in effects]),
        **{
            name: np.array([getattr(effect, name) for effect in effects], float)
            for name in ("nominal", "step", "tolerance")
        },
    }
    for output in _OUTPUTS:
        for name in ("change_percent", "variance_percent"):
            table[f"{output}_{name}"] = np.array(
                [getattr(getattr(effect, output), name) for effect in effects], float
            )
    return table
