"""The waviness behind a measured trace: from request to result."""

import math

import numpy as np
from numpy.polynomial.legendre import legder, legval
from numpy.typing import NDArray

from schemas import Notice, Table
from schemas.nrro import DiagnosedLine, NrroDiagnoseRequest, NrroDiagnoseResult
from schemas.nrro._diagnose import sampling_interval
from schemas.nrro._lines import Harmonic, Rates, parse_label, rolling_rates
from solvers._progress import Progress, no_progress, stage
from solvers.nrro._blame import Suspects, blame, suspects_of, weakest_reported
from solvers.nrro._detect import MOST_LINES, Detection, detect
from solvers.nrro._identify import Identity, Tolerances, identify
from solvers.nrro._measured import incomplete_rows
from solvers.nrro._motion import Pulse
from solvers.nrro._notices import resonance_notices
from solvers.nrro._periodogram import Periodogram
from solvers.nrro._point import frequencies
from solvers.nrro._preload import Preloaded, preload
from solvers.nrro._pulse import Reporter
from solvers.nrro._tables import USUAL_SIGNAL_ROWS, thinned_spectra

Floats = NDArray[np.float64]

_KNOWN = 1e-3  # a speed or a slip counts as measured when its standard error is below this


def diagnose(request: NrroDiagnoseRequest, progress: Progress = no_progress) -> NrroDiagnoseResult:
    """Find a trace's shaft speed and lines, part RRO from NRRO, and name the waviness behind each line."""
    design, operation, reporter = request.bearing, request.operation, Reporter(progress)
    reporter.report(0, "Reading the trace")
    seconds, readings = request._trace()
    duration = float(np.ptp(seconds)) + sampling_interval(seconds)
    times = (seconds - seconds[0] - np.ptp(seconds) / 2) / duration
    bearing, suspects = preload(design, operation.preload_n), suspects_of(request)
    rates = rolling_rates(design, operation.rotating_ring, bearing.angle)
    nominal = np.array(rates) * (operation.speed_rpm / 60 * duration)
    lowest = _lowest_frequency(suspects, rates, nominal[0])
    found = detect(times, readings, nominal[0], lowest, Reporter(stage(reporter.report, 0, 0.6)))
    notices = incomplete_rows("", request, len(times))
    if (spikes := found.spikes()).any():
        notices.append(_spike_notice(seconds[spikes]))
        seconds, times, readings = seconds[~spikes], times[~spikes], readings[~spikes]
        found = detect(times, readings, nominal[0], lowest, Reporter(stage(reporter.report, 0.6, 0.9)))
    reporter.report(0.9, "Naming the lines")
    identity = identify(
        found.sinusoids.frequencies,
        found.frequency_sigmas,
        np.abs(found.sinusoids.amplitudes),
        [line for line in suspects if not line.repeatable],
        nominal,
        Tolerances(request.speed_tolerance_percent / 100, request.slip_tolerance_percent / 100),
        design.ball_count,
        reporter,
    )
    lines = blame(
        found, identity, suspects, bearing, bearing.gains[request.direction == "axial"], 1 / duration
    )
    names = [next(iter(votes)) for votes in identity.names]
    repeats = np.array([name is not None and name.repeatable for name in names], dtype=bool)
    rro = found.sinusoids.only(repeats).at(times, reporter)
    nrro = readings - found.drift - rro
    shaft, cage, spin = identity.speeds / duration
    result = NrroDiagnoseResult(
        warnings=notices + _notices(request, bearing, found, identity, lines, rates),
        direction=request.direction,
        speed_rpm=60 * shaft,
        speed_source="rro" if repeats.any() else "nrro" if any(names) else "nominal",
        speed_wander_percent=200
        * np.ptp(legval(np.linspace(-1, 1, 201), legder([0, 0, *found.sinusoids.warp]))),
        cage_slip_percent=_slip_percent(identity, nominal, names),
        loaded_contact_angle_deg=math.degrees(bearing.angle),
        frequencies_hz=frequencies(shaft, cage, spin, design.ball_count, operation.rotating_ring),
        samples=len(times),
        revolutions=shaft * duration,
        resolution_hz=1 / duration,
        rro_peak_to_peak_nm=_rro_range(found, names),
        nrro_rms_nm=nrro.std(),
        nrro_peak_to_peak_nm=np.ptp(nrro),
        noise_rms_nm=found.residual.std(),
        drift_nm=np.ptp(found.drift),
        lines=lines,
    )
    signal = {
        "time_s": seconds,
        "measured_nm": readings,
        "drift_nm": found.drift,
        "rro_nm": rro,
        "nrro_nm": nrro,
    }
    return result._with_tables(
        time_signal={name: values[:USUAL_SIGNAL_ROWS].copy() for name, values in signal.items()},
        spectrum=_spectrum_table(result, found.sinusoids.clock(times), rro, nrro, reporter),
        lines=_line_table(lines),
    )


def _lowest_frequency(suspects: Suspects, rates: Rates, revolutions: float) -> float:
    """In cycles a record: well below the cage, and below any other line that the bearing can make."""
    slowest = min([rates.cage, *(abs(line.cycles(rates)) for line in suspects)])
    return max(max(slowest / 2, 0.02) * revolutions, 2.0)


def _slip_percent(identity: Identity, nominal: Floats, names: list[Harmonic | None]) -> float | None:
    gradient = np.array([1, -1, 0]) / nominal
    if gradient @ identity.covariance @ gradient > _KNOWN**2 or not any(name and name.cage for name in names):
        return None
    shaft, cage, _ = identity.speeds / nominal
    return 100 * (1 - cage / shaft)


def _rro_range(found: Detection, names: list[Harmonic | None]) -> float:
    """Over one turn, with every harmonic in the phase that it has at the middle of the trace."""
    pairs = zip(names, found.sinusoids.amplitudes, strict=True)
    harmonics = [(name.shaft, amplitude) for name, amplitude in pairs if name and name.repeatable]
    angles = np.linspace(0, 2 * np.pi, min(64 * max((order for order, _ in harmonics), default=1), 2**15))
    return float(
        np.ptp(sum(((value * np.exp(1j * order * angles)).real for order, value in harmonics), 0 * angles))
    )


def _notices(
    request: NrroDiagnoseRequest,
    bearing: Preloaded,
    found: Detection,
    identity: Identity,
    lines: list[DiagnosedLine],
    rates: Rates,
) -> list[Notice]:
    operation = request.operation
    notices = _speed_notices(operation.speed_rpm, identity, lines)
    if blurred := [f"{line.frequency_hz:.5g} Hz" for line in lines if not line.resolved]:
        detail = (
            f"The trace is too short to part {len(blurred)} line(s) from a neighbour or from RRO: "
            f"{', '.join(blurred[:8])}. Their amplitudes may be off. Measure more turns."
        )
        notices.append(Notice(code="lines_unresolved", detail=detail))
    if found.crowded and np.abs(found.sinusoids.amplitudes).min(initial=math.inf) > weakest_reported(lines):
        detail = (
            f"At most {MOST_LINES} lines are fitted, strongest first. The others count as noise and NRRO."
        )
        notices.append(Notice(code="too_many_lines", detail=detail))
    notices += _linearity_notices(bearing, bearing.gains[request.direction == "axial"], lines)
    named = [name for line in lines if line.causes and (name := parse_label(line.label or ""))]
    return notices + resonance_notices(
        bearing, operation.rotor_mass_g, {request.direction: named}, rates, operation.speed_rpm
    )


def _spike_notice(seconds: Floats) -> Notice:
    detail = (
        f"{len(seconds)} reading(s) far outside the noise were left out, the first at {seconds[0]:.9g} s."
    )
    return Notice(code="spikes_removed", detail=detail)


def _linearity_notices(bearing: Preloaded, gain: float, lines: list[DiagnosedLine]) -> list[Notice]:
    """Hertz contacts mix the orders, in proportion to the waviness squared over the approach."""
    moving, approach = [line for line in lines if not line.repeatable], bearing.approach * 1e6
    largest = max((line.causes[0].waviness_um for line in moving if line.causes), default=0)
    mixed_nm = 300 * gain * largest**2 / approach
    if largest < approach / 2 and all(line.amplitude_nm > mixed_nm for line in moving):
        return []
    detail = (
        f"Waviness of {largest:.3g} µm, on balls squeezed by {approach:.3g} µm, has by-products:  "
        f"lines under {mixed_nm:.2g} nm need no other cause. The estimates of waviness are linear."
    )
    return [Notice(code="beyond_linear", detail=detail)]


def _speed_notices(nominal_rpm: float, identity: Identity, lines: list[DiagnosedLine]) -> list[Notice]:
    if any(line.repeatable for line in lines):
        return []
    known = (
        any(line.label for line in lines) and identity.covariance[0, 0] < (_KNOWN * identity.speeds[0]) ** 2
    )
    near = [
        rpm
        for line in lines
        if not line.label and abs((rpm := 60 * line.frequency_hz) / nominal_rpm - 1) < 0.3
    ]
    if known and not near:
        return []
    detail = "The trace shows no RRO within the speed tolerance, so the shaft speed is uncertain."
    if near:
        detail += (
            f" There is a line at {near[0]:.5g} rpm. If that is the shaft, the causes given are wrong: "
            "correct operation.speed_rpm."
        )
    return [Notice(code="speed_not_measured", detail=detail)]


def _spectrum_table(
    result: NrroDiagnoseResult, clock: Floats, rro: Floats, nrro: Floats, pulse: Pulse
) -> Table:
    spectra: dict[str, Floats] = {}
    interval = sampling_interval(clock)
    highest = max([20 * result.frequencies_hz.shaft, *(1.25 * line.frequency_hz for line in result.lines)])
    for name, values in (("measured_nm", rro + nrro), ("nrro_nm", nrro)):
        pulse()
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
