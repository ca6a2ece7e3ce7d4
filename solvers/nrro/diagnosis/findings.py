"""From the samples to named lines: the front end, the line search and the naming, in order."""

import math
from dataclasses import dataclass, replace

import numpy as np

from schemas.arrays import Booleans, Floats
from schemas.nrro import NrroDiagnoseRequest
from solvers.common.progress import Progress, stage
from solvers.common.reporter import ProgressReporter
from solvers.nrro.diagnosis.candidates import Candidates, Family
from solvers.nrro.diagnosis.displacement import integration_factors
from solvers.nrro.diagnosis.explanation import Explanation, at_known_speed, at_uncertain_speed, second_bearing
from solvers.nrro.diagnosis.impacts import families_in_envelope, families_with_many_multiples
from solvers.nrro.diagnosis.naming import MeasuredLines, Naming
from solvers.nrro.model.kinematics import Harmonic, Rates
from solvers.nrro.trace.front_end import AnalyzedTrace, analyze_trace, speed_wander
from solvers.nrro.trace.mains import hum_densities
from solvers.nrro.trace.rotation import AngleSource, Survey
from solvers.nrro.trace.samples import Trace, find_spikes
from solvers.nrro.trace.shaft_line import Nominal
from solvers.signals.line_search import Band, FoundLines, find_lines

_FOREIGN_LINES = 0.1  # expected for each e-fold of frequency
_IN_NOISE_BAND = 100  # times likelier foreign than a line elsewhere
_ABOVE_RESONANCE = 35  # standard errors; the top of a resonance is seldom 15 above its own flanks
_SLOWEST_ORDER = 0.02
_MOST_CLIPPED = 0.5  # of the samples


@dataclass(frozen=True, eq=False)
class Findings:
    """What a trace holds. Frequencies are in cycles a record."""

    analyzed: AnalyzedTrace
    trace: Trace
    """The samples that were searched: without spikes and clipped readings."""
    found: FoundLines
    lowest: float
    """What is slower is drift."""
    lines: MeasuredLines
    """Those of `found`, with amplitudes in nm."""
    may_be_hum: Booleans
    naming: Naming
    impacts: set[Family]
    """The parts that show the signs of a local defect."""
    rival_revolutions: float | None
    of_second_bearing: dict[int, Harmonic]
    wander: float

    @property
    def repeats(self) -> Booleans:
        return np.array([name is not None and name.repeatable for name in self.naming.names], bool)


def examine(
    trace: Trace, request: NrroDiagnoseRequest, candidates: Candidates, progress: Progress
) -> Findings:
    """Find and name the lines. If they show another speed than the front end used, start again at that."""
    nominal = Nominal(
        request.operation.speed_rpm / 60 * trace.duration, request.speed_tolerance_percent / 100
    )
    findings = _examine(trace, nominal, request, candidates, stage(progress, 0, 0.7))
    revolutions = findings.naming.speeds[0]
    used = Nominal(findings.analyzed.revolutions, nominal.tolerance)
    if findings.analyzed.is_counted or used.allows(revolutions):
        return findings
    settled = nominal if nominal.allows(revolutions) else nominal._replace(revolutions=revolutions)
    again = _examine(
        trace, settled._replace(may_be_wrong=False), request, candidates, stage(progress, 0.7, 1)
    )
    return replace(again, rival_revolutions=findings.rival_revolutions)


def _examine(
    trace: Trace, nominal: Nominal, request: NrroDiagnoseRequest, candidates: Candidates, progress: Progress
) -> Findings:
    reporter = ProgressReporter(progress)
    reporter.report(0, "Finding the shaft's angle")
    analyzed = analyze_trace(trace, nominal, request.pulses_per_revolution, reporter.tick)
    revolutions = analyzed.revolutions
    slower = revolutions if analyzed.is_counted else min(revolutions, nominal.revolutions)
    lowest = max(max(candidates.slowest_order() / 2, _SLOWEST_ORDER) * slower, 2.0)
    analyzed, trace, found = _search(analyzed, nominal, lowest, stage(progress, 0.1, 0.85))

    reporter.report(0.85, "Naming the lines")
    wander = speed_wander(trace.clock, revolutions * found.times)
    frequencies = found.sinusoids.frequencies
    # With no clock, a frequency in Hz is only as sure as the stated speed.
    hum = hum_densities(frequencies, trace.duration, wander + (0 if trace.has_clock else nominal.tolerance))
    foreign = _FOREIGN_LINES / (frequencies + revolutions / 2) * _resonance_odds(found)
    amplitudes = found.sinusoids.heights * np.abs(integration_factors(found, trace))
    lines = MeasuredLines(frequencies, found.frequency_sigmas, amplitudes, foreign + hum)
    slip = request.slip_tolerance_percent / 100
    if analyzed.is_counted:
        explanation = Explanation(at_known_speed(lines, candidates, revolutions, slip, reporter.tick))
    else:
        explanation = at_uncertain_speed(lines, candidates, nominal, slip, trace, reporter.tick)
    naming = explanation.naming
    impacts = families_with_many_multiples(naming.names, candidates.ball_count)
    leeway = slip + (0 if naming.knows_speed else nominal.tolerance)
    impacts = impacts or families_in_envelope(
        found, Rates(*naming.speeds), candidates.ball_count, leeway, trace.nyquist
    )
    # Impacts give many further sidebands, some of which would fit another bearing by chance.
    suspect = (hum > 0) | found.in_noise_band | bool(impacts)
    return Findings(
        analyzed=analyzed,
        trace=trace,
        found=found,
        lowest=lowest,
        lines=lines,
        may_be_hum=hum > 0,
        naming=naming,
        impacts=impacts,
        rival_revolutions=explanation.rival_revolutions,
        of_second_bearing=second_bearing(lines, candidates, naming, suspect, slip, reporter.tick),
        wander=wander,
    )


def _resonance_odds(found: FoundLines) -> Floats:
    """How much likelier each line is foreign, because it may be only the top of a band of noise."""
    closeness = _ABOVE_RESONANCE * found.amplitude_sigmas / found.sinusoids.heights
    return np.where(found.in_noise_band, np.clip(closeness**6, 1, _IN_NOISE_BAND), 1)


def _search(
    analyzed: AnalyzedTrace, nominal: Nominal, lowest: float, progress: Progress
) -> tuple[AnalyzedTrace, Trace, FoundLines]:
    """Find the lines. Without the lines, smaller spikes can show: then find the lines again without them."""
    trace = analyzed.trace
    places = _steady_places(analyzed, nominal)
    band = Band(lowest, trace.nyquist)
    wander_cycles = None if analyzed.is_counted else analyzed.revolutions

    def search(unwanted: Booleans, start: float, end: float) -> tuple[Trace, FoundLines]:
        kept = trace.without(unwanted)
        times = trace.record_times(places)[~unwanted]
        reporter = ProgressReporter(stage(progress, start, end))
        return kept, find_lines(times, kept.readings, band, reporter, wander_cycles)

    unwanted = analyzed.clipped & (analyzed.clipped.mean() < _MOST_CLIPPED)
    kept, found = search(unwanted, 0, 0.7)
    spikes = find_spikes(found.residual, found.sinusoids.heights.max(initial=0))
    if trace.derivative or not spikes.any():
        return analyzed, kept, found
    unwanted[~unwanted] = spikes
    analyzed = replace(analyzed, spike_times=np.append(analyzed.spike_times, kept.clock[spikes]))
    return analyzed, *search(unwanted, 0.7, 1)


def _steady_places(analyzed: AnalyzedTrace, nominal: Nominal) -> Floats:
    """The shaft's angle. With no line of the shaft, the phase of the clearest other line shows the wander."""
    if analyzed.source is not AngleSource.NOMINAL:
        return analyzed.angle.turns
    survey = Survey.of(analyzed.trace, nominal)
    if not survey.lines:
        return analyzed.trace.clock
    clearest = max(survey.lines, key=lambda line: line.frequency * math.sqrt(line.peak.prominence))
    return survey.cycles_of(clearest, analyzed.trace)
