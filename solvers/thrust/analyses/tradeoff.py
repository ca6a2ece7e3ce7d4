"""thrust/tradeoff: an optimum for each step of tolerances and limits, beside the design that ignores them."""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from schemas.base import Notice, Table
from schemas.thrust import ThrustDesign, ThrustTradeoffRequest, ThrustTradeoffResult, ThrustTradeoffStep
from schemas.thrust.tradeoff import Setting
from solvers.common.errors import SolverError
from solvers.common.progress import Checkpoints, Progress, no_progress
from solvers.common.reporter import ProgressReporter, Tick
from solvers.search.designs import Optimum
from solvers.search.finish import FINISH_THREADS
from solvers.search.sweep import Answer, Sweep
from solvers.thrust.analyses.analyze import refine_request
from solvers.thrust.analyses.optimize import search_for, why_infeasible
from solvers.thrust.analyses.performance import performance
from solvers.thrust.analyses.requests import bearing_of, problem_in_si
from solvers.thrust.design.problem import GrooveProblem, design_variables

# The progress at the end of each stage.
_SWEPT_AT = 0.8
_COMPARED_AT = 0.95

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
    reporter = ProgressReporter(progress, threads)
    settings = request.settings()
    axes = request.sweep.axes
    problems = [problem_in_si(request, setting.tolerances, setting.limits) for setting in settings]
    sweep = Sweep(search_for(request, problems[0], reporter), {} if checkpoints is None else checkpoints)
    answers = sweep.run(
        problems, [len(values) for values in axes.values()], problems[0].own_design(), _SWEPT_AT
    )
    reasons = [
        None if isinstance(answer, Optimum) else why_infeasible(answer, problem)
        for answer, problem in zip(answers, problems, strict=True)
    ]
    if all(reasons):
        raise SolverError(code="infeasible", detail=f"No step has a design. Step 1: {reasons[0]}")
    ignoring = _ignoring_tolerances(request, sweep, settings, problems)

    def step_at(index: int) -> ThrustTradeoffStep:
        setting = settings[index]
        answer = answers[index]
        return ThrustTradeoffStep(
            tolerances=setting.tolerances,
            limits=setting.limits,
            objective_n_per_m=answer.objective if isinstance(answer, Optimum) else None,
            optimum=_design(answer, request, setting, reporter.tick),
            infeasible=reasons[index],
            ignoring_tolerances=_design(ignoring[index], request, setting, reporter.tick),
        )

    steps = reporter.map(step_at, range(len(settings)), 1.0, "Analyzing each step", FINISH_THREADS)
    swept = [".".join(axis) for axis in axes]
    result = ThrustTradeoffResult(swept=swept, steps=steps, warnings=list(_warnings(steps)))
    return result.with_tables(tradeoff=_table(result))


def _ignoring_tolerances(
    request: ThrustTradeoffRequest, sweep: Sweep, settings: list[Setting], problems: list[GrooveProblem]
) -> list[Answer]:
    """For each step, the paper's conventional design: nominal, with no limit on scatter or groove width."""
    dropped = {"max_three_sigma_ratio": None, "min_groove_width_mm": None}
    relaxed = [setting.limits.model_copy(update=dropped) for setting in settings]
    distinct = list(dict.fromkeys(relaxed))
    marks = np.linspace(_SWEPT_AT, _COMPARED_AT, len(distinct) + 1)
    # It must still be possible to make the design with every step's tolerances.
    low = np.max([problem.low for problem in problems], axis=0)
    high = np.min([problem.high for problem in problems], axis=0)
    variables = design_variables(problems[0].bearing, low, high)
    answers = {}
    for number, limits in enumerate(distinct, 1):
        problem = replace(problem_in_si(request, None, limits), variables=variables)
        name = f"Design {number} of {len(distinct)} without tolerances"
        answers[limits] = sweep.answer(name, problem, [problem.own_design()], marks[number])
    return [answers[limits] for limits in relaxed]


def _design(
    answer: Answer, request: ThrustTradeoffRequest, setting: Setting, tick: Tick
) -> ThrustDesign | None:
    if not isinstance(answer, Optimum):
        return None
    bearing = bearing_of(answer, request)
    posted = request.model_copy(update={"bearing": bearing, "tolerances": setting.tolerances})
    return ThrustDesign(
        bearing=bearing, performance=performance(refine_request(posted, tick), posted, setting.limits)
    )


def _warnings(steps: list[ThrustTradeoffStep]) -> Iterator[Notice]:
    for number, step in enumerate(steps, 1):
        if step.optimum is None:
            yield Notice(code="step_infeasible", detail=f"Step {number}: {step.infeasible}")
            continue
        for warning in step.optimum.performance.warnings:
            yield warning.model_copy(update={"detail": f"Step {number}: {warning.detail}"})


def _table(result: ThrustTradeoffResult) -> Table:
    paths = {path.replace(".", "_"): path for path in [*result.swept, "objective_n_per_m"]}
    for design in ("optimum", "ignoring_tolerances"):
        paths |= {f"{design}_{column.rpartition('.')[2]}": f"{design}.{column}" for column in _COLUMNS}
    columns = {
        name: np.array([_number_at(step, path) for step in result.steps]) for name, path in paths.items()
    }
    return {"step": np.arange(1, len(result.steps) + 1), **columns}


def _number_at(step: ThrustTradeoffStep, path: str) -> float:
    try:
        return float(attrgetter(path)(step))
    except (AttributeError, TypeError):  # a null on the way, or at the end
        return np.nan
