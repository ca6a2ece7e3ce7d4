"""The waviness behind a measured trace: from request to result."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schemas import Notice, Table
from schemas.nrro import DiagnosedLine, NrroDiagnoseRequest, NrroDiagnoseResult
from schemas.nrro.diagnose import sampling_interval
from solvers.common.progress import Progress, no_progress, stage
from solvers.common.reporter import ProgressReporter, Tick
from solvers.nrro.diagnosis.blame import Suspects, blame, suspects_of
from solvers.nrro.diagnosis.detect import Detection, detect
from solvers.nrro.diagnosis.identify import KNOWN, Identity, Tolerances, identify
from solvers.nrro.diagnosis.notices import incomplete_rows, line_notices, spike_notice
from solvers.nrro.model.kinematics import Harmonic, Rates, bearing_frequencies, rolling_rates
from solvers.nrro.model.preload import apply_preload
from solvers.signals.periodogram import Periodogram
from solvers.signals.spectra import USUAL_SIGNAL_ROWS, thinned_spectra

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class _Trace:
    """The readings that are used, in nm, and what was found in them."""

    seconds: Floats
    times: Floats
    """From −1/2 to 1/2 over the `duration`."""
    duration: float
    readings: Floats
    found: Detection
    notices: list[Notice]


def diagnose(request: NrroDiagnoseRequest, progress: Progress = no_progress) -> NrroDiagnoseResult:
    """Find a trace's shaft speed and lines, part RRO from NRRO, and name the waviness behind each line."""
    design, operation, pulse = request.bearing, request.operation, ProgressReporter(progress)
    bearing, suspects = apply_preload(design, operation.preload_n), suspects_of(request)
    rates = rolling_rates(design, operation.rotating_ring, bearing.contact_angle)
    trace = _search(request, suspects, rates, progress)
    found, duration = trace.found, trace.duration
    pulse.report(0.9, "Naming the lines")
    nominal = np.array(rates) * (operation.speed_rpm / 60 * duration)
    tolerances = Tolerances(request.speed_tolerance_percent / 100, request.slip_tolerance_percent / 100)
    known = [line for line in suspects if not line.repeatable]
    identity = identify(found, known, nominal, tolerances, design.ball_count, pulse.tick)
    lines = blame(found, identity, suspects, bearing, request.direction, 1 / duration)
    names = [next(iter(votes)) for votes in identity.names]
    repeats = np.array([name is not None and name.repeatable for name in names], dtype=bool)
    rro = found.sinusoids.only(repeats).at(trace.times, pulse.tick)
    nrro = trace.readings - found.drift - rro
    shaft, cage, spin = identity.speeds / duration
    result = NrroDiagnoseResult(
        warnings=trace.notices + line_notices(request, bearing, found, identity, lines, rates),
        direction=request.direction,
        speed_rpm=60 * shaft,
        speed_source="rro" if repeats.any() else "nrro" if any(names) else "nominal",
        speed_wander_percent=100 * found.sinusoids.wander(),
        cage_slip_percent=_slip_percent(identity, nominal, names),
        loaded_contact_angle_deg=math.degrees(bearing.contact_angle),
        frequencies_hz=bearing_frequencies(shaft, cage, spin, design.ball_count, operation.rotating_ring),
        samples=len(nrro),
        revolutions=shaft * duration,
        resolution_hz=1 / duration,
        rro_peak_to_peak_nm=_rro_range(found, names),
        nrro_rms_nm=nrro.std(),
        nrro_peak_to_peak_nm=np.ptp(nrro),
        noise_rms_nm=found.residual.std(),
        drift_nm=np.ptp(found.drift),
        lines=lines,
    )
    return result.with_tables(
        time_signal=_signal_table(trace, rro, nrro),
        spectrum=_spectrum_table(result, found.sinusoids.clock(trace.times), rro, nrro, pulse.tick),
        lines=_line_table(lines),
    )


def _search(request: NrroDiagnoseRequest, suspects: Suspects, rates: Rates, progress: Progress) -> _Trace:
    """Find the lines; if the fit shows up spikes, find them again without those."""
    progress(0, "Reading the trace")
    seconds, readings = request._trace()
    duration = float(np.ptp(seconds)) + sampling_interval(seconds)
    times = (seconds - seconds[0] - np.ptp(seconds) / 2) / duration
    revolutions = request.operation.speed_rpm / 60 * duration
    lowest = _lowest_frequency(suspects, rates, revolutions)
    found = detect(times, readings, revolutions, lowest, ProgressReporter(stage(progress, 0, 0.6)))
    notices = incomplete_rows("", request, len(times))
    if (spikes := found.spikes()).any():
        notices.append(spike_notice(seconds[spikes]))
        seconds, times, readings = seconds[~spikes], times[~spikes], readings[~spikes]
        del found
        found = detect(times, readings, revolutions, lowest, ProgressReporter(stage(progress, 0.6, 0.9)))
    return _Trace(seconds, times, duration, readings, found, notices)


def _lowest_frequency(suspects: Suspects, rates: Rates, revolutions: float) -> float:
    """In cycles a record: well below the cage, and below any other line that the bearing can make."""
    slowest = min([rates.cage, *(abs(line.cycles(rates)) for line in suspects)])
    return max(max(slowest / 2, 0.02) * revolutions, 2.0)


def _slip_percent(identity: Identity, nominal: Floats, names: list[Harmonic | None]) -> float | None:
    gradient = np.array([1, -1, 0]) / nominal
    if gradient @ identity.covariance @ gradient > KNOWN**2 or not any(name and name.cage for name in names):
        return None
    shaft, cage, _ = identity.speeds / nominal
    return 100 * (1 - cage / shaft)


def _rro_range(found: Detection, names: list[Harmonic | None]) -> float:
    """Over one turn, with every harmonic in the phase that it has at the middle of the trace."""
    pairs = zip(names, found.sinusoids.amplitudes, strict=True)
    harmonics = [(name.shaft, amplitude) for name, amplitude in pairs if name and name.repeatable]
    angles = np.linspace(0, 2 * np.pi, min(64 * max((order for order, _ in harmonics), default=1), 2**15))
    waves = ((value * np.exp(1j * order * angles)).real for order, value in harmonics)
    return float(np.ptp(sum(waves, 0 * angles)))


def _signal_table(trace: _Trace, rro: Floats, nrro: Floats) -> Table:
    names = ("time_s", "measured_nm", "drift_nm", "rro_nm", "nrro_nm")
    columns = (trace.seconds, trace.readings, trace.found.drift, rro, nrro)
    return {name: values[:USUAL_SIGNAL_ROWS].copy() for name, values in zip(names, columns, strict=True)}


def _spectrum_table(
    result: NrroDiagnoseResult, clock: Floats, rro: Floats, nrro: Floats, tick: Tick
) -> Table:
    spectra: dict[str, Floats] = {}
    interval = sampling_interval(clock)
    highest = max([20 * result.frequencies_hz.shaft, *(1.25 * line.frequency_hz for line in result.lines)])
    for name, values in (("measured_nm", rro + nrro), ("nrro_nm", nrro)):
        tick()
        found = Periodogram.of(clock, values, interval)
        spectra |= thinned_spectra(
            found.frequencies * result.resolution_hz, highest, **{name: found.amplitudes}
        )
    return spectra


def _line_table(lines: list[DiagnosedLine]) -> Table:
    """With the likeliest cause of each line."""
    causes = [line.causes[0] if line.causes else None for line in lines]
    return {
        "label": [line.label or "" for line in lines],
        "frequency_hz": [line.frequency_hz for line in lines],
        "amplitude_nm": [line.amplitude_nm for line in lines],
        "status": [line.status for line in lines],
        "resolved": [int(line.resolved) for line in lines],
        "surface": [cause.surface if cause else "" for cause in causes],
        "orders": [" or ".join(map(str, cause.orders)) if cause else "" for cause in causes],
        "waviness_um": [cause.waviness_um if cause else math.nan for cause in causes],
    }
