"""The bearing, how it runs, how it scatters and what it must meet."""

import itertools
import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from schemas.base import Input, Location, about, refuse
from schemas.grooves import GroovedMember
from schemas.oil import FluidOperation

MOST_GROOVES = 1000
LEAST_STRIP = 0.005
"""The least share of the pitch that a groove or a land may have anywhere in the tolerance box."""
ROUNDING = 1e-9
"""A value may pass a bound by this share, which rounding can explain."""

LimitName = Literal[
    "min_film_um",
    "min_groove_width_mm",
    "max_three_sigma_ratio",
    "max_torque_n_mm",
    "min_pressure_kpa",
    "min_damping_n_s_per_m",
]
AngleChange = Annotated[float, about("An angle change.", 20, ge=-360, le=360)]


class ThrustBearing(Input):
    """A flat ring whose grooves run from the seal radius to the rim and pump inward."""

    outer_radius_mm: Annotated[float, about("Radius of the rim.", 2.55, ge=0.05, le=2000)]
    inner_radius_mm: Annotated[float, about("Radius of the bore.", 1.25, ge=0.01, le=2000)]
    seal_ratio: Annotated[
        float,
        about("The radius where the grooves end, divided by the outer radius.", 0.636, ge=0.01, le=0.995),
    ]
    spiral_angle_deg: Annotated[
        float,
        about("Angle between the unbent groove and the circumference. At 90 it is radial.", 15, ge=1, le=179),
    ]
    groove_count: Annotated[int, about("Number of grooves.", 12, ge=1, le=MOST_GROOVES)]
    groove_depth_um: Annotated[
        float, about("Depth of the grooves. Use 0 for a plain face.", 10, ge=0, le=2000)
    ]
    groove_width_ratio: Annotated[
        float,
        about("The groove's width, divided by the width of one groove and one land.", 0.5, ge=0.01, le=0.99),
    ]
    angle_changes_deg: Annotated[
        list[AngleChange],
        about(
            "How far the groove is turned from the spiral, in the direction of rotation, at knots with equal "
            "spacing. The first knot is one step out from the seal radius, and the last is at the rim.",
            [0, 0, 0, 0],
            min_length=2,
            max_length=6,
        ),
    ] = [0.0, 0.0, 0.0, 0.0]

    @model_validator(mode="after")
    def _check_radii(self) -> Self:
        if self.inner_radius_mm >= self.outer_radius_mm:
            refuse("inner_radius_mm", "The inner radius must be less than the outer radius.")
        if self.seal_ratio < self.inner_ratio - ROUNDING:
            refuse("seal_ratio", f"The seal radius is inside the bore. Use at least {self.inner_ratio:.6g}.")
        return self

    @property
    def inner_ratio(self) -> float:
        return self.inner_radius_mm / self.outer_radius_mm

    @property
    def steepness(self) -> float:
        """About the largest |r θ′| of the groove's edge: it decides how fine a mesh must be."""
        turns = (abs(to - at) for at, to in itertools.pairwise([0, *self.angle_changes_deg]))
        bend = math.radians(max(turns)) * len(self.angle_changes_deg) / (1 - self.seal_ratio)
        return bend + 1 / abs(math.tan(math.radians(self.spiral_angle_deg)))


class ThrustOperation(FluidOperation):
    """Speed, oil and load.

    Give `viscosity_pa_s`, or `oil` with `temperature_c`. Give one of `rotor_mass_g`, `load_n` and `film_um`.
    """

    rotor_mass_g: Annotated[
        float | None, about("The mass whose weight the bearing carries.", 18.6, ge=1e-4, le=1e9)
    ] = None
    load_n: Annotated[float | None, about("The axial load to carry.", 0.18, ge=1e-6, le=1e7)] = None
    film_um: Annotated[
        float | None,
        about(
            "A fixed film over the lands. It is the same for all parts within the tolerances.",
            9.1,
            ge=0.01,
            le=5000,
        ),
    ] = None
    excitation_hz: Annotated[
        float | None,
        about("The frequency of the stiffness K. By default it is the shaft's frequency.", 100, ge=0, le=1e6),
    ] = None
    density_kg_m3: Annotated[
        float | None,
        about(
            "Give the oil's density here to include its centrifugal flow. The density in `oil` does not.",
            870,
            ge=0,
            le=25_000,
        ),
    ] = None
    ambient_pressure_kpa: Annotated[
        float, about("Absolute pressure at both rims.", 101.325, ge=0, le=1e6)
    ] = 101.325
    cavitation_pressure_kpa: Annotated[
        float, about("Warn when the absolute pressure falls below this.", 0, ge=0, le=1e6)
    ] = 0.0
    grooved_member: Annotated[
        GroovedMember,
        about(
            "Whether the grooves turn with the rotor. It changes only the cross term of the tilt.",
            "stationary",
        ),
    ] = "stationary"

    @model_validator(mode="after")
    def _check_one_loading(self) -> Self:
        given = [name for name in ("rotor_mass_g", "load_n", "film_um") if getattr(self, name) is not None]
        if len(given) != 1:
            blamed = given[-1] if given else "rotor_mass_g"
            refuse(blamed, "Give exactly one of rotor_mass_g, load_n and film_um.")
        return self


class ThrustTolerances(Input):
    """± values. Each input follows its own normal distribution, which is cut at ±3σ, the tolerance."""

    groove_depth_um: Annotated[float, about("Tolerance on the groove depth.", 1.0, ge=0, le=2000)] = 0.0
    groove_width_ratio: Annotated[float, about("Tolerance on the width ratio.", 0.05, ge=0, le=0.49)] = 0.0
    viscosity_pa_s: Annotated[float, about("Tolerance on the viscosity.", 0.001, ge=0, le=100)] = 0.0
    spiral_angle_deg: Annotated[float, about("Tolerance on the spiral angle.", 0.5, ge=0, le=45)] = 0.0
    seal_ratio: Annotated[float, about("Tolerance on the seal ratio.", 0.005, ge=0, le=0.49)] = 0.0

    @property
    def any_given(self) -> bool:
        return any(tolerance > 0 for _, tolerance in self)

    @property
    def reshaping_count(self) -> int:
        """How many change the groove's outline. Only those need more matrix factorizations."""
        return sum(
            tolerance > 0 for tolerance in (self.groove_width_ratio, self.spiral_angle_deg, self.seal_ratio)
        )


class ThrustLimits(Input):
    """What a design must meet. All but the groove width hold over the whole tolerance box."""

    min_film_um: Annotated[float, about("The thinnest film allowed.", 5.0, ge=0.01, le=5000)] = 5.0
    min_groove_width_mm: Annotated[
        float | None,
        about(
            "The narrowest groove allowed in the nominal part, such as the width of the tool.",
            0.1,
            ge=1e-6,
            le=5000,
        ),
    ] = None
    max_three_sigma_ratio: Annotated[
        float | None, about("The greatest scatter allowed, as 3σ(K) / E(K).", 0.2, ge=1e-4, le=100)
    ] = None
    max_torque_n_mm: Annotated[
        float | None, about("The greatest friction torque allowed.", 0.06, ge=1e-9, le=1e9)
    ] = None
    min_pressure_kpa: Annotated[
        float | None, about("The lowest gauge pressure allowed. It is below 0.", -20, ge=-1e6, le=-1e-3)
    ] = None
    min_damping_n_s_per_m: Annotated[float, about("The least damping allowed.", 0, ge=0, le=1e15)] = 0.0


def check_box(
    at: Location, name: str, tolerance: float, bearing: ThrustBearing, operation: ThrustOperation
) -> None:
    """Refuse a tolerance that reaches parts which cannot exist."""
    low, high = {
        "groove_depth_um": (0.0, math.inf),
        "groove_width_ratio": (LEAST_STRIP, 1 - LEAST_STRIP),
        "viscosity_pa_s": (operation.viscosity / 100, math.inf),
        "spiral_angle_deg": (0.5, 179.5),
        "seal_ratio": (bearing.inner_ratio, 0.998),
    }[name]
    nominal = operation.viscosity if name == "viscosity_pa_s" else getattr(bearing, name)
    most = max(min(nominal - low, high - nominal), 0.0)
    if tolerance > most + ROUNDING * nominal:
        refuse(at, f"{nominal:g} ± {tolerance:g} includes parts that cannot exist. Use at most ±{most:.6g}.")
