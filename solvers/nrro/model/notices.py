"""Warnings that a bearing is outside what the model holds for."""

from collections.abc import Mapping, Sequence

from schemas import Notice
from schemas.nrro.bearing import Direction
from schemas.wording import counted
from solvers.common.units import GRAM, MEGAPASCAL, MICROMETRE
from solvers.nrro.model.kinematics import Harmonic, Rates
from solvers.nrro.model.motion import ContactRange
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.spectrum import Spectrum
from solvers.nrro.model.waves import Waves

_STATIC_LIMIT_PA = 4.2e9  # ISO 76: the contact stress at a ball bearing's static load rating
_QUASI_STATIC_RATIO = 0.3  # of the natural frequency, where the rotor's inertia adds 10%
_NOTABLE_SHIFT = 0.05  # of the axial shift under preload; the contact angle changes by about as much


def resonance_notices(
    bearing: PreloadedBearing,
    mass_g: float | None,
    lines: Mapping[Direction, Sequence[Harmonic]],
    rates: Rates,
    speed_rpm: float,
) -> list[Notice]:
    """Warn of lines that the rotor's inertia would amplify. `lines` are the notable ones, strongest first."""
    if mass_g is None:
        return []
    natural = bearing.natural_frequencies(mass_g * GRAM)
    natural_hz: dict[Direction, float] = {"radial": natural.radial, "axial": natural.axial}
    findings = []
    for direction, frequency_hz in natural_hz.items():
        limit_hz = _QUASI_STATIC_RATIO * frequency_hz
        near = [line for line in lines.get(direction, ()) if line.frequency_hz(rates, speed_rpm) > limit_hz]
        if near:
            findings.append(
                f"The {direction} natural frequency is {frequency_hz:.4g} Hz, with "
                f"{counted(len(near), 'line')} over {_QUASI_STATIC_RATIO:.0%} of it. The strongest is "
                f"{near[0].label(rates)}, at {near[0].frequency_hz(rates, speed_rpm):.4g} Hz."
            )
    if not findings:
        return []
    effect = "This model has no inertia, so it is wrong for such lines. spindle/analyze includes inertia."
    return [Notice(code="near_resonance", detail=" ".join([*findings, effect]))]


def contact_notices(contact: ContactRange) -> list[Notice]:
    if not contact.lost:
        return []
    detail = "Balls lose contact at times, so they may skid, and the motion is far from linear. "
    if contact.loose:
        detail += "At times only two balls hold the shaft. It is then placed nearest to its linear response. "
    return [Notice(code="contact_lost", detail=detail + "More preload would keep the balls loaded.")]


def pressure_notices(pressure: float) -> list[Notice]:
    """`pressure` is the highest Hertz pressure, in Pa."""
    if pressure <= _STATIC_LIMIT_PA:
        return []
    detail = (
        f"The contact pressure reaches {pressure / MEGAPASCAL:.0f} MPa. Above "
        f"{_STATIC_LIMIT_PA / MEGAPASCAL:.0f} MPa bearing steel dents, and the elastic model is wrong."
    )
    return [Notice(code="contact_overload", detail=detail)]


def convergence_notices(spectrum: Spectrum) -> list[Notice]:
    if spectrum.radial.converged and spectrum.axial.converged:
        return []
    detail = "The motion is too rough to find every line to 0.5%. Weak lines may be wrong or missing."
    return [Notice(code="lines_not_converged", detail=detail)]


def size_notices(bearing: PreloadedBearing, waves: Waves) -> list[Notice]:
    """A size error common to all balls moves the contact angle, which the frequencies do not follow."""
    mean_error = waves.mean_size_error
    if abs(mean_error) * bearing.gains.axial < _NOTABLE_SHIFT * bearing.axial_shift:
        return []
    detail = (
        f"The balls' mean size error is {mean_error / MICROMETRE:+.3g} µm, which changes the contact angle. "
        "The reported angle, stiffness and frequencies leave this out. Put the mean error in the clearance."
    )
    return [Notice(code="mean_ball_size", detail=detail)]
