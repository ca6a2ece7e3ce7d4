"""The long-run mean square of NRRO for many bearings at once, split by source. SI units.

The first-order lines are known exactly. A lattice has only to measure what the contacts' nonlinearity adds
to them, so a small one will do.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.fft import rfft

from schemas.arrays import Booleans, Complexes, Floats, Integers
from solvers.common.compiled import kernel
from solvers.common.reporter import Tick
from solvers.nrro.model.kinematics import Harmonic
from solvers.nrro.model.lattice import Lattice, locate
from solvers.nrro.model.motion import X, Z, solve_batch_motion
from solvers.nrro.model.spectrum import rro_harmonics
from solvers.nrro.model.waves import ball_phases
from solvers.nrro.production.population import Batch, Population

_TOLERANCE = 1e-3  # in rms, over the pilot; the worst bearing of a large lot may be off by a few times that
_SMALLEST_LATTICE = 2**9
_LARGEST_LATTICE = 2**15
_TRIES_A_SIZE = 4
_REFERENCE_REFINEMENT = 16  # a reference is this much finer than the lattice that it first judges
_DOUBLINGS_A_REFERENCE = 3  # so it is still four times finer than the last one


class SolvedBatch(NamedTuple):
    mean_squares: Floats
    """Shape (bearings, 2, waves + 1), in m²: radial, then axial. The last part is what nonlinearity adds."""
    least_approach: Floats
    most_approach: Floats

    @property
    def rms(self) -> Floats:
        """Shape (bearings, 2), in m."""
        return np.sqrt(np.maximum(self.mean_squares.sum(axis=2), 0))


@dataclass(frozen=True, eq=False)
class _FirstOrderTerms:
    """In one direction: the terms by which waves feed lines. Two waves can feed one line."""

    lines: Integers
    """Shape (lines, 3)."""
    wave_of_term: Integers
    line_of_term: Integers
    mirrored: Booleans
    """The term is at the opposite of its line's harmonic, so it enters as its conjugate."""
    projections: Complexes
    """Shape (terms, balls): from a wave's weights to the line's coefficient, for a gain of 1."""

    @classmethod
    def of(cls, population: Population, sidebands: Sequence[int]) -> "_FirstOrderTerms":
        """`sidebands` are the multiples of fc that the balls' orbit adds: ±1 radially, and 0 axially."""
        ball_count = population.ball_count
        waves = []
        lines = []
        phases = []
        for wave, (shaft, cage, spin) in enumerate(population.harmonics.tolist()):
            for sideband in sidebands:
                line = Harmonic(shaft, cage + sideband, spin)
                # On a race, whose order is `cage`, the balls' forces cancel unless they come in step.
                forces_add = cage == 0 or line.cage % ball_count == 0
                if forces_add and not line.repeatable:
                    waves.append(wave)
                    lines.append(line)
                    phases.append(ball_phases(ball_count, sideband))
        rows = {line: row for row, line in enumerate(dict.fromkeys(line.canonical() for line in lines))}
        return cls(
            lines=np.array([*rows], dtype=np.int64).reshape(-1, 3),
            wave_of_term=np.array(waves, dtype=np.int64),
            line_of_term=np.array([rows[line.canonical()] for line in lines], dtype=np.int64),
            mirrored=np.array([line != line.canonical() for line in lines], dtype=bool),
            projections=np.array(phases, complex).reshape(-1, ball_count) / (-2 * ball_count),
        )

    def coefficients(self, weights: Complexes, gains: Floats) -> Complexes:
        """Shape (bearings, terms), from `Waves.weights` and each bearing's gain in this direction."""
        terms = np.einsum("btk,tk->bt", weights[:, self.wave_of_term], self.projections, order="C")
        terms *= gains[:, None]
        return np.where(self.mirrored, terms.conj(), terms)


class MeanSquareSolver:
    """Solves batches of one population on one lattice."""

    def __init__(self, population: Population, lattice: Lattice) -> None:
        self.lattice = lattice
        self._first_order = {
            X: _FirstOrderTerms.of(population, (-1, 1)),
            Z: _FirstOrderTerms.of(population, (0,)),
        }
        rotating_order = int(np.abs(population.harmonics[:, 0]).max())
        rro_bins, _ = locate(lattice, rro_harmonics(rotating_order))
        self._is_nrro = np.ones(lattice.size // 2 + 1, bool)
        self._is_nrro[np.minimum(rro_bins, lattice.size - rro_bins)] = False
        self._is_nrro[-1] = False

    def solve(self, batch: Batch, tick: Tick) -> SolvedBatch:
        weights = batch.waves.weights
        bearing_count, wave_count, _ = weights.shape
        motion = solve_batch_motion(batch.bearings, batch.waves, self.lattice.angle_steps, tick)
        mean_squares = np.zeros((2, bearing_count, wave_count + 1))
        for (axis, linear), gains, parts in zip(
            self._first_order.items(), batch.bearings.gains, mean_squares, strict=True
        ):
            terms = linear.coefficients(weights, gains)
            transforms = rfft(motion.position[:, axis], norm="forward")
            bins, phases = locate(self.lattice, linear.lines)
            _split_power(
                transforms,
                terms,
                linear.wave_of_term,
                linear.line_of_term,
                bins,
                phases,
                self._is_nrro,
                parts,
            )
        return SolvedBatch(mean_squares.swapaxes(0, 1), motion.least_approach, motion.most_approach)


def choose_solver(population: Population, pilot: Batch, tick: Tick) -> tuple[MeanSquareSolver, float]:
    """The smallest lattice found that gives a pilot batch the rms of a far finer one, and its error."""
    random = np.random.default_rng(0)

    def new_solver(size: int) -> MeanSquareSolver:
        return MeanSquareSolver(population, Lattice.draw(size, random))

    for doublings in itertools.count():
        size = _SMALLEST_LATTICE * 2**doublings
        if doublings % _DOUBLINGS_A_REFERENCE == 0:
            fine_size = min(_REFERENCE_REFINEMENT * size, 4 * _LARGEST_LATTICE)
            # The median of three, since one lattice may be unlucky.
            reference = np.median([new_solver(fine_size).solve(pilot, tick).rms for _ in range(3)], axis=0)
            # A direction with almost no NRRO is judged against the other.
            scale = np.maximum(reference, 0.01 * reference.max(axis=1, keepdims=True)) + 1e-14
        solvers = [new_solver(size) for _ in range(_TRIES_A_SIZE)]
        errors = [float(np.max(np.abs(each.solve(pilot, tick).rms - reference) / scale)) for each in solvers]
        if min(errors) < _TOLERANCE or size == _LARGEST_LATTICE:
            break
    return solvers[int(np.argmin(errors))], min(errors)


@kernel
def _split_power(
    transforms: Complexes,
    terms: Complexes,
    wave_of_term: Integers,
    line_of_term: Integers,
    bins: Integers,
    phases: Complexes,
    is_nrro: Booleans,
    parts: Floats,
) -> None:
    """Share each first-order line's power among its waves, and put all other power in the last part.

    With L the first-order lines and R the rest of the motion, the last part is |R|² + 2 Re(L* R).

    Args:
        transforms: Shape (bearings, bins): the motion's real transform on the lattice. It is overwritten.
        terms: Shape (bearings, terms): the first-order coefficients.
        wave_of_term: Shape (terms,).
        line_of_term: Shape (terms,).
        bins: Shape (lines,): where each line falls on the lattice.
        phases: Shape (lines,): what the lattice's shift multiplies each line by.
        is_nrro: Shape (bins,): False for the mean and the RRO.
        parts: Shape (bearings, waves + 1): receives the mean squares.
    """
    size = 2 * (len(is_nrro) - 1)
    for bearing in range(len(transforms)):
        rest = transforms[bearing]
        lines = np.zeros(len(bins), np.complex128)
        separate_power = np.zeros(len(bins))
        for term in range(len(wave_of_term)):
            lines[line_of_term[term]] += terms[bearing, term]
            separate_power[line_of_term[term]] += abs(terms[bearing, term]) ** 2
        for term in range(len(wave_of_term)):
            line = line_of_term[term]
            if separate_power[line] > 0:
                share = abs(terms[bearing, term]) ** 2 / separate_power[line]
                parts[bearing, wave_of_term[term]] += 2 * abs(lines[line]) ** 2 * share
        for line in range(len(bins)):
            lines[line] *= phases[line]
            if 2 * bins[line] > size:
                lines[line] = lines[line].conjugate()
            rest[min(bins[line], size - bins[line])] -= lines[line]
        added = 0.0
        for place in range(len(is_nrro)):
            rest[place] *= is_nrro[place]
            added += rest[place].real ** 2 + rest[place].imag ** 2
        for line in range(len(bins)):
            added += 2 * (lines[line].conjugate() * rest[min(bins[line], size - bins[line])]).real
        parts[bearing, -1] = 2 * added
