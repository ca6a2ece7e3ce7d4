"""A spindle over speeds and temperatures: from request to result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schemas import Notice
from schemas.arrays import Integers
from schemas.spindle import (
    BearingLine,
    CriticalSpeed,
    FollowedMode,
    SpindlePoint,
    SpindleSweepRequest,
    SpindleSweepResult,
    WorstPoint,
    WorstPoints,
)
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter, Tick
from solvers.common.sweep_notices import merge_over_points
from solvers.common.units import NANOMETRE, RPM
from solvers.nrro.model.kinematics import Harmonic
from solvers.spindle.analyses.figures import Figures
from solvers.spindle.analyses.notices import PointWarnings, kind_of, layout_warnings
from solvers.spindle.analyses.sweep_tables import campbell_rows, campbell_table, point_table, vibration_table
from solvers.spindle.dynamics.campbell import critical_speeds, fill_in, number_modes
from solvers.spindle.dynamics.modes import Modes
from solvers.spindle.dynamics.runout import RunoutResponse
from solvers.spindle.dynamics.spindle import Spindle

_MOST_BEARING_LINES = 8


@dataclass
class _SpeedRun:
    """The spindle over all the speeds at one temperature. Points are under their speed in rpm."""

    fields: dict[float, dict[str, Any]] = field(default_factory=dict)
    warnings: dict[float, list[Notice]] = field(default_factory=dict)
    critical_speeds: list[CriticalSpeed] = field(default_factory=list)
    campbell: list[dict[str, Any]] = field(default_factory=list)
    numbered_modes: tuple[Modes, Integers] | None = None


def sweep(request: SpindleSweepRequest, progress: Progress = no_progress) -> SpindleSweepResult:
    """The spindle at every combination, its critical speeds, and the worst point for each figure."""
    reporter = ProgressReporter(progress)
    reporter.report(0, "Solving the bearings")
    speeds_rpm = request.sweep.speed_rpm or [request.operation.speed_rpm]
    temperatures_c: Sequence[float | None] = request.sweep.temperature_c or [request.operation.temperature_c]
    spindle = Spindle(request, np.array(speeds_rpm) * RPM, temperatures_c, reporter.tick)
    runs = _run_temperatures(spindle, speeds_rpm, temperatures_c, reporter)

    points: list[SpindlePoint] = []
    warnings = []
    for speed_rpm in speeds_rpm:
        for temperature_c in temperatures_c:
            run = runs[temperature_c]
            warnings.append(run.warnings[speed_rpm])
            points.append(
                SpindlePoint(
                    index=len(points),
                    speed_rpm=speed_rpm,
                    temperature_c=temperature_c,
                    viscosity_pa_s=request.operation.viscosity_at(temperature_c),
                    warning_codes=[*dict.fromkeys(notice.code for notice in warnings[-1])],
                    **run.fields[speed_rpm],
                )
            )
    merged = merge_over_points(warnings, lambda index: _in_words(points[index]), kind_of)
    if not any(point.floats for point in points):
        raise SolverError(code="cannot_carry_load", detail=merged[0].detail)
    result = SpindleSweepResult(
        warnings=merged + layout_warnings(spindle) + _temperature_warnings(request),
        points=points,
        stable=all(point.stable for point in points),
        critical_speeds=[
            critical.model_copy(update={"temperature_c": temperature_c})
            for temperature_c, run in runs.items()
            for critical in run.critical_speeds
        ],
        worst=_worst_points(points),
        bearing_lines=_bearing_lines(spindle),
    )
    return result.with_tables(
        sweep=point_table(points),
        campbell=campbell_table({temperature_c: run.campbell for temperature_c, run in runs.items()}),
        vibration=vibration_table(points),
    )


def _run_temperatures(
    spindle: Spindle,
    speeds_rpm: list[float],
    temperatures_c: Sequence[float | None],
    reporter: ProgressReporter,
) -> dict[float | None, _SpeedRun]:
    """From cold to hot, so that the modes' numbers can pass from each temperature to the next."""
    rising = sorted({*temperatures_c}, key=lambda temperature_c: temperature_c or 0)
    runs: dict[float | None, _SpeedRun] = {}
    known = None
    for done, temperature_c in enumerate(rising):
        reporter.report(0.1 + 0.85 * done / len(rising), f"Temperature {done + 1} of {len(rising)}")
        if runs and not spindle.request.has_fluid_bearings:
            runs[temperature_c] = runs[rising[0]]
            continue
        runs[temperature_c] = _run_speeds(spindle, speeds_rpm, temperature_c, known, reporter.tick)
        known = runs[temperature_c].numbered_modes or known
    return runs


def _run_speeds(
    spindle: Spindle,
    speeds_rpm: list[float],
    temperature_c: float | None,
    known: tuple[Modes, Integers] | None,
    tick: Tick,
) -> _SpeedRun:
    run = _SpeedRun()
    asked_rpm = np.unique(speeds_rpm)
    floats = spindle.floats(asked_rpm * RPM, temperature_c)
    for speed_rpm in asked_rpm[~floats].tolist():
        run.fields[speed_rpm] = {"floats": False}
        detail = spindle.why_not_floating(speed_rpm * RPM, temperature_c)
        run.warnings[speed_rpm] = [Notice(code="cannot_carry_load", detail=detail)]
    if not floats.any():
        return run

    filled_rpm = fill_in(asked_rpm[floats])
    running = spindle.run(filled_rpm * RPM, temperature_c)
    figures = Figures(spindle, running)
    warnings = PointWarnings(figures)
    numbers = number_modes(running.modes, known)
    run.numbered_modes = (running.modes, numbers)
    run.campbell = campbell_rows(figures, filled_rpm, numbers)
    for index in np.searchsorted(filled_rpm, asked_rpm[floats]).tolist():
        tick()
        runout = figures.runout(index)
        run.fields[filled_rpm.item(index)] = _point_fields(figures, index, numbers, runout)
        run.warnings[filled_rpm.item(index)] = warnings.at(index, runout)

    def modes_at(speed: float) -> Modes:
        tick()
        return spindle.run(np.array([speed]), temperature_c).modes

    run.critical_speeds = [
        CriticalSpeed(
            speed_rpm=crossing.speed / RPM,
            temperature_c=temperature_c,
            mode=crossing.number,
            frequency_hz=crossing.speed / math.tau,
            damping_ratio=crossing.damping_ratio,
        )
        for crossing in critical_speeds(running.equations.speeds, running.modes, numbers, modes_at)
    ]
    return run


def _point_fields(
    figures: Figures, index: int, numbers: Integers, runout: RunoutResponse | None
) -> dict[str, Any]:
    fields = figures.common_fields(index)
    fields["floats"] = True
    fields["modes"] = [
        FollowedMode(number=numbers.item(index, place), **mode)
        for place, mode in figures.mode_fields(index).items()
    ]
    if runout:
        fields["radial_nrro_rms_nm"] = runout.radial.nrro_rms / NANOMETRE
        fields["axial_nrro_rms_nm"] = runout.axial.nrro_rms / NANOMETRE
    return fields


def _worst_points(points: list[SpindlePoint]) -> WorstPoints:
    """A point at which the rotor does not float has no figures, and is the worst for the film."""

    def lowest(figure: Callable[[SpindlePoint], float | None]) -> WorstPoint | None:
        known = [(value, point.index) for point in points if (value := figure(point)) is not None]
        if not known:
            return None
        point = points[min(known)[1]]
        return WorstPoint(index=point.index, speed_rpm=point.speed_rpm, temperature_c=point.temperature_c)

    def thrust_film(point: SpindlePoint) -> float | None:
        return min((thrust.film_um for thrust in point.thrusts), default=None) if point.floats else 0.0

    def negative_nrro(point: SpindlePoint) -> float | None:
        if point.radial_nrro_rms_nm is None or point.axial_nrro_rms_nm is None:
            return None
        return -math.hypot(point.radial_nrro_rms_nm, point.axial_nrro_rms_nm)

    clearance = lowest(lambda point: min((each.radial_clearance_um for each in point.journals), default=None))
    return WorstPoints(
        stiffness=lowest(lambda point: point.stiffness.radial_n_per_m if point.stiffness else None),
        tilt_stiffness=lowest(lambda point: point.stiffness.tilt_n_m_per_rad if point.stiffness else None),
        axial_stiffness=lowest(lambda point: point.stiffness.axial_n_per_m if point.stiffness else None),
        damping=lowest(lambda point: point.least_damping_ratio),
        film=lowest(thrust_film) or clearance,
        clearance=clearance,
        power=lowest(lambda point: -point.power_mw if point.power_mw else None),
        runout=lowest(negative_nrro),
    )


def _bearing_lines(spindle: Spindle) -> list[BearingLine]:
    """The NRRO lines with the largest force. With no waviness: the cage, the ball passes and ball ovality."""
    pair = spindle.ball_pair
    if pair is None:
        return []
    lines = spindle.waviness.strongest_nrro()[:_MOST_BEARING_LINES] if spindle.waviness else []
    count = pair.bearing.ball_count
    lines = lines or [Harmonic(0, 1, 0), Harmonic(0, count, 0), Harmonic(count, -count, 0), Harmonic(0, 0, 2)]
    lines.sort(key=lambda line: line.cycles(pair.rates))
    return [
        BearingLine(label=line.label(pair.rates), cycles_per_revolution=line.cycles(pair.rates))
        for line in lines
    ]


def _temperature_warnings(request: SpindleSweepRequest) -> list[Notice]:
    if len({*(request.sweep.temperature_c or [])}) < 2:
        return []
    if not request.has_fluid_bearings:
        detail = "The temperature has no effect, because it acts only on fluid bearings."
    elif request.operation.oil is None:
        detail = "viscosity_pa_s holds at every temperature. To let the viscosity change, give oil instead."
    else:
        return []
    return [Notice(code="temperature_ignored", detail=detail)]


def _in_words(point: SpindlePoint) -> str:
    speed = f"{point.speed_rpm:g} rpm"
    return speed if point.temperature_c is None else f"{speed} and {point.temperature_c:g} °C"
