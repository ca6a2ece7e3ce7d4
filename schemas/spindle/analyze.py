"""A spindle at one speed and temperature."""

from typing import Annotated

from schemas.base import Output, Result, about
from schemas.nrro.simulate import (
    FREQUENCIES_EXAMPLE,
    BearingFrequencies,
    ContactPressure,
    LoadedAngle,
    Runout,
    Stiffness,
)
from schemas.nrro.waviness import WavinessAsRead
from schemas.spindle.figures import (
    STIFFNESS_EXAMPLE,
    Journals,
    SpindleMode,
    SpindleStiffness,
    Thrusts,
    Vibration,
    Viscosity,
)
from schemas.spindle.request import SpindleRequest

_RUNOUT_EXAMPLE = {"nrro_rms_nm": 9.8, "nrro_peak_to_peak_nm": 44, "rro_peak_to_peak_nm": 0, "lines": []}


class SpindleAnalyzeRequest(SpindleRequest):
    """A rigid rotor on its bearings, at one speed and temperature."""

    work_field = ("thrusts",)

    def estimated_seconds(self) -> float:
        return 0.01 + self._bearing_seconds(temperatures=1)


class BallPairFigures(Output):
    """The ball bearings. The figures are those of each one of the pair."""

    loaded_contact_angle_deg: LoadedAngle
    ball_load_n: Annotated[float, about("Load on each ball of the perfect bearing.", 4.5)]
    peak_contact_pressure_mpa: ContactPressure
    stiffness_n_per_m: Stiffness
    frequencies_hz: Annotated[BearingFrequencies, about("At the loaded contact angle.", FREQUENCIES_EXAMPLE)]
    lower_measured_waviness: Annotated[
        list[WavinessAsRead], about("How the lower one's traces were read.", [])
    ]
    upper_measured_waviness: Annotated[
        list[WavinessAsRead], about("How the upper one's traces were read.", [])
    ]


class SpindleRunout(Output):
    """The probe's motion from the ball bearings' waviness. Peak to peak is over a long run."""

    radial: Annotated[Runout, about("Across the axis, at the probe's height.", _RUNOUT_EXAMPLE)]
    axial: Annotated[Runout, about("Along the axis, at the probe's radius.", _RUNOUT_EXAMPLE)]


class SpindleAnalyzeResult(Result):
    """Films, friction, modes and motion of a spindle."""

    viscosity_pa_s: Viscosity
    torque_n_mm: Annotated[float, about("Friction of the fluid bearings. Ball bearings add none.", 1.07)]
    power_mw: Annotated[float, about("That torque times the speed.", 807)]
    journals: Journals
    thrusts: Thrusts
    ball_pair: Annotated[BallPairFigures | None, about("The ball bearings, if there are any.", None)]
    stiffness: Annotated[SpindleStiffness, about("Of all the bearings together.", STIFFNESS_EXAMPLE)]
    modes: Annotated[
        list[SpindleMode],
        about("By rising frequency. Roots with a damping ratio over 0.99 are left out.", []),
    ]
    stable: Annotated[bool, about("Whether no free motion grows.", True)]
    least_damping_ratio: Annotated[float, about("The lowest damping ratio of all the roots.", 0.75)]
    vibration: Vibration
    unbalance_orbit_nm: Annotated[float, about("Radius of the unbalance orbit, at the probe's height.", 7.0)]
    unbalance_axial_nm: Annotated[float, about("The probe's axial amplitude from the unbalance.", 3.1)]
    runout: Annotated[SpindleRunout | None, about("It is null unless a ball bearing has waviness.", None)]
