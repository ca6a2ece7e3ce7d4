"""The motion in time: a record that suits the lines, with its RRO taken out by origin. SI units."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schemas import Notice
from schemas.arrays import Floats
from schemas.nrro import RunoutSampling
from schemas.nrro.sampling import MAX_STEPS, USUAL_REVOLUTIONS
from schemas.wording import counted
from solvers.common.errors import SolverError
from solvers.common.reporter import Tick
from solvers.nrro.model.kinematics import Harmonic, Rates
from solvers.nrro.model.motion import AngleSteps, ContactRange, solve_motion
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.spectrum import Spectrum
from solvers.nrro.model.waves import Waves

_STRONG_SHARE = 0.05  # of the strongest line; the record must hold and separate lines above this
_USUAL_MOST_STEPS = 2**18
_FEWEST_REVOLUTIONS = 16
_FEWEST_SAMPLES = 32
_SAMPLES_A_STRONG_CYCLE = 8  # a sampled peak is then within 8% of the true one
_SAMPLES_A_WEAK_CYCLE = 2.5  # a margin over the two at which a line aliases
_BEATS_TO_SEPARATE = 2  # the half width of a Hann window's main lobe


@dataclass(frozen=True, eq=False)
class Record:
    """x, y and z in m, about the mean position."""

    nrro: Floats
    """Shape (3, revolutions, samples)."""
    rro: Floats
    """Shape (3, samples)."""
    contact: ContactRange
    notices: list[Notice]

    @property
    def revolutions(self) -> int:
        return self.nrro.shape[1]

    @property
    def samples_per_revolution(self) -> int:
        return self.nrro.shape[2]


class _ClosestLines(NamedTuple):
    gap: float
    """In cycles a revolution."""
    names: str


def simulate_record(
    bearing: PreloadedBearing,
    waves: Waves,
    spectrum: Spectrum,
    rates: Rates,
    sampling: RunoutSampling,
    tick: Tick,
) -> Record:
    """Run the bearing from the instant when all three angles are zero.

    What `sampling` leaves open is chosen from the `spectrum`: samples for its highest line, and revolutions
    to separate its closest ones.
    """
    by_direction = spectrum.lines_above(_STRONG_SHARE)
    strong = sorted(
        {*by_direction["radial"], *by_direction["axial"]}, key=lambda line: abs(line.cycles(rates))
    )
    highest_strong = abs(strong[-1].cycles(rates)) if strong else 1.0
    listed = np.vstack([spectrum.radial.harmonics, spectrum.axial.harmonics])
    highest_listed = np.abs(listed @ rates).max(initial=1)

    samples = sampling.samples_per_revolution or _default_samples(highest_strong, highest_listed, sampling)
    if samples <= 2 * highest_strong:
        raise _aliasing_error(strong[-1].label(rates) if strong else "fr", highest_strong, sampling)
    closest = _closest_lines(strong, rates)
    revolutions = sampling.revolutions or _default_revolutions(closest.gap, samples)

    angles = AngleSteps(start=np.zeros(3), step=np.array(rates) / samples, steps=samples * revolutions)
    motion = solve_motion(bearing, waves, angles, tick)
    rro = rro_waveform(spectrum, samples)
    mean_position = spectrum.rro[:, :1].real
    nrro = motion.position.reshape(3, revolutions, samples)
    nrro -= (rro + mean_position)[:, None, :]

    notices = _separation_notices(closest, revolutions, sampling)
    if sampling.samples_per_revolution and samples <= 2 * highest_listed:
        detail = (
            f"Weak lines reach {highest_listed:.3g} cycles a revolution, so they alias in the time signal "
            "and its spectrum. The listed lines and the rms are not affected."
        )
        notices.append(Notice(code="weak_lines_aliased", detail=detail))
    return Record(nrro, rro, motion.contact, notices)


def rro_waveform(spectrum: Spectrum, samples: int) -> Floats:
    """Shape (3, samples): the RRO in x, y and z over one turn of the shaft, in m."""
    orders = np.arange(1, spectrum.rro.shape[1])
    folded = np.zeros((3, samples), complex)
    np.add.at(folded.T, orders % samples, spectrum.rro[:, 1:].T)
    return 2 * np.fft.ifft(folded, norm="forward").real


def _power_of_two(least: float) -> int:
    return 2 ** math.ceil(math.log2(least))


def _default_samples(highest_strong: float, highest_listed: float, sampling: RunoutSampling) -> int:
    needed = max(
        _FEWEST_SAMPLES, _SAMPLES_A_STRONG_CYCLE * highest_strong, _SAMPLES_A_WEAK_CYCLE * highest_listed
    )
    return min(_power_of_two(needed), MAX_STEPS // (sampling.revolutions or _FEWEST_REVOLUTIONS))


def _default_revolutions(gap: float, samples: int) -> int:
    needed = max(USUAL_REVOLUTIONS, 2 * _BEATS_TO_SEPARATE / gap)
    return min(_power_of_two(needed), max(_USUAL_MOST_STEPS // samples, _FEWEST_REVOLUTIONS))


def _closest_lines(rising: list[Harmonic], rates: Rates) -> _ClosestLines:
    """The two neighbours that are hardest to separate. The slowest line's neighbour is zero frequency."""
    if not rising:
        return _ClosestLines(math.inf, "")
    cycles = [0.0, *(abs(line.cycles(rates)) for line in rising)]
    gaps = [high - low for low, high in pairwise(cycles)]
    upper = gaps.index(min(gaps))
    lower_name = rising[upper - 1].label(rates) if upper else "zero frequency"
    return _ClosestLines(max(gaps[upper], 1e-12), f"{rising[upper].label(rates)} from {lower_name}")


def _separation_notices(closest: _ClosestLines, revolutions: int, sampling: RunoutSampling) -> list[Notice]:
    needed = math.ceil(_BEATS_TO_SEPARATE / closest.gap)
    detail = (
        f"A record of {counted(revolutions, 'revolution')} cannot separate {closest.names}. That needs "
        f"{needed:.6g} revolutions. The lines and the long-run rms are still right, but the peak-to-peak "
        "value depends on where the record starts."
    )
    if sampling.revolutions and revolutions < needed:
        return [Notice(code="record_too_short", detail=detail)]
    if revolutions * closest.gap < 1:
        return [Notice(code="lines_coincide", detail=detail)]
    return []


def _aliasing_error(label: str, cycles: float, sampling: RunoutSampling) -> SolverError:
    needed = math.ceil(_SAMPLES_A_WEAK_CYCLE * cycles)
    if sampling.samples_per_revolution:
        advice = f"Set sampling.samples_per_revolution to {needed} or more, or leave it out."
    else:
        most_revolutions = max(MAX_STEPS // needed, 1)
        advice = f"A record holds {MAX_STEPS} samples, so ask for {most_revolutions} revolutions at most."
    return SolverError(
        code="aliasing",
        detail=f"The line {label}, at {cycles:.4g} cycles a revolution, needs more samples. {advice}",
    )
