import numpy as np
import pytest

from solvers.common.histogram import Histogram


def test_values_are_counted_as_numpy_counts_them():
    values = np.random.default_rng(0).normal(size=1000)
    histogram = Histogram.of_values(values, -5, 0.25)
    assert list(histogram.amounts) == list(np.histogram(values, histogram.edges)[0])
    assert histogram.amounts.sum() == 1000


def test_a_cumulative_distribution_gives_shares():
    table = Histogram.of_cumulative(np.square, 0, 1, 4, 1).table("from", "to", "percent", scale=100)
    assert list(table["from"]) == [0, 0.25, 0.5, 0.75]
    assert list(table["to"]) == [0.25, 0.5, 0.75, 1]
    assert table["percent"] == pytest.approx([6.25, 18.75, 31.25, 43.75])


def test_counts_stay_whole_numbers():
    histogram = Histogram.of_cumulative(lambda edges: np.array([2, 7]), 0, 3, 3, 10)
    amounts = histogram.table("from", "to", "count")["count"]
    assert (amounts.dtype.kind, list(amounts)) == ("i", [2, 5, 3])
