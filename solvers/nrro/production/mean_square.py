"""The long-run mean square of NRRO for many bearings at once, split by source. SI units.

The first-order lines are known exactly. A lattice has only to measure what the contacts' nonlinearity adds
to them, so a small one will do.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.fft import rfft

from solvers.common.compiled import kernel
from solvers.common.reporter import Tick
from solvers.nrro.model.kinematics import Harmonic
from solvers.nrro.model.lattice import Complexes, Integers, Lattice, locate
from solvers.nrro.model.motion import X, Z, move_each
from solvers.nrro.model.spectrum import rro_harmonics
from solvers.nrro.model.waves import seats
from solvers.nrro.production.population import Batch, Population

Floats = NDArray[np.float64]

_TOLERANCE = 1e-3  # in rms, over the pilot; the worst bearing of a large lot may be off by a few times that
_SMALLEST_LATTICE, _LARGEST_LATTICE = 2**9, 2**15
_TRIES_A_SIZE = 4


@dataclass(frozen=True, eq=False)
class _FirstOrder:
    """In one direction: the terms by which waves feed lines. Two waves can feed one line."""

    lines: Integers
    waves: Integers
    line_of_term: Integers
    mirrored: NDArray[np.bool_]
    """The term is at the opposite of its line's harmonic, so it enters as its conjugate."""
    projections: Complexes

    @classmethod
    def of(cls, population: Population, ball_count: int, sidebands: Sequence[int]) -> "_FirstOrder":
        terms = [
            (wave, side, Harmonic(shaft, cage + side, spin))
            for wave, (shaft, cage, spin) in enumerate(population.harmonics.tolist())
            for side in sidebands
            # On a race, whose order is `cage`, the balls' pushes cancel unless they come in step.
            if (cage == 0 or (cage + side) % ball_count == 0) and (cage + side or spin)
        ]
        places = {line: place for place, line in enumerate(dict.fromkeys(h.canonical() for *_, h in terms))}
        return cls(
            np.array([*places], dtype=np.int64).reshape(-1, 3),
            np.array([wave for wave, *_ in terms], dtype=np.int64),
            np.array([places[line.canonical()] for *_, line in terms], dtype=np.int64),
            np.array([line != line.canonical() for *_, line in terms], dtype=bool),
            np.array([seats(ball_count, side) for _, side, _ in terms], complex).reshape(-1, ball_count)
            / (-2 * ball_count),
        )


class MeanSquares:
    """Solves batches of one population on one lattice."""

    def __init__(self, population: Population, ball_count: int, lattice: Lattice) -> None:
        self.lattice = lattice
        self._directions = [_FirstOrder.of(population, ball_count, sides) for sides in ((-1, 1), (0,))]
        self._counted = np.ones(lattice.size // 2 + 1, bool)
        turning = int(np.abs(population.harmonics[:, 0]).max())
        rro = locate(lattice, rro_harmonics(turning))[0]
        self._counted[np.minimum(rro, lattice.size - rro)] = self._counted[-1] = False

    def solve(self, batch: Batch, tick: Tick) -> tuple[Floats, Floats]:
        """`parts[bearing, radial or axial, wave]` in m², and the contacts.

        One more "wave" at the end holds what nonlinearity adds.
        """
        weights, lattice = batch.waves.weights, self.lattice
        motion, contacts = move_each(batch.bearings, batch.waves, lattice.path, tick)
        parts = np.zeros((2, len(weights), weights.shape[1] + 1))
        for direction, (axis, linear) in enumerate(zip((X, Z), self._directions, strict=True)):
            terms = np.einsum("btk,tk->bt", weights[:, linear.waves], linear.projections, order="C")
            terms *= batch.bearings.gains[direction][:, None]
            terms = np.where(linear.mirrored, terms.conj(), terms)
            transforms = rfft(motion[:, axis], norm="forward")
            place = *locate(lattice, linear.lines), self._counted
            _split(transforms, terms, linear.waves, linear.line_of_term, *place, parts[direction])
        return parts.swapaxes(0, 1), contacts


def rms(parts: Floats) -> Floats:
    return np.sqrt(np.maximum(parts.sum(axis=2), 0))


def calibrate(population: Population, pilot: Batch, tick: Tick) -> tuple[MeanSquares, float]:
    """The smallest lattice found that gives a pilot batch the rms of a far finer one, and its error."""
    random, ball_count = np.random.default_rng(0), pilot.bearings.ball_count

    def trial(size: int) -> tuple[MeanSquares, Floats]:
        solver = MeanSquares(population, ball_count, Lattice.draw(size, random))
        return solver, rms(solver.solve(pilot, tick)[0])

    for doublings in itertools.count():
        size = _SMALLEST_LATTICE * 2**doublings
        if doublings % 3 == 0:
            # The median of three, since one lattice may be unlucky.
            exact = np.median([trial(min(16 * size, 4 * _LARGEST_LATTICE))[1] for _ in range(3)], axis=0)
            scale = np.maximum(exact, 0.01 * exact.max(axis=1, keepdims=True)) + 1e-14
        trials = [trial(size) for _ in range(_TRIES_A_SIZE)]
        errors = [float(np.max(np.abs(found - exact) / scale)) for _, found in trials]
        if min(errors) < _TOLERANCE or size == _LARGEST_LATTICE:
            break
    return trials[int(np.argmin(errors))][0], min(errors)


@kernel
def _split(
    transforms: Complexes,
    terms: Complexes,
    waves: Integers,
    line_of_term: Integers,
    bins: Integers,
    phases: Complexes,
    counted: NDArray[np.bool_],
    parts: Floats,
) -> None:
    """Share each first-order line's power among its waves, and put all other power in the last part."""
    size = 2 * (len(counted) - 1)
    for bearing in range(len(transforms)):
        rest, lines, own = transforms[bearing], np.zeros(len(bins), np.complex128), np.zeros(len(bins))
        for term in range(len(waves)):
            lines[line_of_term[term]] += terms[bearing, term]
            own[line_of_term[term]] += abs(terms[bearing, term]) ** 2
        for term in range(len(waves)):
            line = line_of_term[term]
            if own[line] > 0:
                parts[bearing, waves[term]] += (
                    2 * abs(lines[line]) ** 2 * (abs(terms[bearing, term]) ** 2 / own[line])
                )
        for line in range(len(bins)):
            lines[line] *= phases[line]
            if 2 * bins[line] > size:
                lines[line] = lines[line].conjugate()
            rest[min(bins[line], size - bins[line])] -= lines[line]
        added = 0.0
        for place in range(len(counted)):
            rest[place] *= counted[place]
            added += rest[place].real ** 2 + rest[place].imag ** 2
        for line in range(len(bins)):
            added += 2 * (lines[line].conjugate() * rest[min(bins[line], size - bins[line])]).real
        parts[bearing, -1] = 2 * added
