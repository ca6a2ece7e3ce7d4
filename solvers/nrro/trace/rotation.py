"""The shaft's angle at each sample: from an angle column, from an index pulse, or from the trace itself."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from schemas import Notice
from schemas.arrays import Floats
from schemas.nrro.trace import MAX_PULSES_PER_REVOLUTION
from solvers.common.errors import SolverError
from solvers.nrro.trace import notices
from solvers.nrro.trace.samples import Trace
from solvers.nrro.trace.separation import drift_fitter, separate
from solvers.nrro.trace.shaft_line import Line, Nominal, choose_shaft, clear_lines, search_band
from solvers.signals.phase import follow_line
from solvers.signals.pulses import PulseTrain, find_pulses
from solvers.signals.resampling import Blocks
from solvers.signals.spline import Knots, SplineFitter

_MOST_INDEX_FAULTS = 0.5  # missed or false pulses for each good one
_MOST_CROSSING_FAULTS = 0.02
_FAR_FROM_STEADY = 0.5  # cycles; a line that strays further is smeared in the spectrum
_LARGEST_STEP_BACK = 0.01  # revolutions of noise in an angle column
_SAMPLES_AN_ANGLE_SPAN = 16
_CYCLES_SURVEYED = 1024  # of a long trace with one dominant line; more would show nothing new
_SAMPLES_SURVEYED = 2**16


class AngleSource(StrEnum):
    INDEX = "index"
    ANGLE = "angle"
    TRACE = "trace"
    NOMINAL = "nominal"


@dataclass(frozen=True, eq=False)
class Rotation:
    """First estimates of the angle, which `tracking` then corrects."""

    source: AngleSource
    estimates: Iterable[Floats]
    """Each is the angle of every sample in revolutions. The likeliest is first."""
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Survey:
    """A first look at a trace."""

    values: Floats
    """The readings without their offset and trend."""
    times: Floats
    """From −1/2 to 1/2. They follow the strongest line if its rate changes much, as in a run-up."""
    lines: list[Line]

    @classmethod
    def of(cls, trace: Trace, nominal: Nominal | None) -> "Survey":
        blocks = Blocks(trace.clock, len(trace.clock) / 4096)
        trend = SplineFitter(Knots.across(trace.clock, 1), blocks.means(trace.clock))
        values = trace.readings - trend.fit(blocks.means(trace.readings))(trace.clock)
        lowest, highest = search_band(trace, nominal, None)
        crossings = find_pulses(trace.clock, values, trace.interval)
        dominant = None
        clock = trace.clock
        is_regular = crossings is not None and crossings.fault_share <= _MOST_CROSSING_FAULTS
        if crossings and is_regular and lowest <= crossings.rate * trace.duration <= highest:
            dominant = crossings.rate * trace.duration
            clock = _steadied_clock(trace, crossings)
        times = trace.record_times(clock)
        if dominant is None or dominant <= 2 * _CYCLES_SURVEYED:
            return cls(values, times, clear_lines(trace, times, values, nominal, dominant))
        part = trace.first(round(len(times) * _CYCLES_SURVEYED / dominant))
        rows = slice(len(part.clock))
        share = part.over_record(times[rows])
        expected = nominal._replace(revolutions=share * nominal.revolutions) if nominal else None
        lines = clear_lines(part, part.record_times(times[rows]), values[rows], expected, share * dominant)
        return cls(values, times, [line._replace(frequency=line.frequency / share) for line in lines])

    def cycles_of(self, line: Line, trace: Trace) -> Floats:
        """The count of a line's cycles at each sample, from 0."""
        count = follow_line(self.times, self.values, line.frequency, trace.interval / trace.duration)
        cycles = count(self.times) if count else line.frequency * self.times
        return cycles - cycles[0]


def from_trace(trace: Trace, nominal: Nominal | None) -> Rotation | None:
    """By the phase of the shaft's line, or else at the nominal speed. None if there is neither."""
    survey = Survey.of(trace, nominal)
    shaft, rival = choose_shaft(survey.lines, nominal, trace)
    rpm_a_bin = 60 / trace.duration
    doubts = []
    if rival:
        is_alone = rival is shaft
        doubts = [
            notices.weak_speed_evidence() if is_alone else notices.rival_speed(rival.revolutions * rpm_a_bin)
        ]
    if shaft:
        return Rotation(AngleSource.TRACE, [survey.cycles_of(shaft.line, trace) / shaft.order], doubts)
    if nominal:
        return Rotation(AngleSource.NOMINAL, [trace.clock * (nominal.revolutions / trace.duration)], doubts)
    return None


def from_index(trace: Trace, nominal: Nominal | None, pulses_a_turn: int | None) -> Rotation | None:
    """By the rising edges of the index signal. None if it has no regular pulses."""
    assert trace.index_signal is not None
    pulses = find_pulses(trace.clock, trace.index_signal, trace.interval)
    if pulses is None or pulses.fault_share > _MOST_INDEX_FAULTS:
        return None
    warnings = notices.index_faults(pulses.missed_pulses, pulses.false_pulses)
    if pulses_a_turn is None:
        pulses_a_turn = _pulses_by_nominal(pulses.rate * trace.duration, nominal)
    if pulses_a_turn is None:
        pulses_a_turn = _pulses_by_trace(trace, pulses)
        warnings += notices.several_pulses(pulses_a_turn)
    curves = pulses.every(pulses_a_turn).count_curves(trace.clock, trace.interval)
    return Rotation(AngleSource.INDEX, (curve(trace.clock) for curve in curves), warnings)


def from_angles(trace: Trace) -> Rotation:
    """By the angle column, which may start again at each turn and may count down."""
    turns = unwrapped(trace)
    revolutions = trace.over_record(turns)
    # A rounded or noisy angle is better when smoothed. An exact one holds the ripple of the speed.
    finest = min(4 * revolutions, len(turns) / _SAMPLES_AN_ANGLE_SPAN)
    smooth = [
        SplineFitter(Knots.across(trace.clock, spans), trace.clock).smooth(turns)
        for spans in (finest, revolutions / 4)
    ]
    if np.abs(smooth[-1] - turns).max() > 1e-7:
        drift = drift_fitter(trace.clock, revolutions)
        density = 2 * trace.nyquist / revolutions
        turns = min(
            turns,
            *smooth,
            key=lambda one: separate(trace.clock, one, trace.readings, density, drift).nrro_rms,
        )
    return Rotation(AngleSource.ANGLE, [turns])


def unwrapped(trace: Trace) -> Floats:
    """The angle column as rising revolutions. Across a gap, the clock says how many turns have passed."""
    assert trace.angles is not None
    turns = trace.angles
    steps = np.diff(turns)
    goes_both_ways = steps.min() < 0 < steps.max()
    if goes_both_ways and np.abs(steps).max() > 0.5:
        intervals = np.diff(trace.clock)
        usual = intervals <= 1.5 * trace.interval
        rate = (steps - np.rint(steps))[usual].sum() / intervals[usual].sum()
        turns = turns - np.append(0, np.cumsum(np.rint(steps - rate * intervals)))
    if turns[-1] < turns[0]:
        turns = -turns
    if turns[-1] - turns[0] < 1 or np.max(np.maximum.accumulate(turns) - turns) > _LARGEST_STEP_BACK:
        raise SolverError(
            code="angle_unusable",
            detail="The angle does not go steadily in one direction for several turns. "
            "Check 'angle_column' and its unit.",
        )
    return turns


def _steadied_clock(trace: Trace, crossings: PulseTrain) -> Floats:
    """The count of the crossings if their rate changes much, and otherwise the trace's own clock."""
    if np.ptp(crossings.counts - crossings.rate * crossings.times) < _FAR_FROM_STEADY:
        return trace.clock
    knots = Knots.across(trace.clock, len(crossings.times) / 8)
    return SplineFitter(knots, crossings.times, stiffness=1e-4).fit(crossings.counts)(trace.clock)


def _pulses_by_nominal(pulses: float, nominal: Nominal | None) -> int | None:
    """The whole number of pulses in a turn that agrees with the stated speed, if exactly one does."""
    if nominal is None:
        return None
    nearest = max(round(pulses / nominal.revolutions), 1)
    fitting = [
        count for count in (nearest - 1, nearest, nearest + 1) if count and nominal.allows(pulses / count)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _pulses_by_trace(trace: Trace, pulses: PulseTrain) -> int:
    """The pulses in one cycle of the shaft's line, if that is a whole number, and otherwise 1."""
    part = trace.first(max(_SAMPLES_SURVEYED, round(_CYCLES_SURVEYED / pulses.rate / trace.interval)))
    within = pulses.times <= part.clock[-1]
    if within.sum() < 2:
        return 1
    in_record = np.ptp(pulses.counts[within]) / np.ptp(pulses.times[within]) * part.duration
    blocks = Blocks(part.clock, 2 * part.nyquist / in_record / 8)
    short = replace(
        part,
        readings=blocks.means(part.readings),
        clock=blocks.means(part.clock),
        interval=part.interval * blocks.size,
    )
    shaft = choose_shaft(Survey.of(short, None).lines, None, short).chosen
    if shaft is None:
        return 1
    count = round(in_record / shaft.revolutions)
    is_whole = 1 <= count <= MAX_PULSES_PER_REVOLUTION and abs(in_record / count - shaft.revolutions) < 0.1
    return count if is_whole else 1
