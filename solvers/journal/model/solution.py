"""A journal solved on one mesh."""

from dataclasses import dataclass

from schemas.arrays import Floats
from solvers.film.mesh import PitchMesh
from solvers.journal.model.bearing import Journal
from solvers.journal.model.performance import Performance


@dataclass(frozen=True)
class Solution:
    """The film at a speed of 1 rad/s and a viscosity of 1 Pa·s, under a load along −y.

    Attributes:
        journal: The bearing.
        mesh: The rows.
        eccentricity: The rotor's offset over the clearance.
        attitude: The angle from the load to the offset, in radians, in the sense of turning.
        performance: Off centre, the mean over the grooves' position.
        pressures: [position, side, row, node along, node across] of one pitch, in Pa. Its apex is at equal
            steps round the circle, starting from the thinnest film. Centred, one position stands for all.
        position_effect: The most that K departs from its mean at a solved position, over its largest term.
    """

    journal: Journal
    mesh: PitchMesh
    eccentricity: float
    attitude: float
    performance: Performance
    pressures: Floats
    position_effect: float = 0.0

    def at(self, speed: float, viscosity: float) -> Performance:
        """The figures at a speed in rad/s and a viscosity in Pa·s, with the rotor in the same place."""
        return self.performance.scaled(speed, viscosity)
