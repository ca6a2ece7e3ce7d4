"""The waviness behind a measured trace: from request to result."""

import math
from dataclasses import replace
from typing import get_args

import numpy as np

from schemas import Notice
from schemas.nrro import NrroDiagnoseRequest, NrroDiagnoseResult
from schemas.nrro.diagnose import DiagnosedSpeedSource, Quantity
from schemas.nrro.trace import TraceRows
from solvers.common.notices import incomplete_rows
from solvers.common.progress import Progress, no_progress, stage
from solvers.common.reporter import ProgressReporter
from solvers.nrro.diagnosis.candidates import Candidates
from solvers.nrro.diagnosis.causes import Judge
from solvers.nrro.diagnosis.displacement import Displacement, integration_factors, split_displacement
from solvers.nrro.diagnosis.findings import Findings, examine
from solvers.nrro.diagnosis.naming import KNOWN
from solvers.nrro.diagnosis.notices import line_notices, speed_notices
from solvers.nrro.diagnosis.tables import line_table, signal_table, spectrum_table
from solvers.nrro.model.kinematics import Rates, bearing_frequencies, rolling_rates
from solvers.nrro.model.preload import apply_preload
from solvers.nrro.trace import notices
from solvers.nrro.trace.front_end import slow_variance
from solvers.nrro.trace.rotation import AngleSource, unwrapped
from solvers.nrro.trace.samples import Trace

_POINTS_A_WAVE = 64
_MOST_POINTS = 2**15
_SURE_OF_CAGE = 0.9


def diagnose(request: NrroDiagnoseRequest, progress: Progress = no_progress) -> NrroDiagnoseResult:
    """Find a trace's speed and lines, separate RRO from NRRO, and name the waviness behind each line."""
    design = request.bearing
    operation = request.operation
    bearing = apply_preload(design, operation.preload_n)
    rates = rolling_rates(design, operation.rotating_ring, bearing.contact_angle)
    candidates = Candidates.of(request, rates)
    rows = request.rows()
    findings = examine(_trace(rows, request), request, candidates, stage(progress, 0, 0.9))

    reporter = ProgressReporter(progress)
    reporter.report(0.9, "Finding the causes")
    of_speed = speed_notices(request, findings)
    is_doubtful = findings.rival_revolutions is not None or any(
        one.code == "speed_not_measured" for one in of_speed
    )
    judge = Judge(request, bearing, candidates, findings, speed_is_doubtful=is_doubtful)
    lines = judge.lines()
    revolutions = findings.naming.speeds[0]
    trace = findings.trace
    motion = split_displacement(findings.found, trace, findings.naming.names, findings.lowest, reporter.tick)
    shaft_hz, cage_hz, spin_hz = findings.naming.speeds / trace.duration
    result = NrroDiagnoseResult(
        warnings=[
            *incomplete_rows(rows.incomplete, "the trace"),
            *findings.analyzed.sample_notices(),
            *of_speed,
            *_nrro_notices(findings, motion),
            *line_notices(judge, lines),
        ],
        direction=request.direction,
        speed_rpm=60 * shaft_hz,
        speed_source=_speed_source(findings),
        speed_wander_percent=100 * findings.wander,
        cage_slip_percent=_slip_percent(findings, rates),
        loaded_contact_angle_deg=math.degrees(bearing.contact_angle),
        frequencies_hz=bearing_frequencies(
            shaft_hz, cage_hz, spin_hz, design.ball_count, operation.rotating_ring
        ),
        samples=len(motion.nrro),
        revolutions=revolutions,
        resolution_hz=1 / trace.duration,
        rro_peak_to_peak_nm=_rro_range(findings),
        nrro_rms_nm=motion.nrro.std(),
        nrro_peak_to_peak_nm=np.ptp(motion.nrro),
        noise_rms_nm=motion.noise.std(),
        drift_nm=np.ptp(motion.drift),
        lines=lines,
    )
    return result.with_tables(
        time_signal=signal_table(findings, motion),
        spectrum=spectrum_table(findings, motion, lines, reporter.tick),
        lines=line_table(lines),
    )


def _trace(rows: TraceRows, request: NrroDiagnoseRequest) -> Trace:
    """With only an angle column, the rows get the times that they would have at the stated speed."""
    trace = Trace.of(rows, derivative=get_args(Quantity).index(request.quantity))
    if trace.has_clock:
        return trace
    seconds_a_row = np.ptp(unwrapped(trace)) * 60 / request.operation.speed_rpm / trace.clock[-1]
    return replace(
        trace,
        clock=trace.clock * seconds_a_row,
        interval=trace.interval * seconds_a_row,
        duration=trace.duration * seconds_a_row,
        start=0.0,
    )


def _speed_source(findings: Findings) -> DiagnosedSpeedSource:
    if findings.analyzed.source is AngleSource.INDEX:
        return "index"
    if findings.analyzed.source is AngleSource.ANGLE:
        return "angle" if findings.trace.has_clock else "nominal"
    if findings.repeats.any():
        return "rro"
    return "nrro" if any(findings.naming.names) else "nominal"


def _nrro_notices(findings: Findings, motion: Displacement) -> list[Notice]:
    rms = float(motion.nrro.std())
    if findings.trace.derivative:
        return notices.slow_motion(float(motion.noise.var()), rms)
    angle = findings.analyzed.angle
    slow = slow_variance(findings.trace.clock, motion.noise, findings.naming.speeds[0])
    return notices.timing_errors(angle.jitter_variance, angle.absorbed_variance, rms) + notices.slow_motion(
        slow, rms
    )


def _slip_percent(findings: Findings, rates: Rates) -> float | None:
    """Known only if a surely named line depends on the cage, and no second cage shows."""
    naming = findings.naming
    shaft, cage, _ = naming.speeds
    gradient = np.array([1, -1 / rates.cage, 0]) / shaft
    has_witness = any(
        name and name.cage and votes[name] > _SURE_OF_CAGE
        for name, votes in zip(naming.names, naming.votes, strict=True)
    )
    if findings.of_second_bearing or not has_witness or gradient @ naming.covariance @ gradient > KNOWN**2:
        return None
    return 100 * (1 - cage / (shaft * rates.cage))


def _rro_range(findings: Findings) -> float:
    """Over one turn, with every harmonic in the phase that it has at the middle of the trace."""
    amplitudes = findings.found.sinusoids.amplitudes * integration_factors(findings.found, findings.trace)
    named = zip(findings.naming.names, amplitudes, strict=True)
    harmonics = [(name.shaft, amplitude) for name, amplitude in named if name and name.repeatable]
    highest = max((order for order, _ in harmonics), default=1)
    angles = np.linspace(0, 2 * np.pi, min(_POINTS_A_WAVE * highest, _MOST_POINTS))
    waves = ((amplitude * np.exp(1j * order * angles)).real for order, amplitude in harmonics)
    return float(np.ptp(sum(waves, np.zeros_like(angles))))
