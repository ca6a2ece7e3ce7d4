"""The rotor's motion from the waviness of its ball bearings.

A ball that meets the height w pushes on the rotor with its Hertz stiffness times w, along its contact line.
Summed over the balls, that force is a set of lines, and each line drives the linear rotor at its frequency.

The two cages drift apart. So there are five independent angles: the shaft's, and the cage's and the balls'
spin in each bearing. Lines of different angles add in power. Only RRO, which depends on the shaft's angle
alone, adds with its phase across the two bearings.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.fft import ifft

from schemas.arrays import Booleans, Complexes, Floats, Integers
from solvers.nrro.model.kinematics import Harmonic
from solvers.nrro.model.motion import ContactRange
from solvers.nrro.model.waves import ball_phases
from solvers.spindle.bearings.ball_pair import BallRow, MountedBallPair
from solvers.spindle.bearings.coefficients import SHIFT, Motion
from solvers.spindle.dynamics.rotor import Equations

_ANGLES_OF_ROW = ([0, 1, 2], [0, 3, 4])  # where each bearing's shaft, cage and spin are among the five
_CANCELLED = 1e-9  # a sum over the balls that is this small beside its terms is zero
# Extremes are taken over samples of the five angles. Each angle makes this many turns over the samples.
# They are arbitrary large odd numbers, so that no two angles keep step.
_STRIDES = np.array([1, 182_667, 469_891, 498_753, 110_447])
_RANGE_SAMPLES = 2**16
_CONTACT_SAMPLES = 2**12


class _Term(NamedTuple):
    """One wave's share of one line's force, as in `Motion`."""

    harmonic: Harmonic
    forward: complex = 0
    backward: complex = 0
    axial: complex = 0


class WavinessForces:
    """The lines of the force that the waviness puts on the rotor. They do not depend on speed."""

    def __init__(self, pair: MountedBallPair) -> None:
        self.pair = pair
        forces: dict[tuple[int, ...], Complexes] = {}
        harmonics = {}
        for row, angles in zip(pair.rows, _ANGLES_OF_ROW, strict=True):
            for term in self._terms(row):
                key = tuple(_in_five_angles(np.array(term.harmonic), angles).tolist())
                on_rotor = np.hstack(
                    [term.forward * row.lateral, term.backward * row.lateral, term.axial * row.axial]
                )
                forces[key] = forces.get(key, 0) - pair.bearing.normal_stiffness * on_rotor
                harmonics[key] = term.harmonic
        self.harmonics = [*harmonics.values()]
        """Each line in the three angles of its own bearing, with a frequency that is not negative."""
        self.multiples = np.array([*forces], dtype=np.int64).reshape(-1, 5)
        """Shape (lines, 5): the same in all five angles."""
        self.cycles = np.array([line.cycles(pair.rates) for line in self.harmonics])
        self.is_nrro: Booleans = np.count_nonzero(self.multiples[:, 1:], axis=1) > 0
        stacked = np.array([*forces.values()], dtype=complex).reshape(-1, 5)
        self.force = Motion(forward=stacked[:, :2], backward=stacked[:, 2:4], axial=stacked[:, 4])

    def strongest_nrro(self) -> list[Harmonic]:
        """The lines that are not RRO, by falling force."""
        lateral = np.abs(self.force.forward[:, SHIFT]) + np.abs(self.force.backward[:, SHIFT])
        ranking = np.argsort(-np.hypot(lateral, np.abs(self.force.axial)))
        return [*dict.fromkeys(self.harmonics[line] for line in ranking if self.is_nrro[line])]

    def _terms(self, row: BallRow) -> Iterator[_Term]:
        """The sums over the balls of w (axial), and of w · exp(iφ) (lateral), where φ turns with the cage."""
        directions = ball_phases(self.pair.bearing.ball_count)
        for (shaft, cage, spin), weights in zip(
            row.waves.harmonics.tolist(), _varying_weights(row), strict=True
        ):
            least = _CANCELLED * np.abs(weights).sum()
            for term in (
                _Term(Harmonic(shaft, cage, spin), axial=weights.sum()),
                _Term(Harmonic(shaft, cage + 1, spin), forward=weights @ directions / 2),
                _Term(Harmonic(shaft, cage - 1, spin), backward=weights.conj() @ directions / 2),
            ):
                if abs(term.forward + term.backward + term.axial) <= least:
                    continue
                if term.harmonic.cycles(self.pair.rates) >= 0:
                    yield term
                else:
                    yield _Term(term.harmonic.opposite(), term.backward, term.forward, term.axial.conjugate())

    @cached_property
    def sampled_heights(self) -> list[Floats]:
        """For each bearing, shape (balls, samples): the waviness that each ball meets."""
        return [
            _sample(
                _in_five_angles(row.waves.harmonics, angles), _varying_weights(row).T, _CONTACT_SAMPLES
            ).real
            for row, angles in zip(self.pair.rows, _ANGLES_OF_ROW, strict=True)
        ]

    @cached_property
    def sampled_directions(self) -> list[Complexes]:
        """For each bearing, shape (balls, samples): exp(iφ) of each ball."""
        cage = np.array([[0, 1, 0]])
        phases = ball_phases(self.pair.bearing.ball_count)[:, None]
        return [_sample(_in_five_angles(cage, angles), phases, _CONTACT_SAMPLES) for angles in _ANGLES_OF_ROW]


class ProbeLines(NamedTuple):
    """What the probe sees in one direction, at one speed."""

    forces: WavinessForces
    amplitudes: Complexes
    """Shape (lines,), zero to peak, in m."""

    @property
    def nrro_rms(self) -> float:
        return float(np.linalg.norm(self.amplitudes[self.forces.is_nrro])) / math.sqrt(2)

    def by_harmonic(self) -> dict[Harmonic, float]:
        """The amplitude at each frequency, strongest first. The two bearings add in power."""
        combined: dict[Harmonic, float] = {}
        for line, amplitude in zip(self.forces.harmonics, np.abs(self.amplitudes).tolist(), strict=True):
            if any(line):
                combined[line] = math.hypot(combined.get(line, 0), amplitude)
        return dict(sorted(combined.items(), key=lambda item: -item[1]))

    def peak_to_peak(self, *, repeatable: bool) -> float:
        """The range of the RRO or of the NRRO over a long run."""
        chosen = self.forces.is_nrro != repeatable
        return float(
            np.ptp(_sample(self.forces.multiples[chosen], self.amplitudes[chosen], _RANGE_SAMPLES).real)
        )


class RunoutResponse:
    """The rotor's response to every line, at one speed."""

    def __init__(self, forces: WavinessForces, equations: Equations) -> None:
        self.forces = forces
        self.frequencies = equations.speeds.item() * forces.cycles
        """Of each line, in rad/s."""
        forward, backward, axial = equations.respond(self.frequencies[None], forces.force)
        self._motion = Motion(forward[0], backward[0], axial[0])
        self.radial = ProbeLines(forces, equations.rotor.radial_at_probe(self._motion))
        self.axial = ProbeLines(forces, equations.rotor.axial_at_probe(self._motion))

    @cached_property
    def contacts(self) -> list[ContactRange]:
        """For each bearing: the range of its balls' approach, from its waviness and the rotor's motion."""
        forces = self.forces
        both_senses = np.vstack([forces.multiples, -forces.multiples])
        whirls = np.vstack([self._motion.forward, self._motion.backward])
        lateral = _sample(both_senses, whirls.T, _CONTACT_SAMPLES)
        axial = _sample(forces.multiples, self._motion.axial, _CONTACT_SAMPLES).real
        ranges = []
        for row, heights, directions in zip(
            forces.pair.rows, forces.sampled_heights, forces.sampled_directions, strict=True
        ):
            change = heights + ((row.lateral @ lateral).conj() * directions).real + row.axial * axial
            approach = forces.pair.bearing.approach
            ranges.append(ContactRange(least=1 + change.min() / approach, most=1 + change.max() / approach))
        return ranges


def _varying_weights(row: BallRow) -> Complexes:
    """A size error common to all the balls only shifts the ring, because the preload is given."""
    is_size = np.count_nonzero(row.waves.harmonics, axis=1) == 0
    return row.waves.weights - row.waves.mean_size_error * is_size[:, None]


def _in_five_angles(harmonics: Integers, angles: list[int]) -> Integers:
    multiples = np.zeros((*harmonics.shape[:-1], 5), np.int64)
    multiples[..., angles] = harmonics
    return multiples


def _sample(multiples: Integers, amplitudes: Complexes, samples: int) -> Complexes:
    """Σ amplitude · exp(i · multiples · angles), at points spread over all five angles.

    Each angle makes a whole number of turns over the points, so one inverse FFT gives every value.

    Args:
        multiples: Shape (lines, 5).
        amplitudes: Shape (..., lines).
        samples: The number of points. The result has the shape (..., samples).
    """
    spectrum = np.zeros((*amplitudes.shape[:-1], samples), complex)
    np.add.at(spectrum.T, multiples @ _STRIDES % samples, amplitudes.T)
    return ifft(spectrum, norm="forward")
