"""The equations of a rigid rotor, in the coordinates of `bearings.coefficients`. At the speed Ω:

    M q̈ + (C − i Ω G) q̇ + K q = f,    M = diag(mass, transverse inertia),    G = diag(0, polar inertia)
    mass · z̈ + c ż + k z = f_z

The gyroscopic term G raises the frequency of forward tilt, and lowers that of backward tilt.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.arrays import Complexes, Floats
from schemas.spindle import Probe, Rotor
from solvers.common.units import GRAM, MILLIGRAM, MILLIMETRE, STANDARD_GRAVITY
from solvers.spindle.bearings.coefficients import SHIFT, TILT, Coefficients, Motion

_ROUNDING = 1e-15


@dataclass(frozen=True)
class RigidRotor:
    """In SI units. The probe's lever is its height above the centre of mass."""

    mass: float
    polar_inertia: float
    transverse_inertia: float
    unbalance: float
    probe_radius: float
    probe_lever: float

    @classmethod
    def of(cls, rotor: Rotor, probe: Probe | None) -> "RigidRotor":
        probe = probe or Probe(radius_mm=0, height_mm=rotor.centre_of_mass_mm)
        return cls(
            mass=rotor.mass_g * GRAM,
            polar_inertia=rotor.polar_inertia_g_mm2 * GRAM * MILLIMETRE**2,
            transverse_inertia=rotor.transverse_inertia_g_mm2 * GRAM * MILLIMETRE**2,
            unbalance=rotor.unbalance_mg_mm * MILLIGRAM * MILLIMETRE,
            probe_radius=probe.radius_mm * MILLIMETRE,
            probe_lever=(probe.height_mm - rotor.centre_of_mass_mm) * MILLIMETRE,
        )

    @property
    def inertias(self) -> Floats:
        """The diagonal of M."""
        return np.array([self.mass, self.transverse_inertia])

    def radial_at_probe(self, motion: Motion) -> Complexes:
        """The complex amplitude of x + lever · dx/dz."""
        return motion.along_x(np.array([1, self.probe_lever]))

    def axial_at_probe(self, motion: Motion) -> Complexes:
        """The complex amplitude of z − radius · dx/dz."""
        return motion.axial + motion.along_x(np.array([0, -self.probe_radius]))


@dataclass(frozen=True, eq=False)
class Equations:
    """The rotor on its bearings, at each of some speeds in rad/s."""

    rotor: RigidRotor
    speeds: Floats
    bearings: Coefficients
    has_axial_bearing: bool
    """Without one, z is left out."""

    @cached_property
    def velocity_terms(self) -> Complexes:
        """Shape (speeds, 2, 2): C − i Ω G."""
        terms = self.bearings.damping.copy()
        terms[:, TILT, TILT] -= 1j * self.speeds * self.rotor.polar_inertia
        return terms

    def at(self, index: int) -> "Equations":
        """Those of one speed."""
        return replace(self, speeds=self.speeds[index : index + 1], bearings=self.bearings.at(index))

    def respond(self, frequencies: Floats, force: Motion) -> Motion:
        """The steady motion under a harmonic force.

        Args:
            frequencies: Shape (speeds, frequencies), in rad/s and not negative.
            force: In N and N·m. Its shapes broadcast against that of `frequencies`.
        """
        return Motion(
            forward=self._lateral_response(frequencies, +1, force.forward),
            backward=self._lateral_response(frequencies, -1, force.backward),
            axial=self._axial_response(frequencies, force.axial),
        )

    def radial_vibration(self, frequencies: Floats) -> Motion:
        """The motion against the base, for 1 g along x: half of it whirls forward, and half backward."""
        half = np.array([-self.rotor.mass * STANDARD_GRAVITY / 2, 0], complex)
        return self.respond(frequencies, Motion(half, half, np.zeros(1, complex)))

    def axial_vibration(self, frequencies: Floats) -> Motion:
        """The motion against the base, for 1 g along z."""
        none = np.zeros(2, complex)
        return self.respond(
            frequencies, Motion(none, none, np.array([-self.rotor.mass * STANDARD_GRAVITY], complex))
        )

    def unbalance_motion(self) -> Motion:
        """Shape (speeds, 1). The force is the unbalance times Ω², and turns with the rotor."""
        frequencies = self.speeds[:, None]
        force = np.zeros((len(self.speeds), 1, 2), complex)
        force[..., SHIFT] = self.rotor.unbalance * frequencies**2
        return self.respond(frequencies, Motion(force, np.zeros(2, complex), np.zeros(1, complex)))

    def _lateral_response(self, frequencies: Floats, sense: int, force: Complexes) -> Complexes:
        """Solve (K − ω² M + i sense (ω (C − i Ω G) + hysteresis)) q = force, by Cramer's rule."""
        omega = frequencies[..., None, None]
        dissipation = omega * self.velocity_terms[:, None] + self.bearings.hysteresis[:, None]
        matrix = (
            self.bearings.spring[:, None] - omega**2 * np.diag(self.rotor.inertias) + 1j * sense * dissipation
        )
        diagonal = matrix[..., SHIFT, SHIFT] * matrix[..., TILT, TILT]
        determinant = diagonal - matrix[..., SHIFT, TILT] * matrix[..., TILT, SHIFT]
        static = np.abs(self.bearings.spring[:, SHIFT, SHIFT] * self.bearings.spring[:, TILT, TILT])
        shift = matrix[..., TILT, TILT] * force[..., SHIFT] - matrix[..., SHIFT, TILT] * force[..., TILT]
        tilt = matrix[..., SHIFT, SHIFT] * force[..., TILT] - matrix[..., TILT, SHIFT] * force[..., SHIFT]
        return np.stack([shift, tilt], axis=-1) / _not_zero(determinant, static)[..., None]

    def _axial_response(self, frequencies: Floats, force: Complexes) -> Complexes:
        if not self.has_axial_bearing:
            return np.zeros(frequencies.shape, complex)
        bearings = self.bearings
        dissipation = frequencies * bearings.axial_damping[:, None] + bearings.axial_hysteresis[:, None]
        stiffness = bearings.axial_spring[:, None] - self.rotor.mass * frequencies**2 + 1j * dissipation
        return force / _not_zero(stiffness, bearings.axial_spring)


def _not_zero(divisors: Complexes, static: Floats) -> Complexes:
    """Exactly on an undamped mode, the response is given as very large and not as infinite."""
    return np.where(divisors == 0, _ROUNDING * static[:, None], divisors)
