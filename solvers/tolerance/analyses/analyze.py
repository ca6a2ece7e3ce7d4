"""tolerance/analyze: from the request to the result."""

import itertools

from schemas.base import Notice, Table
from schemas.tolerance import (
    RejectRate,
    StackChartRow,
    StackMonteCarlo,
    StackWorstCase,
    ToleranceAnalyzeRequest,
    ToleranceAnalyzeResult,
)
from schemas.wording import listed
from solvers.common.progress import Progress, no_progress, stage
from solvers.tolerance.analyses.measured_warnings import correlation_notices, measured_tail_notices
from solvers.tolerance.analyses.tables import histogram_table, table_of
from solvers.tolerance.arithmetic import finite
from solvers.tolerance.stack.model import Stack
from solvers.tolerance.stack.reading import read_stack
from solvers.tolerance.stack.worst_case import worst_case
from solvers.tolerance.statistics.inference import describe
from solvers.tolerance.statistics.monte_carlo import MonteCarlo, run_monte_carlo
from solvers.tolerance.statistics.rejects import can_convolve, convolved_reject
from solvers.tolerance.statistics.rss import (
    THREE_SIGMA_PERCENTS,
    StackUp,
    best_mean,
    disagreement_notices,
    stack_up,
)
from solvers.tolerance.statistics.sampled_fit import fit_samples
from solvers.tolerance.statistics.sampling import Sampler
from solvers.tolerance.statistics.tally import BlockTallier

_FEW_REJECTS = 10
_LEAST_SIGMA_OVER_ROUNDING = 100
_SEARCH_CALLS = 300  # about as many as the search for a worst case makes


def analyze(
    request: ToleranceAnalyzeRequest, progress: Progress = no_progress, *, threads: int = 1
) -> ToleranceAnalyzeResult:
    """The gap of a stack by worst case, RSS, Monte Carlo and regression, in the stack's unit."""
    notices = correlation_notices(request)
    stack = read_stack(request, notices)
    worst = _worst_case(request, stack, stage(progress, 0, 0.1))
    run = _sample(request, stack, stage(progress, 0.1, 0.9), threads)
    statistical = stack_up(run, stage(progress, 0.9, 1), notices)
    mean, mean_method = best_mean(statistical, run)
    reject = None
    if request.limits and can_convolve(stack):
        reject = convolved_reject(stack, request.limits, lambda: progress(0.9, "Finding the reject rate"))
    elif request.limits:
        reject = run.reject()
    regression = describe(fit_samples(run, notices), "gap")
    notices += disagreement_notices(statistical, run)
    notices += _sampling_notices(request, run, reject)
    notices += measured_tail_notices(stack, reject)
    nominal = stack.gap_if_defined(stack.nominals)
    result = ToleranceAnalyzeResult(
        unit=request.unit,
        nominal=None if nominal is None else float(nominal),
        mean=mean,
        mean_method=mean_method,
        worst_case=worst,
        rss=statistical.rss,
        monte_carlo=_monte_carlo(request, run),
        reject=reject,
        regression=regression,
        contributions=statistical.contributions,
        chart=_chart(request, stack),
        warnings=notices,
    )
    return result.with_tables(
        chart=table_of(result.chart),
        contributions=table_of(result.contributions, "name", "percent"),
        histogram=histogram_table(*run.histogram(), run.count),
        methods=_methods(worst, statistical, run),
    )


def _worst_case(request: ToleranceAnalyzeRequest, stack: Stack, progress: Progress) -> StackWorstCase:
    calls = itertools.count()

    def tick() -> None:
        done = next(calls)
        progress(done / (done + _SEARCH_CALLS), "Searching for the worst case")

    worst = worst_case(stack, tick)
    return StackWorstCase(
        min=float(worst.min),
        max=float(worst.max),
        min_at=dict(zip(stack.names, map(float, worst.min_at), strict=True)),
        max_at=dict(zip(stack.names, map(float, worst.max_at), strict=True)),
        within_limits=worst.is_within(request.limits, stack) if request.limits else None,
    )


def _sample(request: ToleranceAnalyzeRequest, stack: Stack, progress: Progress, threads: int) -> MonteCarlo:
    sampler = Sampler(stack, request.seed)
    tallier = BlockTallier(sampler, request, counts_rejects=not can_convolve(stack))
    percents = [*request.quantile_percents, *THREE_SIGMA_PERCENTS]
    return run_monte_carlo(sampler, tallier, request.samples, percents, progress, threads)


def _monte_carlo(request: ToleranceAnalyzeRequest, run: MonteCarlo) -> StackMonteCarlo:
    return StackMonteCarlo(
        samples=run.count,
        mean=run.mean,
        mean_interval=run.mean_interval,
        sigma=run.sigma,
        sigma_interval=run.sigma_interval,
        min=run.min,
        max=run.max,
        quantiles=[run.quantile(percent) for percent in request.quantile_percents],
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


def _methods(worst: StackWorstCase, statistical: StackUp, run: MonteCarlo) -> Table:
    low, high = (run.quantile(percent).value for percent in THREE_SIGMA_PERCENTS)
    return {
        "method": ["worst_case", "rss", "monte_carlo"],
        "min": [worst.min, statistical.rss.min, low],
        "centre": [(worst.min + worst.max) / 2, statistical.centre, run.mean],
        "max": [worst.max, statistical.rss.max, high],
    }


def _sampling_notices(
    request: ToleranceAnalyzeRequest, run: MonteCarlo, reject: RejectRate | None
) -> list[Notice]:
    notices = []
    unresolved = [f"{percent:g}%" for percent in request.quantile_percents if not run.is_resolved(percent)]
    if unresolved and run.sigma:
        detail = (
            f"{run.count:,} samples are too few for the quantiles at {listed(unresolved)}. Their intervals "
            "stop at the last sample, and are too narrow."
        )
        notices.append(Notice(code="few_samples", detail=detail))
    rejects = run.tally.below_count + run.tally.above_count
    if reject and reject.method == "monte_carlo" and rejects < _FEW_REJECTS:
        detail = (
            f"{rejects} of {run.count:,} samples were rejects, so the rate may be as high as "
            f"{reject.interval_ppm[1]:.3g} ppm. Draw more samples to narrow it."
        )
        notices.append(Notice(code="few_rejects", detail=detail))
    stack = run.sampler.stack
    is_lost_in_rounding = run.sigma < _LEAST_SIGMA_OVER_ROUNDING * stack.rounding
    if not stack.is_linear and run.sampler.slopes.any() and is_lost_in_rounding:
        detail = (
            "The tolerances are so small beside the sizes that rounding hides them. Write the expression in "
            "deviations from the nominals."
        )
        notices.append(Notice(code="precision_lost", detail=detail))
    return notices
