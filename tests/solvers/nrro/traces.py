"""Generated probe traces: the full nonlinear model, at speeds that differ from the nominal ones."""

import numpy as np
from scipy.interpolate import CubicSpline

from schemas.nrro import NrroDiagnoseRequest, NrroSimulateRequest
from solvers import nrro
from solvers.common.reporter import no_tick
from solvers.nrro.model.form_errors import read_form_errors
from solvers.nrro.model.kinematics import rolling_rates
from solvers.nrro.model.motion import AngleSteps, solve_motion
from solvers.nrro.model.preload import apply_preload
from solvers.nrro.model.waves import combine_sources
from tests.solvers.nrro.bearings import body

RATE_HZ = 5000


def run_out(times, *waviness, direction="radial", speed=1.005, slip=0.01, spin_slip=0.01, **fields):
    """The probe's reading in nm at `times`, with `speed` times the nominal speed."""
    request = NrroSimulateRequest(**body(waviness=list(waviness), **fields))
    design, operation = request.bearing, request.operation
    bearing = apply_preload(design, operation.preload_n)
    waves = combine_sources(
        read_form_errors(request, no_tick).sources, design.ball_count, operation.rotating_ring
    )
    rates = np.array(rolling_rates(design, operation.rotating_ring, bearing.contact_angle)) * [
        1,
        1 - slip,
        1 - spin_slip,
    ]
    fine = np.arange(times.min(), times.max() + 1 / RATE_HZ, 0.25 / RATE_HZ)
    path = AngleSteps(
        np.array([0.1, 0.7, 0.4]), rates * speed * operation.speed_rpm / 60 * 0.25 / RATE_HZ, len(fine)
    )
    return CubicSpline(fine, solve_motion(bearing, waves, path)[0][0 if direction == "radial" else 2] * 1e9)(
        times
    )


def disturbance(times, seed, noise_nm=5):
    """An offset, a warm-up drift, the probe target's own run-out at 1.005 times nominal speed, and noise."""
    turns, age = 2 * np.pi * 60.3 * times, (times - times[0]) / np.ptp(times)
    target = 300 * np.cos(turns + 1) + 40 * np.cos(2 * turns) + 15 * np.cos(3 * turns + 2)
    return (
        2.5e5
        + 900 * (1 - np.exp(-2 * age))
        + target
        + np.random.default_rng(seed).normal(0, noise_nm, len(times))
    )


def noise_alone(times, seed):
    """By the seed: white noise, pink noise, a random walk, or white noise with drift and RRO."""
    white = np.random.default_rng(seed).normal(0, 5, len(times))
    pink = np.fft.irfft(np.fft.rfft(white) / np.sqrt(1 + np.arange(len(times) // 2 + 1)), len(times))
    return [white, pink, np.cumsum(white), disturbance(times, seed)][seed % 4]


def diagnose(times, readings, **fields):
    cells = [None if np.isnan(value) else value for value in readings.tolist()]
    data = {"columns": {"time_s": times.tolist(), "probe_nm": cells}}
    request = body(data=data, time_column="time_s", displacement_column="probe_nm", **fields)
    return nrro.diagnose(NrroDiagnoseRequest(**request))


def blamed(result):
    """The likeliest cause of each non-repeatable line that has one, by label."""
    return {line.label: line.causes[0] for line in result.lines if line.causes and not line.repeatable}
