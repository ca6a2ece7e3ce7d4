"""From the samples to the shaft's angle and the parts of the motion. `measure` and `diagnose` share this."""

from dataclasses import dataclass, replace

import numpy as np

from schemas import Notice
from schemas.arrays import Booleans, Floats
from schemas.nrro.trace import MIN_SAMPLES_PER_REVOLUTION
from solvers.common.errors import SolverError
from solvers.common.reporter import Tick
from solvers.nrro.trace import notices
from solvers.nrro.trace.rotation import AngleSource, Rotation, from_angles, from_index, from_trace
from solvers.nrro.trace.samples import Trace, find_clipped, find_spikes
from solvers.nrro.trace.separation import TURNS_A_DRIFT_SPAN, Separation, drift_fitter, separate
from solvers.nrro.trace.shaft_line import FEWEST_REVOLUTIONS, Nominal
from solvers.nrro.trace.tracking import TrackedAngle, steep_lobes, track_angle
from solvers.signals.harmonics import Harmonics
from solvers.signals.resampling import Blocks
from solvers.signals.spline import Knots, SplineFitter

_SPEED_STEPS = 32
# Of the record. A fitted curve is least sure at its ends, so their speeds are longer means.
_END_SHARE = 1 / 6
_MOST_SPIKE_ROUNDS = 2
_IMPLAUSIBLE_NRRO_NM = 1000  # rms; a spindle has some tens
_SLOW_ORDER = 0.15  # under half the frequency of any cage or whirl


@dataclass(frozen=True, eq=False)
class AnalyzedTrace:
    """A trace without its spikes, split into drift, synchronous motion and NRRO."""

    trace: Trace
    source: AngleSource | None
    """None if the speed is unknown. The angle then has no meaning, and the synchronous motion is zero."""
    angle: TrackedAngle
    parts: Separation
    speed_notices: list[Notice]
    clipped: Booleans
    spike_times: Floats
    """On the trace's clock."""

    @property
    def revolutions(self) -> float:
        return self.trace.over_record(self.angle.turns)

    @property
    def is_counted(self) -> bool:
        """The turns were counted from an index or angle column."""
        return self.source in (AngleSource.INDEX, AngleSource.ANGLE)

    @property
    def samples_per_turn(self) -> float:
        return 2 * self.trace.nyquist / self.revolutions

    def sample_notices(self) -> list[Notice]:
        found = []
        if len(self.spike_times):
            first = self.trace.start + self.spike_times.min()
            place = f"{first:.9g} s" if self.trace.has_clock else f"row {first + 1:.0f}"
            found.append(notices.spikes_removed(len(self.spike_times), place))
        if clipped := int(np.count_nonzero(self.clipped)):
            found.append(notices.clipped(clipped))
        return found


def analyze_trace(
    trace: Trace, nominal: Nominal | None, pulses_a_turn: int | None, tick: Tick
) -> AnalyzedTrace:
    """Find the angle and split the motion. If that shows spikes, do it again without them.

    Args:
        trace: The samples.
        nominal: The stated speed, if there is one and the trace has a clock.
        pulses_a_turn: Of the index signal. None finds it.
        tick: Called often.
    """
    analyzed = _analyze(trace, nominal, pulses_a_turn, tick)
    # In velocity and acceleration, sharp peaks are the impacts of a damaged bearing.
    for _ in range(0 if trace.derivative else _MOST_SPIKE_ROUNDS):
        spikes = find_spikes(analyzed.parts.nrro, np.abs(analyzed.parts.synchronous.amplitudes).max())
        if not spikes.any():
            break
        removed = np.append(analyzed.spike_times, analyzed.trace.clock[spikes])
        analyzed = replace(
            _analyze(analyzed.trace.without(spikes), nominal, pulses_a_turn, tick), spike_times=removed
        )
    return analyzed


def speed_wander(clock: Floats, turns: Floats) -> float:
    """The range of the speed over its mean. Each speed is a mean over one turn or more."""
    steps = int(np.clip((turns[-1] - turns[0]) / 2, 2, _SPEED_STEPS))
    shares = np.concatenate([[0], np.linspace(_END_SHARE, 1 - _END_SHARE, steps), [1]])
    rows = np.unique((shares * (len(clock) - 1)).astype(int))
    speeds = np.diff(turns[rows]) / np.diff(clock[rows])
    return round(float(np.ptp(speeds) / speeds.mean()), 8)


def slow_variance(clock: Floats, nrro: Floats, revolutions: float) -> float:
    """The variance of the NRRO that is only a little faster than drift. The choice of drift decides it."""
    blocks = Blocks(clock, len(clock) / revolutions / 4)
    places = blocks.means(clock)
    slow = SplineFitter(Knots.across(places, 2 * _SLOW_ORDER * revolutions - 2), places).smooth(
        blocks.means(nrro)
    )
    return float(slow.var())


def _analyze(trace: Trace, nominal: Nominal | None, pulses_a_turn: int | None, tick: Tick) -> AnalyzedTrace:
    rotation = from_angles(trace) if trace.angles is not None else None
    speed_notices = []
    if trace.index_signal is not None:
        rotation = from_index(trace, nominal, pulses_a_turn)
        speed_notices = [] if rotation else [notices.index_unusable()]
    tick()
    rotation = rotation or from_trace(trace, nominal)
    tick()
    angle, parts = _split(trace, rotation, tick) if rotation else _split_without_angle(trace)
    if rotation and not trace.derivative and _hardly_repeats(parts):
        speed_notices.append(notices.motion_does_not_repeat())
    return AnalyzedTrace(
        trace=trace,
        source=rotation.source if rotation else None,
        angle=angle,
        parts=parts,
        speed_notices=speed_notices + (rotation.notices if rotation else []),
        clipped=find_clipped(trace.readings),
        spike_times=np.empty(0),
    )


def _hardly_repeats(parts: Separation) -> bool:
    """With a wrong angle, the target's eccentricity is counted as NRRO."""
    synchronous_rms = np.linalg.norm(parts.synchronous.amplitudes) / np.sqrt(2)
    return parts.nrro_rms > max(float(synchronous_rms), _IMPLAUSIBLE_NRRO_NM)


def _split(trace: Trace, rotation: Rotation, tick: Tick) -> tuple[TrackedAngle, Separation]:
    angle = track_angle(trace, (_checked(trace, turns) for turns in rotation.estimates), tick)
    density = 2 * trace.nyquist / trace.over_record(angle.turns)

    def separated(tracked: TrackedAngle) -> Separation:
        drift = SplineFitter(tracked.drift.knots, trace.clock)
        tick()
        return separate(trace.clock, tracked.turns, trace.readings, density, drift, tracked.drift)

    parts = separated(angle)
    if lobes := steep_lobes(parts, density):
        finer_angle = track_angle(trace, [angle.turns], tick, lobes)
        finer_parts = separated(finer_angle)
        if finer_parts.nrro_rms <= parts.nrro_rms:
            return finer_angle, finer_parts
    return angle, parts


def _split_without_angle(trace: Trace) -> tuple[TrackedAngle, Separation]:
    """With no turns to count, only a cubic trend is taken as drift."""
    drift = drift_fitter(trace.clock, TURNS_A_DRIFT_SPAN).fit(trace.readings)
    nrro = trace.readings - drift(trace.clock)
    angle = TrackedAngle(trace.clock / trace.duration, drift, jitter_variance=0.0, absorbed_variance=0.0)
    return angle, Separation(drift, Harmonics(np.zeros(2, complex)), nrro, float(nrro.std()))


def _checked(trace: Trace, turns: Floats) -> Floats:
    revolutions = trace.over_record(turns)
    density = 2 * trace.nyquist / revolutions
    if revolutions < FEWEST_REVOLUTIONS or density < 0.8 * MIN_SAMPLES_PER_REVOLUTION:
        raise SolverError(
            code="trace_too_coarse",
            detail=f"The trace has {revolutions:.3g} turns, with {density:.3g} samples in each. "
            f"It needs at least 4 turns, with {MIN_SAMPLES_PER_REVOLUTION} samples in each.",
        )
    return turns
