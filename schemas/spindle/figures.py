"""What is reported of a spindle at one speed and temperature, by an analysis and by a sweep alike."""

from typing import Annotated, Literal

from schemas.base import Output, about
from schemas.spindle.bearings import Pushes

Whirl = Literal["forward", "backward", "axial"]
BearingTorque = Annotated[float, about("Its friction torque.", 0.3)]
LowestPressure = Annotated[float, about("The lowest gauge pressure in its film.", -12)]


class JournalFigures(Output):
    """One journal of the spindle, centred."""

    radial_clearance_um: Annotated[float, about("Its clearance at this temperature.", 3.067)]
    spring_n_per_m: Annotated[float, about("Its direct stiffness.", 6e6)]
    cross_spring_n_per_m: Annotated[float, about("Its cross-coupled stiffness, which drives whirl.", 5.4e6)]
    damping_n_s_per_m: Annotated[float, about("Its direct damping.", 1.3e4)]
    torque_n_mm: BearingTorque
    min_pressure_kpa: LowestPressure


class ThrustFigures(Output):
    """One thrust bearing of the spindle, where the axial forces balance."""

    pushes: Annotated[Pushes, about("Which way it pushes the rotor.", "up")]
    film_um: Annotated[float, about("Its film over the lands.", 7.93)]
    load_n: Annotated[float, about("The force of its film.", 1.4)]
    spring_n_per_m: Annotated[float, about("Its axial stiffness.", 4e5)]
    damping_n_s_per_m: Annotated[float, about("Its axial damping.", 600)]
    tilt_spring_n_m_per_rad: Annotated[float, about("Its direct stiffness against tilt.", 1.4)]
    torque_n_mm: BearingTorque
    min_pressure_kpa: LowestPressure


class SpindleStiffness(Output):
    """The direct stiffness of all the bearings together. Cross-coupled terms are left out."""

    radial_n_per_m: Annotated[float, about("Against a shift of the rotor with no tilt.", 1.1e7)]
    tilt_n_m_per_rad: Annotated[float, about("Against a moment, with the rotor free to shift.", 220)]
    axial_n_per_m: Annotated[float | None, about("Along the axis, or null with no axial bearing.", 5e5)]


class SpindleMode(Output):
    """One free motion of the rotor, from a root s of its equations."""

    frequency_hz: Annotated[float, about("The damped frequency, |Im s| / 2π.", 60.6)]
    damping_ratio: Annotated[float, about("−Re s / |s|. Below zero, the motion grows.", 0.84)]
    whirl: Annotated[Whirl, about("`forward` is in the sense of the rotor's turning.", "forward")]
    tilt_share: Annotated[
        float, about("The share of its kinetic energy that is tilt about the centre of mass, 0 to 1.", 0.98)
    ]


class SpindleVibration(Output):
    """The probe's amplitude against the base, when the base vibrates with an amplitude of 1 g."""

    frequency_hz: Annotated[float, about("Frequency of the vibration.", 60)]
    radial_nm_per_g: Annotated[float, about("Radial motion, for vibration along x.", 49.2)]
    axial_nm_per_g: Annotated[
        float | None, about("Axial motion, for vibration along z. It is null with no axial bearing.", 1311)
    ]
    rocking_nm_per_g: Annotated[float, about("Axial motion from tilt, for vibration along x.", 35)]


STIFFNESS_EXAMPLE = {"radial_n_per_m": 1.1e7, "tilt_n_m_per_rad": 220, "axial_n_per_m": 5e5}
Viscosity = Annotated[float | None, about("The oil's dynamic viscosity, or null if no oil is given.", 0.0174)]
Journals = Annotated[list[JournalFigures], about("Each journal, in the request's order.", [])]
Thrusts = Annotated[list[ThrustFigures], about("Each thrust bearing, in the request's order.", [])]
Vibration = Annotated[list[SpindleVibration], about("The response at each of `frequencies_hz`.", [])]
