"""Exact lines and long-run rms, from the motion as a function of shaft, cage and spin angle. SI units.

A line is a Fourier coefficient in those three angles. It needs no record in time, so it does not matter how
close two frequencies are. RRO is the part that depends on the shaft angle alone.
"""

import math
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.fft import rfft

from schemas.arrays import Complexes, Floats, Integers
from schemas.nrro.bearing import Direction
from solvers.common.reporter import Tick, no_tick
from solvers.nrro.model.kinematics import Harmonic
from solvers.nrro.model.lattice import (
    Lattice,
    Lattices,
    Transforms,
    choose_threshold,
    confirm_lines,
    identify_peaks,
    read_coefficients,
)
from solvers.nrro.model.motion import ContactRange, X, Y, Z, solve_motion
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.waves import HighestOrders, Waves

_SMALLEST_LATTICE = 2**10
_LARGEST_LATTICE = 2**20
_MOST_ROUNDS = 14  # enough to double from the smallest lattice to the largest, and to try that twice
# A search on lattices from this size up takes up to 130 MB, so only two run at a time.
_HEAVY_LATTICE = 2**17
_HEAVY_SEARCHES = threading.BoundedSemaphore(2)


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines worth reporting in one direction, strongest first. Amplitudes are zero to peak, in m."""

    harmonics: Integers
    """Shape (lines, 3)."""
    amplitudes: Floats
    strongest_nrro: float
    followed: list[float]
    """The amplitudes of the lines that the caller asked to follow, however weak."""
    nrro_rms: float
    converged: bool

    def above(self, least_amplitude: float = 0) -> list[Harmonic]:
        return [*map(Harmonic._make, self.harmonics[self.amplitudes >= least_amplitude].tolist())]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Both directions, and what the lattices showed of the contacts."""

    radial: Lines
    axial: Lines
    rro: Complexes
    """Shape (3, orders): in x, y and z, the coefficient of `exp(i n · shaft angle)`. n = 0 is the mean."""
    contact: ContactRange

    def lines_above(self, share: float) -> dict[Direction, list[Harmonic]]:
        """Lines over this share of their direction's strongest NRRO line, or of a tenth of the other's."""
        radial = self.radial.strongest_nrro
        axial = self.axial.strongest_nrro
        return {
            "radial": self.radial.above(share * max(radial, axial / 10)),
            "axial": self.axial.above(share * max(axial, radial / 10)),
        }


def find_spectrum(
    bearing: PreloadedBearing, waves: Waves, follow: Sequence[Harmonic] = (), tick: Tick = no_tick
) -> Spectrum:
    """Solve the motion on ever finer lattices, until the last three agree on every line worth reporting.

    Args:
        bearing: One bearing.
        waves: Its errors of form.
        follow: Lines to measure however weak they are.
        tick: Called between pieces of work.
    """
    orders = waves.highest_orders
    required = _required_lines(orders.rotating_ring, tuple(follow))
    searches = {axis: _LineSearch(required, waves.noise_floor) for axis in (X, Z)}
    recent = _RecentLattices()
    contact = ContactRange()
    size = _first_size(waves)
    with ExitStack() as held:
        for round_number in range(_MOST_ROUNDS):
            lattice = _lattices(size)[round_number]
            motion = solve_motion(bearing, waves, lattice.angle_steps, tick)
            contact |= motion.contact
            recent.add(lattice, motion.position)
            if not recent.is_full:
                continue
            bounds = _search_bounds(orders, size)
            for axis, search in searches.items():
                tick()
                search.update(recent.lattices(), recent.transforms(axis), bounds)
            if all(search.converged for search in searches.values()):
                break
            if 2 * size == _HEAVY_LATTICE:
                held.enter_context(_HEAVY_SEARCHES)
            size = min(2 * size, _LARGEST_LATTICE)
    rro = np.array([recent.coefficients(axis, required.rro) for axis in (X, Y, Z)])
    return Spectrum(searches[X].lines(), searches[Z].lines(), rro, contact)


def rro_harmonics(rotating_order: int) -> Integers:
    """Shape (lines, 3): the mean, and every multiple of the shaft speed that can be noticed.

    The contacts' nonlinearity doubles the rotating ring's highest order. Sixteen more are a margin.
    """
    count = 2 * rotating_order + 17 if rotating_order else 1
    return np.outer(np.arange(count), [1, 0, 0])


def _first_size(waves: Waves) -> int:
    """Eight points to the shortest wave. Many waves have many mixtures, which need room to fall apart."""
    for_mixtures = 256 * min(len(waves.harmonics), 64)
    least = max(_SMALLEST_LATTICE, 8 * max(waves.highest_orders), for_mixtures)
    return 2 ** math.ceil(math.log2(least))


class _RecentLattices:
    """The last three lattices, newest first, with the motion's transform on each."""

    def __init__(self) -> None:
        self._lattices: deque[Lattice] = deque(maxlen=3)
        self._transforms: deque[Complexes] = deque(maxlen=3)

    def add(self, lattice: Lattice, position: Floats) -> None:
        self._lattices.appendleft(lattice)
        self._transforms.appendleft(rfft(position, norm="forward"))

    @property
    def is_full(self) -> bool:
        return len(self._lattices) == 3

    def lattices(self) -> Lattices:
        newest, earlier, oldest = self._lattices
        return newest, earlier, oldest

    def transforms(self, axis: int) -> Transforms:
        newest, earlier, oldest = self._transforms
        return newest[axis], earlier[axis], oldest[axis]

    def coefficients(self, axis: int, harmonics: Integers) -> Complexes:
        coefficients, _, _ = read_coefficients(self.lattices(), self.transforms(axis), harmonics)
        return coefficients


@dataclass(frozen=True, eq=False)
class _RequiredLines:
    """The lines that are measured however weak they are."""

    rro: Integers
    """The mean, and then the RRO."""
    harmonics: Integers
    """The RRO, and then the followed lines."""
    followed_rows: list[int | None]
    """The row of each followed line in `harmonics`, or None for one that cannot occur."""


# The points of a sweep share what is cached here. Making it holds the GIL, which would stall their threads.
@cache
def _lattices(size: int) -> list[Lattice]:
    """One for each round."""
    random = np.random.default_rng(0)
    return [Lattice.draw(size, random) for _ in range(_MOST_ROUNDS)]


@lru_cache(maxsize=16)
def _required_lines(rotating_order: int, follow: tuple[Harmonic, ...]) -> _RequiredLines:
    rro = rro_harmonics(rotating_order)
    # An odd order of spin never occurs, and has no bin.
    possible = [line for line in follow if line.spin % 2 == 0]
    lines = dict.fromkeys([*map(Harmonic._make, rro[1:].tolist()), *possible])
    rows = {line: row for row, line in enumerate(lines)}
    return _RequiredLines(
        rro=rro,
        harmonics=np.array([*rows], dtype=np.int64).reshape(-1, 3),
        followed_rows=[rows.get(line) for line in follow],
    )


@lru_cache(maxsize=64)
def _search_bounds(orders: HighestOrders, size: int) -> Integers:
    """Ever higher multiples of the orders to search. The widest search costs about as much as a lattice."""
    bounds = []
    for multiple in (1, 2, 4, 16, 64, 256):
        rotating = multiple * orders.rotating_ring
        spin = multiple * orders.balls
        if multiple <= 2 or (1 + rotating) * (1 + spin) <= size / 4:
            bounds.append((rotating, multiple * orders.standing_ring + 1, spin))
    return np.minimum(bounds, size // 2)


class _LineSearch:
    """The lines of one direction, as far as the lattices so far have shown them."""

    def __init__(self, required: _RequiredLines, noise_floor: float) -> None:
        self._required = required
        self._noise_floor = noise_floor
        self._harmonics = required.harmonics
        self._coefficients = np.zeros(len(required.harmonics), complex)
        self._threshold = 0.0
        self._remaining_mean_square = 0.0
        self.converged = False

    def update(self, lattices: Lattices, transforms: Transforms, search_bounds: Integers) -> None:
        if self.converged:
            return
        self._threshold = choose_threshold(
            lattices[0], transforms[0], self._required.rro[1:], self._noise_floor
        )
        candidates = identify_peaks(
            lattices, transforms, self._harmonics, self._coefficients, self._threshold, search_bounds
        )
        self._harmonics, self._coefficients, self._remaining_mean_square, self.converged = confirm_lines(
            lattices, transforms, candidates, len(self._required.harmonics), self._threshold
        )

    def lines(self) -> Lines:
        amplitudes = 2 * np.abs(self._coefficients)
        listed = (-amplitudes).argsort()[: np.count_nonzero(amplitudes >= 2 * self._threshold)]
        nrro = amplitudes[self._harmonics[:, 1:].any(axis=1)]
        return Lines(
            harmonics=self._harmonics[listed],
            amplitudes=amplitudes[listed],
            strongest_nrro=float(nrro.max(initial=0)),
            followed=[0.0 if row is None else amplitudes.item(row) for row in self._required.followed_rows],
            nrro_rms=math.sqrt(nrro @ nrro / 2 + self._remaining_mean_square),
            converged=self.converged,
        )
