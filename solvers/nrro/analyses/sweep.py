"""Run-out over preloads, clearances and speeds: from request to result."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pydantic import TypeAdapter

from schemas import Notice, Table
from schemas.nrro import FollowedLine, NrroSweepRequest, NrroSweepResult, RunoutSweep, RunoutSweepPoint
from schemas.nrro.sampling import MAX_STEPS, estimated_steps
from solvers.common.errors import SolverError
from solvers.common.progress import Checkpoints, Progress, no_progress
from solvers.common.reporter import CheckpointTimer, ProgressReporter, Tick
from solvers.common.sweep_notices import merge_over_points
from solvers.common.threads import ordered_map
from solvers.common.units import MEGAPASCAL, NANOMETRE
from solvers.nrro.model.form_errors import read_form_errors
from solvers.nrro.model.kinematics import Harmonic, parse_label
from solvers.nrro.model.motion import X, Z, check_fits_groove
from solvers.nrro.model.operating_point import OperatingPoint, solve_operating_point
from solvers.nrro.model.preload import PreloadedBearing, apply_preload
from solvers.nrro.model.spectrum import find_spectrum
from solvers.nrro.model.waves import Waves, combine_sources

# With no `follow_lines`, a sweep follows its strong lines, as many as keep the result small.
_STRONG_SHARE = 0.05
_USUAL_FOLLOWED_VALUES = 2000
_FEWEST_FOLLOWED = 4
_MOST_FOLLOWED = 20
_EQUAL_NM = 1e-6  # below this, a difference is rounding error and decides nothing


class _Setting(NamedTuple):
    """One preload and clearance. A clearance of None is the bearing's own."""

    preload_n: float
    clearance_um: float | None


class _SolvedPoint(NamedTuple):
    point: RunoutSweepPoint
    warnings: list[Notice]


# Waiting jobs keep their checkpoints through an upgrade, so this format and the keys must stay.
_CHECKPOINT = TypeAdapter(list[_SolvedPoint])


def sweep(
    request: NrroSweepRequest,
    progress: Progress = no_progress,
    *,
    threads: int = 1,
    checkpoints: Checkpoints | None = None,
) -> NrroSweepResult:
    """Run-out at every combination, the Pareto set of radial against axial NRRO, and the best point."""
    reporter = ProgressReporter(progress)
    errors = read_form_errors(request, reporter.tick)
    waves = combine_sources(errors.sources, request.bearing.ball_count, request.operation.rotating_ring)
    # Long records are large, so fewer are made at once.
    threads = min(threads, max(MAX_STEPS // estimated_steps(request.sampling), 1))
    grid = _Grid(request, waves, reporter.tick)
    solved = _solve_grid(grid, reporter, threads, {} if checkpoints is None else checkpoints)

    points = [each.point for each in solved]
    best = _best_point(points, request.sweep)
    warnings = errors.notices + merge_over_points(
        [each.warnings for each in solved], lambda index: _in_words(points[index])
    )
    if best is None:
        warnings.append(_no_best_point(points, request.sweep))
    result = NrroSweepResult(
        warnings=warnings,
        hold=request.sweep.hold,
        points=points,
        pareto=pareto_set([(point.radial_nrro_rms_nm, point.axial_nrro_rms_nm) for point in points]),
        best=best,
        measured_waviness=errors.as_read,
    )
    tables = {"sweep": _point_table(result), "followed_lines": _followed_table(points)}
    if errors.as_read:
        tables["waviness"] = errors.table()
    return result.with_tables(**tables)


def pareto_set(pairs: Sequence[tuple[float, float]]) -> list[int]:
    """The indexes of the pairs that no other is below in one number without being above in the other."""
    rounded = [(round(first / _EQUAL_NM), round(second / _EQUAL_NM)) for first, second in pairs]
    front: list[int] = []
    for index in sorted(range(len(pairs)), key=rounded.__getitem__):
        if not front or rounded[index][1] < rounded[front[-1]][1] or rounded[index] == rounded[front[-1]]:
            front.append(index)
    return front


class _Grid:
    """The points of a sweep. One solve, of one setting, serves every speed."""

    def __init__(self, request: NrroSweepRequest, waves: Waves, tick: Tick) -> None:
        self._request = request
        self._waves = waves
        self._tick = tick
        preloads = request.sweep.preload_n or [request.operation.preload_n]
        clearances: Sequence[float | None] = request.sweep.radial_clearance_um or [None]
        self.settings = [_Setting(preload, clearance) for preload in preloads for clearance in clearances]
        self.speeds_rpm = request.sweep.speed_rpm or [request.operation.speed_rpm]
        self.point_count = len(self.settings) * len(self.speeds_rpm)
        self._followed = self._lines_to_follow()

    def solve(self, setting_index: int) -> list[_SolvedPoint]:
        request = self._request
        setting = self.settings[setting_index]
        clearance_um = request.bearing.clearance_um if setting.clearance_um is None else setting.clearance_um
        try:
            solved = solve_operating_point(
                request, self._preloaded(setting), self._waves, self._followed, self._tick
            )
        except SolverError as error:
            error.detail = f"At {setting.preload_n:g} N and {clearance_um:.4g} µm: {error.detail}"
            raise
        mass_g = request.operation.rotor_mass_g
        grooves = request.bearing.grooves(setting.clearance_um, request.sweep.hold)
        pressure_mpa = solved.peak_pressure / MEGAPASCAL
        at_every_speed = {
            "preload_n": setting.preload_n,
            "radial_clearance_um": clearance_um,
            "free_contact_angle_deg": math.degrees(grooves.free_angle),
            "loaded_contact_angle_deg": math.degrees(solved.bearing.contact_angle),
            "radial_nrro_rms_nm": solved.spectrum.radial.nrro_rms / NANOMETRE,
            "axial_nrro_rms_nm": solved.spectrum.axial.nrro_rms / NANOMETRE,
            "radial_nrro_peak_to_peak_nm": np.ptp(solved.record.nrro[X]) / NANOMETRE,
            "axial_nrro_peak_to_peak_nm": np.ptp(solved.record.nrro[Z]) / NANOMETRE,
            "revolutions": solved.record.revolutions,
            "peak_contact_pressure_mpa": pressure_mpa,
            "within_pressure_limit": pressure_mpa <= (request.sweep.max_contact_pressure_mpa or math.inf),
            "contact_lost": solved.contact.lost,
            "stiffness_n_per_m": solved.stiffness(),
            "natural_frequencies_hz": solved.natural_frequencies(mass_g),
        }
        points = []
        for index, speed_rpm in enumerate(self.speeds_rpm, setting_index * len(self.speeds_rpm)):
            lines = self._followed_lines(solved, speed_rpm)
            point = RunoutSweepPoint(index=index, speed_rpm=speed_rpm, lines=lines, **at_every_speed)
            points.append(_SolvedPoint(point, solved.warnings(speed_rpm, mass_g)))
        return points

    def _preloaded(self, setting: _Setting) -> PreloadedBearing:
        design = self._request.bearing
        return apply_preload(
            design, setting.preload_n, design.grooves(setting.clearance_um, self._request.sweep.hold)
        )

    def _lines_to_follow(self) -> list[Harmonic]:
        """Those that the request names, or the strongest at the first point, radial and axial in turn."""
        if labels := self._request.sweep.follow_lines:
            return [*dict.fromkeys(filter(None, map(parse_label, labels)))]
        first = self._preloaded(self.settings[0])
        check_fits_groove(first, self._waves.heights)
        strong = find_spectrum(first, self._waves, tick=self._tick).lines_above(_STRONG_SHARE)
        in_turn = itertools.chain.from_iterable(itertools.zip_longest(strong["radial"], strong["axial"]))
        count = min(max(_USUAL_FOLLOWED_VALUES // self.point_count, _FEWEST_FOLLOWED), _MOST_FOLLOWED)
        return [*dict.fromkeys(filter(None, in_turn))][:count]

    def _followed_lines(self, solved: OperatingPoint, speed_rpm: float) -> list[FollowedLine]:
        spectrum = solved.spectrum
        return [
            FollowedLine(
                label=line.label(solved.rates),
                frequency_hz=line.frequency_hz(solved.rates, speed_rpm),
                radial_amplitude_nm=radial / NANOMETRE,
                axial_amplitude_nm=axial / NANOMETRE,
            )
            for line, radial, axial in zip(
                self._followed, spectrum.radial.followed, spectrum.axial.followed, strict=True
            )
        ]


def _solve_grid(
    grid: _Grid, reporter: ProgressReporter, threads: int, checkpoints: Checkpoints
) -> list[_SolvedPoint]:
    """Each checkpoint holds a run of points, under the index of its first."""
    solved: list[_SolvedPoint] = []
    while saved := checkpoints.get(f"from-{len(solved)}"):
        solved += _CHECKPOINT.validate_json(saved)
    saved_count = len(solved)
    remaining = range(saved_count // len(grid.speeds_rpm), len(grid.settings))
    timer = CheckpointTimer()
    for points in ordered_map(grid.solve, remaining, threads):
        solved += points
        if timer.due():
            checkpoints[f"from-{saved_count}"] = _CHECKPOINT.dump_json(solved[saved_count:]).decode()
            saved_count = len(solved)
        reporter.report(len(solved) / grid.point_count, f"Point {len(solved)} of {grid.point_count}")
    return solved


def _best_point(points: Sequence[RunoutSweepPoint], plan: RunoutSweep) -> RunoutSweepPoint | None:
    """Ties go to the lower axial run-out, and then to the lower pressure."""

    def cost(point: RunoutSweepPoint) -> tuple[int, int, float]:
        weighted = math.hypot(point.radial_nrro_rms_nm, plan.axial_weight * point.axial_nrro_rms_nm)
        return (
            round(weighted / _EQUAL_NM),
            round(point.axial_nrro_rms_nm / _EQUAL_NM),
            point.peak_contact_pressure_mpa,
        )

    return min((point for point in points if point.within_pressure_limit), key=cost, default=None)


def _no_best_point(points: Sequence[RunoutSweepPoint], plan: RunoutSweep) -> Notice:
    least = min(point.peak_contact_pressure_mpa for point in points)
    return Notice(
        code="no_point_within_limit",
        detail=f"There is no best point. The lowest contact pressure is {least:.0f} MPa, and the limit is "
        f"{plan.max_contact_pressure_mpa:g} MPa. Try lower preloads.",
    )


def _in_words(point: RunoutSweepPoint) -> str:
    return f"{point.preload_n:g} N, {point.radial_clearance_um:.4g} µm and {point.speed_rpm:g} rpm"


def _point_table(result: NrroSweepResult) -> Table:
    """Every plain number of a point, with flags as 0 or 1."""
    points = result.points
    pareto = set(result.pareto)
    number_fields = [name for name, value in points[0] if isinstance(value, int | float)]
    return {
        **{name: [+getattr(point, name) for point in points] for name in number_fields},
        "radial_stiffness_n_per_m": [point.stiffness_n_per_m.radial for point in points],
        "axial_stiffness_n_per_m": [point.stiffness_n_per_m.axial for point in points],
        "pareto": [int(point.index in pareto) for point in points],
        "best": [int(point is result.best) for point in points],
    }


def _followed_table(points: Sequence[RunoutSweepPoint]) -> Table:
    rows = [(point, line) for point in points for line in point.lines]
    point_fields = ("index", "preload_n", "radial_clearance_um", "speed_rpm")
    return {
        **{name: [getattr(point, name) for point, _ in rows] for name in point_fields},
        **{name: [getattr(line, name) for _, line in rows] for name in FollowedLine.model_fields},
    }
