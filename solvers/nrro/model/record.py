"""The motion in time: a record that suits the lines, with its RRO taken out by origin. SI units."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from schemas import Notice
from schemas.nrro import RunoutSampling
from schemas.nrro.simulate import MAX_STEPS
from solvers.common.errors import SolverError
from solvers.common.reporter import Tick
from solvers.nrro.model.kinematics import Harmonic, Rates
from solvers.nrro.model.motion import AngleSteps, Contact, solve_motion
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.spectrum import Spectrum
from solvers.nrro.model.waves import Waves

_USUAL_REVOLUTIONS = 64
_USUAL_MOST_STEPS = 2**18
_SAMPLES_A_CYCLE = 8
_BEATS_TO_SEPARATE = 2  # the half width of a Hann window's main lobe


@dataclass(frozen=True, eq=False)
class Record:
    """`nrro[xyz, revolution, sample]` and `rro[xyz, sample]`, about the mean position."""

    nrro: NDArray[np.float64]
    rro: NDArray[np.float64]
    contact: Contact
    notices: list[Notice]

    @property
    def revolutions(self) -> int:
        return self.nrro.shape[1]

    @property
    def samples_per_revolution(self) -> int:
        return self.nrro.shape[2]


def record(
    bearing: PreloadedBearing,
    waves: Waves,
    spectrum: Spectrum,
    rates: Rates,
    asked: RunoutSampling,
    tick: Tick,
) -> Record:
    """Run the bearing from the instant when all three angles are zero."""
    strong = spectrum.lines_above(0.05)
    major = sorted({*strong["radial"], *strong["axial"]}, key=lambda line: abs(line.cycles(rates)))
    highest = max((abs(line.cycles(rates)) for line in major), default=1.0)
    faintest = np.abs(np.vstack([spectrum.radial.harmonics, spectrum.axial.harmonics]) @ rates).max(initial=1)
    samples = asked.samples_per_revolution or _default_samples(highest, faintest, asked.revolutions)
    if samples <= 2 * highest:
        raise _aliasing(major[-1].label(rates) if major else "fr", highest, asked)
    gap, pair = _closest_pair(major, rates)
    wanted = _power_of_two(max(_USUAL_REVOLUTIONS, 2 * _BEATS_TO_SEPARATE / gap))
    revolutions = asked.revolutions or min(wanted, max(_USUAL_MOST_STEPS // samples, 16))
    motion, contact = solve_motion(
        bearing, waves, AngleSteps(np.zeros(3), np.array(rates) / samples, samples * revolutions), tick
    )
    rro, nrro = rro_waveform(spectrum, samples), motion.reshape(3, revolutions, samples)
    nrro -= (rro + spectrum.rro[:, :1].real)[:, None, :]
    notices = _separation_notices(gap, pair, revolutions, asked)
    if samples <= 2 * faintest and asked.samples_per_revolution:
        detail = (
            f"Weak lines up to {faintest:.3g} cycles a revolution alias in the time signal and its spectrum. "
            "The listed lines and the rms are not affected."
        )
        notices.append(Notice(code="weak_lines_aliased", detail=detail))
    return Record(nrro, rro, contact, notices)


def rro_waveform(spectrum: Spectrum, samples: int) -> NDArray[np.float64]:
    """`rro[xyz, sample]` over one turn of the shaft."""
    folded = np.zeros((3, samples), complex)
    np.add.at(folded.T, np.arange(1, spectrum.rro.shape[1]) % samples, spectrum.rro[:, 1:].T)
    return 2 * np.fft.ifft(folded, norm="forward").real


def _power_of_two(least: float) -> int:
    return 2 ** math.ceil(math.log2(least))


def _default_samples(highest: float, faintest: float, revolutions: int | None) -> int:
    ample = _power_of_two(max(32, _SAMPLES_A_CYCLE * highest, 2.5 * faintest))
    return min(ample, MAX_STEPS // (revolutions or 16))


def _closest_pair(rising: list[Harmonic], rates: Rates) -> tuple[float, str]:
    """The least gap in cycles a revolution, and its ends. A slow line is close to standstill."""
    if not rising:
        return math.inf, ""
    cycles = [0.0, *(abs(line.cycles(rates)) for line in rising)]
    gap, upper = min((high - low, index) for index, (low, high) in enumerate(pairwise(cycles)))
    lower = rising[upper - 1].label(rates) if upper else "zero frequency"
    return max(gap, 1e-12), f"{rising[upper].label(rates)} from {lower}"


def _separation_notices(gap: float, pair: str, revolutions: int, asked: RunoutSampling) -> list[Notice]:
    needed = math.ceil(_BEATS_TO_SEPARATE / gap)
    effect = (
        "The lines and the long-run rms hold, but the peak to peak and any one record depend on their phase."
    )
    if asked.revolutions and revolutions < needed:
        detail = f"{revolutions} revolution(s) cannot separate {pair}; that takes {needed:.6g}. {effect}"
        return [Notice(code="record_too_short", detail=detail)]
    if revolutions * gap < 1:
        detail = f"Separating {pair} takes {needed:.6g} revolutions; the record has {revolutions}. {effect}"
        return [Notice(code="lines_coincide", detail=detail)]
    return []


def _aliasing(label: str, cycles: float, asked: RunoutSampling) -> SolverError:
    needed = math.ceil(2.5 * cycles)
    advice = (
        f"Set sampling.samples_per_revolution to {needed} or more, or leave it out."
        if asked.samples_per_revolution
        else f"A record holds {MAX_STEPS} samples: ask for {max(MAX_STEPS // needed, 1)} revolutions at most."
    )
    return SolverError(
        code="aliasing",
        detail=f"The line {label}, at {cycles:.4g} cycles a revolution, would alias. {advice}",
    )
