"""One bearing at one preload: what a simulation and every point of a sweep have in common."""

from collections.abc import Sequence
from dataclasses import dataclass

from schemas import Notice
from schemas.nrro import RadialAndAxial, RunoutSampling
from schemas.nrro.simulate import WavyBearingRequest
from solvers.common.reporter import Tick
from solvers.common.units import GRAM
from solvers.nrro.model import notices
from solvers.nrro.model.kinematics import Harmonic, Rates, rolling_rates
from solvers.nrro.model.motion import ContactRange, check_fits_groove
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.record import Record, simulate_record
from solvers.nrro.model.spectrum import Spectrum, find_spectrum
from solvers.nrro.model.waves import Waves

_NOTABLE_LINE = 0.01  # of the strongest; a weaker line near a resonance gets no warning


@dataclass(frozen=True)
class OperatingPoint:
    """The motion at any speed. The model has no inertia, so speed only scales the frequencies."""

    bearing: PreloadedBearing
    waves: Waves
    rates: Rates
    spectrum: Spectrum
    record: Record

    @property
    def contact(self) -> ContactRange:
        return self.spectrum.contact | self.record.contact

    @property
    def peak_pressure(self) -> float:
        """The highest Hertz pressure on any ball at any instant, in Pa."""
        return float(self.bearing.pressure_at(self.contact.most))

    def stiffness(self) -> RadialAndAxial:
        return RadialAndAxial(radial=self.bearing.stiffness.radial, axial=self.bearing.stiffness.axial)

    def natural_frequencies(self, mass_g: float | None) -> RadialAndAxial | None:
        if mass_g is None:
            return None
        natural = self.bearing.natural_frequencies(mass_g * GRAM)
        return RadialAndAxial(radial=natural.radial, axial=natural.axial)

    def warnings(self, speed_rpm: float, mass_g: float | None) -> list[Notice]:
        found = [
            *notices.contact_notices(self.contact),
            *notices.pressure_notices(self.peak_pressure),
            *notices.size_notices(self.bearing, self.waves),
            *notices.convergence_notices(self.spectrum),
            *self.record.notices,
        ]
        if mass_g is not None:
            lines = self.spectrum.lines_above(_NOTABLE_LINE)
            found += notices.resonance_notices(self.bearing, mass_g, lines, self.rates, speed_rpm)
        return found


def solve_operating_point(
    request: WavyBearingRequest,
    bearing: PreloadedBearing,
    waves: Waves,
    follow: Sequence[Harmonic],
    tick: Tick,
) -> OperatingPoint:
    """Find the spectrum, with the lines in `follow` however weak, and then a record in time that suits it."""
    check_fits_groove(bearing, waves.heights)
    rates = rolling_rates(request.bearing, request.operation.rotating_ring, bearing.contact_angle)
    spectrum = find_spectrum(bearing, waves, follow, tick)
    record = simulate_record(bearing, waves, spectrum, rates, request.sampling or RunoutSampling(), tick)
    return OperatingPoint(bearing, waves, rates, spectrum, record)
