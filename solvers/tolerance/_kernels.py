"""The compiled loops of the Monte Carlo run.

NumPy's normal generator alone would take most of the time allowed, so the draws are made here: SplitMix64
(Steele, Lea and Flood) gives the bits, and a ziggurat (Marsaglia and Tsang) turns them into normal values.
A `key` picks a stream, and the same key always gives the same draws.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import kernel

Floats = NDArray[np.float64]

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_LAYERS = 256
_TAIL_START = 3.6541528853610088  # makes 256 layers of equal area
_TILE = 512  # columns that stay in cache while every pair of rows is multiplied


def _ziggurat_edges() -> Floats:
    """Layer i spans 0 to edges[i]. The base layer's edge is widened to stand for the tail."""
    height = math.exp(-(_TAIL_START**2) / 2)
    area = _TAIL_START * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL_START / math.sqrt(2))
    edges = [area / height, _TAIL_START]
    while len(edges) < _LAYERS:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_EDGES = _ziggurat_edges()
_HEIGHTS = np.exp(-(_EDGES**2) / 2)


@kernel
def _mix(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@kernel
def _signed_unit(bits: np.uint64) -> float:
    """Uniform on (-1, 1), from the top 52 bits."""
    return (float(np.int64(bits) >> 12) + 0.5) * 2.0**-51


@kernel
def _unit(bits: np.uint64) -> float:
    return abs(_signed_unit(bits))


@kernel
def _normal_beyond_core(bits: np.uint64) -> float:
    """Finish one of the 1.5% of draws that fall outside the rectangle under their layer."""
    state = bits
    while True:
        layer = bits & np.uint64(_LAYERS - 1)
        x = _signed_unit(bits) * _EDGES[layer]
        if abs(x) < _EDGES[layer + np.uint64(1)]:
            return x
        while layer == 0:
            state += _GAMMA + _GAMMA
            beyond = -math.log(_unit(_mix(state - _GAMMA))) / _TAIL_START
            if beyond * beyond < -2 * math.log(_unit(_mix(state))):
                return math.copysign(_TAIL_START + beyond, x)
        state += _GAMMA + _GAMMA
        rise = _HEIGHTS[layer + np.uint64(1)] - _HEIGHTS[layer]
        if _HEIGHTS[layer] + rise * _unit(_mix(state - _GAMMA)) < math.exp(-x * x / 2):
            return x
        bits = _mix(state)


@kernel
def _normal(bits: np.uint64) -> float:
    layer = bits & np.uint64(_LAYERS - 1)
    x = _signed_unit(bits) * _EDGES[layer]
    return x if abs(x) < _EDGES[layer + np.uint64(1)] else _normal_beyond_core(bits)


@kernel
def draw_normal(key: np.uint64, sigma: float, out: Floats) -> None:
    for index in range(len(out)):
        key += _GAMMA
        out[index] = sigma * _normal(_mix(key))


@kernel
def draw_cut_normal(key: np.uint64, start: float, end: float, out: Floats) -> None:
    """Standard normal values between start ≤ 0 and end ≥ 0. At least 49% of the proposals are kept."""
    index = 0
    while index < len(out):
        key += _GAMMA + _GAMMA
        if end - start > 2.5:
            x = _normal(_mix(key))
            kept = start <= x <= end
        else:
            x = start + (end - start) * _unit(_mix(key))
            kept = _unit(_mix(key - _GAMMA)) < math.exp(-x * x / 2)
        out[index] = x
        index += kept


@kernel
def draw_uniform(key: np.uint64, half_width: float, out: Floats) -> None:
    for index in range(len(out)):
        key += _GAMMA
        out[index] = half_width * _signed_unit(_mix(key))


@kernel
def draw_triangular(key: np.uint64, half_width: float, out: Floats) -> None:
    for index in range(len(out)):
        key += _GAMMA + _GAMMA
        out[index] = half_width / 2 * (_signed_unit(_mix(key - _GAMMA)) + _signed_unit(_mix(key)))


@kernel
def draw_among(key: np.uint64, values: Floats, out: Floats) -> None:
    for index in range(len(out)):
        key += _GAMMA
        out[index] = values[min(int(_unit(_mix(key)) * len(values)), len(values) - 1)]


@kernel
def weighted_sum(weights: Floats, rows: Floats) -> Floats:
    """Of the first len(weights) rows."""
    total = np.zeros(rows.shape[1])
    for row in range(len(weights)):
        weight, values = weights[row], rows[row]
        for index in range(len(total)):
            total[index] += weight * values[index]
    return total


@kernel
def sums_of_products(rows: Floats) -> tuple[Floats, Floats]:
    """Each row's sum, and the lower triangle of rows @ rows.T. With so few rows, BLAS is slower."""
    sums, products = np.zeros(len(rows)), np.zeros((len(rows), len(rows)))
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
def bin_counts(values: Floats, start: float, width: float, bins: int) -> NDArray[np.int64]:
    """Values outside the bins are not counted."""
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
    key, rows = np.uint64(0), np.zeros((1, 2))
    values = rows[0]
    for draw in (draw_normal, draw_uniform, draw_triangular):
        draw(key, 1.0, values)
    draw_cut_normal(key, -1.0, 1.0, values)
    draw_among(key, np.zeros(1), values)
    weighted_sum(np.ones(1), rows)
    sums_of_products(rows)
    power_sums(values)
    bin_counts(values, 0.0, 1.0, 1)
    sift(values, 0.0, 1.0)
