"""Gauge studies, against least squares and the variances that generated them."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from schemas.tolerance import ToleranceGaugeRequest
from solvers import SolverError
from solvers.tolerance import gauge
from tests.solvers.tolerance.stacks import codes


def generated(shape, sigmas=(3, 1, 0.5, 0.3), seed=0):
    """Readings by part, operator and trial, with these σ of part, operator, interaction and repeatability."""
    parts, operators, _ = shape
    rng = np.random.default_rng(seed)
    shapes = (parts, 1, 1), (1, operators, 1), (parts, operators, 1), shape
    return 1000 + sum(rng.normal(0, sigma, one) for sigma, one in zip(sigmas, shapes, strict=True))


def studied(readings, **others):
    """The rows are shuffled, and a NaN reading is an empty cell."""
    order = np.random.default_rng(0).permutation(readings.size)
    part, operator, _ = np.unravel_index(order, readings.shape)
    columns = {
        "part": (part + 1).tolist(),
        "operator": [f"O{index + 1}" for index in operator],
        "x": [None if np.isnan(value) else value for value in readings.ravel()[order].tolist()],
    }
    fields = {"column": "x", "part_column": "part", "operator_column": "operator", **others}
    return gauge(ToleranceGaugeRequest(data={"columns": columns}, **fields))


def test_the_sums_of_squares_are_those_of_nested_least_squares_fits():
    readings = generated((5, 3, 2))
    part, operator, _ = np.indices(readings.shape).reshape(3, -1)
    designs = [part * 0], [part], [part, operator], [3 * part + operator]
    residuals = []
    for factors in designs:
        design = np.hstack([np.eye(15)[levels] for levels in factors])
        residuals.append(
            np.sum((readings.ravel() - design @ np.linalg.lstsq(design, readings.ravel())[0]) ** 2)
        )
    anova = studied(readings).anova
    assert [row.sum_of_squares for row in anova] == pytest.approx(
        [*-np.diff(residuals), residuals[3], residuals[0]]
    )
    assert [row.degrees_of_freedom for row in anova] == [4, 2, 8, 15, 29]


def test_a_large_study_gives_back_its_variances():
    result = studied(generated((200, 40, 2)), limits={"lower": 970, "upper": 1030})
    sigmas = {component.source: component.sigma for component in result.components}
    assert (sigmas["interaction"], sigmas["repeatability"]) == pytest.approx((0.5, 0.3), rel=0.03)
    assert (sigmas["part"], sigmas["operator"]) == pytest.approx((3, 1), rel=0.25)
    assert result.reproducibility_sigma == pytest.approx(np.hypot(sigmas["operator"], sigmas["interaction"]))
    assert result.percent_tolerance == pytest.approx(10 * result.gauge_sigma)
    assert (result.study_verdict, result.tolerance_verdict, result.verdict) == (
        "unacceptable",
        "marginal",
        "unacceptable",
    )
    assert result.pooled_anova is None


@pytest.mark.parametrize("operator_column", ["operator", None])
def test_one_operator_is_a_one_way_analysis(operator_column):
    readings = generated((10, 1, 4), sigmas=(3, 0, 0, 0.1))
    result = studied(readings, operator_column=operator_column)
    assert result.anova[0].f_value == pytest.approx(stats.f_oneway(*readings[:, 0]).statistic)
    assert result.gauge_sigma == pytest.approx(np.sqrt(readings.var(axis=2, ddof=1).mean()))
    assert (result.reproducibility_sigma, result.interaction_p, result.verdict) == (0, None, "acceptable")


def test_a_negative_variance_is_zero():
    result = studied(np.array([[[1.0, 2]] * 2] * 5))
    assert (result.part_sigma, result.reproducibility_sigma, result.distinct_categories) == (0, 0, 1)


def test_a_missing_reading_is_refused_by_its_cell():
    readings = generated((5, 3, 3))
    readings[3, 1, 2] = np.nan
    with pytest.raises(ValidationError, match="Most have 3, but part '4' has 2 readings by operator 'O2'"):
        studied(readings)
    readings[3, 1] = np.nan
    with pytest.raises(ValidationError, match="part '4' has 0 readings by operator 'O2'"):
        studied(readings)


@pytest.mark.parametrize(("shape", "why"), [((1, 3, 3), "at least 2 parts"), ((5, 3, 1), "at least twice")])
def test_a_study_that_is_too_small_is_refused(shape, why):
    with pytest.raises(ValidationError, match=why):
        studied(generated(shape))


def test_a_reading_without_a_part_is_refused_by_its_row():
    with pytest.raises(ValidationError, match="Row 3 of the data"):
        ToleranceGaugeRequest(
            data={"columns": {"p": ["a", "a", None], "x": [1, 2, 3]}}, column="x", part_column="p"
        )


def test_a_gauge_that_hides_its_scatter_is_not_accepted():
    result = studied(generated((6, 2, 3), sigmas=(3, 0, 0, 0)).round(1))
    assert (result.verdict, result.distinct_categories, codes(result)) == ("unknown", None, ["coarse_gauge"])
    with pytest.raises(SolverError, match="do not vary"):
        studied(np.full((5, 2, 2), 0.1))


def test_one_wrong_reading_is_pointed_out():
    readings = generated((10, 3, 3))
    assert "outliers" not in codes(studied(readings))
    readings[2, 0, 1] += 5
    assert "outliers" in codes(studied(readings))
