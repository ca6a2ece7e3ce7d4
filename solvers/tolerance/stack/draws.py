"""Compiled random draws.

NumPy's normal generator alone would take most of the time allowed, so the draws are made here: SplitMix64
(Steele, Lea and Flood) gives the bits, and a ziggurat (Marsaglia and Tsang) turns them into normal values.
A `key` picks a stream, and the same key always gives the same draws. Each `draw_` fills `out`.
"""

import math

import numpy as np

from schemas.arrays import Floats
from solvers.common.compiled import kernel

_GAMMA = np.uint64(0x9E3779B97F4A7C15)  # SplitMix64's step: 2⁶⁴ over the golden ratio
_LAYERS = 256
_TAIL_START = 3.6541528853610088  # makes 256 layers of equal area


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
        if end - start > 2.5:  # about √(2π), where normal proposals overtake uniform ones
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
    """Each of the values is equally likely. One key picks the same rows of equally long columns."""
    for index in range(len(out)):
        key += _GAMMA
        out[index] = values[min(int(_unit(_mix(key)) * len(values)), len(values) - 1)]


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    key = np.uint64(0)
    values = np.zeros(2)
    for draw in (draw_normal, draw_uniform, draw_triangular):
        draw(key, 1.0, values)
    draw_cut_normal(key, -1.0, 1.0, values)
    draw_among(key, np.zeros(1), values)
