import numpy as np
import pytest
from scipy.stats import truncnorm

from solvers.common.quadrature import sparse_grid

NAMES = ("a", "b", "c", "d", "e")
COSTLY = frozenset("bde")


def test_the_sparse_grid_agrees_with_sampling():
    grid = sparse_grid(NAMES, True, COSTLY)

    def output(points):
        return np.exp(points @ [0.3, -0.2, 0.1, 0.05, 0.1]) + 0.2 * points[:, 1] ** 2

    sampled = output(truncnorm.rvs(-3, 3, scale=1 / 3, size=(200_000, 5), random_state=1))
    assert grid.moments(output(grid.points)) == pytest.approx((sampled.mean(), sampled.std()), rel=3e-3)
    assert grid.shares_below(output(grid.points), [0.9, 1.2]) == pytest.approx(
        [(sampled < 0.9).mean(), (sampled < 1.2).mean()], abs=3e-3
    )


@pytest.mark.parametrize(("fine", "groups"), [(True, 39), (False, 10)])
def test_three_costly_tolerances_need_few_factorizations(fine, groups):
    grid = sparse_grid(NAMES, fine, COSTLY)
    costly = grid.points[:, [1, 3, 4]]
    assert len(grid.group_samples) == groups
    assert (costly == costly[grid.group_samples][grid.group_of]).all()
