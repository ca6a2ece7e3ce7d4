"""Rank-1 lattices: even samples of all three angles at once, whose Fourier transform is one-dimensional.

On a lattice, each of the three angles advances by a whole number of cycles over the samples. The motion's
term with the harmonic (shaft, cage, spin) then falls into one known bin of an ordinary FFT. Harmonics that
share a bin on one lattice fall apart on the next, so a value on which two lattices agree is the line's own.
See Sloan and Joe, "Lattice Methods for Multiple Integration".

A "coefficient" here is that of exp(i · harmonic · angles), in m. It is half of the line's amplitude.
"""

import math
from typing import NamedTuple

import numpy as np

from schemas.arrays import Complexes, Floats, Integers
from solvers.common.compiled import kernel
from solvers.nrro.model.motion import AngleSteps

MOST_LINES = 100
_WEAKEST_LINE = 1e-3  # of the strongest non-repeatable one
_AGREEMENT = 2e-3  # between two lattices; their mean is then good to about half of it
_HIGHEST_PILE = 3.0  # in thresholds; it takes more than three weak lines in one bin to reach this
_POOR_FIT = 0.01  # a harmonic does not name a peak if its squared relative miss is this large
_GOOD_FIT = 1e-3  # a miss this small ends the search for a better name


class Lattice(NamedTuple):
    """`size` points, a power of two. Only even orders of spin occur, so the spin covers half a turn.

    A stride is the cycles that an angle makes over all the points; the cage makes one. A shift is the
    angle at the first point, in turns.
    """

    size: int
    shaft_stride: int
    spin_stride: int
    shaft_shift: float
    cage_shift: float
    spin_shift: float

    @classmethod
    def draw(cls, size: int, random: np.random.Generator) -> "Lattice":
        shaft_share, spin_share, *shifts = random.random(5).tolist()
        return cls(size, (int(shaft_share * size) | 1) + 1, int(spin_share * size) | 1, *shifts)

    @property
    def angle_steps(self) -> AngleSteps:
        start = np.array([self.shaft_shift, self.cage_shift, self.spin_shift])
        step = np.array([self.shaft_stride / self.size, 1 / self.size, self.spin_stride / (2 * self.size)])
        return AngleSteps(start, step, self.size)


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
def _value_at(transform: Complexes, place: int) -> complex:
    """A bin of the full transform, whose upper half mirrors the lower."""
    return (
        transform[place] if place < len(transform) else transform[2 * len(transform) - 2 - place].conjugate()
    )


@kernel
def locate(lattice: Lattice, harmonics: Integers) -> tuple[Integers, Complexes]:
    """Each harmonic's bin in a full transform, and what the lattice's shift multiplies it by."""
    bins = np.empty(len(harmonics), np.int64)
    phases = np.empty(len(harmonics), np.complex128)
    for line in range(len(harmonics)):
        shaft = harmonics[line, 0]
        cage = harmonics[line, 1]
        spin = harmonics[line, 2]
        bins[line] = _bin(lattice, shaft, cage, spin)
        phases[line] = _phase(lattice, shaft, cage, spin)
    return bins, phases


@kernel
def read_coefficients(
    lattices: Lattices, transforms: Transforms, harmonics: Integers
) -> tuple[Complexes, Floats, Floats]:
    """Read the coefficients of `harmonics`, of shape (lines, 3), from all three lattices.

    Returns:
        For each line: the mean of the two readings that agree best, the gap between those two, and how
        far the third is from their mean.
    """
    count = len(harmonics)
    readings = np.empty((3, count), np.complex128)
    means = np.empty(count, np.complex128)
    for which in range(3):
        bins, phases = locate(lattices[which], harmonics)
        for line in range(count):
            readings[which, line] = _value_at(transforms[which], bins[line]) * phases[line].conjugate()
    gaps = np.empty(count)
    misses = np.empty(count)
    for line in range(count):
        gaps[line] = math.inf
        for third in range(3):
            one = readings[(third + 1) % 3, line]
            other = readings[(third + 2) % 3, line]
            if abs(one - other) < gaps[line]:
                means[line] = (one + other) / 2
                gaps[line] = abs(one - other)
                misses[line] = abs(readings[third, line] - means[line])
    return means, gaps, misses


@kernel
def _remainder(
    lattice: Lattice, transform: Complexes, harmonics: Integers, coefficients: Complexes
) -> tuple[Complexes, Floats]:
    """What is left of a real transform, and its power, when these lines and the mean are taken out."""
    rest = transform.copy()
    power = np.empty(len(transform))
    bins, phases = locate(lattice, harmonics)
    for line in range(len(coefficients)):
        if bins[line] < len(rest):
            rest[bins[line]] -= coefficients[line] * phases[line]
        if lattice.size - bins[line] < len(rest):
            rest[lattice.size - bins[line]] -= (coefficients[line] * phases[line]).conjugate()
    rest[0] = 0
    for place in range(len(rest)):
        power[place] = rest[place].real ** 2 + rest[place].imag ** 2
    return rest, power


@kernel
def _power_level(power: Floats, low: float, count: int) -> float:
    """About the highest level, from `low` up, that `count` bins reach."""
    high = max(power.max(), low)
    while high > 1.01 * low:
        middle = math.sqrt(low * high)
        above = 0
        for place in range(len(power)):
            above += power[place] >= middle
        if above >= count:
            low = middle
        else:
            high = middle
    return low


@kernel
def choose_threshold(lattice: Lattice, transform: Complexes, rro: Integers, floor: float) -> float:
    """The coefficient below which lines are not reported.

    Args:
        lattice: The newest lattice.
        transform: The motion's real transform on it.
        rro: Shape (lines, 3): the harmonics of RRO, which do not count as the strongest line.
        floor: The lowest threshold to give, in m.
    """
    power = _remainder(lattice, transform, rro[:0], transform[:0])[1]
    for place in locate(lattice, rro)[0]:
        power[min(place, lattice.size - place)] = 0
    least = max(floor**2, _WEAKEST_LINE**2 * power.max())
    # Just under the last line's height, so that its equals are reported with it.
    return math.sqrt(max(least, 0.98 * _power_level(power, least, MOST_LINES)))


@kernel
def _best_harmonic(
    lattice: Lattice, place: int, value: complex, other: Lattice, other_transform: Complexes, orders: Integers
) -> tuple[float, tuple[int, int, int]]:
    """The harmonic in a bin that best fits the other lattice too, and its squared relative miss.

    `orders` bounds the search on the turning ring, on the standing ring and on the balls.
    """
    power = value.real**2 + value.imag**2
    half = lattice.size // 2
    best = _POOR_FIT
    name = (0, 0, 0)
    for shaft in range(-orders[0], orders[0] + 1):
        for half_spin in range(-(orders[2] // 2), orders[2] // 2 + 1):
            # Given two of its orders, the bin fixes the third.
            standing = (
                (place + half - _bin(lattice, shaft, -shaft, 2 * half_spin)) & (lattice.size - 1)
            ) - half
            if abs(standing) <= orders[1]:
                trial = (shaft, standing - shaft, 2 * half_spin)
                there = _value_at(other_transform, _bin(other, *trial))
                if 0.8 * power < there.real**2 + there.imag**2 < 1.25 * power:
                    miss = abs(there * _phase(lattice, *trial) - value * _phase(other, *trial)) ** 2 / power
                    if miss < best:
                        best = miss
                        name = trial
    if name < (0, 0, 0):
        name = (-name[0], -name[1], -name[2])
    return best, name


@kernel
def identify_peaks(
    lattices: Lattices,
    transforms: Transforms,
    known: Integers,
    coefficients: Complexes,
    threshold: float,
    search_bounds: Integers,
) -> Integers:
    """The known harmonics, followed by one for each peak that they leave on the newest lattice.

    Args:
        lattices: The last three.
        transforms: The motion's real transform on each.
        known: Shape (lines, 3): the harmonics found so far.
        coefficients: Shape (lines,): their coefficients.
        threshold: Peaks below half of this are left alone.
        search_bounds: Shape (searches, 3): ever wider bounds for `_best_harmonic`.
    """
    rest, power = _remainder(lattices[0], transforms[0], known, coefficients)
    level = _power_level(power, threshold**2 / 4, 3 * MOST_LINES)
    count = len(known)
    harmonics = np.empty((count + 6 * MOST_LINES, 3), np.int64)
    for line in range(count):
        harmonics[line, 0] = known[line, 0]
        harmonics[line, 1] = known[line, 1]
        harmonics[line, 2] = known[line, 2]
    for place in range(len(rest)):
        if power[place] < level or count == len(harmonics):
            continue
        best = _POOR_FIT
        name = (0, 0, 0)
        for search in range(2 * len(search_bounds)):
            other = 1 + search % 2
            miss, trial = _best_harmonic(
                lattices[0],
                place,
                rest[place],
                lattices[other],
                transforms[other],
                search_bounds[search // 2],
            )
            if miss < best:
                best = miss
                name = trial
            if best < _GOOD_FIT:
                break
        new = best < _POOR_FIT and name != (0, 0, 0)
        for line in range(count):
            new = new and name != (harmonics[line, 0], harmonics[line, 1], harmonics[line, 2])
        if new:
            harmonics[count, 0], harmonics[count, 1], harmonics[count, 2] = name
            count += 1
    return harmonics[:count]


@kernel
def confirm_lines(
    lattices: Lattices, transforms: Transforms, harmonics: Integers, wanted: int, threshold: float
) -> tuple[Integers, Complexes, float, bool]:
    """Keep the first `wanted` harmonics, and of the others those that all three lattices show.

    `harmonics`, of shape (lines, 3), is overwritten.

    Returns:
        The harmonics kept, their coefficients, the mean square in m² that they leave, and whether the
        search is over: every line above the threshold is accurate, and no peak above it is left.
    """
    coefficients, gaps, misses = read_coefficients(lattices, transforms, harmonics)
    count = 0
    accurate = True
    for line in range(len(harmonics)):
        height = abs(coefficients[line])
        scale = max(height, threshold)
        # A wrong name can fit two lattices by chance, but not three.
        if line < wanted or (
            height > threshold / 4 and gaps[line] < 0.1 * scale and misses[line] < 0.3 * scale
        ):
            if (line < wanted or height >= threshold) and gaps[line] > _AGREEMENT * scale:
                accurate = False
            for axis in range(3):
                harmonics[count, axis] = harmonics[line, axis]
            coefficients[count] = coefficients[line]
            count += 1
    newest = _remainder(lattices[0], transforms[0], harmonics[:count], coefficients[:count])[1]
    earlier = _remainder(lattices[1], transforms[1], harmonics[:count], coefficients[:count])[1]
    # Weak lines can pile up in one bin, so one lattice may show a small false peak. But a line can also hide
    # in the mean's bin on one lattice, so a large peak on either is a line that has not been found yet.
    lower_peak = min(newest.max(), earlier.max())
    higher_peak = max(newest.max(), earlier.max())
    complete = lower_peak < threshold**2 and higher_peak < (_HIGHEST_PILE * threshold) ** 2
    return harmonics[:count], coefficients[:count], 2 * newest.sum(), accurate and complete
