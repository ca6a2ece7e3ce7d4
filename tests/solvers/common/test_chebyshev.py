import numpy as np
import pytest

from solvers.common.chebyshev import interpolate

LOW = np.array([0.0, 2.0, 5.0])
HIGH = np.array([3.0, 2.5, 5.0])


def smooth(point):
    x, y, z = point.T
    return np.array([np.sin(2 * x) * y, np.exp(-x) + z * y**2]).T


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5, 1e-9])
def test_the_error_is_within_the_tolerance(tolerance):
    polynomial = interpolate(smooth, LOW, HIGH, np.full(2, tolerance), 10_000)
    points = np.random.default_rng(1).uniform(LOW, HIGH, (200, 3))
    assert np.abs(polynomial(points) - smooth(points)).max() < tolerance


def test_each_point_is_solved_once_and_the_limit_holds():
    asked = []
    polynomial = interpolate(
        lambda at: asked.append(tuple(at)) or smooth(at), LOW, HIGH, np.full(2, 1e-12), 50
    )
    assert len(asked) == len(set(asked)) == polynomial.coefficients[..., 0].size <= 50
    assert {z for _, _, z in asked} == {5.0}
