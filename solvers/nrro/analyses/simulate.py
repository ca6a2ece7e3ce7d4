"""The run-out of one bearing: from request to result."""

import math

import numpy as np

from schemas import Notice, Table
from schemas.nrro import (
    NrroSimulateRequest,
    NrroSimulateResult,
    Runout,
    RunoutLine,
    RunoutRecord,
    SourceRunout,
)
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter
from solvers.common.units import MEGAPASCAL, MICROMETRE, NANOMETRE, SECONDS_PER_MINUTE
from solvers.nrro.model.form_errors import read_form_errors, size_sources, stated_source
from solvers.nrro.model.kinematics import Rates, bearing_frequencies
from solvers.nrro.model.line_table import line_table
from solvers.nrro.model.motion import X, Y, Z
from solvers.nrro.model.notices import convergence_notices
from solvers.nrro.model.operating_point import OperatingPoint, solve_operating_point
from solvers.nrro.model.preload import apply_preload
from solvers.nrro.model.record import Record, rro_waveform
from solvers.nrro.model.spectrum import Lines, find_spectrum
from solvers.nrro.model.waves import combine_sources
from solvers.signals.spectra import USUAL_SIGNAL_ROWS, amplitude_spectrum, thinned_spectra

_MOST_SIGNAL_ROWS = 65_536
_LINES_A_SOURCE = 5
_RRO_SAMPLES_A_CYCLE = 64  # of its highest order; a sampled peak is then within 0.12% of the true one
_AXES = {"x": X, "y": Y, "z": Z}


def simulate(request: NrroSimulateRequest, progress: Progress = no_progress) -> NrroSimulateResult:
    """Radial and axial run-out of a wavy ball bearing under axial preload (Kim, Choi and Yoon)."""
    design = request.bearing
    operation = request.operation
    reporter = ProgressReporter(progress)
    errors = read_form_errors(request, reporter.tick)

    reporter.report(0.1, "Solving the contacts")
    bearing = apply_preload(design, operation.preload_n)
    waves = combine_sources(errors.sources, design.ball_count, operation.rotating_ring)
    point = solve_operating_point(request, bearing, waves, follow=(), tick=reporter.tick)
    warnings = errors.notices + point.warnings(operation.speed_rpm, operation.rotor_mass_g)
    sources: list[SourceRunout] = []
    if request.each_source_alone:
        sources, source_warnings = _solve_each_source(request, point, reporter)
        warnings += [notice for notice in source_warnings[:1] if notice not in warnings]

    reporter.report(0.95, "Making the tables")
    shaft_hz = operation.speed_rpm / SECONDS_PER_MINUTE
    result = NrroSimulateResult(
        warnings=warnings,
        free_contact_angle_deg=math.degrees(design.grooves().free_angle),
        radial_clearance_um=design.clearance_um,
        loaded_contact_angle_deg=math.degrees(bearing.contact_angle),
        axial_deflection_um=bearing.axial_shift / MICROMETRE,
        ball_load_n=bearing.ball_load,
        min_ball_load_n=bearing.ball_load_at(point.contact.least),
        max_ball_load_n=bearing.ball_load_at(point.contact.most),
        peak_contact_pressure_mpa=point.peak_pressure / MEGAPASCAL,
        stiffness_n_per_m=point.stiffness(),
        natural_frequencies_hz=point.natural_frequencies(operation.rotor_mass_g),
        frequencies_hz=bearing_frequencies(
            shaft_hz,
            point.rates.cage * shaft_hz,
            point.rates.spin * shaft_hz,
            design.ball_count,
            operation.rotating_ring,
        ),
        radial=_runout(point, point.spectrum.radial, X, operation.speed_rpm),
        axial=_runout(point, point.spectrum.axial, Z, operation.speed_rpm),
        sampling=RunoutRecord(
            revolutions=point.record.revolutions,
            samples_per_revolution=point.record.samples_per_revolution,
            duration_s=point.record.revolutions / shaft_hz,
        ),
        sources=sources,
        measured_waviness=errors.as_read,
    )
    length_was_given = request.sampling is not None and request.sampling.revolutions is not None
    tables = {
        "time_signal": _signal_table(
            point.record, shaft_hz, _MOST_SIGNAL_ROWS if length_was_given else USUAL_SIGNAL_ROWS
        ),
        "spectrum": _spectrum_table(result, point.record),
        "lines": line_table((result.radial.lines, result.axial.lines)),
    }
    if errors.as_read:
        tables["waviness"] = errors.table()
    if sources:
        tables["source_lines"] = _source_table(sources)
    return result.with_tables(**tables)


def _runout(point: OperatingPoint, lines: Lines, axis: int, speed_rpm: float) -> Runout:
    rro_orders = point.spectrum.rro.shape[1]
    rro = rro_waveform(point.spectrum, _RRO_SAMPLES_A_CYCLE * rro_orders)[axis]
    return Runout(
        nrro_rms_nm=lines.nrro_rms / NANOMETRE,
        nrro_peak_to_peak_nm=np.ptp(point.record.nrro[axis]) / NANOMETRE,
        rro_peak_to_peak_nm=np.ptp(rro) / NANOMETRE,
        lines=_describe_lines(lines, point.rates, speed_rpm),
    )


def _describe_lines(lines: Lines, rates: Rates, speed_rpm: float) -> list[RunoutLine]:
    return [
        RunoutLine(
            frequency_hz=line.frequency_hz(rates, speed_rpm),
            amplitude_nm=amplitude / NANOMETRE,
            label=line.label(rates),
            repeatable=line.repeatable,
        )
        for line, amplitude in zip(lines.above(), lines.amplitudes, strict=True)
    ]


def _solve_each_source(
    request: NrroSimulateRequest, point: OperatingPoint, reporter: ProgressReporter
) -> tuple[list[SourceRunout], list[Notice]]:
    """Each entry of `waviness` alone, and then the size errors of all the balls together."""
    groups = [[stated_source(wave)] for wave in request.waviness]
    sizes = size_sources(request)
    if sizes:
        groups.append(sizes)
    speed_rpm = request.operation.speed_rpm
    runouts = []
    warnings = []
    for index, group in enumerate(groups):
        reporter.report(0.5 + 0.4 * index / len(groups), f"Source {index + 1} of {len(groups)}")
        waves = combine_sources(group, request.bearing.ball_count, request.operation.rotating_ring)
        spectrum = find_spectrum(point.bearing, waves, tick=reporter.tick)
        warnings += convergence_notices(spectrum)
        runouts.append(
            SourceRunout(
                surface=group[0].surface,
                ball=None if group is sizes else group[0].ball,
                order=group[0].order,
                radial_nrro_rms_nm=spectrum.radial.nrro_rms / NANOMETRE,
                axial_nrro_rms_nm=spectrum.axial.nrro_rms / NANOMETRE,
                radial_lines=_describe_lines(spectrum.radial, point.rates, speed_rpm)[:_LINES_A_SOURCE],
                axial_lines=_describe_lines(spectrum.axial, point.rates, speed_rpm)[:_LINES_A_SOURCE],
            )
        )
    return runouts, warnings


def _signal_table(record: Record, shaft_hz: float, most_rows: int) -> Table:
    samples = record.samples_per_revolution
    nrro_nm = record.nrro.reshape(3, -1)[:, :most_rows] / NANOMETRE
    steps = np.arange(nrro_nm.shape[1])
    whole_nm = nrro_nm + record.rro[:, steps % samples] / NANOMETRE
    return {
        "time_s": steps / (samples * shaft_hz),
        **{f"{name}_nm": whole_nm[axis] for name, axis in _AXES.items()},
        **{f"{name}_nrro_nm": nrro_nm[axis] for name, axis in _AXES.items()},
    }


def _spectrum_table(result: NrroSimulateResult, record: Record) -> Table:
    """It reaches a little past the highest listed line."""
    cycles_a_sample, radial_nm = amplitude_spectrum((record.nrro[X] + record.rro[X]).ravel() / NANOMETRE)
    _, axial_nm = amplitude_spectrum((record.nrro[Z] + record.rro[Z]).ravel() / NANOMETRE)
    shaft_hz = result.frequencies_hz.shaft
    frequencies_hz = cycles_a_sample * record.samples_per_revolution * shaft_hz
    highest_hz = max(
        [8 * shaft_hz, *(line.frequency_hz for line in result.radial.lines + result.axial.lines)]
    )
    return thinned_spectra(frequencies_hz, 1.1 * highest_hz, radial_nm=radial_nm, axial_nm=axial_nm)


def _source_table(sources: list[SourceRunout]) -> Table:
    source_of_row = [source for source in sources for _ in source.radial_lines + source.axial_lines]
    return {
        "surface": [source.surface for source in source_of_row],
        "ball": [source.ball or math.nan for source in source_of_row],
        "order": [source.order for source in source_of_row],
        **line_table(*((source.radial_lines, source.axial_lines) for source in sources)),
    }
