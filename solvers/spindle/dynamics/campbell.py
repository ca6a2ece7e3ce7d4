"""The Campbell diagram: modes followed over speed, and the speeds at which they meet the shaft's."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from schemas.arrays import Complexes, Floats, Integers
from solvers.spindle.dynamics.modes import LATERAL_ROOTS, Modes

CRITICAL_DAMPING_RATIO = 0.7
"""Near 1/√2 a resonance has no peak any more. A mode with this damping or more gives no critical speed."""

# Modes are followed in steps of at most this share of the whole range, and of the speed itself.
_RANGE_SHARE = 1 / 40
_SPEED_SHARE = 1 / 4
_FINEST_SHARE = 1 / 1000  # of the range; it ends the halving near zero speed
_SURELY_DAMPED = 0.95  # at both ends of one such step: the damping between them is then over the limit
_SPEED_TOLERANCE = 1e-9
_ORDERINGS = np.array([*itertools.permutations(range(LATERAL_ROOTS))])


class Crossing(NamedTuple):
    speed: float
    """In rad/s."""
    number: int
    damping_ratio: float


def fill_in(speeds: Floats) -> Floats:
    """The speeds in rising order, with as many more between them as are needed to follow the modes."""
    filled = np.unique(speeds)
    span = filled[-1] - filled[0]
    while True:
        longest = np.clip(_SPEED_SHARE * filled[1:], _FINEST_SHARE * span, _RANGE_SHARE * span)
        too_long = np.diff(filled) > np.maximum(longest, _SPEED_TOLERANCE * filled[-1])
        if not too_long.any():
            return filled
        filled = np.union1d(filled, (filled[:-1] + filled[1:])[too_long] / 2)


def number_modes(modes: Modes, known: tuple[Modes, Integers] | None = None) -> Integers:
    """Give each root a number from 1, which stays with its shape from one speed to the next.

    Args:
        modes: At rising speeds.
        known: The modes and numbers at a nearby temperature, from which those at the first speed are taken.
            Without them, the roots at the first speed are numbered by frequency, the axial one last.

    Returns:
        The shape of `modes.roots`.
    """
    roots = modes.roots[:, :LATERAL_ROOTS]
    numbers = np.full(modes.roots.shape, LATERAL_ROOTS + 1)
    if known is None:
        # Backward before forward where both have one frequency, and very damped roots last.
        frequencies = np.float32(np.abs(roots[0].imag))
        is_very_damped = modes.damping_ratios[0, :LATERAL_ROOTS] > _SURELY_DAMPED
        numbers[0, np.lexsort((roots[0].imag, frequencies, is_very_damped))] = 1 + np.arange(LATERAL_ROOTS)
    else:
        other, other_numbers = known
        (origins,) = _match(other.roots[:1, :LATERAL_ROOTS], other.shapes[:1], roots[:1], modes.shapes[:1])
        numbers[0, :LATERAL_ROOTS] = other_numbers[0, origins]
    for index, origins in enumerate(_match(roots[:-1], modes.shapes[:-1], roots[1:], modes.shapes[1:])):
        numbers[index + 1, :LATERAL_ROOTS] = numbers[index, origins]
    return numbers


def _match(old_roots: Complexes, old_shapes: Complexes, roots: Complexes, shapes: Complexes) -> Integers:
    """Shape (steps, 4): the old root that each new one comes from.

    Shapes are compared by the modal assurance criterion, weighted by mass. A forward and a backward mode can
    have the same shape, so the distance between the roots counts too.
    """
    assurance = np.abs(shapes @ old_shapes.conj().swapaxes(1, 2)) ** 2
    new = roots[:, :, None]
    old = old_roots[:, None, :]
    distance = np.abs(new - old) / (np.abs(new) + np.abs(old) + np.finfo(float).tiny)
    costs = 1 - assurance + distance
    totals = costs[:, np.arange(LATERAL_ROOTS), _ORDERINGS].sum(axis=-1)
    return _ORDERINGS[totals.argmin(axis=1)]


def critical_speeds(
    speeds: Floats, modes: Modes, numbers: Integers, modes_at: Callable[[float], Modes]
) -> list[Crossing]:
    """Where a lightly damped forward mode has the shaft's frequency, by rising speed.

    The highest of the frequencies, the second highest and so on are each continuous in speed, even where two
    modes cross. So each change of sign against the shaft's frequency is a true meeting, and is solved for.

    Args:
        speeds: Rising, in rad/s, from `fill_in`.
        modes: At those speeds.
        numbers: From `number_modes`.
        modes_at: Solves the spindle at one more speed.
    """
    ranking = modes.roots[:, :LATERAL_ROOTS].imag.argsort(axis=1)
    excesses = np.take_along_axis(modes.roots.imag, ranking, axis=1) - speeds[:, None]
    is_above = excesses > 0
    is_damped = np.take_along_axis(modes.damping_ratios, ranking, axis=1) > _SURELY_DAMPED
    candidates = (is_above[:-1] != is_above[1:]) & ~(is_damped[:-1] & is_damped[1:])

    def excess(speed: float, rank: int) -> float:
        # A second solve could round the other way, if a swept speed is itself a critical one.
        if speed in speeds:
            return excesses.item(np.searchsorted(speeds, speed), rank)
        return float(np.sort(modes_at(speed).roots[0, :LATERAL_ROOTS].imag)[rank]) - speed

    crossings = []
    for step, rank in np.argwhere(candidates).tolist():
        speed = brentq(excess, speeds[step], speeds[step + 1], args=(rank,), rtol=_SPEED_TOLERANCE)
        there = modes_at(speed)
        root = there.roots[0, :LATERAL_ROOTS].imag.argsort()[rank]
        damping_ratio = there.damping_ratios.item(0, root)
        if speed > 0 and damping_ratio < CRITICAL_DAMPING_RATIO:
            before = slice(step, step + 1)
            (origins,) = _match(
                modes.roots[before, :LATERAL_ROOTS],
                modes.shapes[before],
                there.roots[:, :LATERAL_ROOTS],
                there.shapes,
            )
            crossings.append(Crossing(speed, numbers.item(step, origins[root]), damping_ratio))
    return sorted(crossings)
