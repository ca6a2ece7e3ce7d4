"""The free motions of the rotor, each of which goes as exp(s t) for a root s."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.arrays import Complexes, Floats
from solvers.spindle.bearings.coefficients import TILT
from solvers.spindle.dynamics.rotor import Equations

LATERAL_ROOTS = 4
STABILITY_MARGIN = 1e-9
"""A damping ratio that is nearer to zero than this is rounding error."""


@dataclass(frozen=True, eq=False)
class Modes:
    """The roots at each speed."""

    roots: Complexes
    """Shape (speeds, 4), or (speeds, 5) with an axial root last, in 1/s. Forward whirl has Im s > 0."""
    shapes: Complexes
    """Shape (speeds, 4, 2): each lateral root's q times √M, of length 1."""

    @cached_property
    def damping_ratios(self) -> Floats:
        """−Re s / |s|, with the shape of `roots`."""
        ratios = -self.roots.real / np.maximum(np.abs(self.roots), np.finfo(float).tiny)
        return np.where(np.abs(ratios) < STABILITY_MARGIN, 0.0, ratios)

    @cached_property
    def tilt_shares(self) -> Floats:
        """The share of the kinetic energy that is tilt, with the shape of `roots`."""
        shares = np.zeros(self.roots.shape)
        shares[:, :LATERAL_ROOTS] = np.minimum(np.abs(self.shapes[..., TILT]) ** 2, 1)
        return shares


def find_modes(equations: Equations) -> Modes:
    """Solve (M s² + (C − i Ω G) s + K) q = 0, as the eigenvalues of the first-order system in q and q̇."""
    scale = 1 / np.sqrt(equations.rotor.inertias)
    to_unit_mass = np.outer(scale, scale)
    system = np.zeros((len(equations.speeds), 4, 4), complex)
    system[:, :2, 2:] = np.eye(2)
    system[:, 2:, :2] = -equations.bearings.spring * to_unit_mass
    system[:, 2:, 2:] = -equations.velocity_terms * to_unit_mass
    roots, vectors = np.linalg.eig(system)
    if not equations.bearings.spring.imag.any():
        # Only cross-coupled stiffness can feed a motion. Without it, any growth is rounding error.
        roots.real = np.minimum(roots.real, 0)
    shapes = vectors[:, :2].swapaxes(1, 2)
    shapes /= np.linalg.norm(shapes, axis=-1, keepdims=True)
    if equations.has_axial_bearing:
        roots = np.column_stack([roots, _axial_root(equations)])
    return Modes(roots, shapes)


def _axial_root(equations: Equations) -> Complexes:
    """One root of m s² + c s + k = 0. The other is its conjugate, or dies away faster."""
    spring = equations.bearings.axial_spring
    damping = equations.bearings.axial_damping
    discriminant = damping**2 - 4 * equations.rotor.mass * spring
    return -2 * spring / (damping + np.sqrt(discriminant.astype(complex)))
