"""The drawing's stack beside the equation that was fitted to measured parts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from schemas.arrays import Floats
from schemas.base import Notice
from schemas.tolerance import (
    DimensionDrift,
    DrawingComparison,
    GapComparison,
    GapEquation,
    GapRegression,
    ToleranceRegressRequest,
)
from schemas.tolerance.regress import ComparisonPoint
from solvers.common.progress import Progress
from solvers.tolerance.arithmetic import EPSILON, exact, named, ratio
from solvers.tolerance.measurements import is_constant, mean_of
from solvers.tolerance.stack.formula import evaluate
from solvers.tolerance.stack.model import Assembly, Stack
from solvers.tolerance.stack.reading import read_stack
from solvers.tolerance.stack.worst_case import WorstCase, worst_case
from solvers.tolerance.statistics.inference import critical_t, equation

_FALSE_ALARMS = 0.01  # for each kind of test, shared among the dimensions
# With enough parts any difference is significant, so it must also be large enough to matter.
_NOTABLE_SHIFT = 0.1  # of the tolerance
_LEAST_NOTABLE_OFFSET = 0.001  # of the gap's tolerance, however well the equation fits
_NOTABLE_SPREAD = 1.1
_NOTABLE_COEFFICIENT = 0.01
_ROWS_AT_ONCE = 2**14  # an expression keeps an array for each of its steps


class _Offset(NamedTuple):
    """The mean of the measured gaps less the drawing's gaps for the same sizes."""

    mean: float
    standard_error: float
    freedom: int


@dataclass(frozen=True)
class _Matched:
    """The stack and the measurements. Mappings are by predictor."""

    stack: Stack
    regression: GapRegression
    values: Mapping[str, Floats]
    means: Mapping[str, Fraction]
    indexes: Mapping[str, int]
    """The place in the stack of the dimension that a predictor measures."""

    @property
    def unmeasured(self) -> list[int]:
        return [index for index in self.stack.varying if index not in self.indexes.values()]

    def mean_assembly(self) -> Assembly:
        assembly = [dimension.mean for dimension in self.stack.dimensions]
        for predictor, index in self.indexes.items():
            assembly[index] = self.means[predictor]
        return assembly

    def drawing_equation(self, response: str) -> GapEquation:
        stack = self.stack
        terms = {name: index for name, index in self.indexes.items() if name in self.regression.coefficients}
        slopes = {name: float(stack.known_slopes[index]) for name, index in terms.items()}
        means_of_terms = [Fraction(0)] * len(stack.dimensions)
        for index in terms.values():
            means_of_terms[index] = stack.dimensions[index].mean
        return equation(response, float(stack.mean - stack.weighted_sum(means_of_terms)), slopes)

    def gaps(self, at: ComparisonPoint, assembly: Assembly) -> GapComparison | None:
        """Predictors that measure no dimension stay at their means."""
        drawing = self.stack.gap_if_defined(assembly)
        if drawing is None:
            return None
        sizes = {**self.means, **{predictor: assembly[index] for predictor, index in self.indexes.items()}}
        terms = (exact(value) * sizes[name] for name, value in self.regression.coefficients.items())
        fitted = sum(terms, exact(self.regression.intercept))
        difference = float(fitted - drawing)
        return GapComparison(
            at=at,
            drawing=float(drawing),
            fitted=float(fitted),
            difference=difference,
            percent_difference=ratio(100 * difference, abs(float(drawing))),
        )

    def offset(self, response: Floats) -> _Offset | None:
        """Dimensions that were not measured are taken at their means. None if the expression fails."""
        blocks = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, len(response), _ROWS_AT_ONCE)]
        differences = np.concatenate([response[rows] - self._drawing_gaps(rows) for rows in blocks])
        differences = differences[~np.isnan(differences)]
        if len(differences) < 2:
            return None
        error = float(differences.std(ddof=1)) / math.sqrt(len(differences))
        return _Offset(float(differences.mean()), error, len(differences) - 1)

    def _drawing_gaps(self, rows: slice) -> Floats:
        sizes: list[Any] = list(self.stack.means)
        for predictor, index in self.indexes.items():
            sizes[index] = self.values[predictor][rows]
        if self.stack.program is not None:
            return evaluate(self.stack.program, sizes)
        terms = (slope * size for slope, size in zip(self.stack.slopes, sizes, strict=True))
        return np.asarray(self.stack.intercept + sum(terms))

    def drift(self, predictor: str) -> DimensionDrift:
        index = self.indexes[predictor]
        dimension = self.stack.dimensions[index]
        values = self.values[predictor]
        chance = _FALSE_ALARMS / len(self.indexes)
        freedom = len(values) - 1
        sigma = 0.0 if is_constant(values) else float(np.std(values - values[0], ddof=1))
        shift = float(self.means[predictor] - dimension.mean)
        error = sigma / math.sqrt(len(values))
        notable_shift = max(_NOTABLE_SHIFT * dimension.tolerance, 8 * EPSILON * abs(float(dimension.mean)))
        notable_spread = max(_NOTABLE_SPREAD, math.sqrt(special.chdtri(freedom, chance) / freedom))
        return DimensionDrift(
            name=dimension.name,
            predictor=predictor,
            drawing_mean=float(dimension.mean),
            measured_mean=float(self.means[predictor]),
            shift=shift,
            shift_standard_error=error,
            gap_shift=float(self.stack.known_slopes[index]) * shift,
            drawing_sigma=dimension.spread.sigma,
            measured_sigma=sigma,
            outside_count=dimension.count_outside(values),
            drifted=abs(shift) > max(notable_shift, critical_t(freedom, chance) * error),
            spread_grew=sigma > notable_spread * dimension.spread.sigma,
            coefficient_differs=self._coefficient_differs(predictor, float(self.stack.slopes[index]), chance),
        )

    def _coefficient_differs(self, predictor: str, slope: float, chance: float) -> bool:
        fit = self.regression
        if predictor not in fit.coefficients or math.isnan(slope):
            return False
        by_chance = critical_t(fit.anova.residual.degrees_of_freedom, chance) * fit.standard_errors[predictor]
        notable = max(_NOTABLE_COEFFICIENT * abs(slope), 1e-9)
        return abs(fit.coefficients[predictor] - slope) > max(by_chance, notable)


def compare(
    request: ToleranceRegressRequest,
    regression: GapRegression,
    response: Floats,
    predictors: Mapping[str, Floats],
    progress: Progress,
    notices: list[Notice],
) -> DrawingComparison | None:
    """The comparison, if the request has a stack. `response` and `predictors` are the fitted rows."""
    if request.stack is None:
        return None
    stack = read_stack(request.stack, notices)
    means = {name: exact(mean_of(values)) for name, values in predictors.items()}
    matched = _Matched(stack, regression, predictors, means, request.dimension_indexes())
    worst = worst_case(stack, lambda: progress(0, "Searching for the worst case"))
    assemblies: dict[ComparisonPoint, Assembly] = {
        "nominal": stack.nominals,
        "centre": stack.centres,
        "min": worst.min_at,
        "max": worst.max_at,
        "measured_mean": matched.mean_assembly(),
    }
    drifts = [matched.drift(predictor) for predictor in matched.indexes]
    drifted = sorted((drift for drift in drifts if drift.drifted), key=lambda drift: -abs(drift.gap_shift))
    offset = matched.offset(response)
    notices += _coverage_notices(matched)
    notices += _drift_notices(drifts, drifted)
    notices += _offset_notices(matched, offset, worst) if offset else []
    return DrawingComparison(
        drawing=matched.drawing_equation(request.response),
        fitted=equation(request.response, regression.intercept, regression.coefficients),
        gaps=[gaps for at, assembly in assemblies.items() if (gaps := matched.gaps(at, assembly))],
        dimensions=drifts,
        drifted=[drift.name for drift in drifted],
        offset=offset.mean if offset else None,
        offset_standard_error=offset.standard_error if offset else None,
    )


def _coverage_notices(matched: _Matched) -> list[Notice]:
    notices = []
    stack = matched.stack
    if unmeasured := [stack.names[index] for index in matched.unmeasured]:
        detail = f"No predictor measures {named(unmeasured)}, so the fitted gaps leave out that variation."
        notices.append(Notice(code="unmeasured_dimension", detail=detail))
    if foreign := [name for name in matched.values if name not in matched.indexes]:
        detail = f"The stack has no dimension for {named(foreign)}. The fitted gaps use the measured mean."
        notices.append(Notice(code="predictor_not_in_stack", detail=detail))
    if kinked := [stack.names[index] for index in matched.indexes.values() if np.isnan(stack.slopes[index])]:
        detail = f"At the band centres, the slope by {named(kinked)} is undefined. It is shown as 0."
        notices.append(Notice(code="no_slope", detail=detail))
    return notices


def _drift_notices(drifts: list[DimensionDrift], drifted: list[DimensionDrift]) -> list[Notice]:
    notices = []
    for drift in drifted:
        detail = (
            f"The mean of '{drift.name}' is {drift.measured_mean:.8g}, which is {drift.shift:+.3g} from the "
            f"drawing's {drift.drawing_mean:.8g}. That moves the gap by {drift.gap_shift:+.3g}."
        )
        notices.append(Notice(code="dimension_drifted", detail=detail))
    if wide := [drift.name for drift in drifts if drift.spread_grew]:
        detail = f"The scatter of {named(wide)} is larger than the drawing allows."
        notices.append(Notice(code="spread_grew", detail=detail))
    if different := [drift.name for drift in drifts if drift.coefficient_differs]:
        detail = f"The coefficient of {named(different)} is not the drawing's. Check the loop and the gauge."
        notices.append(Notice(code="coefficient_differs", detail=detail))
    return notices


def _offset_notices(matched: _Matched, offset: _Offset, worst: WorstCase) -> list[Notice]:
    """An offset matters if it is a tenth of the gap's tolerance, or more than the scatter about the fit."""
    tolerance = worst.width / 2
    notable = min(_NOTABLE_SHIFT * tolerance, matched.regression.residual_sd)
    floor = max(_LEAST_NOTABLE_OFFSET * tolerance, 8 * matched.stack.rounding)
    by_chance = critical_t(offset.freedom, _FALSE_ALARMS) * offset.standard_error
    if abs(offset.mean) <= max(notable, floor, by_chance):
        return []
    detail = (
        f"On average, the measured gaps are {offset.mean:+.3g} from what the drawing's equation gives for "
        f"the same parts (standard error {offset.standard_error:.2g}). Check the zero of the gauges, the "
        "dimensions that were not measured, and whether a part is missing from the loop."
    )
    return [Notice(code="gap_offset", detail=detail)]
