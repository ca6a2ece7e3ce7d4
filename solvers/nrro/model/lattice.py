"""Rank-1 lattices: even samples of all three angles at once, whose Fourier transform is one-dimensional.

See Sloan and Joe, "Lattice Methods for Multiple Integration". Each harmonic falls into one bin. Harmonics
that share a bin on one lattice part on the next, so a value on which two lattices agree is the line's own.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import kernel
from solvers.nrro.model.motion import AngleSteps

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]

MOST_LINES = 100
_WEAKEST_LINE = 1e-3  # of the strongest non-repeatable one
_AGREEMENT = 2e-3  # between two lattices; their mean is then good to about half of it


class Lattice(NamedTuple):
    """`size` points, a power of two. Only even orders of spin occur, so the spin covers half a turn."""

    size: int
    shaft_stride: int
    spin_stride: int
    shaft_shift: float
    cage_shift: float
    spin_shift: float

    @classmethod
    def draw(cls, size: int, random: np.random.Generator) -> "Lattice":
        turning, spin, *shifts = random.random(5).tolist()
        return cls(size, (int(turning * size) | 1) + 1, int(spin * size) | 1, *shifts)

    @property
    def path(self) -> AngleSteps:
        step = np.array([self.shaft_stride / self.size, 1 / self.size, self.spin_stride / (2 * self.size)])
        return AngleSteps(np.array(self[3:]), step, self.size)


Lattices = tuple[Lattice, Lattice, Lattice]
"""The last three, newest first."""
Transforms = tuple[Complexes, Complexes, Complexes]
"""One coordinate's real transform on each of them."""


@kernel
def _bin(lattice: Lattice, shaft: int, cage: int, spin: int) -> int:
    return (shaft * lattice.shaft_stride + cage + (spin >> 1) * lattice.spin_stride) & (lattice.size - 1)


@kernel
def _phase(lattice: Lattice, shaft: int, cage: int, spin: int) -> complex:
    angle = (
        2 * math.pi * (shaft * lattice.shaft_shift + cage * lattice.cage_shift + spin * lattice.spin_shift)
    )
    return complex(math.cos(angle), math.sin(angle))


@kernel
def _at(transform: Complexes, place: int) -> complex:
    """A bin of the full transform, whose upper half mirrors the lower."""
    return (
        transform[place] if place < len(transform) else transform[2 * len(transform) - 2 - place].conjugate()
    )


@kernel
def locate(lattice: Lattice, harmonics: Integers) -> tuple[Integers, Complexes]:
    """Each harmonic's bin in a full transform, and what the lattice's shift multiplies it by."""
    bins, phases = np.empty(len(harmonics), np.int64), np.empty(len(harmonics), np.complex128)
    for line in range(len(harmonics)):
        shaft, cage, spin = harmonics[line, 0], harmonics[line, 1], harmonics[line, 2]
        bins[line], phases[line] = _bin(lattice, shaft, cage, spin), _phase(lattice, shaft, cage, spin)
    return bins, phases


@kernel
def agree(
    lattices: Lattices, transforms: Transforms, harmonics: Integers
) -> tuple[Complexes, Floats, Floats]:
    """For each harmonic: the mean of the two lattices that agree best, their gap, and the third's miss."""
    count = len(harmonics)
    readings, means = np.empty((3, count), np.complex128), np.empty(count, np.complex128)
    for which in range(3):
        bins, phases = locate(lattices[which], harmonics)
        for line in range(count):
            readings[which, line] = _at(transforms[which], bins[line]) * phases[line].conjugate()
    gaps, misses = np.empty(count), np.empty(count)
    for line in range(count):
        gaps[line] = math.inf
        for third in range(3):
            one, other = readings[(third + 1) % 3, line], readings[(third + 2) % 3, line]
            if abs(one - other) < gaps[line]:
                means[line], gaps[line] = (one + other) / 2, abs(one - other)
                misses[line] = abs(readings[third, line] - means[line])
    return means, gaps, misses


@kernel
def _without(
    lattice: Lattice, transform: Complexes, harmonics: Integers, values: Complexes
) -> tuple[Complexes, Floats]:
    """What is left of a real transform, and its power, when these lines and the mean are taken out."""
    rest, power = transform.copy(), np.empty(len(transform))
    bins, phases = locate(lattice, harmonics)
    for line in range(len(values)):
        if bins[line] < len(rest):
            rest[bins[line]] -= values[line] * phases[line]
        if lattice.size - bins[line] < len(rest):
            rest[lattice.size - bins[line]] -= (values[line] * phases[line]).conjugate()
    rest[0] = 0
    for place in range(len(rest)):
        power[place] = rest[place].real ** 2 + rest[place].imag ** 2
    return rest, power


@kernel
def _level(power: Floats, low: float, count: int) -> float:
    """About the highest level, from `low` up, that `count` bins reach."""
    high = max(power.max(), low)
    while high > 1.01 * low:
        middle, above = math.sqrt(low * high), 0
        for place in range(len(power)):
            above += power[place] >= middle
        low, high = (middle, high) if above >= count else (low, middle)
    return low


@kernel
def choose_cut(lattice: Lattice, transform: Complexes, rro: Integers, floor: float) -> float:
    """The coefficient below which lines go unreported."""
    power = _without(lattice, transform, rro[:0], transform[:0])[1]
    for place in locate(lattice, rro)[0]:
        power[min(place, lattice.size - place)] = 0
    least = max(floor**2, _WEAKEST_LINE**2 * power.max())
    # Just under the last line's height, so that its equals are reported with it.
    return math.sqrt(max(least, 0.98 * _level(power, least, MOST_LINES)))


@kernel
def _name(
    lattice: Lattice, place: int, value: complex, other: Lattice, seen: Complexes, orders: Integers
) -> tuple[float, tuple[int, int, int]]:
    """The harmonic in a bin that best fits the other lattice too, and its squared relative miss.

    `orders` bounds the search on the turning ring, on the standing ring and on the balls.
    """
    power, half = value.real**2 + value.imag**2, lattice.size // 2
    best, name = 0.01, (0, 0, 0)
    for shaft in range(-orders[0], orders[0] + 1):
        for half_spin in range(-(orders[2] // 2), orders[2] // 2 + 1):
            # Given two of its orders, the bin fixes the third.
            standing = (
                (place + half - _bin(lattice, shaft, -shaft, 2 * half_spin)) & (lattice.size - 1)
            ) - half
            if abs(standing) <= orders[1]:
                trial = (shaft, standing - shaft, 2 * half_spin)
                there = _at(seen, _bin(other, *trial))
                if 0.8 * power < there.real**2 + there.imag**2 < 1.25 * power:
                    miss = abs(there * _phase(lattice, *trial) - value * _phase(other, *trial)) ** 2 / power
                    if miss < best:
                        best, name = miss, trial
    return best, name if name > (0, 0, 0) else (-name[0], -name[1], -name[2])


@kernel
def name_peaks(
    lattices: Lattices,
    transforms: Transforms,
    known: Integers,
    values: Complexes,
    cut: float,
    reaches: Integers,
) -> Integers:
    """The known harmonics, followed by names for the peaks that they leave on the newest lattice."""
    rest, power = _without(lattices[0], transforms[0], known, values)
    level, count = _level(power, cut**2 / 4, 3 * MOST_LINES), len(known)
    names = np.empty((count + 6 * MOST_LINES, 3), np.int64)
    for line in range(count):
        names[line, 0], names[line, 1], names[line, 2] = known[line, 0], known[line, 1], known[line, 2]
    for place in range(len(rest)):
        if power[place] < level or count == len(names):
            continue
        best, name = 0.01, (0, 0, 0)
        for search in range(2 * len(reaches)):
            other = 1 + search % 2
            miss, trial = _name(
                lattices[0], place, rest[place], lattices[other], transforms[other], reaches[search // 2]
            )
            if miss < best:
                best, name = miss, trial
            if best < 1e-3:
                break
        new = best < 0.01 and name != (0, 0, 0)
        for line in range(count):
            new = new and name != (names[line, 0], names[line, 1], names[line, 2])
        if new:
            names[count, 0], names[count, 1], names[count, 2] = name
            count += 1
    return names[:count]


@kernel
def confirm(
    lattices: Lattices, transforms: Transforms, names: Integers, wanted: int, cut: float
) -> tuple[Integers, Complexes, float, bool]:
    """Keep the first `wanted` names and those that all lattices bear out, in place.

    Gives them with their coefficients, the mean square that they leave, and whether the search is over: every
    line above the cut is accurate, and no peak above it is left.
    """
    values, gaps, misses = agree(lattices, transforms, names)
    count, accurate = 0, True
    for line in range(len(names)):
        height = abs(values[line])
        scale = max(height, cut)
        # A wrong name can fit two lattices by chance, but not three.
        if line < wanted or (height > cut / 4 and gaps[line] < 0.1 * scale and misses[line] < 0.3 * scale):
            if (line < wanted or height >= cut) and gaps[line] > _AGREEMENT * scale:
                accurate = False
            for axis in range(3):
                names[count, axis] = names[line, axis]
            values[count] = values[line]
            count += 1
    newest = _without(lattices[0], transforms[0], names[:count], values[:count])[1]
    earlier = _without(lattices[1], transforms[1], names[:count], values[:count])[1]
    return (
        names[:count],
        values[:count],
        2 * newest.sum(),
        accurate and min(newest.max(), earlier.max()) < cut**2,
    )
