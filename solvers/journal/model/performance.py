"""What a journal's film does at one position of the rotor, and the stability that follows from it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from schemas.arrays import Floats

NO_STIFFNESS = 1e-6
"""A direct stiffness under this share of the largest term cannot be told from zero."""
_ROUNDING = 1e-9  # a term this small, against the largest one, is zero


class Threshold(NamedTuple):
    """Where a point mass on the bearing begins to whirl.

    Attributes:
        whirl_ratio: The whirl's speed over the rotor's. None if there is no whirl at any mass.
        critical_mass: In kg. None if every mass is stable, and 0 if none is.
    """

    whirl_ratio: float | None
    critical_mass: float | None


@dataclass(frozen=True)
class Performance:
    """The film's forces on the rotor are F = F₀ − K q − C q̇, for q = (x, y, dx/dz, dy/dz) at mid-length.

    Attributes:
        speed: ω, in rad/s.
        force: [2] F₀ along x and y, in N.
        spring: [4, 4] K, in SI.
        damping: [4, 4] C, in SI.
        torque: Friction on the smooth face, in N·m.
        pumping_flow: Toward +z, in m³/s.
        min_pressure: The lowest gauge pressure, in Pa.
        max_pressure: The highest.
    """

    speed: float
    force: Floats
    spring: Floats
    damping: Floats
    torque: float
    pumping_flow: float
    min_pressure: float
    max_pressure: float

    @property
    def load(self) -> float:
        return math.hypot(*self.force)

    @property
    def direct_spring(self) -> float:
        return float(self.spring[0, 0] + self.spring[1, 1]) / 2

    @property
    def cross_spring(self) -> float:
        return float(self.spring[0, 1] - self.spring[1, 0]) / 2

    @property
    def direct_damping(self) -> float:
        return float(self.damping[0, 0] + self.damping[1, 1]) / 2

    @property
    def whirl_ratio(self) -> float | None:
        return self.threshold().whirl_ratio

    @property
    def critical_mass(self) -> float | None:
        return self.threshold().critical_mass

    def threshold(self) -> Threshold:
        """Lund's threshold of stability, from the xy terms.

        There, det(K + i ν C − m ν² I) = 0 for a real whirl speed ν. The imaginary part gives the equivalent
        stiffness m ν², and the real part then gives ν². Centred, they are k and (k_xy / c)².
        """
        (kxx, kxy), (kyx, kyy) = self.spring[:2, :2].tolist()
        (cxx, cxy), (cyx, cyy) = self.damping[:2, :2].tolist()
        equivalent = (kxx * cyy + kyy * cxx - kxy * cyx - kyx * cxy) / (cxx + cyy)
        whirl_squared = ((kxx - equivalent) * (kyy - equivalent) - kxy * kyx) / (cxx * cyy - cxy * cyx)
        whirl_ratio = math.sqrt(whirl_squared) / self.speed if whirl_squared > 0 else None
        is_held = equivalent > NO_STIFFNESS * max(abs(kxx), abs(kxy), abs(kyx)) and kxx * kyy > kxy * kyx
        if not is_held:
            return Threshold(whirl_ratio, 0.0)
        return Threshold(whirl_ratio, equivalent / whirl_squared if whirl_squared > 0 else None)

    def scaled(self, speed_factor: float, viscosity_factor: float) -> "Performance":
        """At another speed and viscosity. The equation is linear in both, so this is exact."""
        both = speed_factor * viscosity_factor
        return Performance(
            speed=speed_factor * self.speed,
            force=both * self.force,
            spring=both * self.spring,
            damping=viscosity_factor * self.damping,
            torque=both * self.torque,
            pumping_flow=speed_factor * self.pumping_flow,
            min_pressure=both * self.min_pressure,
            max_pressure=both * self.max_pressure,
        )

    def transformed(self, matrix: Floats) -> Self:
        """With x and y turned or mirrored by an orthogonal matrix [2, 2]."""
        both = np.zeros((4, 4))
        both[:2, :2] = both[2:, 2:] = matrix
        return replace(
            self,
            force=matrix @ self.force,
            spring=both @ self.spring @ both.T,
            damping=both @ self.damping @ both.T,
        )


def term_sizes(matrix: Floats) -> Floats:
    """[4, 4] the size to judge each term of K or C against: that of the largest term of its kind.

    For a term that couples shift and tilt, it is the geometric mean of the two.
    """
    sizes = np.sqrt([np.abs(matrix[:2, :2]).max(), np.abs(matrix[2:, 2:]).max()]).repeat(2)
    return sizes[:, None] * sizes


def without_rounding(matrix: Floats) -> Floats:
    """K or C, with exact zeros where symmetry leaves only rounding errors."""
    return np.where(np.abs(matrix) > _ROUNDING * term_sizes(matrix), matrix, 0.0)
