"""The rotor, how it runs, and where its motion is read. Heights are along +z, from any datum."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from schemas.base import Input, about, refuse
from schemas.journal.design import CentredOperation

MOST_HEIGHT_MM = 1e5
MOST_SPEED_RPM = 1e6
_GRAVITY_N_PER_G = 9.80665e-3
_THIN_DISK_RATIO = 2.02  # polar over transverse inertia is 2 for a thin disk; the rest allows for rounding


def height(description: str, example: float) -> object:
    """Describe a field that is a place along the axis."""
    return about(description, example, ge=-MOST_HEIGHT_MM, le=MOST_HEIGHT_MM)


class Rotor(Input):
    """Everything that turns, as one rigid body: hub, disks, clamp and magnet."""

    mass_g: Annotated[float, about("Mass of the rotor.", 75, ge=1e-9, le=1e9)]
    polar_inertia_g_mm2: Annotated[float, about("Moment of inertia about the axis.", 60_000, ge=0, le=1e16)]
    transverse_inertia_g_mm2: Annotated[
        float,
        about("Moment of inertia about a diameter through the centre of mass.", 31_500, ge=1e-9, le=1e16),
    ]
    centre_of_mass_mm: Annotated[float, height("Height of the centre of mass.", 7.5)]
    unbalance_mg_mm: Annotated[
        float, about("Unbalance, as mass times radius. It acts at the centre of mass.", 150, ge=0, le=1e13)
    ] = 0.0

    @model_validator(mode="after")
    def _is_a_rigid_body(self) -> Self:
        if self.polar_inertia_g_mm2 > _THIN_DISK_RATIO * self.transverse_inertia_g_mm2:
            refuse(
                "polar_inertia_g_mm2",
                "The polar inertia of a rigid body is at most twice its transverse inertia. Check both.",
            )
        return self


class SpindleOperation(CentredOperation):
    """Speed, oil and axial load. Fluid bearings need `viscosity_pa_s`, or `oil` with `temperature_c`."""

    speed_rpm: Annotated[
        float, about("Speed of the rotor. It turns from +x toward +y.", 7200, ge=0, le=MOST_SPEED_RPM)
    ]
    axial_preload_n: Annotated[
        float, about("A steady force on the rotor along −z, such as a magnet's pull.", 0.3, ge=-1e7, le=1e7)
    ] = 0.0
    orientation: Annotated[
        Literal["upright", "inverted"],
        about("The weight acts along −z when `upright`, and along +z when `inverted`.", "upright"),
    ] = "upright"

    temperature_needs_oil = False

    @property
    def has_oil(self) -> bool:
        return self.viscosity_pa_s is not None or self.oil is not None

    @model_validator(mode="after")
    def _check_oil(self) -> Self:
        """A spindle with no fluid bearing needs no oil."""
        if self.has_oil:
            super()._check_oil()  # type: ignore[operator]
        return self

    def viscosity_at(self, temperature_c: float | None) -> float | None:
        """In Pa·s, or None if no oil is given."""
        if self.oil is None or temperature_c is None:
            return self.viscosity_pa_s
        return self.oil.viscosity_at(temperature_c)

    def downward_load_n(self, rotor: Rotor) -> float:
        """The magnet's pull and the weight together, along −z."""
        weight = rotor.mass_g * _GRAVITY_N_PER_G
        return self.axial_preload_n + (weight if self.orientation == "upright" else -weight)


class Probe(Input):
    """The point on the rotor whose motion is reported, such as the edge of the top disk. It is on +x."""

    radius_mm: Annotated[float, about("Its distance from the axis.", 46, ge=0, le=MOST_HEIGHT_MM)]
    height_mm: Annotated[float, height("Its height.", 12)]
