"""All that one series of measurements says about its process."""

import math
from dataclasses import dataclass, replace

import numpy as np

from schemas.arrays import Floats, Integers
from schemas.tolerance import NormalityTest, RejectRate
from schemas.tolerance.process import CapabilityOptions
from solvers.common.errors import SolverError
from solvers.common.reporter import Tick
from solvers.tolerance.arithmetic import EPSILON
from solvers.tolerance.measurements import is_rounding, mean_of, widened
from solvers.tolerance.quality.control_chart import ControlChart, control_chart
from solvers.tolerance.quality.distributions import Distribution
from solvers.tolerance.quality.fitting import Sample, best_fit, fit
from solvers.tolerance.quality.goodness_of_fit import fits_poorly, normality
from solvers.tolerance.quality.indices import Indices, Limits, NormalProcess, fitted_performance
from solvers.tolerance.quality.kernels import gauge_step
from solvers.tolerance.quality.streams import repeating_period, split_between_modes
from solvers.tolerance.quality.subgroups import Subgroups, grouped, individuals


@dataclass(frozen=True, eq=False)
class Series:
    """Measurements in the order of production. At least two cells are filled."""

    values: Floats
    """NaN for an empty cell."""
    rows: Integers
    """The row of the data that each is from, counted from 0."""
    subgroups: Integers | None = None
    """An id for each value. None means individuals."""
    subgroup_size: int | None = None
    """The size of a full subgroup, if the request sets one."""


@dataclass(frozen=True, eq=False)
class ProcessStudy:
    series: Series
    ordered: Floats
    """The values in rising order."""
    mean: float
    limits: Limits
    """Those that were used."""
    step: float
    """The gauge's step, or 0 if the values show none."""
    within: NormalProcess
    overall: NormalProcess
    fitted: Distribution | None
    """None for a normal process."""
    aic: dict[str, float]
    capability: Indices
    performance: Indices
    cpm: float | None
    reject: RejectRate
    below_count: int
    above_count: int
    chart: ControlChart
    normality: NormalityTest | None
    fits_poorly: bool
    period: int | None
    """After how many rows the values repeat a pattern, if they clearly do."""
    split: float | None
    """A value between two clear modes, if there are several."""

    @property
    def count(self) -> int:
        return len(self.ordered)

    @property
    def usual_subgroup_size(self) -> int:
        """The size that was asked for, or else the most common size of the subgroups that have a spread."""
        subgroups = self.chart.subgroups
        if subgroups.method == "moving_range":
            return 1
        return self.series.subgroup_size or int(np.bincount(subgroups.sizes)[2:].argmax()) + 2


def study_process(series: Series, limits: Limits, options: CapabilityOptions, tick: Tick) -> ProcessStudy:
    """Estimate both σ, fit the distribution, compute the indices, and test what they assume."""
    is_filled = ~np.isnan(series.values)
    values = series.values if is_filled.all() else series.values[is_filled]
    count = len(values)
    mean = mean_of(values)
    ordered = np.sort(values)
    varies = not is_rounding(float(ordered[0]), float(ordered[-1]))
    cell_deviations = series.values - mean if varies else 0 * series.values
    deviations = cell_deviations if values is series.values else cell_deviations[is_filled]
    ordered_deviations = ordered - mean if varies else np.zeros(count)
    gaps = ordered_deviations[1:] - ordered_deviations[:-1]
    step = gauge_step(gaps)
    sigma = math.sqrt(max(deviations @ deviations - deviations.sum() ** 2 / count, 0) / (count - 1))
    tick()
    subgroups = _subgroups(cell_deviations, series.subgroups, options, sigma)
    fitted, aic = _fitted(ordered, limits, options, tick) if varies else (None, {})
    if fitted is not None and limits.lower is not None and limits.lower <= 0:
        limits = limits._replace(lower=None)  # the distribution ends at 0, which is a boundary and no limit
    confidence = options.confidence_percent / 100
    within = NormalProcess(mean, subgroups.sigma, count, subgroups.freedom, limits, confidence)
    overall = NormalProcess(mean, sigma, count, count - 1, limits, confidence)
    if fitted is None:
        performance = overall.indices()
        reject = overall.reject()
    else:
        performance, reject = fitted_performance(fitted, count, limits, confidence)
    tick()
    chart = control_chart(subgroups, mean, fitted, step)
    tick()
    normality_test = normality(deviations, ordered_deviations, sigma, step)
    tick()
    split = split_between_modes(ordered_deviations, gaps, step)
    return ProcessStudy(
        series=series,
        ordered=ordered,
        mean=mean,
        limits=limits,
        step=step,
        within=within,
        overall=overall,
        fitted=fitted,
        aic=aic,
        capability=within.indices() if fitted is None else Indices(),
        performance=performance,
        cpm=within.cpm(options.target) if fitted is None else None,
        reject=reject,
        below_count=int(ordered.searchsorted(widened(limits.lower, -1), "left")),
        above_count=count - int(ordered.searchsorted(widened(limits.upper, 1), "right")),
        chart=chart,
        normality=normality_test,
        fits_poorly=fitted is not None and fits_poorly(fitted, values, step),
        period=repeating_period(cell_deviations),
        split=None if split is None else mean + split,
    )


def _subgroups(
    deviations: Floats, ids: Integers | None, options: CapabilityOptions, sigma: float
) -> Subgroups:
    subgroups = individuals(deviations) if ids is None else grouped(deviations, ids, options.sigma_method)
    return replace(subgroups, sigma=0.0) if subgroups.sigma < EPSILON * sigma else subgroups


def _fitted(
    ordered: Floats, limits: Limits, options: CapabilityOptions, tick: Tick
) -> tuple[Distribution | None, dict[str, float]]:
    """The distribution, or None if it is normal; and the AIC of those that `best_fit` tried."""
    if options.distribution == "normal":
        return None, {}
    has_no_limit_over_zero = limits.upper is None and limits.lower is not None and limits.lower <= 0
    if options.distribution == "best_fit":
        if has_no_limit_over_zero:
            return None, {}
        best, aic = best_fit(Sample.of(ordered), tick)
        return None if best.name == "normal" else best, aic
    if has_no_limit_over_zero:
        detail = (
            f"A {options.distribution} distribution starts at 0, so a lower limit of {limits.lower:g} "
            "rejects nothing. Give an upper limit."
        )
        raise SolverError(code="unsuitable_distribution", detail=detail)
    return fit(options.distribution, Sample.of(ordered), tick), {}
