"""Bearings drawn from a lot's distributions. SI units."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schemas.arrays import Complexes, Floats, Integers
from schemas.nrro import LotSpread, LotWaviness, NrroLotRequest
from schemas.nrro.bearing import Surface
from schemas.nrro.lot import MAX_SCORE, Shape, spread_values
from solvers.common.units import MICROMETRE
from solvers.nrro.model.preload import PreloadedBearing, apply_preloads
from solvers.nrro.model.waves import Waves, ball_phases, harmonic_of


class SurfaceOrder(NamedTuple):
    surface: Surface
    order: int


BALL_SIZE = SurfaceOrder("ball", 0)


@dataclass(frozen=True, eq=False)
class Batch:
    """Some bearings of the lot. `waves.weights` has a first axis for them."""

    bearings: PreloadedBearing
    waves: Waves
    clearances_um: Floats


class Population:
    """The waves that a lot's bearings have, and the means to draw them.

    The order of the draws decides which lot a seed gives, so it must stay as it is.
    """

    def __init__(self, request: NrroLotRequest) -> None:
        self._request = request
        self.ball_count = request.bearing.ball_count
        self._entries = [
            (entry, orders) for entry in request.waviness if len(orders := _acting_orders(entry))
        ]
        waviness = [
            SurfaceOrder(entry.surface, order) for entry, orders in self._entries for order in orders.tolist()
        ]
        self.sources = [*waviness, BALL_SIZE]
        """What each wave is. Ball size comes last, and is always there."""
        ring = request.operation.rotating_ring
        self.harmonics = np.array([harmonic_of(*source, ring) for source in self.sources], dtype=np.int64)
        self._ball_phases = np.array([ball_phases(self.ball_count, source.order) for source in self.sources])

    def draw(self, random: np.random.Generator, count: int) -> Batch:
        request = self._request
        weights = self._draw_weights(random, count)
        clearances_um = _draw_positive(
            request.scatter.radial_clearance_um, request.bearing.clearance_um, random, count
        )
        preloads = _draw_positive(request.scatter.preload_n, request.operation.preload_n, random, count)
        bearings = apply_preloads(request.bearing, preloads, self._grooves_at(clearances_um))
        return Batch(bearings, Waves(self.harmonics, weights), clearances_um)

    def _draw_weights(self, random: np.random.Generator, count: int) -> Complexes:
        """Shape (bearings, waves, balls), as in `Waves`."""
        weights = np.zeros((count, len(self.sources), self.ball_count), complex)
        first = 0
        for entry, orders in self._entries:
            rows = slice(first, first + len(orders))
            if entry.surface == "ball":
                # Each ball has its own waviness, which meets both races.
                weights[:, rows] = 2 * _draw_amplitudes(entry, orders, random, count, self.ball_count)
            else:
                weights[:, rows] = _draw_amplitudes(entry, orders, random, count, 1) * self._ball_phases[rows]
            first = rows.stop
        if size := self._request.scatter.ball_size_um:
            scores = _draw_scores(size.distribution, random, (count, self.ball_count))
            weights[:, -1] = size.sigma * MICROMETRE * scores
        return weights

    def _grooves_at(self, clearances_um: Floats) -> Floats:
        """Shape (bearings, 3): the fields of `Grooves`.

        The clearance is 2A (1 − cos α₀), so whichever factor is not held goes in proportion to it.
        """
        design = self._request.bearing
        scatter = self._request.scatter
        nominal = design.grooves()
        grooves = np.tile(np.array(nominal), (len(clearances_um), 1))
        if scatter.radial_clearance_um and scatter.radial_clearance_um.sigma:
            inner_conformity, outer_conformity, free_angle = grooves.T
            ratios = clearances_um / design.clearance_um
            if scatter.hold == "contact_angle":
                total_conformity = nominal.inner_conformity + nominal.outer_conformity - 1
                inner_conformity[:] = outer_conformity[:] = (1 + total_conformity * ratios) / 2
            else:
                free_angle[:] = np.arccos(1 - (1 - math.cos(nominal.free_angle)) * ratios)
        return grooves


def _acting_orders(entry: LotWaviness) -> Integers:
    """The orders that move the shaft. A ball's odd orders cancel between its two contacts."""
    orders = np.array(entry.orders if entry.amplitude_um else [], dtype=np.int64)
    return orders[orders % 2 == 0] if entry.surface == "ball" else orders


def _draw_amplitudes(
    entry: LotWaviness, orders: Integers, random: np.random.Generator, bearings: int, surfaces: int
) -> Complexes:
    """Shape (bearings, orders, surfaces): complex amplitudes in m, with uniform phases."""
    shape = (bearings, len(orders), surfaces)
    means = entry.amplitude_um * MICROMETRE * (entry.order / orders[:, None]) ** entry.exponent
    if entry.distribution == "rayleigh":
        # Independent normal parts make a Rayleigh amplitude and a uniform phase.
        return means * math.sqrt(2 / math.pi) * random.standard_normal((*shape, 2)).view(complex)[..., 0]
    phases = np.exp(2j * np.pi * random.random(shape))
    if entry.distribution == "fixed":
        return means * phases
    scores = _draw_scores(entry.distribution, random, shape)
    relative = spread_values(entry.distribution, 1, (entry.sigma_um or 0) / entry.amplitude_um, scores)
    return means * np.maximum(relative, 0) * phases


def _draw_positive(spread: LotSpread | None, mean: float, random: np.random.Generator, count: int) -> Floats:
    """A quantity that must stay above zero, such as the preload."""
    if spread is None:
        return np.full(count, float(mean))
    scores = _draw_scores(spread.distribution, random, (count,))
    return np.clip(spread_values(spread.distribution, mean, spread.sigma, scores), *spread.extremes(mean))


def _draw_scores(distribution: Shape, random: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Numbers with mean 0 and sigma 1."""
    if distribution == "uniform":
        return random.uniform(-math.sqrt(3), math.sqrt(3), shape)
    return np.clip(random.standard_normal(shape), -MAX_SCORE, MAX_SCORE)
