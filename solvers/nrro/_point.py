"""One bearing at one preload: what simulate and every point of a sweep have in common."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from schemas import Notice
from schemas.nrro import BearingFrequencies, RadialAndAxial, RunoutSampling
from schemas.nrro._bearing import Ring
from schemas.nrro._lines import Harmonic, Rates, rolling_rates
from schemas.nrro._simulate import WavyBearingRequest
from solvers.nrro._motion import Contact, Pulse, check_fits_groove
from solvers.nrro._preload import Preloaded
from solvers.nrro._record import Record, record
from solvers.nrro._spectrum import Spectrum, find_spectrum
from solvers.nrro._waves import Waves

NM = 1e9
_STATIC_LIMIT_PA = 4.2e9  # ISO 76: the contact stress at a ball bearing's static load rating
_QUASI_STATIC_RATIO = 0.3  # of the natural frequency, where the rotor's inertia adds 10%


@dataclass(frozen=True)
class Point:
    """The motion at any speed: speed scales the frequencies and changes nothing else."""

    bearing: Preloaded
    rates: Rates
    spectrum: Spectrum
    contact: Contact
    notices: list[Notice]

    @property
    def peak_pressure(self) -> float:
        return self.bearing.pressure * math.sqrt(self.contact.most)

    def hertz(self, line: Harmonic, speed_rpm: float) -> float:
        return abs(line.cycles(self.rates)) * speed_rpm / 60

    def resonance_notices(self, speed_rpm: float, mass_g: float | None) -> list[Notice]:
        natural = natural_frequencies(self.bearing, mass_g)
        if natural is None:
            return []
        notable = self.spectrum.lines_above(0.01)
        faults = []
        for direction, natural_hz in natural:
            lines = [line for line in getattr(self.spectrum, direction).listed if line in notable]
            near = [line for line in lines if self.hertz(line, speed_rpm) > _QUASI_STATIC_RATIO * natural_hz]
            if near:
                faults.append(
                    f"{len(near)} {direction} line(s), the strongest {near[0].label(self.rates)} at "
                    f"{self.hertz(near[0], speed_rpm):.4g} Hz against {natural_hz:.4g} Hz"
                )
        detail = (
            f"The quasi-static amplitudes do not hold for lines over {_QUASI_STATIC_RATIO:.0%} of the natural "
            f"frequency: {'; '.join(faults)}."
        )
        return [Notice(code="near_resonance", detail=detail)] if faults else []


def solve_point(
    request: WavyBearingRequest, bearing: Preloaded, waves: Waves, follow: Sequence[Harmonic], pulse: Pulse
) -> tuple[Point, Record]:
    """The spectrum, and then the record in time that suits it."""
    check_fits_groove(bearing, waves.heights)
    rates = rolling_rates(request.bearing, request.operation.rotating_ring, bearing.angle)
    spectrum = find_spectrum(bearing, waves, follow, pulse)
    signal = record(bearing, waves, spectrum, rates, request.sampling or RunoutSampling(), pulse)
    contact = spectrum.contact | signal.contact
    notices = [
        *contact_notices(contact),
        *pressure_notices(bearing.pressure * math.sqrt(contact.most)),
        *_size_notices(bearing, waves),
        *convergence_notices(spectrum),
        *signal.notices,
    ]
    return Point(bearing, rates, spectrum, contact, notices), signal


def stiffness(bearing: Preloaded) -> RadialAndAxial:
    return RadialAndAxial(radial=bearing.stiffness[0], axial=bearing.stiffness[1])


def natural_frequencies(bearing: Preloaded, mass_g: float | None) -> RadialAndAxial | None:
    if mass_g is None:
        return None
    radial, axial = (math.sqrt(spring / (mass_g * 1e-3)) / (2 * math.pi) for spring in bearing.stiffness)
    return RadialAndAxial(radial=radial, axial=axial)


def frequencies(shaft: float, cage: float, spin: float, ball_count: int, turning: Ring) -> BearingFrequencies:
    """From the three basic frequencies in Hz."""
    standing, moving = ball_count * cage, ball_count * (shaft - cage)
    outer, inner = (standing, moving) if turning == "inner" else (moving, standing)
    return BearingFrequencies(shaft=shaft, cage=cage, ball_spin=spin, outer_pass=outer, inner_pass=inner)


def contact_notices(contact: Contact, where: str = "") -> list[Notice]:
    if not contact.lost:
        return []
    detail = f"Balls lose contact at times{where}, so they may skid and the motion is far from linear. "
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


def _size_notices(bearing: Preloaded, waves: Waves) -> list[Notice]:
    """A size error common to all balls moves the contact angle, which the frequencies do not follow."""
    common = float(waves.weights[~waves.harmonics.any(axis=1)].real.sum()) / bearing.ball_count
    if abs(common) * bearing.gains[1] < 0.05 * bearing.axial_shift:
        return []
    detail = (
        f"The balls are {common * 1e6:+.3g} µm off size on average, which moves the contact angle by over 5%. "
        "Amplitudes allow for it; the angle, stiffness and frequencies do not. Put it in the clearance."
    )
    return [Notice(code="mean_ball_size", detail=detail)]
