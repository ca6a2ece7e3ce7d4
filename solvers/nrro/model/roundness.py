"""The orders of a roundness trace, by least squares."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_toeplitz

from schemas.arrays import Complexes, Floats
from solvers.common.reporter import Tick

_ANGLE_DECIMALS = 9  # of a turn; points that agree to this many are at one angle


class FittedOrders(NamedTuple):
    amplitudes: Complexes
    """Shape (highest order + 1,): order n is `Re(amplitudes[n] · exp(i n φ))`. Order 0 is the mean."""
    residual_rms: float
    """The rms of what these orders leave."""


def fit_orders(angles: Floats, deviations: Floats, highest_order: int, tick: Tick) -> FittedOrders:
    """Fit a Fourier series to a trace whose points may be uneven, unsorted, or on several turns.

    Each point is weighted by the arc that it covers. The normal equations are then Toeplitz, and well
    conditioned while no gap reaches half a wave (Feichtinger, Gröchenig and Strohmer, "Efficient numerical
    methods in non-uniform sampling theory").

    Args:
        angles: Shape (points,), in radians.
        deviations: Shape (points,), in any unit. The result is in the same unit.
        highest_order: The series ends at this order.
        tick: Called once for each order.
    """
    weights = _arc_weights(angles)
    mean = weights @ deviations
    centred = deviations - mean

    # The weighted sums of exp(−i n φ), alone and times the trace, for n up to twice the highest order.
    moments = np.empty(2 * highest_order + 1, complex)
    projections = np.empty_like(moments)
    rotation = np.exp(-1j * angles)
    terms = weights.astype(complex)
    for order in range(len(moments)):
        moments[order] = terms.sum()
        projections[order] = terms @ centred
        terms *= rotation
        tick()

    right_side = np.concatenate([projections[highest_order:0:-1].conj(), projections[: highest_order + 1]])
    coefficients = solve_toeplitz((moments, moments.conj()), right_side)
    residual_square = weights @ centred**2 - np.vdot(coefficients, right_side).real
    amplitudes = 2 * coefficients[highest_order:]
    amplitudes[0] = mean + coefficients[highest_order]
    return FittedOrders(amplitudes, math.sqrt(max(residual_square, 0)))


def _arc_weights(angles: Floats) -> Floats:
    """The share of the circle that is nearest to each point. Points at one angle divide their share."""
    turns = np.round(angles / (2 * np.pi) % 1, _ANGLE_DECIMALS) % 1
    places, place_of_point, repeats = np.unique(turns, return_inverse=True, return_counts=True)
    gaps = np.diff(places, append=places[0] + 1)
    return ((gaps + np.roll(gaps, 1)) / (2 * repeats))[place_of_point]
