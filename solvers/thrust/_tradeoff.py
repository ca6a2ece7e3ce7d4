"""thrust/tradeoff: an optimum for each step of tolerances and limits, beside the design that ignores them."""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from schemas.base import Notice, Table
from schemas.thrust import (
    ThrustDesign,
    ThrustLimits,
    ThrustTolerances,
    ThrustTradeoffRequest,
    ThrustTradeoffResult,
    ThrustTradeoffStep,
)
from solvers.common.errors import SolverError
from solvers.common.progress import Checkpoints, Progress, no_progress
from solvers.common.reporter import ProgressReporter, Tick
from solvers.thrust._analyze import assess_request, performance
from solvers.thrust._optimize import bearing_of, explain, own_design
from solvers.thrust._problem import Optimum, Problem
from solvers.thrust._search import Search
from solvers.thrust._solve import FINE_THREADS
from solvers.thrust._sweep import Answer, Sweep
from solvers.thrust._units import problem_in_si

_COLUMNS = (
    "bearing.groove_count",
    "bearing.groove_depth_um",
    "bearing.groove_width_ratio",
    "performance.film_um",
    "performance.stiffness_n_per_m",
    "performance.spring_n_per_m",
    "performance.torque_n_mm",
    "performance.min_groove_width_mm",
    "performance.variation.min_film_um",
    "performance.variation.three_sigma_ratio",
    "performance.variation.mean_stiffness_n_per_m",
    "performance.variation.film_yield_percent",
)


def tradeoff(
    request: ThrustTradeoffRequest,
    progress: Progress = no_progress,
    *,
    threads: int = 1,
    checkpoints: Checkpoints | None = None,
) -> ThrustTradeoffResult:
    """Optimize at every combination of the swept values. No step is beaten by a neighbour's design."""
    pulse, settings, axes = ProgressReporter(progress, threads), request._steps(), request.sweep._axes
    problems = [problem_in_si(request, *setting) for setting in settings]
    search = Search(problems[0], request.starts, np.random.SeedSequence(request.seed), pulse)
    sweep = Sweep(search, {} if checkpoints is None else checkpoints)
    answers = sweep.run(problems, [len(values) for values in axes.values()], own_design(problems[0]), 0.8)
    reasons = [
        None if isinstance(one, Optimum) else explain(one, limits)
        for one, (_, limits) in zip(answers, settings, strict=True)
    ]
    if all(reasons):
        raise SolverError(code="infeasible", detail=f"No step has a design. At the first: {reasons[0]}")
    ignoring = _ignoring_tolerances(request, sweep, [limits for _, limits in settings], problems)

    def step_at(index: int) -> ThrustTradeoffStep:
        (tolerances, limits), answer = settings[index], answers[index]
        return ThrustTradeoffStep(
            tolerances=tolerances,
            limits=limits,
            objective_n_per_m=answer.objective if isinstance(answer, Optimum) else None,
            optimum=_design(answer, request, tolerances, limits, pulse.tick),
            infeasible=reasons[index],
            ignoring_tolerances=_design(ignoring[index], request, tolerances, limits, pulse.tick),
        )

    steps = pulse.map(step_at, range(len(settings)), 1.0, "Analyzing each step", FINE_THREADS)
    result = ThrustTradeoffResult(
        swept=[".".join(axis) for axis in axes], steps=steps, warnings=list(_warnings(steps))
    )
    return result.with_tables(tradeoff=_table(result))


def _ignoring_tolerances(
    request: ThrustTradeoffRequest, sweep: Sweep, stepped: list[ThrustLimits], problems: list[Problem]
) -> list[Answer]:
    """The paper's conventional design: nominal, with no limit on the scatter or on the groove width."""
    eased = [
        limits.model_copy(update={"max_three_sigma_ratio": None, "min_groove_width_mm": None})
        for limits in stepped
    ]
    distinct, answers = list(dict.fromkeys(eased)), {}
    marks = np.linspace(0.8, 0.95, len(distinct) + 1)
    # It must still be possible to make it to every step's tolerances.
    low, high = np.max([one.low for one in problems], axis=0), np.min([one.high for one in problems], axis=0)
    for number, limits in enumerate(distinct, 1):
        problem = replace(problem_in_si(request, None, limits), low=low, high=high)
        name = f"Design {number} of {len(distinct)} without tolerances"
        answers[limits] = sweep.answer(name, problem, [own_design(problem)], marks[number])
    return [answers[limits] for limits in eased]


def _design(
    answer: Answer,
    request: ThrustTradeoffRequest,
    tolerances: ThrustTolerances,
    limits: ThrustLimits,
    tick: Tick,
) -> ThrustDesign | None:
    if not isinstance(answer, Optimum):
        return None
    bearing = bearing_of(answer, request)
    posted = request.model_copy(update={"bearing": bearing, "tolerances": tolerances})
    return ThrustDesign(
        bearing=bearing, performance=performance(assess_request(posted, tick), posted, limits)
    )


def _warnings(steps: list[ThrustTradeoffStep]) -> Iterator[Notice]:
    for number, step in enumerate(steps, 1):
        if step.optimum is None:
            yield Notice(code="step_infeasible", detail=f"Step {number}: {step.infeasible}")
            continue
        for warning in step.optimum.performance.warnings:
            yield warning.model_copy(update={"detail": f"Step {number}: {warning.detail}"})


def _column(steps: list[ThrustTradeoffStep], path: str) -> list[float]:
    def value(step: ThrustTradeoffStep) -> float:
        try:
            return float(attrgetter(path)(step))
        except (AttributeError, TypeError):  # a null on the way, or at the end
            return np.nan

    return [value(step) for step in steps]


def _table(result: ThrustTradeoffResult) -> Table:
    paths = {name.replace(".", "_"): name for name in result.swept} | {
        "objective_n_per_m": "objective_n_per_m"
    }
    for design in ("optimum", "ignoring_tolerances"):
        paths |= {f"{design}_{column.rpartition('.')[2]}": f"{design}.{column}" for column in _COLUMNS}
    return {"step": np.arange(1, len(result.steps) + 1)} | {
        name: np.array(_column(result.steps, path)) for name, path in paths.items()
    }
