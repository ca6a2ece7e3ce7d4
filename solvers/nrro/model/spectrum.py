"""Exact lines and long-run rms, from the motion as a function of shaft, cage and spin angle. SI units.

A line is a Fourier coefficient in those three angles. It needs no record in time, so it does not matter how
close two frequencies are. RRO is the part that depends on the shaft angle alone.
"""

import math
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.fft import rfft

from schemas.nrro.bearing import Direction
from solvers.common.reporter import Tick, no_tick
from solvers.nrro.model.kinematics import Harmonic
from solvers.nrro.model.lattice import (
    Complexes,
    Floats,
    Integers,
    Lattice,
    Lattices,
    Transforms,
    agree,
    choose_cut,
    confirm,
    name_peaks,
)
from solvers.nrro.model.motion import Contact, X, Z, solve_motion
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.waves import Waves

_SMALLEST_LATTICE, _LARGEST_LATTICE = 2**10, 2**20
_MOST_ROUNDS = 14
# A search on lattices from this size up takes up to 130 MB, so only two run at a time.
_HEAVY_LATTICE, _HEAVY_SEARCHES = 2**17, threading.BoundedSemaphore(2)


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines worth reporting in one direction, strongest first. Amplitudes are zero to peak."""

    harmonics: Integers
    amplitudes: Floats
    strongest_nrro: float
    followed: list[float]
    nrro_rms: float
    converged: bool

    def above(self, least: float = 0) -> list[Harmonic]:
        return [*map(Harmonic._make, self.harmonics[self.amplitudes >= least].tolist())]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Both directions, and what the lattices showed of the contacts."""

    radial: Lines
    axial: Lines
    rro: Complexes
    """`rro[xyz, n]` is the coefficient of `exp(i n · shaft angle)`; n = 0 is the mean position."""
    contact: Contact

    def lines_above(self, share: float) -> dict[Direction, list[Harmonic]]:
        """Lines over this share of their direction's strongest NRRO line, or of a tenth of the other's."""
        radial, axial = self.radial.strongest_nrro, self.axial.strongest_nrro
        return {
            "radial": self.radial.above(share * max(radial, axial / 10)),
            "axial": self.axial.above(share * max(axial, radial / 10)),
        }


@dataclass(frozen=True, eq=False)
class _Wanted:
    """The lines that are measured however weak they are: the RRO, and those that are followed."""

    rro: Integers
    harmonics: Integers
    followed_rows: list[int | None]


def find_spectrum(
    bearing: PreloadedBearing, waves: Waves, follow: Sequence[Harmonic] = (), tick: Tick = no_tick
) -> Spectrum:
    """Sample ever finer lattices, until the last three agree on every line that is worth reporting."""
    orders = waves.highest_orders
    # Many waves have many mixtures, which a small lattice would only jumble.
    size = 2 ** math.ceil(
        math.log2(max(_SMALLEST_LATTICE, 8 * max(orders), 256 * min(len(waves.harmonics), 64)))
    )
    wanted = _wanted(orders[0], tuple(follow))
    searches = {axis: _Search(wanted, waves.floor) for axis in (X, Z)}
    samples: list[tuple[Lattice, Complexes]] = []
    contact = Contact(math.inf, -math.inf, False)
    with ExitStack() as held:
        for number in range(_MOST_ROUNDS):
            lattice = _lattices(size)[number]
            motion, met = solve_motion(bearing, waves, lattice.path, tick)
            contact |= met
            samples = [(lattice, rfft(motion, norm="forward")), *samples[:2]]
            if len(samples) < 3:
                continue
            reaches = _reaches(orders, size)
            for axis, search in searches.items():
                tick()
                search.update(*_along(axis, samples), reaches)
            if all(search.converged for search in searches.values()):
                break
            if 2 * size == _HEAVY_LATTICE:
                held.enter_context(_HEAVY_SEARCHES)
            size = min(2 * size, _LARGEST_LATTICE)
    repeating = np.array([agree(*_along(axis, samples), wanted.rro)[0] for axis in range(3)])
    return Spectrum(searches[X].lines(), searches[Z].lines(), repeating, contact)


def rro_harmonics(turning_order: int) -> Integers:
    """The mean, and every multiple of the shaft speed that the turning ring can excite noticeably."""
    return np.outer(np.arange(2 * turning_order + 17 if turning_order else 1), [1, 0, 0])


def _along(axis: int, samples: Sequence[tuple[Lattice, Complexes]]) -> tuple[Lattices, Transforms]:
    (first, on_first), (second, on_second), (third, on_third) = samples
    return (first, second, third), (on_first[axis], on_second[axis], on_third[axis])


# The points of a sweep share what is cached here. Making it holds the GIL, which would stall their threads.
@cache
def _lattices(size: int) -> list[Lattice]:
    """One for each round."""
    random = np.random.default_rng(0)
    return [Lattice.draw(size, random) for _ in range(_MOST_ROUNDS)]


@lru_cache(maxsize=16)
def _wanted(turning_order: int, follow: tuple[Harmonic, ...]) -> _Wanted:
    rro = rro_harmonics(turning_order)
    # An odd order of spin never occurs, and has no bin.
    lines = [*map(Harmonic._make, rro[1:].tolist()), *(line for line in follow if line.spin % 2 == 0)]
    rows = {line: row for row, line in enumerate(dict.fromkeys(lines))}
    return _Wanted(rro, np.array([*rows], dtype=np.int64).reshape(-1, 3), [*map(rows.get, follow)])


@lru_cache(maxsize=64)
def _reaches(orders: tuple[int, int, int], size: int) -> Integers:
    """Ever higher multiples of the orders to search. The widest search costs about as much as a lattice."""
    turning, standing, spin = orders
    multiples = [
        m for m in (1, 2, 4, 16, 64, 256) if m <= 2 or (1 + m * turning) * (1 + m * spin) <= size / 4
    ]
    return np.minimum([(m * turning, m * standing + 1, m * spin) for m in multiples], size // 2)


class _Search:
    """The lines of one direction, as far as the lattices so far have settled them."""

    def __init__(self, wanted: _Wanted, floor: float) -> None:
        self._wanted, self._floor = wanted, floor
        self._names, self._values = wanted.harmonics, np.zeros(len(wanted.harmonics), complex)
        self._cut = self._rest = 0.0
        self.converged = False

    def update(self, lattices: Lattices, transforms: Transforms, reaches: Integers) -> None:
        if not self.converged:
            self._cut = cut = choose_cut(lattices[0], transforms[0], self._wanted.rro[1:], self._floor)
            names = name_peaks(lattices, transforms, self._names, self._values, cut, reaches)
            self._names, self._values, self._rest, self.converged = confirm(
                lattices, transforms, names, len(self._wanted.harmonics), cut
            )

    def lines(self) -> Lines:
        amplitudes = 2 * np.abs(self._values)
        listed = (-amplitudes).argsort()[: np.count_nonzero(amplitudes >= 2 * self._cut)]
        moving = amplitudes[self._names[:, 1:].any(axis=1)]
        return Lines(
            self._names[listed],
            amplitudes[listed],
            float(moving.max(initial=0)),
            [0.0 if row is None else amplitudes.item(row) for row in self._wanted.followed_rows],
            math.sqrt(moving @ moving / 2 + self._rest),
            self.converged,
        )
