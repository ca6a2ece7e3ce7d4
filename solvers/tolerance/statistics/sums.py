"""Compiled sums and counts over a block of samples."""

import numpy as np

from schemas.arrays import Floats, Integers
from solvers.common.compiled import kernel

_TILE = 512  # columns that stay in cache while every pair of rows is multiplied


@kernel
def weighted_sum(weights: Floats, rows: Floats) -> Floats:
    """weights @ rows, over the first len(weights) rows."""
    total = np.zeros(rows.shape[1])
    for row in range(len(weights)):
        weight = weights[row]
        values = rows[row]
        for index in range(len(total)):
            total[index] += weight * values[index]
    return total


@kernel
def sums_of_products(rows: Floats) -> tuple[Floats, Floats]:
    """Each row's sum, and the lower triangle of rows @ rows.T. With so few rows, BLAS is slower."""
    sums = np.zeros(len(rows))
    products = np.zeros((len(rows), len(rows)))
    for start in range(0, rows.shape[1], _TILE):
        for first in range(len(rows)):
            left = rows[first, start : start + _TILE]
            total = 0.0
            for index in range(len(left)):
                total += left[index]
            sums[first] += total
            for second in range(first + 1):
                right = rows[second, start : start + _TILE]
                total = 0.0
                for index in range(len(left)):
                    total += left[index] * right[index]
                products[first, second] += total
    return sums, products


@kernel
def power_sums(values: Floats) -> Floats:
    """The sums of the first four powers."""
    first = second = third = fourth = 0.0
    for index in range(len(values)):
        value = values[index]
        square = value * value
        first += value
        second += square
        third += square * value
        fourth += square * square
    return np.array([first, second, third, fourth])


@kernel
def bin_counts(values: Floats, start: float, width: float, bins: int) -> Integers:
    """The count in each of `bins` bins from `start`. Values outside them are not counted."""
    counts = np.zeros(bins, np.int64)
    for index in range(len(values)):
        place = (values[index] - start) / width
        if 0 <= place < bins:
            counts[np.uint64(place)] += 1
    return counts


@kernel
def sift(values: Floats, low: float, high: float) -> tuple[int, Floats]:
    """How many values are at most `low`, and those strictly between `low` and `high`."""
    inside = np.empty(len(values) + 1)
    kept = under = 0
    for start in range(0, len(values), 64):
        run = values[start : start + 64]
        at_most_low = under_high = 0
        for index in range(len(run)):  # this loop vectorizes, and most runs need no second look
            at_most_low += run[index] <= low
            under_high += run[index] < high
        under += at_most_low
        if under_high > at_most_low:
            for index in range(len(run)):
                inside[kept] = run[index]
                kept += (run[index] > low) & (run[index] < high)
    return under, inside[:kept].copy()


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    rows = np.zeros((1, 2))
    weighted_sum(np.ones(1), rows)
    sums_of_products(rows)
    power_sums(rows[0])
    bin_counts(rows[0], 0.0, 1.0, 1)
    sift(rows[0], 0.0, 1.0)
