import numpy as np
import pytest

from solvers.film import frontal


@pytest.mark.parametrize("seed", range(5))
def test_any_connectivity_in_any_order_gives_the_dense_solution(seed):
    rng = np.random.default_rng(seed)
    elements, inner, edge, cases = 12, 1 + 2 * seed, 5, 3
    drawn = np.array([rng.choice(25, edge, replace=False) for _ in range(elements)])
    unknowns = np.unique(drawn, return_inverse=True)[1] - 1  # the lowest number becomes FIXED
    roots = rng.normal(size=(elements, inner + edge, 2 * (inner + edge)))
    matrices = roots @ roots.mT
    sources = rng.normal(size=(elements, inner + edge, cases))

    numbers = np.hstack([unknowns.max() + 1 + np.arange(elements * inner).reshape(elements, inner), unknowns])
    size = numbers.max() + 2  # the last row takes the fixed nodes
    dense, summed = np.zeros((size, size)), np.zeros((size, cases))
    np.add.at(dense, (numbers[:, :, None], numbers[:, None, :]), matrices)
    np.add.at(summed, numbers, sources)
    expected = np.vstack([np.linalg.solve(dense[:-1, :-1], summed[:-1]), np.zeros(cases)])

    plan = frontal.plan_front(unknowns, rng.permutation(elements))
    found = frontal.solve(plan, np.concatenate([matrices, sources], axis=2))
    assert found == pytest.approx(expected[numbers].transpose(2, 0, 1))
    assert plan.width < plan.unknowns
