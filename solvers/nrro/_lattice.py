"""Rank-1 lattices: even samples of all three angles at once, whose Fourier transform is one-dimensional.

See Sloan and Joe, "Lattice Methods for Multiple Integration". Each harmonic falls into one bin. Harmonics
that share a bin on one lattice part on the next, so a value on which two lattices agree is the line's own.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers._compiled import kernel
from solvers.nrro._motion import Path

Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Lattice:
    """`size` points, a power of two. Only even orders of spin occur, so the spin covers half a turn."""

    size: int
    shaft_stride: int
    spin_stride: int
    shift: NDArray[np.float64]

    @classmethod
    def draw(cls, size: int, random: np.random.Generator) -> "Lattice":
        turning, spin = (2 * random.integers(size // 2, size=2) + 1).tolist()
        return cls(size, turning + 1, spin, random.random(3))

    @property
    def path(self) -> Path:
        return Path(self.shift, np.array([self.shaft_stride, 1, self.spin_stride / 2]) / self.size, self.size)

    def bins(self, harmonics: Integers) -> Integers:
        """The bin of each harmonic in a full transform."""
        shaft, cage, spin = harmonics.T
        return (shaft * self.shaft_stride + cage + spin // 2 * self.spin_stride) % self.size

    def folded_bins(self, harmonics: Integers) -> Integers:
        """The bin of each harmonic in a real transform."""
        bins = self.bins(harmonics)
        return np.minimum(bins, self.size - bins)

    def read(self, transform: Complexes, harmonics: Integers) -> Complexes:
        """The harmonics' coefficients in a real transform."""
        found = transform[self.folded_bins(harmonics)]
        return np.where(2 * self.bins(harmonics) > self.size, found.conj(), found) / self.phases(harmonics)

    def without(self, transform: Complexes, harmonics: Integers, coefficients: Complexes) -> Complexes:
        """What is left of a real transform when these lines and the mean are taken out."""
        rest, bins, values = transform.copy(), self.bins(harmonics), coefficients * self.phases(harmonics)
        for side, parts in ((bins, values), (-bins % self.size, values.conj())):
            kept = 2 * side <= self.size
            np.subtract.at(rest, side[kept], parts[kept])
        rest[0] = 0
        return rest

    def name(
        self,
        transform: Complexes,
        bins: Integers,
        other: "Lattice",
        other_transform: Complexes,
        orders: Integers,
    ) -> tuple[Integers, NDArray[np.bool_]]:
        """For each bin, the harmonic in it that best fits the other lattice too, and whether it fits well.

        The search covers `orders` on the turning ring, on the standing ring and on the balls. Where nothing
        fits, the harmonic is zero.
        """
        strides = np.array([[each.size, each.shaft_stride, each.spin_stride] for each in (self, other)])
        return _match(transform[bins], bins, other_transform, strides, other.shift - self.shift, orders)

    def phases(self, harmonics: Integers) -> Complexes:
        """What the shift multiplies each coefficient by."""
        return np.exp(2j * np.pi * (harmonics @ self.shift))


@kernel
def _match(
    values: Complexes,
    bins: Integers,
    other: Complexes,
    strides: Integers,
    shift: NDArray[np.float64],
    orders: Integers,
) -> tuple[Integers, NDArray[np.bool_]]:
    names, close = np.zeros((len(bins), 3), np.int64), np.zeros(len(bins), np.bool_)
    size, other_size = strides[0, 0], strides[1, 0]
    for line in range(len(bins)):
        value = values[line]
        power = value.real**2 + value.imag**2
        best = 0.01 * power
        for shaft in range(-orders[0], orders[0] + 1):
            for half_spin in range(-(orders[2] // 2), orders[2] // 2 + 1):
                # Given two of its numbers, the bin fixes the third.
                rest = bins[line] - shaft * (strides[0, 1] - 1) - half_spin * strides[0, 2]
                standing = ((rest + size // 2) & (size - 1)) - size // 2
                if abs(standing) > orders[1]:
                    continue
                cage = standing - shaft
                there = (shaft * strides[1, 1] + cage + half_spin * strides[1, 2]) & (other_size - 1)
                seen = other[there] if 2 * there <= other_size else other[other_size - there].conjugate()
                if not 0.8 * power < seen.real**2 + seen.imag**2 < 1.25 * power:
                    continue
                angle = 2 * math.pi * (shaft * shift[0] + cage * shift[1] + 2 * half_spin * shift[2])
                miss = seen - value * complex(math.cos(angle), math.sin(angle))
                if miss.real**2 + miss.imag**2 < best:
                    best = miss.real**2 + miss.imag**2
                    names[line, 0], names[line, 1], names[line, 2] = shaft, cage, 2 * half_spin
        close[line] = best < 1e-3 * power
    return names, close
