"""tolerance/gauge: from the request to the result."""

import math
from typing import get_args

import numpy as np

from schemas.arrays import Floats
from schemas.base import Notice, Table
from schemas.tolerance import GaugeComponent, GaugeVarianceSource, ToleranceGaugeRequest, ToleranceGaugeResult
from schemas.tolerance.columns import limits_fault
from schemas.tolerance.gauge import AnovaSource, ComponentSource, Factor, GaugeVerdict
from solvers.common.errors import SolverError
from solvers.common.notices import incomplete_rows
from solvers.common.progress import Progress, no_progress
from solvers.tolerance.analyses.series import limits_of
from solvers.tolerance.analyses.tables import table_of, thinned
from solvers.tolerance.measurements import in_unit, mean_of
from solvers.tolerance.quality.constants import range_moments
from solvers.tolerance.quality.gauge_study import GaugeStudy, Source, Variances, study_gauge
from solvers.tolerance.quality.indices import Limits
from solvers.tolerance.quality.kernels import gauge_step

# These are AIAG's.
_ACCEPTABLE_PERCENT = 10
_MARGINAL_PERCENT = 30
_CATEGORY_FACTOR = 1.41
_FEWEST_CATEGORIES = 5
_FEWEST_PARTS = 5


def gauge(request: ToleranceGaugeRequest, progress: Progress = no_progress) -> ToleranceGaugeResult:
    """How much of the variation of the readings comes from the gauge and its operators."""
    notices: list[Notice] = []
    column = in_unit(request.data.column(request.column), request.unit, notices)
    has_limits = request.limits is not None or limits_fault(column) is None
    limits = limits_of(column, request.limits) if has_limits else Limits(None, None)
    parts = request.parts()
    operators = request.operators()
    progress(0.3, "Sorting the readings")
    readings = _by_cell(column.values, parts, operators)
    notices += incomplete_rows(len(column.values) - readings.size, f"'{column.name}'")
    progress(0.7, "Analysing the variance")
    study = study_gauge(readings)
    variances = study.variances()
    if not variances.total:
        detail = "The readings do not vary at all. Use a finer gauge, and parts that span the process."
        raise SolverError(code="no_variation", detail=detail)
    components = {source: _component(source, variances, limits) for source in get_args(ComponentSource)}
    whole = components["gauge"]
    is_blind = not study.repeatability.squares
    result = ToleranceGaugeResult(
        unit=column.unit,
        verdict=_verdict(max(whole.percent_study, whole.percent_tolerance or 0), is_blind),
        study_verdict=_verdict(whole.percent_study, is_blind),
        tolerance_verdict=None
        if whole.percent_tolerance is None
        else _verdict(whole.percent_tolerance, is_blind),
        percent_study=whole.percent_study,
        percent_tolerance=whole.percent_tolerance,
        distinct_categories=_distinct_categories(variances),
        repeatability_sigma=components["repeatability"].sigma,
        reproducibility_sigma=components["reproducibility"].sigma,
        gauge_sigma=whole.sigma,
        part_sigma=components["part"].sigma,
        total_sigma=components["total"].sigma,
        interaction_p=study.interaction_p,
        mean=mean_of(readings.ravel()),
        lower_limit=limits.lower,
        upper_limit=limits.upper,
        part_count=study.parts,
        operator_count=study.operators,
        trial_count=study.trials,
        components=[*components.values()],
        anova=_anova(study, is_pooled=study.operators == 1),
        pooled_anova=None
        if study.operators == 1 or study.keeps_interaction
        else _anova(study, is_pooled=True),
        warnings=[*notices, *_study_notices(study, readings)],
    )
    return result.with_tables(
        components=table_of(result.components),
        anova=table_of(result.anova),
        cells=_cells(readings, parts, operators),
        readings=_readings(readings, parts, operators),
    )


def _by_cell(values: Floats, parts: Factor, operators: Factor) -> Floats:
    """The readings, shape (parts, operators, trials). The request has checked that the study is balanced."""
    filled = ~np.isnan(values)
    cells = parts.levels[filled] * len(operators.names) + operators.levels[filled]
    return values[filled][np.argsort(cells, kind="stable")].reshape(
        len(parts.names), len(operators.names), -1
    )


def _component(source: ComponentSource, variances: Variances, limits: Limits) -> GaugeComponent:
    variance = getattr(variances, source)
    sigma = math.sqrt(variance)
    lower, upper = limits
    return GaugeComponent(
        source=source,
        sigma=sigma,
        percent_contribution=100 * variance / variances.total,
        percent_study=100 * sigma / math.sqrt(variances.total),
        percent_tolerance=None if lower is None or upper is None else 100 * 6 * sigma / (upper - lower),
    )


def _verdict(percent: float, is_blind: bool) -> GaugeVerdict:
    """A gauge whose repeated readings never differ hides its own scatter, so it cannot be accepted."""
    if percent > _MARGINAL_PERCENT:
        return "unacceptable"
    if is_blind:
        return "unknown"
    return "acceptable" if percent < _ACCEPTABLE_PERCENT else "marginal"


def _distinct_categories(variances: Variances) -> int | None:
    if not variances.gauge:
        return None
    return max(math.floor(_CATEGORY_FACTOR * math.sqrt(variances.part / variances.gauge)), 1)


def _anova(study: GaugeStudy, *, is_pooled: bool) -> list[GaugeVarianceSource]:
    """Parts and operators are tested against the interaction or, if that is pooled, against the error."""
    error = study.pooled_error if is_pooled else study.repeatability
    rows = [_row("part", study.part, error if is_pooled else study.interaction)]
    if study.operators > 1:
        rows.append(_row("operator", study.operator, error if is_pooled else study.interaction))
    if not is_pooled:
        rows.append(_row("interaction", study.interaction, error))
    return [*rows, _row("repeatability", error, None), _row("total", study.total, None)]


def _row(name: AnovaSource, source: Source, error: Source | None) -> GaugeVarianceSource:
    return GaugeVarianceSource(
        source=name,
        degrees_of_freedom=source.freedom,
        sum_of_squares=source.squares,
        mean_square=source.mean_square,
        f_value=None if error is None else source.f_value(error),
        p_value=None if error is None else source.p_value(error),
    )


def _study_notices(study: GaugeStudy, readings: Floats) -> list[Notice]:
    notices = []
    variances = study.variances()
    step = gauge_step(np.diff(np.sort(readings, axis=None)))
    if not study.repeatability.squares:
        detail = "Repeated readings never differ, so the gauge is too coarse to show its repeatability."
        notices.append(Notice(code="coarse_gauge", detail=detail))
    elif step > 2 * math.sqrt(variances.repeatability):
        detail = (
            f"The readings come in steps of {step:.3g}, which is more than twice the repeatability. The "
            "rounding may hide some of the gauge's scatter."
        )
        notices.append(Notice(code="coarse_gauge", detail=detail))
    categories = _distinct_categories(variances)
    if categories is not None and categories < _FEWEST_CATEGORIES:
        detail = (
            f"The number of distinct categories is {categories}. To control a process, a gauge needs at "
            f"least {_FEWEST_CATEGORIES}. Check also that the parts span the process."
        )
        notices.append(Notice(code="few_categories", detail=detail))
    if study.parts < _FEWEST_PARTS:
        detail = f"{study.parts} parts say little about the process, so percent_study is uncertain. Use 10."
        notices.append(Notice(code="few_parts", detail=detail))
    return notices + _range_notices(readings)


def _range_notices(readings: Floats) -> list[Notice]:
    """One wrong reading can decide a study. Chance alone puts a few ranges just over the chart's limit."""
    ranges = np.ptp(readings, axis=2)
    d2, d3 = range_moments(readings.shape[2])
    others = (ranges.sum() - ranges.max()) / (ranges.size - 1)
    if not others or ranges.max() <= others * (1 + 6 * d3 / d2):
        return []
    detail = (
        f"The readings of one part by one operator differ by {ranges.max():.3g}, and the mean range of the "
        f"others is {others:.3g}. Find that cell in the range chart, and check its readings."
    )
    return [Notice(code="outliers", detail=detail)]


def _cells(readings: Floats, parts: Factor, operators: Factor) -> Table:
    """Operator by operator, with the lines of the charts of means and of ranges."""
    means = readings.mean(axis=2).T.ravel()
    ranges = np.ptp(readings, axis=2).T.ravel()
    trials = readings.shape[2]
    d2, d3 = range_moments(trials)
    sigma = ranges.mean() / d2
    lines = {
        "mean_lower": means.mean() - 3 * sigma / math.sqrt(trials),
        "mean_upper": means.mean() + 3 * sigma / math.sqrt(trials),
        "range_lower": max(d2 - 3 * d3, 0) * sigma,
        "range_upper": (d2 + 3 * d3) * sigma,
    }
    return {
        "operator": [name for name in operators.names for _ in parts.names],
        "part": parts.names * len(operators.names),
        "mean": means,
        "range": ranges,
        **{name: np.full(len(means), line) for name, line in lines.items()},
    }


def _readings(readings: Floats, parts: Factor, operators: Factor) -> Table:
    shown = thinned(readings.ravel())
    part, operator, trial = np.unravel_index(shown, readings.shape)
    return {
        "part": [parts.names[index] for index in part.tolist()],
        "operator": [operators.names[index] for index in operator.tolist()],
        "trial": trial + 1,
        "reading": readings.ravel()[shown],
    }
