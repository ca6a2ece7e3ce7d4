"""A spindle at one speed and temperature: from request to result."""

import math

import numpy as np

from schemas import Table
from schemas.nrro import RadialAndAxial, Runout, RunoutLine
from schemas.spindle import (
    BallPairFigures,
    SpindleAnalyzeRequest,
    SpindleAnalyzeResult,
    SpindleMode,
    SpindleRunout,
)
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter
from solvers.common.units import MEGAPASCAL, NANOMETRE, RPM, SECONDS_PER_MINUTE
from solvers.nrro.model.kinematics import bearing_frequencies
from solvers.nrro.model.line_table import line_table
from solvers.spindle.analyses.figures import Figures, VibrationResponse
from solvers.spindle.analyses.notices import PointWarnings, ball_contacts, layout_warnings
from solvers.spindle.bearings.ball_pair import MountedBallPair
from solvers.spindle.dynamics.runout import ProbeLines
from solvers.spindle.dynamics.spindle import Spindle

# As in `nrro/simulate`.
_MOST_NRRO_LINES = 100
_WEAKEST_LINE = 1e-3  # of the strongest NRRO line
_ROUNDING = 1e-6 * NANOMETRE

_RESPONSE_ROWS = 400


def analyze(request: SpindleAnalyzeRequest, progress: Progress = no_progress) -> SpindleAnalyzeResult:
    """Films, friction, modes and the probe's motion of a rigid rotor on its bearings."""
    reporter = ProgressReporter(progress)
    reporter.report(0, "Solving the bearings")
    speed_rpm = request.operation.speed_rpm
    temperature_c = request.operation.temperature_c
    speeds = np.array([speed_rpm * RPM])
    spindle = Spindle(request, speeds, [temperature_c], reporter.tick)
    if not spindle.floats(speeds, temperature_c).all():
        raise SolverError(
            code="cannot_carry_load", detail=spindle.why_not_floating(speeds.item(), temperature_c)
        )
    running = spindle.run(speeds, temperature_c)

    reporter.report(0.8, "Solving the rotor")
    figures = Figures(spindle, running)
    response = figures.runout(0)
    ball_pair = None
    if spindle.ball_pair:
        most_approach = max(contact.most for contact in ball_contacts(spindle.ball_pair, response).values())
        ball_pair = _ball_pair_figures(spindle.ball_pair, most_approach, speed_rpm)
    runout = None
    if response:
        runout = SpindleRunout(
            radial=_runout(response.radial, speed_rpm),
            axial=_runout(response.axial, speed_rpm),
        )
    result = SpindleAnalyzeResult(
        warnings=PointWarnings(figures).at(0, response) + layout_warnings(spindle),
        viscosity_pa_s=request.operation.viscosity_at(temperature_c),
        ball_pair=ball_pair,
        modes=[SpindleMode(**fields) for fields in figures.mode_fields(0).values()],
        unbalance_axial_nm=figures.unbalance_axial_nm.item(),
        runout=runout,
        **figures.common_fields(0),
    )
    tables = {
        "modes": {name: [getattr(mode, name) for mode in result.modes] for name in SpindleMode.model_fields},
        "response": _response_table(figures),
    }
    if runout:
        tables["lines"] = line_table((runout.radial.lines, runout.axial.lines))
    return result.with_tables(**tables)


def _ball_pair_figures(pair: MountedBallPair, most_approach: float, speed_rpm: float) -> BallPairFigures:
    bearing = pair.bearing
    shaft_hz = speed_rpm / SECONDS_PER_MINUTE
    lower, upper = pair.rows
    return BallPairFigures(
        loaded_contact_angle_deg=math.degrees(bearing.contact_angle),
        ball_load_n=bearing.ball_load,
        peak_contact_pressure_mpa=bearing.pressure_at(most_approach) / MEGAPASCAL,
        stiffness_n_per_m=RadialAndAxial(radial=bearing.stiffness.radial, axial=bearing.stiffness.axial),
        frequencies_hz=bearing_frequencies(
            shaft_hz,
            pair.rates.cage * shaft_hz,
            pair.rates.spin * shaft_hz,
            bearing.ball_count,
            pair.design.rotating_ring,
        ),
        lower_measured_waviness=lower.errors.as_read,
        upper_measured_waviness=upper.errors.as_read,
    )


def _runout(lines: ProbeLines, speed_rpm: float) -> Runout:
    amplitudes = lines.by_harmonic()
    nrro = [amplitude for line, amplitude in amplitudes.items() if not line.repeatable]
    weakest = max(_WEAKEST_LINE * max(nrro, default=0), _ROUNDING)
    if len(nrro) > _MOST_NRRO_LINES:
        weakest = max(weakest, nrro[_MOST_NRRO_LINES - 1])
    rates = lines.forces.pair.rates
    return Runout(
        nrro_rms_nm=lines.nrro_rms / NANOMETRE,
        nrro_peak_to_peak_nm=lines.peak_to_peak(repeatable=False) / NANOMETRE,
        rro_peak_to_peak_nm=lines.peak_to_peak(repeatable=True) / NANOMETRE,
        lines=[
            RunoutLine(
                frequency_hz=line.frequency_hz(rates, speed_rpm),
                amplitude_nm=amplitude / NANOMETRE,
                label=line.label(rates),
                repeatable=line.repeatable,
            )
            for line, amplitude in amplitudes.items()
            if amplitude >= weakest
        ],
    )


def _response_table(figures: Figures) -> Table:
    """From well below the modes and the shaft's frequency to above them, through each damped peak."""
    equations = figures.running.equations
    modes = figures.mode_fields(0).values()
    shaft_hz = equations.speeds.item() / math.tau
    of_interest_hz = [
        shaft_hz,
        *figures.vibration.frequencies_hz[0],
        *(mode["frequency_hz"] for mode in modes),
    ]
    slowest_root_hz = float(np.abs(figures.running.modes.roots).min()) / math.tau
    landmarks_hz = [frequency_hz for frequency_hz in of_interest_hz if frequency_hz > 0] or [slowest_root_hz]
    has_losses = equations.bearings.hysteresis.any()
    peaks_hz = [mode["frequency_hz"] for mode in modes if mode["damping_ratio"] > 0 or has_losses]
    grid_hz = np.geomspace(min(landmarks_hz) / 10, 5 * max(landmarks_hz), _RESPONSE_ROWS)
    frequencies_hz = np.union1d(grid_hz, [peak for peak in peaks_hz if peak > 0])
    response = VibrationResponse(equations, frequencies_hz[None])
    return {
        "frequency_hz": frequencies_hz,
        "radial_nm_per_g": response.radial_nm[0],
        "axial_nm_per_g": np.full(len(frequencies_hz), np.nan)
        if response.axial_nm is None
        else response.axial_nm[0],
        "rocking_nm_per_g": response.rocking_nm[0],
    }
