"""One bearing at one preload: what simulate and every point of a sweep have in common."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from schemas import Notice
from schemas.nrro import RadialAndAxial, RunoutSampling
from schemas.nrro.simulate import WavyBearingRequest
from solvers.common.reporter import Tick
from solvers.nrro.model.kinematics import Harmonic, Rates, rolling_rates
from solvers.nrro.model.motion import Contact, check_fits_groove
from solvers.nrro.model.notices import (
    contact_notices,
    convergence_notices,
    pressure_notices,
    resonance_notices,
    size_notices,
)
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.record import Record, record
from solvers.nrro.model.spectrum import Spectrum, find_spectrum
from solvers.nrro.model.waves import Waves

NM = 1e9


@dataclass(frozen=True)
class Point:
    """The motion at any speed: speed scales the frequencies and changes nothing else."""

    bearing: PreloadedBearing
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
        if mass_g is None:
            return []
        return resonance_notices(self.bearing, mass_g, self.spectrum.lines_above(0.01), self.rates, speed_rpm)


def solve_point(
    request: WavyBearingRequest,
    bearing: PreloadedBearing,
    waves: Waves,
    follow: Sequence[Harmonic],
    tick: Tick,
) -> tuple[Point, Record]:
    """The spectrum, and then the record in time that suits it."""
    check_fits_groove(bearing, waves.heights)
    rates = rolling_rates(request.bearing, request.operation.rotating_ring, bearing.contact_angle)
    spectrum = find_spectrum(bearing, waves, follow, tick)
    signal = record(bearing, waves, spectrum, rates, request.sampling or RunoutSampling(), tick)
    contact = spectrum.contact | signal.contact
    notices = [
        *contact_notices(contact),
        *pressure_notices(bearing.pressure * math.sqrt(contact.most)),
        *size_notices(bearing, waves),
        *convergence_notices(spectrum),
        *signal.notices,
    ]
    return Point(bearing, rates, spectrum, contact, notices), signal


def stiffness(bearing: PreloadedBearing) -> RadialAndAxial:
    return RadialAndAxial(radial=bearing.stiffness[0], axial=bearing.stiffness[1])


def natural_frequencies(bearing: PreloadedBearing, mass_g: float | None) -> RadialAndAxial | None:
    if mass_g is None:
        return None
    radial, axial = bearing.natural_frequencies(mass_g * 1e-3)
    return RadialAndAxial(radial=radial, axial=axial)
