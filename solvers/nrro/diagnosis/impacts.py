"""The signs of a local defect, such as a pit, which every passing ball strikes."""

from collections import defaultdict

import numpy as np

from solvers.nrro.diagnosis.candidates import Family, centre_of, family_of, multiple_of
from solvers.nrro.model.kinematics import Harmonic, Rates
from solvers.signals.line_search import FoundLines
from solvers.signals.periodogram import Periodogram

_FEWEST_MULTIPLES = 6  # waviness fades before this
_PROMINENT = 20  # times the power of the neighbouring bins; in noise, 1 bin in 10⁵ is
_PROMINENT_OVERTONE = 8


def families_with_many_multiples(names: list[Harmonic | None], ball_count: int) -> set[Family]:
    """Regular impacts give a long row of lines, at the multiples of a pass frequency."""
    multiples: dict[Family, set[float]] = defaultdict(set)
    for name in names:
        if name and not name.repeatable and centre_of(name) == name:
            multiples[family_of(name)].add(multiple_of(name, ball_count))
    return {family for family, found in multiples.items() if len(found) >= _FEWEST_MULTIPLES}


def families_in_envelope(
    found: FoundLines, speeds: Rates, ball_count: int, tolerance: float, highest: float
) -> set[Family]:
    """Impacts at slightly uneven times give noise, not lines, but the power of that noise has their rhythm.

    This is the squared envelope spectrum (Randall and Antoni, "Rolling element bearing diagnostics").

    Args:
        found: Its residual is the noise.
        speeds: Of the shaft, the cage and the spin, in cycles a record.
        ball_count: Z.
        tolerance: How far a pass frequency may be from where `speeds` put it, relative to itself.
        highest: The highest frequency that the samples hold.
    """
    passes = {
        Family.STANDING_RACE: ball_count * speeds.cage,
        Family.TURNING_RACE: ball_count * (speeds.shaft - speeds.cage),
        Family.BALL: 2 * speeds.spin,
    }
    power = np.gradient(found.residual) ** 2  # the slope brings out the ringing of an impact
    spectrum = Periodogram.of(
        found.times, power - power.mean(), min(2.5 * max(passes.values()) + 32, highest)
    )
    # An error of timing makes noise that follows the shaft, so its multiples are no evidence.
    peaks = [
        peak
        for peak in spectrum.peaks(speeds.shaft)
        if abs(peak.frequency - speeds.shaft * round(peak.frequency / speeds.shaft)) > 1
    ]
    overtones = np.array([peak.frequency for peak in peaks if peak.prominence > _PROMINENT_OVERTONE])
    for peak in peaks:
        if peak.prominence > _PROMINENT and np.any(np.abs(overtones - 2 * peak.frequency) < 1):
            near = {family for family, at in passes.items() if abs(peak.frequency / at - 1) <= tolerance}
            return near if len(near) == 1 else set()
    return set()
