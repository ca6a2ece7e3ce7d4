"""The journal bearing's dimensions, in SI."""

import math
from dataclasses import dataclass

from schemas.journal import JournalBearing
from solvers.common.units import MICROMETRE, MILLIMETRE


@dataclass(frozen=True)
class Journal:
    """A cylinder with herringbone grooves. Lengths are in m, and the angle is in radians.

    Attributes:
        radius: R.
        length: L, along the axis.
        clearance: The film over the lands, when the rotor is centred.
        groove_count: N.
        groove_depth: What a groove adds to the film. Zero is a plain journal.
        width_ratio: α, the groove's share of the pitch.
        groove_angle: β, between a groove and the circumference.
        apex_ratio: The height of the apex above the lower end, over L.
        grooves_rotate: Whether the grooves turn with the rotor.
    """

    radius: float
    length: float
    clearance: float
    groove_count: int
    groove_depth: float
    width_ratio: float
    groove_angle: float
    apex_ratio: float
    grooves_rotate: bool

    @property
    def pitch(self) -> float:
        """The angle of one groove and one land."""
        return 2 * math.pi / self.groove_count

    @property
    def groove_width(self) -> float:
        """Square to the groove's edges."""
        return self.width_ratio * self.pitch * self.radius * math.sin(self.groove_angle)

    @property
    def has_equal_legs(self) -> bool:
        return self.apex_ratio == 0.5

    @property
    def is_plain(self) -> bool:
        return self.groove_depth == 0


def journal_in_si(bearing: JournalBearing) -> Journal:
    return Journal(
        radius=bearing.diameter_mm * MILLIMETRE / 2,
        length=bearing.length_mm * MILLIMETRE,
        clearance=bearing.radial_clearance_um * MICROMETRE,
        groove_count=bearing.groove_count,
        groove_depth=bearing.groove_depth_um * MICROMETRE,
        width_ratio=bearing.groove_width_ratio,
        groove_angle=math.radians(bearing.groove_angle_deg),
        apex_ratio=bearing.apex_ratio,
        grooves_rotate=bearing.grooved_member == "rotating",
    )
