"""The journal bearing, how it runs, how it scatters and what it must meet."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from schemas.base import Input, Location, about, refuse
from schemas.grooves import GroovedMember
from schemas.oil import FluidOperation

MOST_GROOVES = 200
MOST_ECCENTRICITY = 0.9
MOST_DEPTH_RATIO = 100.0
"""The deepest groove, in clearances. Useful grooves are one to three clearances deep."""
MOST_CLEARANCE_RATIO = 0.1
"""The thickest film, in radii. The Reynolds equation needs a thin film."""
LENGTH_RATIOS = (0.02, 20.0)
"""The shortest and the longest bearing, in diameters."""

Clearance = Annotated[float, about("The film over the lands, when centred.", 3, ge=0.05, le=5000)]
GrooveCount = Annotated[int, about("Number of grooves.", 8, ge=1, le=MOST_GROOVES)]
GrooveDepth = Annotated[float, about("Depth of the grooves; 0 is a plain journal.", 4.5, ge=0, le=5000)]
WidthRatio = Annotated[float, about("The groove's share of one groove and one land.", 0.4, ge=0.01, le=0.99)]
GrooveAngle = Annotated[
    float, about("Angle between a groove and the circumference; 90 is along the axis.", 22, ge=2, le=90)
]

BEARING_EXAMPLE = {
    "diameter_mm": 4,
    "length_mm": 2.2,
    "radial_clearance_um": 3,
    "groove_count": 8,
    "groove_depth_um": 4.5,
    "groove_width_ratio": 0.4,
    "groove_angle_deg": 22,
}
_ROUNDING = 1e-9


class JournalBearing(Input):
    """A cylinder with herringbone grooves over its whole length. The two legs pump toward the apex."""

    diameter_mm: Annotated[float, about("Diameter of the shaft.", 4, ge=0.1, le=2000)]
    length_mm: Annotated[float, about("Length of the bearing, along the axis.", 2.2, ge=0.05, le=4000)]
    radial_clearance_um: Clearance
    groove_count: GrooveCount
    groove_depth_um: GrooveDepth
    groove_width_ratio: WidthRatio
    groove_angle_deg: GrooveAngle
    apex_ratio: Annotated[
        float, about("Height of the apex above the lower end, over the length.", 0.5, ge=0.02, le=0.98)
    ] = 0.5
    grooved_member: Annotated[
        GroovedMember, about("Whether the grooves stand still or turn with the rotor.", "stationary")
    ] = "stationary"

    @model_validator(mode="after")
    def _check_proportions(self) -> Self:
        shortest, longest = LENGTH_RATIOS
        if not shortest <= self.length_mm / self.diameter_mm <= longest:
            refuse("length_mm", f"The length must be from {shortest:g} to {longest:g} times the diameter.")
        self.check_film(
            "radial_clearance_um", "groove_depth_um", self.radial_clearance_um, self.groove_depth_um
        )
        return self

    def check_film(
        self, clearance_at: str | Location, depth_at: str | Location, clearance_um: float, depth_um: float
    ) -> None:
        """Refuse a clearance and a depth that do not make a thin film in a bearing of this diameter."""
        thickest_um = MOST_CLEARANCE_RATIO * 1000 * self.diameter_mm / 2
        if clearance_um + depth_um > thickest_um:
            refuse(
                clearance_at if clearance_um > depth_um else depth_at,
                f"The model needs a thin film: clearance plus groove depth can be at most {thickest_um:g} µm "
                "at this diameter. Check the units.",
            )
        if depth_um > MOST_DEPTH_RATIO * clearance_um:
            refuse(
                depth_at,
                f"The grooves can be at most {MOST_DEPTH_RATIO:g} times as deep as the clearance. "
                "Check the units.",
            )


class CentredOperation(FluidOperation):
    """Speed and oil of a centred journal. Give `viscosity_pa_s`, or `oil` with `temperature_c`."""

    ambient_pressure_kpa: Annotated[
        float, about("Absolute pressure at both ends.", 101.325, ge=0, le=1e6)
    ] = 101.325
    cavitation_pressure_kpa: Annotated[
        float, about("Warn when the absolute pressure falls below this.", 0, ge=0, le=1e6)
    ] = 0.0


class JournalOperation(CentredOperation):
    """Speed, oil and load. Give `load_n`, or `eccentricity_ratio`, or neither for a centred rotor."""

    load_n: Annotated[float | None, about("The radial load, which acts along −y.", 4, ge=0, le=1e9)] = None
    eccentricity_ratio: Annotated[
        float | None,
        about("Hold the rotor this far off centre, over the clearance.", 0.3, ge=0, le=MOST_ECCENTRICITY),
    ] = None

    @model_validator(mode="after")
    def _check_one_loading(self) -> Self:
        if self.load_n is not None and self.eccentricity_ratio is not None:
            refuse("eccentricity_ratio", "Give load_n or eccentricity_ratio, but not both.")
        return self

    @property
    def is_centred(self) -> bool:
        return not self.load_n and not self.eccentricity_ratio


class JournalTolerances(Input):
    """± values. Each is three standard deviations of an independent normal, cut at the tolerance."""

    radial_clearance_um: Annotated[float, about("± on the clearance.", 0.3, ge=0, le=5000)] = 0.0
    groove_depth_um: Annotated[float, about("± on the groove depth.", 0.5, ge=0, le=5000)] = 0.0
    groove_width_ratio: Annotated[float, about("± on the width ratio.", 0.05, ge=0, le=0.49)] = 0.0
    groove_angle_deg: Annotated[float, about("± on the groove angle.", 1, ge=0, le=45)] = 0.0
    apex_ratio: Annotated[float, about("± on the apex ratio.", 0.02, ge=0, le=0.49)] = 0.0
    viscosity_pa_s: Annotated[float, about("± on the viscosity.", 0.001, ge=0, le=100)] = 0.0

    @property
    def given(self) -> dict[str, float]:
        """The tolerances above zero, by field name."""
        return {name: tolerance for name, tolerance in self if tolerance > 0}


class JournalLimits(Input):
    """What a centred bearing must meet. Torque and pressure hold over the whole tolerance box."""

    max_torque_n_mm: Annotated[
        float | None, about("The most friction torque allowed.", 0.4, ge=1e-9, le=1e9)
    ] = None
    min_groove_width_mm: Annotated[
        float | None,
        about("The narrowest groove allowed at nominal: the tool's width.", 0.2, ge=1e-6, le=5000),
    ] = None
    min_pressure_kpa: Annotated[
        float | None, about("The lowest gauge pressure allowed; below 0.", -50, ge=-1e6, le=-1e-3)
    ] = None
    max_three_sigma_ratio: Annotated[
        float | None, about("The most scatter allowed, as 3σ(k) / E(k).", 0.3, ge=1e-4, le=100)
    ] = None


def nominal_range(name: str, tolerance: float) -> tuple[float, float]:
    """The nominal values of a field at which every part within ± `tolerance` can exist."""
    low, high = {
        # Stiffness goes as the clearance to the power −3. Past half, no polynomial follows its scatter.
        "radial_clearance_um": (tolerance, math.inf),
        "groove_depth_um": (0.0, math.inf),
        "groove_width_ratio": (0.005, 0.995),
        "groove_angle_deg": (1.0, 179.0),
        "apex_ratio": (0.01, 0.99),
        "viscosity_pa_s": (tolerance / 100, math.inf),
    }[name]
    return low + tolerance, high - tolerance


def check_tolerance(name: str, tolerance: float, nominal: float) -> None:
    """Refuse a tolerance that reaches parts which cannot exist."""
    low, high = nominal_range(name, tolerance)
    if low - _ROUNDING * nominal <= nominal <= high + _ROUNDING * nominal:
        return
    if name == "radial_clearance_um":
        refuse(("tolerances", name), f"The tolerance can be at most half of the clearance of {nominal:g} µm.")
    refuse(("tolerances", name), f"{nominal:g} ± {tolerance:g} reaches parts that cannot exist.")
