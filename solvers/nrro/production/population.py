"""Bearings drawn from a lot's distributions. SI units."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schemas.nrro import LotSpread, LotWaviness, NrroLotRequest
from schemas.nrro.bearing import Surface
from schemas.nrro.lot import MAX_SCORE, Shape, spread_values
from solvers.nrro.model.preload import PreloadedBearing, preload_each
from solvers.nrro.model.waves import Waves, harmonic_of, seats

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Batch:
    """Some bearings of the lot. `waves.weights` has a first axis for them."""

    bearings: PreloadedBearing
    waves: Waves
    clearances_um: Floats


class Population:
    """The waves that a lot's bearings have, and the means to draw them."""

    def __init__(self, request: NrroLotRequest) -> None:
        self._request, self._balls = request, request.bearing.ball_count
        self._runs = [(entry, orders) for entry in request.waviness if len(orders := _felt_orders(entry))]
        self.sources: list[tuple[Surface, int]] = [
            (entry.surface, order) for entry, orders in self._runs for order in orders.tolist()
        ]
        """The surface and order of each wave. Ball size comes last, and is always there."""
        self.sources.append(("ball", 0))
        turning = request.operation.rotating_ring
        self.harmonics = np.array([harmonic_of(*source, turning) for source in self.sources], dtype=np.int64)
        self._seats = np.array([seats(self._balls, order) for _, order in self.sources])

    def draw(self, random: np.random.Generator, count: int) -> Batch:
        request, scatter = self._request, self._request.scatter
        weights, first = np.zeros((count, len(self.sources), self._balls), complex), 0
        for entry, orders in self._runs:
            rows = slice(first, first + len(orders))
            on_ball = entry.surface == "ball"
            amplitudes = _amplitudes(
                entry, orders, random, (count, len(orders), self._balls if on_ball else 1)
            )
            weights[:, rows] = amplitudes * (2 if on_ball else self._seats[rows])
            first = rows.stop
        if size := scatter.ball_size_um:
            weights[:, -1] = size.sigma * 1e-6 * _scores(size.distribution, random, (count, self._balls))
        clearances = _positive(scatter.radial_clearance_um, request.bearing._clearance_um(), random, count)
        preloads = _positive(scatter.preload_n, request.operation.preload_n, random, count)
        bearings = preload_each(request.bearing, self._grooves(clearances), preloads)
        return Batch(bearings, Waves(self.harmonics, weights), clearances)

    def _grooves(self, clearances_um: Floats) -> Floats:
        """The clearance is `2A (1 − cos α₀)`, so whichever factor is not held goes in proportion to it."""
        design, scatter = self._request.bearing, self._request.scatter
        inner, outer, angle = own = design._grooves()
        grooves = np.tile(np.array(own), (len(clearances_um), 1))
        if scatter.radial_clearance_um and scatter.radial_clearance_um.sigma:
            ratios = clearances_um / design._clearance_um()
            if scatter.hold == "contact_angle":
                grooves[:, 0] = grooves[:, 1] = (1 + (inner + outer - 1) * ratios) / 2
            else:
                grooves[:, 2] = np.arccos(1 - (1 - math.cos(angle)) * ratios)
        return grooves


def _felt_orders(entry: LotWaviness) -> NDArray[np.int64]:
    """A ball's odd orders cancel between its two contacts."""
    felt = [n for n in entry._orders() if entry.amplitude_um and not (entry.surface == "ball" and n % 2)]
    return np.array(felt, dtype=np.int64)


def _amplitudes(
    entry: LotWaviness, orders: NDArray[np.int64], random: np.random.Generator, shape: tuple[int, int, int]
) -> NDArray[np.complex128]:
    means = entry.amplitude_um * 1e-6 * (entry.order / orders[:, None]) ** entry.exponent
    if entry.distribution == "rayleigh":
        # Independent normal parts make a Rayleigh amplitude and a uniform phase.
        return means * math.sqrt(2 / math.pi) * random.standard_normal((*shape, 2)).view(complex)[..., 0]
    phases = np.exp(2j * np.pi * random.random(shape))
    if entry.distribution == "fixed":
        return means * phases
    scores = _scores(entry.distribution, random, shape)
    relative = spread_values(entry.distribution, 1, (entry.sigma_um or 0) / entry.amplitude_um, scores)
    return means * np.maximum(relative, 0) * phases


def _positive(spread: LotSpread | None, mean: float, random: np.random.Generator, count: int) -> Floats:
    if spread is None:
        return np.full(count, float(mean))
    values = spread_values(
        spread.distribution, mean, spread.sigma, _scores(spread.distribution, random, (count,))
    )
    return np.clip(values, *spread._extremes(mean))


def _scores(distribution: Shape, random: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    if distribution == "uniform":
        return random.uniform(-math.sqrt(3), math.sqrt(3), shape)
    return np.clip(random.standard_normal(shape), -MAX_SCORE, MAX_SCORE)
