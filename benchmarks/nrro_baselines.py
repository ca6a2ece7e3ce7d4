"""The time sweep as a competent NumPy and SciPy user would write it. Lengths are in µm, forces in N."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import fsolve

from schemas.arrays import Floats
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.waves import Waves


@dataclass(frozen=True)
class Problem:
    """A preloaded bearing, its waviness, and rows of shaft, cage and spin angle in radians."""

    bearing: PreloadedBearing
    waves: Waves
    angles: Floats

    def geometry(self) -> tuple[Floats, Floats, Floats]:
        """By instant and ball: its direction, and the distance of the groove centres at first touch."""
        count = self.bearing.ball_count
        seats = np.outer(np.exp(1j * self.angles[:, 1]), np.exp(2j * np.pi * np.arange(count) / count))
        # One exponential for each order and a matrix product, not a cosine for each order and ball.
        proud = (np.exp(1j * (self.angles @ self.waves.harmonics.T)) @ self.waves.weights).real
        return seats.real.copy(), seats.imag.copy(), (self.bearing.groove_distance - proud) * 1e6

    def constants(self) -> tuple[float, float, float]:
        """The radial and axial distance of the preloaded groove centres, and Hertz's constant."""
        bearing = self.bearing
        distance = (bearing.groove_distance + bearing.approach) * 1e6
        spring = bearing.ball_load / (bearing.approach * 1e6) ** 1.5
        return distance * np.cos(bearing.contact_angle), distance * np.sin(bearing.contact_angle), spring


def vectorized_newton(problem: Problem) -> Floats:
    """Rows of x, y and z: Newton's method on all instants at once, to the solver's own tolerance."""
    cos, sin, gap = problem.geometry()
    rest_radial, rest_axial, spring = problem.constants()
    shift = np.zeros((len(gap), 3))
    for _ in range(30):
        radial = rest_radial + shift[:, :1] * cos + shift[:, 1:2] * sin
        axial = rest_axial + shift[:, 2:]
        distance = np.sqrt(radial**2 + axial**2)
        squeeze = np.maximum(distance - gap, 0)
        root = spring * np.sqrt(squeeze)
        across = root * squeeze / distance
        along = (1.5 * root - across) / distance**2
        push = across * radial
        rr = across + along * radial**2
        rz = along * radial * axial
        force = [_dot(push, cos), _dot(push, sin), across.sum(axis=1) * axial[:, 0] - problem.bearing.preload]
        xy = _dot(rr * cos, sin)
        xz = _dot(rz, cos)
        yz = _dot(rz, sin)
        zz = (across + along * axial**2).sum(axis=1)
        stiffness = np.array([[_dot(rr * cos, cos), xy, xz], [xy, _dot(rr * sin, sin), yz], [xz, yz, zz]])
        step = np.linalg.solve(stiffness.T, np.array(force).T[:, :, None])[:, :, 0]
        shift -= step
        if np.abs(step).max() < 1e-4 * problem.bearing.approach * 1e6:
            return shift.T
    raise RuntimeError("Newton's method did not converge.")


def fsolve_each_step(problem: Problem) -> Floats:
    """Rows of x, y and z: `fsolve` at each instant, started from the one before."""
    rest_radial, rest_axial, spring = problem.constants()

    def force(shift: Floats, cos: Floats, sin: Floats, gap: Floats) -> list[float]:
        radial = rest_radial + shift[0] * cos + shift[1] * sin
        axial = rest_axial + shift[2]
        distance = np.hypot(radial, axial)
        across = spring * np.maximum(distance - gap, 0) ** 1.5 / distance
        push = across * radial
        return [push @ cos, push @ sin, across.sum() * axial - problem.bearing.preload]

    shifts = [np.zeros(3)]
    for instant in zip(*problem.geometry(), strict=True):
        shifts.append(fsolve(force, shifts[-1], instant, xtol=1e-6))
    return np.array(shifts[1:]).T


def _dot(one: Floats, other: Floats) -> Floats:
    return np.einsum("tk,tk->t", one, other)
