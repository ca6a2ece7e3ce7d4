"""Where the hum of the mains may be in a spectrum."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats

_MAINS_HZ = (50.0, 60.0)
_TOLERANCE = 0.004  # large grids keep within 0.2 Hz of their frequency nearly all the time
# The chance that a trace has each harmonic. Rectifiers give the second and the sixth, and iron the odd ones.
_CHANCES = (0.3, 0.15, 0.15, 0.03, 0.05, 0.03, 0.03)
_CHANCE_BESIDE_FUNDAMENTAL = 0.1
_HIGHEST_HARMONIC = 40


class Hum(NamedTuple):
    """One place where hum may be. Frequencies are in cycles a record."""

    frequency: float
    half_width: float
    chance: float


def hum_densities(frequencies: Floats, duration_s: float, blur: float = 0.0) -> Floats:
    """For each line, the expected number of hum lines per bin at its place. It is 0 where none can be.

    Args:
        frequencies: Of all lines of the trace, in cycles a record.
        duration_s: The length of the record.
        blur: How uncertain a frequency in Hz is, relative to itself. A wandering speed adds to it.
    """
    densities = np.zeros(len(frequencies))
    for hum in _places(frequencies.tolist(), duration_s, blur):
        inside = np.abs(frequencies - hum.frequency) <= hum.half_width
        densities[inside] += hum.chance / (2 * hum.half_width)
    return densities


def _places(frequencies: Sequence[float], duration_s: float, blur: float) -> list[Hum]:
    places = []
    for mains_hz in _MAINS_HZ:
        nominal = mains_hz * duration_s
        width = nominal * (_TOLERANCE + blur)
        places += [
            Hum(harmonic * nominal, harmonic * width + 0.1, chance)
            for harmonic, chance in enumerate(_CHANCES, 1)
        ]
        # A line at the mains frequency itself shows exactly where its higher harmonics would be.
        for seen in (frequency for frequency in frequencies if abs(frequency - nominal) <= width):
            places += [
                Hum(harmonic * seen, 0.1 + harmonic * (0.01 + seen * blur), _CHANCE_BESIDE_FUNDAMENTAL)
                for harmonic in range(2, _HIGHEST_HARMONIC + 1)
            ]
    return places
