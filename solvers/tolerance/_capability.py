"""tolerance/capability: from the request to the result."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from schemas.base import Notice, Table
from schemas.tolerance import ControlLimits, RejectRate, ToleranceCapabilityRequest, ToleranceCapabilityResult
from solvers.common.progress import Progress, no_progress
from solvers.common.proportions import counted_interval
from solvers.tolerance._kernels import Floats
from solvers.tolerance._measurements import filled_values, in_unit, is_constant, mean_of
from solvers.tolerance._numbers import EPSILON, reject_rate
from solvers.tolerance._process import Subgroups, gauge_step, normality, subgroups
from solvers.tolerance._tables import histogram_table, thinned

_FEW_VALUES = 30
_MOST_BINS = 60
_BEYOND_THREE_SIGMA = 0.0027


@dataclass(frozen=True)
class _Indices:
    """The capability for one estimate of σ."""

    potential: float | None
    potential_interval: list[float] | None
    actual: float | None
    actual_interval: list[float] | None
    reject: RejectRate


@dataclass(frozen=True)
class _Margins:
    """From the mean to each limit, negative if the mean is outside; infinite with no limit."""

    below: float
    above: float
    count: int
    confidence: float

    def indices(self, sigma: float, freedom: float) -> _Indices:
        """Cp has the χ² interval, and Cpk Bissell's."""
        if not sigma:
            below, above = float(self.below < 0), float(self.above < 0)
            return _Indices(None, None, None, None, reject_rate(below, above, (0, 1), "normal"))
        tail = (1 - self.confidence) / 2
        sides = [margin / sigma for margin in (self.below, self.above)]
        intervals = np.array([self._interval(z, freedom) for z in sides if math.isfinite(z)])
        below, above = special.ndtr(np.negative(sides)).tolist()
        reject = reject_rate(below, above, special.ndtr(-intervals).sum(axis=0)[::-1].tolist(), "normal")
        actual, actual_interval = min(sides) / 3, [z / 3 for z in self._interval(min(sides), freedom)]
        if len(intervals) == 1:
            return _Indices(None, None, actual, actual_interval, reject)
        potential = sum(sides) / 6
        interval = [potential * math.sqrt(special.chdtri(freedom, p) / freedom) for p in (1 - tail, tail)]
        return _Indices(potential, interval, actual, actual_interval, reject)

    def _interval(self, z: float, freedom: float) -> list[float]:
        error = math.hypot(self.count**-0.5, z / math.sqrt(2 * freedom))
        reach = float(special.ndtri((1 + self.confidence) / 2)) * error
        return [z - reach, z + reach]


def capability(
    request: ToleranceCapabilityRequest, progress: Progress = no_progress
) -> ToleranceCapabilityResult:
    """Cp, Cpk, Pp and Ppk of a column, with their intervals and the reject rates that they imply."""
    notices: list[Notice] = []
    column = in_unit(request.data.column(request.column), request.unit, notices)
    given = request.limits
    lower, upper = (given.lower, given.upper) if given else (column.lower_limit, column.upper_limit)
    values, confidence = filled_values(column, notices), request.confidence_percent / 100
    count, mean, varies = len(values), mean_of(values), not is_constant(values)
    deviations = (values - mean) * varies
    sigma = float(deviations.std(ddof=1))
    progress(0.2, "Grouping the values")
    groups = subgroups((column.values - mean) * varies, request.subgroup_size)
    if groups.sigma < EPSILON * sigma:
        groups = replace(groups, sigma=0.0)
    accepted = (-math.inf if lower is None else lower, math.inf if upper is None else upper)
    margins = _Margins(mean - accepted[0], accepted[1] - mean, count, confidence)
    within, overall = margins.indices(groups.sigma, groups.freedom), margins.indices(sigma, count - 1)
    mean_reach = float(special.stdtrit(count - 1, (1 + confidence) / 2)) * sigma / math.sqrt(count)
    progress(0.5, "Testing for normality")
    step = gauge_step(deviations)
    result = ToleranceCapabilityResult(
        unit=column.unit,
        count=count,
        lower_limit=lower,
        upper_limit=upper,
        mean=mean,
        mean_interval=[mean - mean_reach, mean + mean_reach],
        min=values.min(),
        max=values.max(),
        sigma_within=groups.sigma,
        sigma_overall=sigma,
        cp=within.potential,
        cp_interval=within.potential_interval,
        cpk=within.actual,
        cpk_interval=within.actual_interval,
        pp=overall.potential,
        pp_interval=overall.potential_interval,
        ppk=overall.actual,
        ppk_interval=overall.actual_interval,
        reject=overall.reject,
        reject_within=within.reject,
        reject_observed=_observed(values, accepted, confidence),
        normality=normality(deviations, sigma, step),
        control=_control(groups, mean, request.subgroup_size),
    )
    notices += _data_notices(result, step) + _process_notices(result, groups, request.subgroup_size)
    result = result.model_copy(update={"warnings": notices})
    return result.with_tables(histogram=_histogram(values, step, varies), run=_run(groups, mean))


def _observed(values: Floats, accepted: tuple[float, float], confidence: float) -> RejectRate:
    # A value on a limit stays on it, though its unit was converted.
    lower, upper = (
        limit + sign * 4 * EPSILON * abs(limit) for limit, sign in zip(accepted, (-1, 1), strict=True)
    )
    below, above = int(np.count_nonzero(values < lower)), int(np.count_nonzero(values > upper))
    interval = counted_interval(below + above, len(values), confidence)
    return reject_rate(below / len(values), above / len(values), interval, "observed")


def _control(groups: Subgroups, mean: float, size: int) -> ControlLimits:
    reach = 3 * groups.sigma / math.sqrt(size)
    outside = np.abs(groups.means) * np.sqrt(groups.sizes) > 3 * groups.sigma
    return ControlLimits(lower=mean - reach, upper=mean + reach, outside_count=int(outside.sum()))


def _run(groups: Subgroups, mean: float) -> Table:
    shown = thinned(groups.means)
    return {
        "row": groups.first_rows[shown] + 1,
        "size": groups.sizes[shown],
        "value": mean + groups.means[shown],
        "range": groups.ranges[shown],
    }


def _histogram(values: Floats, step: float, varies: bool) -> Table:
    """Bins hold whole steps of the gauge, or they would show a comb that is not in the process."""
    low, span = float(values.min()), float(np.ptp(values))
    width = span / min(math.ceil(math.sqrt(len(values))), _MOST_BINS) if varies else 1e-6 * abs(low) or 1.0
    if step:
        width = step * max(round(width / step), 1)
    margin = (step or width) / 2
    counts = np.bincount(((values - low + margin) / width).astype(np.intp))
    return histogram_table(low - margin, width, counts, len(values))


def _data_notices(result: ToleranceCapabilityResult, step: float) -> list[Notice]:
    notices = []
    if result.count < _FEW_VALUES:
        detail = f"{result.count} values say little about a process. Go by the intervals."
        notices.append(Notice(code="few_values", detail=detail))
    if not result.sigma_within:
        where = "within any subgroup" if result.sigma_overall else "at all"
        detail = f"The values do not vary {where}, so the indices that need that σ are null."
        notices.append(Notice(code="no_variation", detail=detail))
    elif step > result.sigma_within:
        detail = f"The values come in steps of {step:.3g}, more than σ within. A finer gauge is needed."
        notices.append(Notice(code="coarse_gauge", detail=detail))
    return notices


def _process_notices(result: ToleranceCapabilityResult, groups: Subgroups, size: int) -> list[Notice]:
    notices, test, outside = [], result.normality, result.control.outside_count
    if test and test.p_value < 0.05:
        detail = (
            f"The values are not normal (Anderson-Darling p = {test.p_value:.2g}). "
            "The indices and the expected reject rates assume that they are; see reject_observed."
        )
        notices.append(Notice(code="not_normal", detail=detail))
    if groups.sigma and outside and special.bdtrc(outside - 1, len(groups.means), _BEYOND_THREE_SIGMA) < 0.01:
        detail = (
            f"{outside} of {len(groups.means)} {'values' if size == 1 else 'subgroup means'} are beyond the "
            "control limits, more than chance explains. Cp and Cpk flatter this process; go by Pp and Ppk."
        )
        notices.append(Notice(code="unstable_process", detail=detail))
    return notices
