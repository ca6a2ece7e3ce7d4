"""The run-out of any spindle from one probe: from request to result."""

import numpy as np

from schemas import Notice, Table
from schemas.arrays import Floats
from schemas.nrro import NrroMeasureRequest, NrroMeasureResult, RunoutCheck, RunoutPeak
from solvers.common.notices import incomplete_rows
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter
from solvers.nrro.trace import notices
from solvers.nrro.trace.error_motion import ErrorMotion
from solvers.nrro.trace.front_end import AnalyzedTrace, analyze_trace, slow_variance, speed_wander
from solvers.nrro.trace.rotation import AngleSource
from solvers.nrro.trace.samples import Trace
from solvers.nrro.trace.shaft_line import Nominal
from solvers.signals.periodogram import HANN_BANDWIDTH, Periodogram
from solvers.signals.spectra import USUAL_SIGNAL_ROWS, thinned_spectra

_HIGHEST_ORDER = 50
_LONGEST_PADDED_SPECTRUM = 2**16  # bins
_MOST_PEAKS = 8
_WEAKEST_PEAK = 0.05  # of the highest
_NEAR_BINS = 1.0
_NEAR_SHARE = 0.04  # of the variance that is left; more than this may have been averaged away
_ENOUGH_REVOLUTIONS = 9.5  # with fewer, the average over the turns takes over 5% of the rms of noise
_ENOUGH_SAMPLES_A_TURN = 12  # generated targets gave false NRRO at 8 and fewer


def measure(request: NrroMeasureRequest, progress: Progress = no_progress) -> NrroMeasureResult:
    """Find the shaft's angle in a trace, split the motion into its parts, and judge them against limits."""
    reporter = ProgressReporter(progress)
    reporter.report(0, "Finding the shaft's angle")
    rows = request.rows()
    trace = Trace.of(rows)
    nominal = None
    if request.speed_rpm and trace.has_clock:
        nominal = Nominal(request.speed_rpm / 60 * trace.duration, request.speed_tolerance_percent / 100)
    analyzed = analyze_trace(trace, nominal, request.pulses_per_revolution, reporter.tick)

    reporter.report(0.7, "Measuring the motion")
    motion = ErrorMotion.of(analyzed, request.direction)
    figures = motion.figures()
    speed_rpm = _speed_rpm(analyzed, request)
    reporter.report(0.85, "Taking the spectrum")
    spectrum = _nrro_spectrum(analyzed)

    checks = [
        RunoutCheck(
            figure=name, value_nm=figures[name], limit_nm=limit, passed=_is_within(figures[name], limit)
        )
        for name, limit in request.limits.model_dump(exclude_none=True).items()
    ]
    warnings = incomplete_rows(rows.incomplete, "the trace") + _notices(analyzed, nominal, request, speed_rpm)
    if analyzed.source:
        warnings += _unresolved(spectrum, analyzed)
        if (angle_deg := motion.noisy_angle_deg()) is not None:
            warnings.append(notices.nrro_at_one_angle(angle_deg))
    obstacle = _why_not_judged(analyzed, nominal) if checks else None
    if obstacle:
        warnings.append(Notice(code="not_judged", detail=f"The spindle cannot pass, because {obstacle}."))
    speed_is_measured = trace.has_clock and analyzed.source not in (None, AngleSource.NOMINAL)
    wander = speed_wander(analyzed.trace.clock, analyzed.angle.turns) if speed_is_measured else None
    result = NrroMeasureResult(
        warnings=warnings,
        direction=request.direction,
        speed_rpm=speed_rpm,
        angle_source=analyzed.source.value if analyzed.source else None,
        speed_wander_percent=None if wander is None else 100 * wander,
        samples=len(analyzed.trace.readings),
        revolutions=analyzed.revolutions if analyzed.source else None,
        drift_nm=np.ptp(analyzed.parts.drift(analyzed.trace.clock[:: 1 + len(trace.clock) // 2**16])),
        peaks=_peaks(spectrum, analyzed.revolutions, speed_rpm) if analyzed.source else [],
        checks=checks,
        passed=(all(check.passed for check in checks) and not obstacle) if checks else None,
        **figures,
    ).with_tables(time_signal=_signal_table(analyzed))
    if analyzed.source is None:
        return result
    return result.with_tables(
        spectrum=_spectrum_table(spectrum, analyzed.revolutions, speed_rpm), **motion.tables()
    )


def _is_within(value: float | None, limit: float) -> bool:
    return value is not None and value <= limit


def _speed_rpm(analyzed: AnalyzedTrace, request: NrroMeasureRequest) -> float | None:
    if not analyzed.trace.has_clock:
        return request.speed_rpm
    return 60 * analyzed.revolutions / analyzed.trace.duration if analyzed.source else None


def _notices(
    analyzed: AnalyzedTrace, nominal: Nominal | None, request: NrroMeasureRequest, speed_rpm: float | None
) -> list[Notice]:
    found = analyzed.sample_notices() + analyzed.speed_notices
    if analyzed.source in (None, AngleSource.NOMINAL):
        found.append(notices.speed_not_measured(has_nominal=analyzed.source is not None))
    if analyzed.source is None:
        return found
    if nominal and request.speed_rpm and speed_rpm and not nominal.allows(analyzed.revolutions):
        from_trace = analyzed.source is AngleSource.TRACE
        notice = notices.not_the_stated_speed if from_trace else notices.not_the_counted_speed
        found.append(notice(speed_rpm, request.speed_rpm))
    if analyzed.revolutions < _ENOUGH_REVOLUTIONS:
        found.append(notices.few_revolutions(analyzed.revolutions))
    samples_a_turn = len(analyzed.trace.readings) / analyzed.revolutions
    if analyzed.trace.has_clock and samples_a_turn < _ENOUGH_SAMPLES_A_TURN:
        found.append(notices.coarse_sampling(samples_a_turn))
    parts = analyzed.parts
    found += notices.timing_errors(
        analyzed.angle.jitter_variance, analyzed.angle.absorbed_variance, parts.nrro_rms
    )
    slow = slow_variance(analyzed.trace.clock, parts.nrro, analyzed.revolutions)
    return found + notices.slow_motion(slow, parts.nrro_rms)


def _why_not_judged(analyzed: AnalyzedTrace, nominal: Nominal | None) -> str | None:
    """The reason why the figures might be far too low, if there is one."""
    if analyzed.clipped.any():
        return "the trace is clipped"
    if analyzed.source is None:
        return "its speed is unknown"
    if np.ptp(analyzed.trace.readings) == 0:
        return "the probe's reading never changes"
    is_unexpected = (
        analyzed.source is AngleSource.TRACE and nominal and not nominal.allows(analyzed.revolutions)
    )
    if is_unexpected or any(notice.code == "speed_doubtful" for notice in analyzed.speed_notices):
        return "its speed is in doubt"
    return None


def _nrro_spectrum(analyzed: AnalyzedTrace) -> Periodogram:
    """By angle and not by time, so that a wandering speed does not smear the lines."""
    trace = analyzed.trace
    highest = min(_HIGHEST_ORDER * analyzed.revolutions, trace.nyquist)
    points_a_bin = 2 if highest <= _LONGEST_PADDED_SPECTRUM else 1
    return Periodogram.of(
        trace.record_times(analyzed.angle.turns), analyzed.parts.nrro, highest, points_a_bin
    )


def _unresolved(spectrum: Periodogram, analyzed: AnalyzedTrace) -> list[Notice]:
    """A line within a bin of a whole order is partly averaged away. The rest shows beside that order."""
    orders = np.arange(1, spectrum.frequencies[-1] // analyzed.revolutions + 1)
    step = spectrum.frequencies[1]
    offsets = np.arange(-round(_NEAR_BINS / step), round(_NEAR_BINS / step) + 1)
    places = np.rint(orders * analyzed.revolutions / step).astype(int)[:, None] + offsets
    powers = spectrum.amplitudes[places.clip(0, len(spectrum.amplitudes) - 1)] ** 2
    variances = powers.sum(axis=1) * step / (2 * HANN_BANDWIDTH)
    # In a short trace, much of any noise is that near to some order.
    share = max(_NEAR_SHARE, 3 * _NEAR_BINS / analyzed.revolutions)
    if variances.max(initial=0) <= share * analyzed.parts.nrro_rms**2 + 1e-6:
        return []
    return [notices.beside_an_order(int(orders[np.argmax(variances)]))]


def _peaks(spectrum: Periodogram, revolutions: float, speed_rpm: float | None) -> list[RunoutPeak]:
    found: list[RunoutPeak] = []
    for peak in spectrum.peaks(lowest=revolutions / 8):
        weakest = _WEAKEST_PEAK * found[0].amplitude_nm if found else 1e-3
        if peak.amplitude < weakest or len(found) == _MOST_PEAKS:
            break
        order = peak.frequency / revolutions
        if all(abs(order - other.order) > max(4 / revolutions, 0.02 * order) for other in found):
            hertz = order * speed_rpm / 60 if speed_rpm else None
            found.append(RunoutPeak(order=order, frequency_hz=hertz, amplitude_nm=peak.amplitude))
    return found


def _spectrum_table(spectrum: Periodogram, revolutions: float, speed_rpm: float | None) -> Table:
    thinned = thinned_spectra(spectrum.frequencies, spectrum.frequencies[-1], nrro_nm=spectrum.amplitudes)
    orders = thinned["frequency_hz"] / revolutions
    hertz = {"frequency_hz": orders * speed_rpm / 60} if speed_rpm else {}
    return {"order": orders, **hertz, "nrro_nm": thinned["nrro_nm"]}


def _signal_table(analyzed: AnalyzedTrace) -> Table:
    trace = analyzed.trace
    first = slice(USUAL_SIGNAL_ROWS)
    turns = analyzed.angle.turns[first]
    places: dict[str, Floats] = {"time_s": trace.start + trace.clock[first]} if trace.has_clock else {}
    if analyzed.source:
        places["revolutions"] = turns.copy()
    return places | {
        "measured_nm": trace.readings[first].copy(),
        "drift_nm": analyzed.parts.drift(trace.clock[first]),
        "rro_nm": analyzed.parts.synchronous(turns),
        "nrro_nm": analyzed.parts.nrro[first].copy(),
    }
