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
from solvers.nrro.model.form_errors import read_form_errors, size_sources, stated_source
from solvers.nrro.model.kinematics import bearing_frequencies
from solvers.nrro.model.motion import X, Y, Z
from solvers.nrro.model.notices import convergence_notices
from solvers.nrro.model.operating_point import (
    NM,
    Point,
    natural_frequencies,
    solve_point,
    stiffness,
)
from solvers.nrro.model.preload import apply_preload
from solvers.nrro.model.record import Record, rro_waveform
from solvers.nrro.model.spectrum import Lines, find_spectrum
from solvers.nrro.model.waves import combine_sources
from solvers.signals.spectra import USUAL_SIGNAL_ROWS, amplitude_spectrum, thinned_spectra

_MOST_SIGNAL_ROWS = 65_536
_LINES_A_SOURCE = 5


def simulate(request: NrroSimulateRequest, progress: Progress = no_progress) -> NrroSimulateResult:
    """Radial and axial run-out of a wavy ball bearing under axial preload (Kim, Choi and Yoon)."""
    design, operation, pulse = request.bearing, request.operation, ProgressReporter(progress)
    form = read_form_errors(request, pulse.tick)
    pulse.report(0.1, "Solving the contacts")
    bearing = apply_preload(design, operation.preload_n)
    waves = combine_sources(form.sources, design.ball_count, operation.rotating_ring)
    point, signal = solve_point(request, bearing, waves, (), pulse.tick)
    sources, source_notices = _each_alone(request, point, pulse) if request.each_source_alone else ([], [])
    pulse.report(0.95, "Making the tables")
    shaft_hz = operation.speed_rpm / 60
    shaft, cage, spin = (rate * shaft_hz for rate in point.rates)
    resonance = point.resonance_notices(operation.speed_rpm, operation.rotor_mass_g)
    result = NrroSimulateResult(
        warnings=[*form.notices, *point.notices, *resonance, *source_notices],
        free_contact_angle_deg=math.degrees(design._grooves().free_angle),
        radial_clearance_um=design._clearance_um(),
        loaded_contact_angle_deg=math.degrees(bearing.contact_angle),
        axial_deflection_um=bearing.axial_shift * 1e6,
        ball_load_n=bearing.ball_load,
        min_ball_load_n=bearing.ball_load * max(point.contact.least, 0) ** 1.5,
        max_ball_load_n=bearing.ball_load * point.contact.most**1.5,
        peak_contact_pressure_mpa=point.peak_pressure / 1e6,
        stiffness_n_per_m=stiffness(bearing),
        natural_frequencies_hz=natural_frequencies(bearing, operation.rotor_mass_g),
        frequencies_hz=bearing_frequencies(shaft, cage, spin, design.ball_count, operation.rotating_ring),
        radial=_runout(point, signal, X, operation.speed_rpm),
        axial=_runout(point, signal, Z, operation.speed_rpm),
        sampling=RunoutRecord(
            revolutions=signal.revolutions,
            samples_per_revolution=signal.samples_per_revolution,
            duration_s=signal.revolutions / shaft_hz,
        ),
        sources=sources,
        measured_waviness=form.as_read,
    )
    asked = request.sampling is not None and request.sampling.revolutions is not None
    return result.with_tables(
        time_signal=_signal_table(signal, shaft_hz, _MOST_SIGNAL_ROWS if asked else USUAL_SIGNAL_ROWS),
        spectrum=_spectrum_table(result, signal),
        lines=_line_table(
            [(name, line) for name in ("radial", "axial") for line in getattr(result, name).lines]
        ),
        **({"waviness": form.table()} if form.as_read else {}),
        **({"source_lines": _source_table(sources)} if sources else {}),
    )


def _runout(point: Point, signal: Record, axis: int, speed_rpm: float) -> Runout:
    lines = point.spectrum.radial if axis == X else point.spectrum.axial
    rro = rro_waveform(point.spectrum, 64 * point.spectrum.rro.shape[1])[axis]
    return Runout(
        nrro_rms_nm=lines.nrro_rms * NM,
        nrro_peak_to_peak_nm=np.ptp(signal.nrro[axis]) * NM,
        rro_peak_to_peak_nm=np.ptp(rro) * NM,
        lines=_listed(point, lines, speed_rpm),
    )


def _listed(point: Point, lines: Lines, speed_rpm: float) -> list[RunoutLine]:
    return [
        RunoutLine(
            frequency_hz=point.hertz(line, speed_rpm),
            amplitude_nm=amplitude * NM,
            label=line.label(point.rates),
            repeatable=line.repeatable,
        )
        for line, amplitude in zip(lines.above(), lines.amplitudes, strict=True)
    ]


def _each_alone(
    request: NrroSimulateRequest, point: Point, pulse: ProgressReporter
) -> tuple[list[SourceRunout], list[Notice]]:
    groups = [[stated_source(wave)] for wave in request.waviness]
    groups += [sizes] if (sizes := size_sources(request)) else []
    answers, notices, speed_rpm = [], [], request.operation.speed_rpm
    for index, group in enumerate(groups):
        pulse.report(0.5 + 0.4 * index / len(groups), f"Source {index + 1} of {len(groups)}")
        waves = combine_sources(group, request.bearing.ball_count, request.operation.rotating_ring)
        spectrum = find_spectrum(point.bearing, waves, tick=pulse.tick)
        notices += convergence_notices(spectrum)
        answers.append(
            SourceRunout(
                surface=group[0].surface,
                ball=group[0].ball if group is not sizes else None,
                order=group[0].order,
                radial_nrro_rms_nm=spectrum.radial.nrro_rms * NM,
                axial_nrro_rms_nm=spectrum.axial.nrro_rms * NM,
                radial_lines=_listed(point, spectrum.radial, speed_rpm)[:_LINES_A_SOURCE],
                axial_lines=_listed(point, spectrum.axial, speed_rpm)[:_LINES_A_SOURCE],
            )
        )
    return answers, [notice for notice in notices[:1] if notice not in point.notices]


def _signal_table(signal: Record, shaft_hz: float, most_rows: int) -> Table:
    samples = signal.samples_per_revolution
    nrro = signal.nrro.reshape(3, -1)[:, :most_rows] * NM
    steps = np.arange(nrro.shape[1])
    whole = nrro + signal.rro[:, steps % samples] * NM
    return {
        "time_s": steps / (samples * shaft_hz),
        **{f"{name}_nm": whole[axis] for name, axis in (("x", X), ("y", Y), ("z", Z))},
        **{f"{name}_nrro_nm": nrro[axis] for name, axis in (("x", X), ("y", Y), ("z", Z))},
    }


def _spectrum_table(result: NrroSimulateResult, signal: Record) -> Table:
    (cycles, radial), (_, axial) = (
        amplitude_spectrum((signal.nrro[axis] + signal.rro[axis]).ravel() * NM) for axis in (X, Z)
    )
    shaft_hz = result.frequencies_hz.shaft
    highest = max([8 * shaft_hz, *(line.frequency_hz for line in result.radial.lines + result.axial.lines)])
    hertz = cycles * signal.samples_per_revolution * shaft_hz
    return thinned_spectra(hertz, 1.1 * highest, radial_nm=radial, axial_nm=axial)


def _source_table(sources: list[SourceRunout]) -> Table:
    rows = [
        (source, direction, line)
        for source in sources
        for direction, listed in (("radial", source.radial_lines), ("axial", source.axial_lines))
        for line in listed
    ]
    return {
        "surface": [source.surface for source, _, _ in rows],
        "ball": [source.ball or math.nan for source, _, _ in rows],
        "order": [source.order for source, _, _ in rows],
        **_line_table([(direction, line) for _, direction, line in rows]),
    }


def _line_table(rows: list[tuple[str, RunoutLine]]) -> Table:
    return {
        "direction": [direction for direction, _ in rows],
        "label": [line.label for _, line in rows],
        "frequency_hz": [line.frequency_hz for _, line in rows],
        "amplitude_nm": [line.amplitude_nm for _, line in rows],
        "repeatable": [int(line.repeatable) for _, line in rows],
    }
