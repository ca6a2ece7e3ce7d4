"""Warnings that a bearing is outside what the model holds for."""

from collections.abc import Mapping, Sequence

from schemas import Notice
from schemas.nrro.bearing import Direction
from solvers.nrro.model.kinematics import Harmonic, Rates
from solvers.nrro.model.motion import Contact
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.spectrum import Spectrum
from solvers.nrro.model.waves import Waves

_STATIC_LIMIT_PA = 4.2e9  # ISO 76: the contact stress at a ball bearing's static load rating
_QUASI_STATIC_RATIO = 0.3  # of the natural frequency, where the rotor's inertia adds 10%


def resonance_notices(
    bearing: PreloadedBearing,
    mass_g: float | None,
    lines: Mapping[Direction, Sequence[Harmonic]],
    rates: Rates,
    speed_rpm: float,
) -> list[Notice]:
    """`lines` are those that matter, strongest first."""
    if mass_g is None:
        return []
    faults = []
    directions: tuple[Direction, ...] = ("radial", "axial")
    for direction, natural in zip(directions, bearing.natural_frequencies(mass_g * 1e-3), strict=True):
        hertz = {
            line.label(rates): abs(line.cycles(rates)) * speed_rpm / 60 for line in lines.get(direction, ())
        }
        if near := [label for label in hertz if hertz[label] > _QUASI_STATIC_RATIO * natural]:
            faults.append(
                f"{len(near)} {direction} line(s), the strongest {near[0]} at {hertz[near[0]]:.4g} Hz "
                f"against {natural:.4g} Hz"
            )
    detail = (
        f"Quasi-static amplitudes do not hold over {_QUASI_STATIC_RATIO:.0%} of the natural frequency: "
        f"{'; '.join(faults)}."
    )
    return [Notice(code="near_resonance", detail=detail)] if faults else []


def contact_notices(contact: Contact) -> list[Notice]:
    if not contact.lost:
        return []
    detail = "Balls lose contact at times, so they may skid and the motion is far from linear. "
    if contact.loose:
        detail += "At times only two hold the shaft; it is then put nearest to its linear response. "
    return [Notice(code="contact_lost", detail=detail + "More preload would keep them loaded.")]


def pressure_notices(pressure: float) -> list[Notice]:
    detail = (
        f"The contact pressure reaches {pressure / 1e6:.0f} MPa. Above {_STATIC_LIMIT_PA / 1e6:.0f} MPa "
        "bearing steel dents, and the elastic model does not hold."
    )
    return [Notice(code="contact_overload", detail=detail)] if pressure > _STATIC_LIMIT_PA else []


def convergence_notices(spectrum: Spectrum) -> list[Notice]:
    detail = "The motion is too rough to settle every line to 0.5%. Weak lines may be off or missing."
    converged = spectrum.radial.converged and spectrum.axial.converged
    return [] if converged else [Notice(code="lines_not_converged", detail=detail)]


def size_notices(bearing: PreloadedBearing, waves: Waves) -> list[Notice]:
    """A size error common to all balls moves the contact angle, which the frequencies do not follow."""
    common = waves.common_size_error
    if abs(common) * bearing.gains[1] < 0.05 * bearing.axial_shift:
        return []
    detail = (
        f"The balls are {common * 1e6:+.3g} µm off size on average, which moves the contact angle. "
        "Amplitudes allow for it; the angle, stiffness and frequencies do not. Put it in the clearance."
    )
    return [Notice(code="mean_ball_size", detail=detail)]
