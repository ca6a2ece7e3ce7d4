"""The drawing's stack beside the equation fitted to measured parts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import special

from schemas.base import Notice
from schemas.tolerance import (
    DimensionDrift,
    DrawingComparison,
    GapComparison,
    GapEquation,
    GapRegression,
    ToleranceRegressRequest,
)
from solvers.common.progress import Progress
from solvers.tolerance._kernels import Floats
from solvers.tolerance._least_squares import equation
from solvers.tolerance._measurements import is_constant, mean_of
from solvers.tolerance._numbers import EPSILON, exact, listed, ratio
from solvers.tolerance._stack import Point, Stack, read_stack
from solvers.tolerance._worst_case import worst_case

_FALSE_ALARMS = 0.01  # for each kind of test, shared among the dimensions
# With enough parts any difference is significant, so it must also be large enough to matter.
_NOTABLE_SHIFT = 0.1  # of the tolerance
_NOTABLE_SPREAD = 1.1
_NOTABLE_COEFFICIENT = 0.01


@dataclass(frozen=True)
class _Pairing:
    stack: Stack
    regression: GapRegression
    measured: Mapping[str, Floats]
    means: Mapping[str, Fraction]
    indexes: Mapping[str, int]
    """By predictor, the place in the stack of the dimension that it measures."""

    def measured_means(self) -> Point:
        point = [dimension.mean for dimension in self.stack.dimensions]
        for predictor, index in self.indexes.items():
            point[index] = self.means[predictor]
        return point

    def drawing_equation(self, response: str) -> GapEquation:
        stack, fitted = self.stack, self.regression.coefficients
        terms = {name: index for name, index in self.indexes.items() if name in fitted}
        slopes = {name: float(stack.known_slopes[index]) for name, index in terms.items()}
        in_terms = [d.mean if i in terms.values() else Fraction(0) for i, d in enumerate(stack.dimensions)]
        return equation(response, float(stack.mean - stack.weighted(in_terms)), slopes)

    def gaps(self, at: str, point: Point) -> GapComparison | None:
        """Predictors that are no dimension stay at their means."""
        drawing = self.stack.gap_if_defined(point)
        if drawing is None:
            return None
        sizes = {**self.means, **{predictor: point[index] for predictor, index in self.indexes.items()}}
        terms = (exact(value) * sizes[name] for name, value in self.regression.coefficients.items())
        fitted = sum(terms, exact(self.regression.intercept))
        difference = float(fitted - drawing)
        return GapComparison.model_validate(
            {
                "at": at,
                "drawing": float(drawing),
                "fitted": float(fitted),
                "difference": difference,
                "percent_difference": ratio(100 * difference, abs(float(drawing))),
            }
        )

    def drift(self, predictor: str) -> DimensionDrift:
        index, values = self.indexes[predictor], self.measured[predictor]
        dimension, slope = self.stack.dimensions[index], float(self.stack.known_slopes[index])
        chance, freedom = _FALSE_ALARMS / len(self.indexes), len(values) - 1
        sigma = 0.0 if is_constant(values) else float(np.std(values - values[0], ddof=1))
        shift, error = float(self.means[predictor] - dimension.mean), sigma / math.sqrt(len(values))
        notable = max(_NOTABLE_SHIFT * dimension.tolerance, 8 * EPSILON * abs(float(dimension.mean)))
        widest = max(_NOTABLE_SPREAD, math.sqrt(special.chdtri(freedom, chance) / freedom))
        return DimensionDrift(
            name=dimension.name,
            predictor=predictor,
            drawing_mean=float(dimension.mean),
            measured_mean=float(self.means[predictor]),
            shift=shift,
            shift_standard_error=error,
            gap_shift=slope * shift,
            drawing_sigma=dimension.spread.sigma,
            measured_sigma=sigma,
            outside_count=dimension.count_outside(values),
            drifted=abs(shift) > max(notable, _critical_t(freedom, chance) * error),
            spread_grew=sigma > widest * dimension.spread.sigma,
            coefficient_differs=self._coefficient_differs(predictor, float(self.stack.slopes[index]), chance),
        )

    def _coefficient_differs(self, predictor: str, slope: float, chance: float) -> bool:
        fit = self.regression
        if predictor not in fit.coefficients or math.isnan(slope):
            return False
        significant = (
            _critical_t(fit.anova.residual.degrees_of_freedom, chance) * fit.standard_errors[predictor]
        )
        return abs(fit.coefficients[predictor] - slope) > max(
            significant, _NOTABLE_COEFFICIENT * abs(slope), 1e-9
        )


def compare(
    request: ToleranceRegressRequest,
    regression: GapRegression,
    measured: Mapping[str, Floats],
    progress: Progress,
    notices: list[Notice],
) -> DrawingComparison | None:
    if request.stack is None:
        return None
    stack = read_stack(request.stack, notices)
    means = {name: exact(mean_of(values)) for name, values in measured.items()}
    pairing = _Pairing(stack, regression, measured, means, request._dimension_indexes())
    worst = worst_case(stack, progress)
    points = {
        "nominal": [dimension.nominal for dimension in stack.dimensions],
        "centre": stack.centres,
        "min": worst.min_at,
        "max": worst.max_at,
        "measured_mean": pairing.measured_means(),
    }
    drifts = [pairing.drift(predictor) for predictor in pairing.indexes]
    drifted = sorted((drift for drift in drifts if drift.drifted), key=lambda drift: -abs(drift.gap_shift))
    notices += _coverage_notices(pairing) + _drift_notices(drifts, drifted)
    return DrawingComparison(
        drawing=pairing.drawing_equation(request.response),
        fitted=equation(request.response, regression.intercept, regression.coefficients),
        gaps=[gaps for at, point in points.items() if (gaps := pairing.gaps(at, point))],
        dimensions=drifts,
        drifted=[drift.name for drift in drifted],
    )


def _critical_t(freedom: int, chance: float) -> float:
    return float(special.stdtrit(freedom, 1 - chance / 2))


def _coverage_notices(pairing: _Pairing) -> list[Notice]:
    notices, stack = [], pairing.stack
    if unmeasured := [stack.names[i] for i in stack.varying if i not in pairing.indexes.values()]:
        detail = f"No predictor measures {listed(unmeasured)}, so the fitted gaps leave out that variation."
        notices.append(Notice(code="unmeasured_dimension", detail=detail))
    if foreign := [name for name in pairing.measured if name not in pairing.indexes]:
        detail = f"The stack has no dimension for {listed(foreign)}; the fitted gaps use the measured mean."
        notices.append(Notice(code="predictor_not_in_stack", detail=detail))
    if slopeless := [stack.names[i] for i in pairing.indexes.values() if np.isnan(stack.slopes[i])]:
        detail = f"At the band centres the slope by {listed(slopeless)} is undefined. It is shown as 0."
        notices.append(Notice(code="no_slope", detail=detail))
    return notices


def _drift_notices(drifts: list[DimensionDrift], drifted: list[DimensionDrift]) -> list[Notice]:
    notices = []
    for drift in drifted:
        detail = (
            f"'{drift.name}' averages {drift.measured_mean:.8g}, which is {drift.shift:+.3g} from the "
            f"drawing's {drift.drawing_mean:.8g}. That moves the gap by {drift.gap_shift:+.3g}."
        )
        notices.append(Notice(code="dimension_drifted", detail=detail))
    if wide := [drift.name for drift in drifts if drift.spread_grew]:
        notices.append(
            Notice(code="spread_grew", detail=f"More scatter than the drawing allows: {listed(wide)}.")
        )
    if odd := [drift.name for drift in drifts if drift.coefficient_differs]:
        detail = f"The coefficient of {listed(odd)} is not the drawing's. Check the loop and the gauge."
        notices.append(Notice(code="coefficient_differs", detail=detail))
    return notices
