"""The interpolation on made-up figures, where every part can be checked."""

import numpy as np
import pytest

from schemas.prediction import PROMISED_ERROR
from solvers.prediction.interpolation import interpolate


def smooth(x):
    return np.array([x[0] ** -3 / (1 + (x[-1] - 1.2) ** 2), 1 / x[0] + 1 / (x[0] + x.mean(axis=0))])


def stepped(x):
    return smooth(x) * np.where(x[0] + x[-1] > 2.1, 1.02, 1)


def changing_sign(x):
    return smooth(x) - 0.9


def sinking(x):
    """No figures past a fold, as for a bearing at its greatest load."""
    with np.errstate(invalid="ignore"):
        return smooth(x) * (1 + np.sqrt(1.12 - x[0]))


def lot(axes, count=20_000, seed=1):
    rng = np.random.default_rng(seed)
    dimensions = rng.normal(1, 0.05, (axes, count))
    dimensions[rng.integers(axes, size=12), np.arange(12)] = rng.lognormal(0, 1, 12)
    return dimensions


def check(figures_of, dimensions):
    """The share of the parts that were analyzed."""
    found = interpolate(dimensions, 2, lambda part: figures_of(dimensions[:, part]), lambda done: None)
    np.testing.assert_allclose(found.values, figures_of(dimensions), rtol=PROMISED_ERROR)
    return found.analyzed.mean()


@pytest.mark.parametrize(("axes", "most_analyzed"), [(1, 0.005), (2, 0.01), (4, 0.02), (7, 0.05)])
def test_every_part_is_within_the_promise_and_few_are_analyzed(axes, most_analyzed):
    assert check(smooth, lot(axes)) < most_analyzed


@pytest.mark.parametrize("figures_of", [stepped, changing_sign, sinking])
@pytest.mark.parametrize("seed", range(3))
def test_figures_that_no_polynomial_follows_are_still_right(figures_of, seed):
    assert check(figures_of, lot(2, 5000, seed)) < 0.5


def test_two_populations_and_a_dimension_that_follows_another():
    dimensions = lot(3)
    dimensions[0, ::3] *= 1.6
    dimensions[1] = 2 * dimensions[0]
    assert check(smooth, dimensions) < 0.03


def test_a_rare_level_of_a_coarse_gauge_is_not_missed():
    dimensions = lot(2)
    dimensions[1] = 1.0
    dimensions[1, [777, 12_345]] = 1.03
    assert check(smooth, dimensions) < 0.01


def test_a_large_lot_that_fails_throughout_is_given_up_and_not_guessed():
    found = interpolate(lot(2), 2, lambda part: np.full(2, np.nan), lambda done: None)
    assert np.isnan(found.values).all()
    assert found.analyzed.sum() < 1000
