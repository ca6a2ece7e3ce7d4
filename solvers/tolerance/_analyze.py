"""tolerance/analyze: from the request to the result."""

import math

from schemas.base import Notice, Table
from schemas.tolerance import (
    RejectRate,
    StackChartRow,
    StackMonteCarlo,
    StackQuantile,
    StackWorstCase,
    ToleranceAnalyzeRequest,
    ToleranceAnalyzeResult,
)
from solvers.common.progress import Progress, no_progress, stage
from solvers.tolerance._least_squares import describe
from solvers.tolerance._monte_carlo import MonteCarlo
from solvers.tolerance._numbers import PPM, finite
from solvers.tolerance._rejects import convolved_reject, correlation_notices, measured_tail_notices
from solvers.tolerance._rss import THREE_SIGMA_PERCENTS, disagreement_notices, statistical
from solvers.tolerance._sampling import Sampler
from solvers.tolerance._stack import Stack, read_stack
from solvers.tolerance._tables import table_of
from solvers.tolerance._worst_case import WorstCase, worst_case

_FEW_REJECTS = 10


def analyze(
    request: ToleranceAnalyzeRequest, progress: Progress = no_progress, *, threads: int = 1
) -> ToleranceAnalyzeResult:
    """The gap of a stack by worst case, RSS, Monte Carlo and regression, in the stack's unit."""
    notices = correlation_notices(request)
    stack = read_stack(request, notices)
    worst = worst_case(stack, stage(progress, 0, 0.1))
    sampler = Sampler(stack, request.seed)
    percents = [*request.quantile_percents, *THREE_SIGMA_PERCENTS]
    run = MonteCarlo(sampler, request, percents, stage(progress, 0.1, 0.9), threads)
    found = statistical(sampler, run, stage(progress, 0.9, 1), notices)
    reject = None
    if request.limits and stack.linear:
        reject = convolved_reject(
            stack, request.limits, lambda: progress(0.9, "Convolving the distributions")
        )
    elif request.limits:
        reject = run.reject()
    notices += disagreement_notices(found, run, stack.rounding)
    notices += _sampling_notices(request, stack, run, reject) + measured_tail_notices(stack, reject)
    nominal = stack.gap_if_defined([dimension.nominal for dimension in stack.dimensions])
    result = ToleranceAnalyzeResult(
        unit=request.unit,
        nominal=None if nominal is None else float(nominal),
        mean=found.mean,
        worst_case=_worst_case(request, stack, worst),
        rss=found.rss,
        monte_carlo=_monte_carlo(request, run),
        reject=reject,
        regression=describe(run.fit(), "gap"),
        contributions=found.contributions,
        chart=_chart(request, stack),
        warnings=notices,
    )
    return result.with_tables(
        chart=table_of(result.chart),
        contributions=table_of(result.contributions, "name", "percent"),
        histogram=run.histogram(),
        methods=_methods(result, run),
    )


def _worst_case(request: ToleranceAnalyzeRequest, stack: Stack, worst: WorstCase) -> StackWorstCase:
    # A plain sum is exact. An expression's rounding is forgiven, but never a real part of the range.
    slack = min(stack.rounding, 1e-6 * float(worst.max - worst.min) or math.inf) if request.expression else 0
    return StackWorstCase(
        min=float(worst.min),
        max=float(worst.max),
        min_at=dict(zip(stack.names, map(float, worst.min_at), strict=True)),
        max_at=dict(zip(stack.names, map(float, worst.max_at), strict=True)),
        within_limits=worst.overrun(request.limits) <= slack if request.limits else None,
    )


def _monte_carlo(request: ToleranceAnalyzeRequest, run: MonteCarlo) -> StackMonteCarlo:
    quantiles = []
    for percent in request.quantile_percents:
        value, *interval = map(run.whole, run.quantiles[percent].estimate())
        quantiles.append(StackQuantile(percent=percent, value=value, interval=interval))
    return StackMonteCarlo(
        samples=run.count,
        mean=run.whole(run.mean),
        mean_interval=run.mean_interval,
        sigma=run.sigma,
        sigma_interval=run.sigma_interval,
        min=run.whole(run.min),
        max=run.whole(run.max),
        quantiles=quantiles,
    )


def _chart(request: ToleranceAnalyzeRequest, stack: Stack) -> list[StackChartRow]:
    return [
        StackChartRow(
            name=dimension.name,
            nominal=float(dimension.nominal),
            centre=float(dimension.centre),
            tolerance=dimension.tolerance,
            min=float(dimension.low),
            max=float(dimension.high),
            sensitivity=finite(slope),
            effect=finite(abs(slope) * dimension.tolerance),
            distribution=given.distribution,
            mean=float(dimension.mean),
            sigma=dimension.spread.sigma,
        )
        for given, dimension, slope in zip(request.dimensions, stack.dimensions, stack.slopes, strict=True)
    ]


def _methods(result: ToleranceAnalyzeResult, run: MonteCarlo) -> Table:
    worst, rss = result.worst_case, result.rss
    low, high = (run.whole(run.quantiles[percent].estimate()[0]) for percent in THREE_SIGMA_PERCENTS)
    return {
        "method": ["worst_case", "rss", "monte_carlo"],
        "min": [worst.min, rss.min, low],
        "centre": [(worst.min + worst.max) / 2, result.mean, result.monte_carlo.mean],
        "max": [worst.max, rss.max, high],
    }


def _sampling_notices(
    request: ToleranceAnalyzeRequest, stack: Stack, run: MonteCarlo, reject: RejectRate | None
) -> list[Notice]:
    notices = []
    unresolved = [f"{p:g}%" for p in request.quantile_percents if not run.quantiles[p].is_resolved]
    if unresolved and run.sigma:
        detail = (
            f"{run.count:,} samples are too few for the quantiles at {', '.join(unresolved)}: their "
            "intervals stop at the last sample and are too narrow."
        )
        notices.append(Notice(code="few_samples", detail=detail))
    if reject and not stack.linear and (count := round(reject.ppm / PPM * run.count)) < _FEW_REJECTS:
        detail = (
            f"{count} of {run.count:,} samples were rejects, so the rate may be as high as "
            f"{reject.interval_ppm[1]:.3g} ppm. More samples would narrow it."
        )
        notices.append(Notice(code="few_rejects", detail=detail))
    if not stack.linear and stack.known_slopes[stack.varying].any() and run.sigma < 100 * stack.rounding:
        detail = "Rounding swamps the tolerances. Write the expression in deviations from nominal."
        notices.append(Notice(code="precision_lost", detail=detail))
    return notices
