"""Exact lines and long-run rms, from the motion as a function of shaft, cage and spin angle. SI units.

A line is a Fourier coefficient in those three angles. It needs no record in time, so it does not matter how
close two frequencies are. RRO is the part that depends on the shaft angle alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.fft import rfft

from schemas.nrro._lines import Harmonic
from solvers.nrro._lattice import Complexes, Integers, Lattice
from solvers.nrro._motion import Contact, Pulse, X, Y, Z, move, no_pulse
from solvers.nrro._preload import Preloaded
from solvers.nrro._waves import Waves

MOST_LINES = 100
_WEAKEST_LINE = 1e-3  # of the strongest non-repeatable one
_AGREEMENT = 2e-3  # between two lattices; their mean is then good to about half of it
_SMALLEST_LATTICE, _LARGEST_LATTICE = 2**10, 2**20
_MOST_ROUNDS = 14


@dataclass(frozen=True)
class Lines:
    """The spectrum in one direction. Amplitudes are zero to peak."""

    listed: dict[Harmonic, float]
    """The lines worth reporting, strongest first."""
    followed: list[float]
    nrro_rms: float
    converged: bool

    @property
    def strongest_nrro(self) -> float:
        return next((amplitude for line, amplitude in self.listed.items() if not line.repeatable), 0.0)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Both directions, and what the lattices showed of the contacts."""

    radial: Lines
    axial: Lines
    rro: Complexes
    """`rro[xyz, n]` is the coefficient of `exp(i n · shaft angle)`; n = 0 is the mean position."""
    contact: Contact

    def lines_above(self, share: float) -> set[Harmonic]:
        """Lines over this share of their direction's strongest NRRO line, or of a tenth of the other's."""
        strongest = [lines.strongest_nrro for lines in (self.radial, self.axial)]
        return {
            line
            for lines, own in zip((self.radial, self.axial), strongest, strict=True)
            for line, amplitude in lines.listed.items()
            if amplitude >= share * max(own, 0.1 * max(strongest))
        }


class _Sample(NamedTuple):
    """One coordinate's transform on one lattice."""

    lattice: Lattice
    transform: Complexes


def find_spectrum(
    bearing: Preloaded, waves: Waves, follow: Sequence[Harmonic] = (), pulse: Pulse = no_pulse
) -> Spectrum:
    """Sample ever finer lattices, until the last three agree on every line that is worth reporting."""
    random = np.random.default_rng(0)
    size = max(_SMALLEST_LATTICE, 2 ** math.ceil(math.log2(1 + 8 * max(waves.highest_orders))))
    searches = [_Search(waves, follow), _Search(waves, follow)]
    samples: list[list[_Sample]] = [[], [], []]
    contact = Contact(math.inf, -math.inf, False)
    for round_number in range(_MOST_ROUNDS):
        lattice = Lattice.draw(size, random)
        motion, met = move(bearing, waves, lattice.path, pulse)
        contact |= met
        for axis, transform in enumerate(rfft(motion, norm="forward")):
            samples[axis] = [_Sample(lattice, transform), *samples[axis][:2]]
        if round_number < 2:
            continue
        for search, axis in zip(searches, (X, Z), strict=True):
            pulse()
            search.update(samples[axis])
        if all(search.converged for search in searches):
            break
        size = min(2 * size, _LARGEST_LATTICE)
    turning = rro_harmonics(waves.highest_orders[0])
    rro = np.array([_agreed(samples[axis], turning)[0] for axis in (X, Y, Z)])
    return Spectrum(searches[0].lines(), searches[1].lines(), rro, contact)


def rro_harmonics(turning_order: int) -> Integers:
    """The mean, and every multiple of the shaft speed that the turning ring can excite noticeably."""
    return np.outer(np.arange(2 * turning_order + 17 if turning_order else 1), [1, 0, 0])


def _agreed(samples: Sequence[_Sample], harmonics: Integers) -> tuple[Complexes, Complexes, Complexes]:
    """The mean of the two lattices that agree best, their difference, and how far the third is off."""
    readings = np.array([lattice.read(transform, harmonics) for lattice, transform in samples])
    one, other = np.roll(readings, 1, axis=0), np.roll(readings, 2, axis=0)
    odd_one_out = np.abs(one - other).argmin(axis=0), np.arange(len(harmonics))
    mean = (one + other)[odd_one_out] / 2
    return mean, (one - other)[odd_one_out], readings[odd_one_out] - mean


class _Search:
    """The lines of one direction, as far as the lattices so far have settled them."""

    def __init__(self, waves: Waves, follow: Sequence[Harmonic]) -> None:
        self._orders = np.array(waves.highest_orders)
        # Eccentricity only shifts the shaft, so however large it is, it must not hide small lines.
        eccentric = np.abs(waves.harmonics).max(axis=1, initial=0) == 1
        heights = waves.heights * np.where(eccentric, 0.01, 1)
        self._floor = max(5e-5 * float(np.linalg.norm(heights)), 1e-16)
        self._follow = list(follow)
        self._rro = rro_harmonics(waves.highest_orders[0])[1:]
        # An odd order of spin never occurs, and has no bin.
        self._wanted = {Harmonic(*row) for row in self._rro.tolist()} | {h for h in follow if h.spin % 2 == 0}
        self._found: dict[Harmonic, complex] = {}
        self._cut = self._rest = 0.0
        self.converged = False

    def update(self, samples: Sequence[_Sample]) -> None:
        """Take in the last three lattices, newest first."""
        if self.converged:
            return
        self._cut = self._choose_cut(samples[0])
        names = sorted(self._name_peaks(samples) | self._wanted | set(self._found))
        harmonics = np.array(names, dtype=np.int64).reshape(-1, 3)
        values, difference, third = _agreed(samples, harmonics)
        scale = np.maximum(np.abs(values), self._cut)
        wanted = np.array([name in self._wanted for name in names], dtype=bool)
        # A wrong name can fit two lattices by chance, but not three.
        real = (np.abs(difference) < 0.1 * scale) & (np.abs(third) < 0.3 * scale)
        kept = wanted | (real & (np.abs(values) > self._cut / 4))
        self._found = {name: value for name, value, keep in zip(names, values, kept, strict=True) if keep}
        rests = [
            np.abs(lattice.without(seen, harmonics[kept], values[kept])) for lattice, seen in samples[:2]
        ]
        self._rest = float(np.sum(rests[0] ** 2))
        reported = wanted | (kept & (np.abs(values) >= self._cut))
        accurate = np.all(np.abs(difference[reported]) <= _AGREEMENT * scale[reported])
        self.converged = bool(accurate and min(rest.max() for rest in rests) < self._cut)

    def lines(self) -> Lines:
        amplitudes = {name: 2 * float(abs(value)) for name, value in self._found.items()}
        strongest = sorted(amplitudes, key=lambda name: -amplitudes[name])
        listed = {name: amplitudes[name] for name in strongest if amplitudes[name] >= 2 * self._cut}
        power = sum(amplitude**2 / 2 for name, amplitude in amplitudes.items() if not name.repeatable)
        followed = [amplitudes.get(name, 0.0) for name in self._follow]
        return Lines(listed, followed, math.sqrt(power + 2 * self._rest), self.converged)

    def _choose_cut(self, sample: _Sample) -> float:
        """The coefficient below which lines go unreported."""
        heights = np.abs(sample.transform)
        heights[0] = heights[sample.lattice.folded_bins(self._rro)] = 0
        # Just under the last line's height, so that its equals are reported with it.
        last = 0.99 * np.partition(heights, -MOST_LINES)[-MOST_LINES]
        return max(self._floor, _WEAKEST_LINE * heights.max(), last)

    def _name_peaks(self, samples: Sequence[_Sample]) -> set[Harmonic]:
        """Name what the lines found so far leave on the newest lattice, searching low orders first."""
        lattice, transform = samples[0]
        known = np.array([*self._found], dtype=np.int64).reshape(-1, 3)
        rest = lattice.without(transform, known, np.array([*self._found.values()], dtype=complex))
        heights = np.abs(rest)
        peaks = np.flatnonzero(heights > self._cut / 2)
        peaks = peaks[np.argsort(-heights[peaks])[: 3 * MOST_LINES]]
        named: set[Harmonic] = set()
        for orders in self._reaches(lattice.size):
            for other in samples[1:]:
                if len(peaks):
                    names, close = lattice.name(rest, peaks, *other, orders)
                    named |= {Harmonic(*row).canonical() for row in names.tolist() if any(row)}
                    peaks = peaks[~close]
        return named

    def _reaches(self, size: int) -> list[Integers]:
        """Ever higher multiples of the orders. The widest search costs about as much as a lattice."""
        turning, _, spin = self._orders
        multiples = [
            m for m in (1, 2, 4, 16, 64, 256) if m <= 2 or (1 + m * turning) * (1 + m * spin) <= size / 4
        ]
        return [np.minimum(multiple * self._orders + [0, 1, 0], size // 2) for multiple in multiples]
