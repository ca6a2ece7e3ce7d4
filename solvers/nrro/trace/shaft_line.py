"""Which line of a spectrum is the shaft. Frequencies are in cycles a record, also called bins.

Each strong line may be the shaft or one of its harmonics. Each such guess gets its odds against the view
that no line belongs to the shaft. The constants are rough chances: only their orders of magnitude matter.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.nrro.trace.mains import hum_densities
from solvers.nrro.trace.samples import Trace
from solvers.signals.periodogram import Peak, Periodogram
from solvers.signals.phase import follow_line

FEWEST_REVOLUTIONS = 3.5
FARTHEST_FROM_NOMINAL = 5
"""A stated speed is never taken to be wrong by more than this factor."""
_HIGHEST_HARMONIC = 8
_MOST_PEAKS = 16
_MOST_FOLLOWED = 4
_PROOF_OF_LINE = 24  # points of steady amplitude
_PROMINENT = 12
_WEAKEST = 0.02  # of the strongest line

_OTHER_LINES = 0.5  # expected for each e-fold of frequency, from the bearings and the surroundings
_WRONG_NOMINAL = 0.01  # chance for each e-fold of speed outside the tolerance
_UNKNOWN_SPEED = 0.2  # the same, when no speed is stated
_HARMONIC_ODDS = (10.0, 1.5, 1.0, 0.5, 0.4, 0.3, 0.2, 0.2)  # that a trace shows orders 1 to 8
_STRONGEST_MATCH = 30  # one match proves no more than this: whirl can be at exactly half the speed
_NO_FIRST_ORDER = 0.1
_LARGEST_HUM_NM = 100
_USUAL_NRRO_NM = 10  # the further a line is above this, the likelier it is the centring of the target
_LARGEST_OTHER_LINE_NM = 500  # a smaller line could also be whirl, or a lobe of the target
_CONVINCING = 20
_CLOSE_RIVAL = 0.1


class Nominal(NamedTuple):
    """The stated speed, in cycles a record."""

    revolutions: float
    tolerance: float
    """Relative."""
    may_be_wrong: bool = True

    def allows(self, revolutions: float) -> bool:
        return abs(revolutions / self.revolutions - 1) <= 1.05 * self.tolerance


class Line(NamedTuple):
    frequency: float
    amplitude_nm: float
    peak: Peak


@dataclass(frozen=True)
class ShaftGuess:
    """The shaft turns `line.frequency / order` times in the record."""

    line: Line
    order: int
    odds: float

    @property
    def revolutions(self) -> float:
        return self.line.frequency / self.order


class ShaftChoice(NamedTuple):
    chosen: ShaftGuess | None
    rival: ShaftGuess | None
    """Another speed that the trace does not rule out. It is `chosen` itself if that rests on very little."""


class _Harmonic(NamedTuple):
    order: int
    line_index: int
    """Of the strongest line that matches it."""
    width: float
    """How many bins a line may be from it, and still match."""


def clear_lines(
    trace: Trace, times: Floats, values: Floats, nominal: Nominal | None, dominant: float | None
) -> list[Line]:
    """The strongest peaks that are lines and not noise: each is sharp, or has a steady amplitude.

    Args:
        trace: Gives the sampling, and the kind of reading.
        times: From −1/2 to 1/2, shape (n,).
        values: The readings without their offset and trend, shape (n,).
        nominal: The stated speed.
        dominant: The frequency of a line that outweighs all others, if there is one.

    Returns:
        The lines, strongest first. A very weak one is kept only near the stated speed.
    """
    lowest, highest = search_band(trace, nominal, dominant)
    spectrum = Periodogram.of(times, values, min(max(highest, 64), trace.nyquist))
    peaks = _without_side_lobes(spectrum.peaks(lowest))
    sharp = np.array([peak.frequency for peak in peaks if peak.prominence > _PROMINENT] or [0.0])
    found = [
        Line(
            peak.frequency,
            peak.amplitude / (2 * math.pi * peak.frequency / trace.duration) ** trace.derivative,
            peak,
        )
        for peak in peaks
    ]
    lines: list[Line] = []
    tries = 0
    for line in sorted(found, key=lambda line: -line.amplitude_nm):
        is_expected = nominal is not None and nominal.allows(line.frequency)
        if lines and line.amplitude_nm < _WEAKEST * lines[0].amplitude_nm and not is_expected:
            continue
        noise = spectrum.noise_at(line.frequency, sharp, FEWEST_REVOLUTIONS, clearance=2.5)
        is_dominant = dominant is not None and abs(line.frequency - dominant) < 0.5
        is_clear = is_dominant or line.peak.amplitude**2 > noise.multiple * noise.power
        if line.peak.prominence <= _PROMINENT or not is_clear:
            tries += 1
            step = trace.interval / trace.duration
            count = (
                follow_line(times, values, line.frequency, step, _PROOF_OF_LINE)
                if tries <= _MOST_FOLLOWED
                else None
            )
            if count is None:
                continue
            line = line._replace(frequency=trace.over_record(count(times[[0, -1]])))
        if line.frequency >= lowest and all(abs(line.frequency - other.frequency) > 1 for other in lines):
            lines.append(line)
    return lines


def search_band(trace: Trace, nominal: Nominal | None, dominant: float | None) -> tuple[float, float]:
    """The lowest and highest frequency for `clear_lines`. `dominant` is a line that outweighs all others."""
    lowest = max(FEWEST_REVOLUTIONS, nominal.revolutions / FARTHEST_FROM_NOMINAL if nominal else 0)
    known = max(nominal.revolutions if nominal else 0, dominant or 0)
    return lowest, (_HIGHEST_HARMONIC + 0.5) * known if known else trace.nyquist


def choose_shaft(lines: list[Line], nominal: Nominal | None, trace: Trace) -> ShaftChoice:
    """The likeliest speed among `lines`, which come strongest first, and a rival if there is one."""
    frequencies = np.array([line.frequency for line in lines])
    could_be_hum = np.array([line.amplitude_nm < _LARGEST_HUM_NM for line in lines], bool)
    by_chance = _OTHER_LINES / frequencies + could_be_hum * hum_densities(frequencies, trace.duration)
    guesses = [
        ShaftGuess(line, order, _odds(index, order, lines, by_chance, nominal))
        for index, line in enumerate(lines)
        for order in range(1, _HIGHEST_HARMONIC + 1)
        if FEWEST_REVOLUTIONS <= line.frequency / order <= trace.nyquist / 1.9
    ]
    guesses.sort(key=lambda guess: -guess.odds)
    if not guesses or guesses[0].odds < 2:
        return ShaftChoice(None, None)
    best = guesses[0]
    if best.odds >= _CONVINCING:
        others = (guess for guess in guesses if abs(guess.revolutions - best.revolutions) > 1)
        rival = next((one for one in others if one.odds > _CLOSE_RIVAL * best.odds), None)
        if rival or (nominal and nominal.allows(best.revolutions)):
            return ShaftChoice(best, rival)
        is_small = best.line.amplitude_nm < _LARGEST_OTHER_LINE_NM
        if is_small and not _harmonics(best.revolutions, best.order, lines):
            return ShaftChoice(best, best)
        return ShaftChoice(best, _slower_shaft(best, guesses, lines))
    if nominal is None:
        return ShaftChoice(best, best)
    if nominal.allows(best.revolutions) and best.order == 1:
        return ShaftChoice(best, None)
    return ShaftChoice(None, best)


def _slower_shaft(best: ShaftGuess, guesses: list[ShaftGuess], lines: list[Line]) -> ShaftGuess | None:
    """A line at a whole fraction of the best speed. The best may then be a lobe of a well centred target.

    One line at half the speed is not enough, because whirl can be there.
    """
    for guess in guesses:
        lobes = round(best.revolutions / guess.revolutions)
        if guess.order > 1 or not 2 <= lobes <= _HIGHEST_HARMONIC:
            continue
        orders = [harmonic.order for harmonic in _harmonics(guess.revolutions, guess.order, lines)]
        if lobes in orders and (lobes > 2 or any(order % 2 for order in orders)):
            return guess
    return None


def _harmonics(revolutions: float, order: int, lines: list[Line]) -> list[_Harmonic]:
    """The higher orders that have a line, for a speed that was read from a line of this `order`."""
    found = []
    for harmonic in range(order + 1, _HIGHEST_HARMONIC + 1):
        width = 0.2 + 0.05 * harmonic / order + 2e-4 * harmonic * revolutions
        matches = [i for i, line in enumerate(lines) if abs(line.frequency - harmonic * revolutions) < width]
        if matches:
            found.append(_Harmonic(harmonic, matches[0], width))
    return found


def _odds(anchor: int, order: int, lines: list[Line], by_chance: Floats, nominal: Nominal | None) -> float:
    """The odds that `lines[anchor]` is the lowest order of the shaft that the trace shows."""
    revolutions = lines[anchor].frequency / order
    expected = nominal is not None and nominal.allows(revolutions)
    odds = _HARMONIC_ODDS[order - 1] * _speed_density(revolutions, nominal) / order / by_chance[anchor]
    for harmonic in _harmonics(revolutions, order, lines):
        surprise = min(1 / (2 * harmonic.width * by_chance[harmonic.line_index]), _STRONGEST_MATCH)
        odds *= max(_HARMONIC_ODDS[harmonic.order - 1] * surprise, 1)
    if order > 1:
        return float(odds * _NO_FIRST_ORDER ** (1 if expected or nominal is None else 2))
    # The centring of the target is usually the largest motion by far.
    share = lines[anchor].amplitude_nm / lines[0].amplitude_nm
    size = min(max(lines[anchor].amplitude_nm / _USUAL_NRRO_NM, 1), 300)
    return float(odds * size * share ** (1 if expected else 2))


def _speed_density(revolutions: float, nominal: Nominal | None) -> float:
    """The chance per bin of this speed, before the trace is seen."""
    if nominal is None:
        return _UNKNOWN_SPEED / revolutions
    if nominal.allows(revolutions):
        return 1 / (2 * max(nominal.tolerance, 0.01) * nominal.revolutions)
    within_reach = abs(math.log(revolutions / nominal.revolutions)) < math.log(FARTHEST_FROM_NOMINAL)
    return _WRONG_NOMINAL / revolutions if nominal.may_be_wrong and within_reach else 0.0


def _without_side_lobes(peaks: list[Peak]) -> list[Peak]:
    """Without the much lower peaks beside a higher one: its side lobes, or the sidebands of its wander."""
    kept: list[Peak] = []
    for peak in peaks:
        if not any(
            abs(peak.frequency - other.frequency) < max(4, 0.05 * other.frequency)
            and peak.amplitude < 0.1 * other.amplitude
            for other in kept
        ):
            kept.append(peak)
        if len(kept) == _MOST_PEAKS:
            break
    return kept
