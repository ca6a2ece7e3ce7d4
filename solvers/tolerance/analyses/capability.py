"""tolerance/capability: from the request to the result."""

import math

import numpy as np

from schemas.base import Notice
from schemas.tolerance import (
    ControlLimits,
    DistributionFit,
    RejectRate,
    RunRuleSignal,
    SpreadChart,
    ToleranceCapabilityRequest,
    ToleranceCapabilityResult,
)
from solvers.common.progress import Progress, no_progress
from solvers.common.proportions import counted_interval
from solvers.tolerance.analyses import process_tables
from solvers.tolerance.analyses.process_warnings import process_notices
from solvers.tolerance.analyses.series import limits_of, series_of, series_of_samples
from solvers.tolerance.arithmetic import reject_rate
from solvers.tolerance.measurements import in_unit
from solvers.tolerance.quality.control_chart import RULES
from solvers.tolerance.quality.indices import NATURAL_SHARES
from solvers.tolerance.quality.study import ProcessStudy, study_process
from solvers.tolerance.statistics.inference import critical_t

_MOST_ROWS_LISTED = 20


def capability(
    request: ToleranceCapabilityRequest, progress: Progress = no_progress
) -> ToleranceCapabilityResult:
    """Cp, Cpk, Pp and Ppk of a characteristic, with their intervals, its rejects and its control chart."""
    notices: list[Notice] = []
    unit = request.result_unit()
    if request.column is not None:
        column = in_unit(request.data.column(request.column), unit, notices)
        series = series_of(column, request.data, request, notices)
    else:
        samples = [in_unit(one, unit, notices) for one in request.data.paired(request.sample_columns or [])]
        column = samples[0]
        series = series_of_samples(samples, notices)
    limits = limits_of(column, request.limits)
    study = study_process(series, limits, request, lambda: progress(0.5, "Studying the process"))
    result = _result(study, unit, [*notices, *process_notices(study)])
    progress(0.9, "Making the tables")
    tables = {"histogram": process_tables.histogram(study), "run": process_tables.run(study)}
    if study.overall.sigma:
        tables["probability"] = process_tables.probability(study)
    if study.fitted is not None:
        tables["density"] = process_tables.density(study.fitted)
    return result.with_tables(**tables)


def _result(study: ProcessStudy, unit: str | None, warnings: list[Notice]) -> ToleranceCapabilityResult:
    overall = study.overall
    mean_reach = critical_t(overall.freedom, 1 - overall.confidence) * overall.sigma / math.sqrt(study.count)
    return ToleranceCapabilityResult(
        unit=unit,
        count=study.count,
        lower_limit=study.limits.lower,
        upper_limit=study.limits.upper,
        mean=study.mean,
        mean_interval=[study.mean - mean_reach, study.mean + mean_reach],
        min=study.ordered[0],
        max=study.ordered[-1],
        sigma_within=study.within.sigma,
        sigma_overall=overall.sigma,
        sigma_method=study.chart.subgroups.method,
        subgroup_size=study.usual_subgroup_size,
        subgroup_count=len(study.chart.subgroups.sizes),
        cp=study.capability.potential,
        cp_interval=study.capability.potential_interval,
        cpk=study.capability.actual,
        cpk_interval=study.capability.actual_interval,
        cpm=study.cpm,
        pp=study.performance.potential,
        pp_interval=study.performance.potential_interval,
        ppk=study.performance.actual,
        ppk_interval=study.performance.actual_interval,
        distribution=process_tables.distribution_of(study).name,
        fit=_fit(study) if overall.sigma else None,
        reject=study.reject,
        reject_within=study.within.reject(),
        reject_observed=_observed(study),
        normality=study.normality,
        control=_control(study),
        warnings=warnings,
    )


def _fit(study: ProcessStudy) -> DistributionFit:
    distribution = process_tables.distribution_of(study)
    lower, median, upper = distribution.quantile(NATURAL_SHARES).tolist()
    parameters = {name: float(value) for name, value in vars(distribution).items()}
    return DistributionFit(
        parameters=parameters, lower_point=lower, median=median, upper_point=upper, aic=study.aic
    )


def _observed(study: ProcessStudy) -> RejectRate:
    interval = counted_interval(study.below_count + study.above_count, study.count, study.overall.confidence)
    return reject_rate(study.below_count / study.count, study.above_count / study.count, interval, "observed")


def _control(study: ProcessStudy) -> ControlLimits:
    chart = study.chart
    method = chart.subgroups.method
    usual_size = np.array([study.usual_subgroup_size])
    means = chart.mean_lines(usual_size)
    spreads = chart.spread_lines(usual_size)
    return ControlLimits(
        lower=means.lower[0],
        upper=means.upper[0],
        outside_count=chart.outside_count,
        spread=SpreadChart(
            statistic="standard_deviation" if method == "pooled" else method,
            centre=spreads.centre[0],
            lower=spreads.lower[0],
            upper=spreads.upper[0],
            outside_count=chart.spreads_outside_count(),
        ),
        signals=_signals(study),
    )


def _signals(study: ProcessStudy) -> list[RunRuleSignal]:
    chart = study.chart
    points = np.flatnonzero(chart.rule_masks)
    masks = chart.rule_masks[points]
    rows = study.series.rows[chart.subgroups.first_places[points]] + 1
    return [
        RunRuleSignal(
            rule=bit + 1,
            description=RULES[bit],
            count=count,
            rows=rows[masks >> bit & 1 == 1][:_MOST_ROWS_LISTED].tolist(),
        )
        for bit, count in enumerate(chart.rule_counts.tolist())
        if count
    ]
