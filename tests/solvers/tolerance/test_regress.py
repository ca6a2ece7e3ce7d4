"""Least squares on generated parts, against rational arithmetic and SciPy."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from schemas.datasets.column import Column
from schemas.tolerance import ToleranceRegressRequest
from solvers import SolverError
from solvers.tolerance import regress
from tests.solvers.tolerance.stacks import codes, dimension, example, inline


def fitted(y, stack=None, units=None, **predictors):
    data = {**inline(y=y, **predictors), "units": units or {}}
    return regress(ToleranceRegressRequest(data=data, response="y", predictors=[*predictors], stack=stack))


def rational_fit(y, columns):
    """Coefficients, intercept first, and standard errors, by Gauss-Jordan elimination with no rounding."""
    x = np.array([[Fraction(v) for v in column] for column in [np.ones(len(y)), *columns]])
    y, size = np.array([Fraction(v) for v in y]), len(x)
    rows = np.column_stack([x @ x.T, x @ y, np.eye(size, dtype=int).astype(object)])
    for pivot in range(size):
        rows[pivot] /= rows[pivot, pivot]
        for row in set(range(size)) - {pivot}:
            rows[row] -= rows[row, pivot] * rows[pivot]
    variance = sum((y - rows[:, size] @ x) ** 2) / (len(y) - size)
    return rows[:, size].astype(float), np.sqrt((variance * np.diag(rows[:, size + 1 :])).astype(float))


def trending(rng):
    """Series that all follow the year, at very different scales."""
    year = np.arange(1950.0, 1970)
    columns = [scale * (year - 1930 + rng.normal(0, 0.02, 20)) for scale in (1e-3, 2, 3e4, 5e7)]
    return [year, *columns]


@pytest.mark.parametrize(
    "make",
    [
        trending,
        lambda rng: [np.linspace(1.5e5, 3e6, 40) ** power for power in (1, 2)],
        lambda rng: [np.arange(21.0) ** power for power in range(1, 6)],
        lambda rng: list(1e6 + rng.normal(0, 1e-5, (3, 30))),
    ],
)
def test_ill_conditioned_fits_keep_ten_digits(make):
    rng = np.random.default_rng(5)
    columns = make(rng)
    y = sum(column / column.std() for column in columns) + rng.normal(0, 0.01, len(columns[0]))
    fit = fitted(y, **{f"x{i}": column for i, column in enumerate(columns)}).regression
    coefficients, errors = rational_fit(y, columns)
    assert [fit.intercept, *fit.coefficients.values()] == pytest.approx(coefficients, rel=1e-10, abs=0)
    assert [fit.intercept_standard_error, *fit.standard_errors.values()] == pytest.approx(
        errors, rel=1e-10, abs=0
    )


def test_the_statistics_match_scipys_over_many_blocks_of_rows():
    x, noise = np.random.default_rng(0).normal(size=(2, 200_000))
    y = 3 + 0.004 * x + noise
    result, line = fitted(y, x=x, k=0 * x, z=0 * x), stats.linregress(x, y)
    fit = result.regression
    assert (fit.coefficients["x"], fit.p_values["x"], fit.anova.p_value) == pytest.approx(
        (line.slope, line.pvalue, line.pvalue)
    )
    assert (fit.r_squared, fit.intercept_standard_error) == pytest.approx(
        (line.rvalue**2, line.intercept_stderr)
    )
    assert fit.anova.total.sum_of_squares == pytest.approx(len(y) * y.var())
    table = result.tables["fit"]
    assert len(table["row"]) <= 4000
    assert table["residual"].max() == pytest.approx((y - line.intercept - line.slope * x).max())


def test_an_exact_fit_has_no_tests():
    b, c = np.random.default_rng(0).normal([[4.765], [3.174]], 0.002, (2, 20)).round(4)
    fit = fitted((b - c - 0.5876).round(4), b=b, c=c).regression
    assert fit.coefficients == pytest.approx({"b": 1, "c": -1})
    assert (fit.residual_sd, fit.r_squared, fit.anova.f_value, fit.t_values["b"]) == (0, 1, None, None)


def test_constant_columns_are_named():
    result = fitted([1, 2, 4, 3], x=[1, 2, 3, 4], fixed=[0.2938] * 4)
    assert [*result.regression.coefficients] == ["x"]
    assert "'fixed'" in result.warnings[0].detail
    with pytest.raises(SolverError, match="'fixed'"):
        fitted([1, 2, 4, 3], fixed=[0.2938] * 4)


def test_collinear_columns_are_named_though_rounding_blurs_them():
    a, b, other, y = np.random.default_rng(0).normal(1000, 0.001, (4, 30)).round(4)
    with pytest.raises(SolverError, match="'gap' follows exactly from 'a' and 'b', so") as caught:
        fitted(y, a=a, other=other, b=b, gap=(a - b).round(4))
    assert caught.value.code == "collinear_columns"
    assert codes(fitted(y, a=a, b=a + 0.01 * b)) == ["nearly_collinear"]


def test_rows_with_an_empty_cell_are_reported_and_keep_their_numbers():
    result = fitted([1, np.nan, 3, 4.5, 5], x=[1, 2, np.nan, 4, 5])
    assert "2 rows of the 5" in result.warnings[0].detail
    assert list(result.tables["fit"]["row"]) == [1, 4, 5]


def test_the_example_blames_the_dimension_that_was_moved():
    comparison = regress(ToleranceRegressRequest(**example("regress"))).comparison
    assert comparison.drifted == ["C"]
    assert comparison.dimensions[1].gap_shift == pytest.approx(-0.003, abs=0.001)
    assert comparison.drawing.equation == "gap = -0.5876 + 1 B - 1 C - 1 E"
    assert [gap.drawing for gap in comparison.gaps[:4]] == [0.116, 0.1145, 0.0854, 0.1436]


def test_gaps_are_compared_in_the_stacks_unit():
    x = np.random.default_rng(0).normal(10, 0.3, 200)
    stack = {"unit": "mm", "dimensions": [dimension("bore", 10, 0.3, column="x"), dimension("shim", -5, 0.1)]}
    result = fitted(1.1 * x - 5.9, stack, {"x": "um"}, x=1000 * x)
    assert [gap.percent_difference for gap in result.comparison.gaps[:4]] == pytest.approx(
        [2, 2, 100 * 0.17 / 4.6, 100 * 0.03 / 5.4]
    )
    assert set(codes(result)) == {
        "unit_converted",
        "unmeasured_dimension",
        "spread_grew",
        "coefficient_differs",
        "gap_offset",
    }


def test_parts_made_to_the_drawing_are_seldom_blamed():
    stack = {"dimensions": [dimension("a", 5, 0.3), dimension("b", 2, 0.3)]}
    blamed = 0
    for seed in range(200):
        a, b, noise = np.random.default_rng(seed).normal([[5], [2], [0]], 0.1, (3, 25))
        blamed += bool(fitted(a + b + noise, stack, a=a, b=b).warnings)
    assert blamed <= 12  # three kinds of test at 1% each make 6 likely


def assemblies(count=30, seed=0):
    a, b, noise = np.random.default_rng(seed).normal([[5], [2], [0]], [[0.1], [0.1], [0.002]], (3, count))
    return a, b, a - b + noise


LOOP = {"dimensions": [dimension("a", 5, 0.3), dimension("b", 2, 0.3, sensitivity=-1)]}


@pytest.mark.parametrize("offset", [0.85, -0.012], ids=["6σ of the gap", "6σ of the residual"])
@pytest.mark.parametrize("expression", [None, "sqrt((a - b)^2)"])
def test_gaps_that_are_all_off_the_drawings_equation(offset, expression):
    a, b, gap = assemblies()
    result = fitted(gap + offset, {**LOOP, "expression": expression}, a=a, b=b)
    assert result.comparison.offset == pytest.approx(offset, abs=0.001)
    assert "gap_offset" in codes(result)
    assert "gap_offset" not in codes(fitted(gap, {**LOOP, "expression": expression}, a=a, b=b))


def test_a_dimension_that_drifts_is_no_offset():
    a, b, gap = assemblies()
    assert codes(fitted(gap + 0.2, LOOP, a=a + 0.2, b=b)) == ["dimension_drifted"]


@pytest.mark.parametrize("count", [30, 5000])
@pytest.mark.parametrize("rows", [[7], [3, 11, 20]])
def test_gross_outliers_are_named_with_what_the_other_rows_predict(rows, count):
    a, b, gap = assemblies(count)
    gap[rows] += 0.05
    result = fitted(gap, a=a, b=b)
    clean = np.delete(np.array([a**0, a, b, gap]), rows, axis=1)
    solution = np.linalg.lstsq(clean[:3].T, clean[3])[0]
    expected = {row + 1: solution @ [1, a[row], b[row]] for row in rows}
    assert {one.row: one.predicted for one in result.outliers} == pytest.approx(expected)
    assert codes(result) == ["outliers"]


@pytest.mark.parametrize("count", [12, 500])
def test_a_mistyped_predictor_is_an_outlier_though_it_pulls_the_fit_to_itself(count):
    a, b, gap = assemblies(count)
    a[4] *= 1000
    assert [outlier.row for outlier in fitted(gap, a=a, b=b).outliers] == [5]


def test_clean_parts_have_no_outliers():
    lots = (assemblies(count, seed) for count in (6, 15, 100) for seed in range(40))
    assert not any(fitted(gap, a=a, b=b).outliers for a, b, gap in lots)


def test_the_characteristics_of_a_long_table_are_paired_by_part():
    request = ToleranceRegressRequest(data={"dataset": "file"}, response="y", predictors=["x"])
    x = Column("x", np.array([1.0, 2, 3, 4, 5]), records=np.arange(5), parts=np.arange(5))
    y = Column("y", np.array([10.0, 2, 8, 4]), records=np.arange(5, 9), parts=np.array([4, 0, 3, 1]))
    request.attach([x, y])
    result = regress(request)
    assert (result.regression.coefficients, result.regression.count) == (pytest.approx({"x": 2}), 4)
    assert list(result.tables["fit"]["row"]) == [7, 9, 8, 6]
