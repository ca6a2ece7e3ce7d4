"""Run-out over preloads, clearances and speeds: from request to result."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pydantic import TypeAdapter

from schemas import Notice, Table
from schemas.nrro import (
    FollowedLine,
    NrroSweepRequest,
    NrroSweepResult,
    RunoutSampling,
    RunoutSweep,
    RunoutSweepPoint,
)
from schemas.nrro.simulate import MAX_STEPS
from schemas.nrro.sweep import MAX_FOLLOWED_LINES
from solvers.common.errors import SolverError
from solvers.common.progress import Checkpoints, Progress, no_progress
from solvers.common.reporter import CheckpointTimer, ProgressReporter, Tick
from solvers.common.threads import ordered_map
from solvers.nrro.model.form_errors import read_form_errors
from solvers.nrro.model.kinematics import Harmonic, parse_label
from solvers.nrro.model.motion import X, Z, check_fits_groove
from solvers.nrro.model.operating_point import NM, natural_frequencies, solve_point, stiffness
from solvers.nrro.model.preload import PreloadedBearing, apply_preload
from solvers.nrro.model.spectrum import find_spectrum
from solvers.nrro.model.waves import Waves, combine_sources

_USUAL_FOLLOWED_VALUES = 2000
_EQUAL_NM = 1e-6  # below this, a difference is rounding error and decides nothing


class _Setting(NamedTuple):
    """One preload and clearance. A clearance of None is the bearing's own."""

    preload_n: float
    clearance_um: float | None


_Solved = tuple[RunoutSweepPoint, list[Notice]]
_SAVED = TypeAdapter(list[_Solved])


def sweep(
    request: NrroSweepRequest,
    progress: Progress = no_progress,
    *,
    threads: int = 1,
    checkpoints: Checkpoints | None = None,
) -> NrroSweepResult:
    """Run-out at every combination, the Pareto set of radial against axial NRRO, and the best point."""
    plan, pulse = request.sweep, ProgressReporter(progress)
    form = read_form_errors(request, pulse.tick)
    waves = combine_sources(form.sources, request.bearing.ball_count, request.operation.rotating_ring)
    sampling = request.sampling or RunoutSampling()
    # Long records are large, so fewer are made at once.
    threads = min(threads, max(MAX_STEPS // sampling._steps(), 1))
    solved = _solve_all(request, waves, pulse, threads, {} if checkpoints is None else checkpoints)
    points = [point for point, _ in solved]
    pareto = pareto_set([(point.radial_nrro_rms_nm, point.axial_nrro_rms_nm) for point in points])
    best = _best(points, plan)
    notices = [*form.notices, *_merged(solved), *([] if best else [_over_pressure(points, plan)])]
    result = NrroSweepResult(
        warnings=notices,
        hold=plan.hold,
        points=points,
        pareto=pareto,
        best=best,
        measured_waviness=form.as_read,
    )
    return result.with_tables(
        sweep=_point_table(result),
        followed_lines=_followed_table(points),
        **({"waviness": form.table()} if form.as_read else {}),
    )


def pareto_set(pairs: Sequence[tuple[float, float]]) -> list[int]:
    """The indexes of the pairs that no other is below in one number without being above in the other."""
    rounded = [(round(first / _EQUAL_NM), round(second / _EQUAL_NM)) for first, second in pairs]
    front: list[int] = []
    for index in sorted(range(len(pairs)), key=rounded.__getitem__):
        if not front or rounded[index][1] < rounded[front[-1]][1] or rounded[index] == rounded[front[-1]]:
            front.append(index)
    return front


def _solve_all(
    request: NrroSweepRequest, waves: Waves, pulse: ProgressReporter, threads: int, checkpoints: Checkpoints
) -> list[_Solved]:
    plan = request.sweep
    clearances: Sequence[float | None] = plan.radial_clearance_um or [None]
    preloads = plan.preload_n or [request.operation.preload_n]
    settings = [*itertools.starmap(_Setting, itertools.product(preloads, clearances))]
    speeds = plan.speed_rpm or [request.operation.speed_rpm]
    follow = _lines_to_follow(
        request, _preloaded(request, settings[0]), waves, len(settings) * len(speeds), pulse.tick
    )
    solved: list[_Solved] = []
    while saved := checkpoints.get(f"from-{len(solved)}"):
        solved += _SAVED.validate_json(saved)

    def solve(number: int) -> list[_Solved]:
        return _solve_setting(
            request, settings[number], number * len(speeds), speeds, waves, follow, pulse.tick
        )

    pacer, kept, total = CheckpointTimer(), len(solved), len(settings) * len(speeds)
    for points in ordered_map(solve, range(kept // len(speeds), len(settings)), threads):
        solved += points
        if pacer.due():
            checkpoints[f"from-{kept}"] = _SAVED.dump_json(solved[kept:]).decode()
            kept = len(solved)
        pulse.report(len(solved) / total, f"Point {len(solved)} of {total}")
    return solved


def _preloaded(request: NrroSweepRequest, setting: _Setting) -> PreloadedBearing:
    grooves = request.bearing._grooves_at(setting.clearance_um, request.sweep.hold)
    return apply_preload(request.bearing, setting.preload_n, grooves)


def _lines_to_follow(
    request: NrroSweepRequest, first: PreloadedBearing, waves: Waves, points: int, tick: Tick
) -> list[Harmonic]:
    if request.sweep.follow_lines:
        return [*dict.fromkeys(filter(None, map(parse_label, request.sweep.follow_lines)))]
    check_fits_groove(first, waves.heights)
    strong = find_spectrum(first, waves, tick=tick).lines_above(0.05)
    by_turns = filter(None, itertools.chain(*itertools.zip_longest(strong["radial"], strong["axial"])))
    most = min(max(_USUAL_FOLLOWED_VALUES // points, 4), MAX_FOLLOWED_LINES // 2)
    return [*dict.fromkeys(by_turns)][:most]


def _solve_setting(
    request: NrroSweepRequest,
    setting: _Setting,
    first_index: int,
    speeds: Sequence[float],
    waves: Waves,
    follow: Sequence[Harmonic],
    tick: Tick,
) -> list[_Solved]:
    """One solve serves every speed."""
    design, plan, mass_g = request.bearing, request.sweep, request.operation.rotor_mass_g
    clearance_um = design._clearance_um() if setting.clearance_um is None else setting.clearance_um
    try:
        point, signal = solve_point(request, _preloaded(request, setting), waves, follow, tick)
    except SolverError as error:
        error.detail = f"At {setting.preload_n:g} N and {clearance_um:.4g} µm: {error.detail}"
        raise
    radial, axial, pressure_mpa = point.spectrum.radial, point.spectrum.axial, point.peak_pressure / 1e6
    shared = {
        "preload_n": setting.preload_n,
        "radial_clearance_um": clearance_um,
        "free_contact_angle_deg": math.degrees(
            design._grooves_at(setting.clearance_um, plan.hold).free_angle
        ),
        "loaded_contact_angle_deg": math.degrees(point.bearing.contact_angle),
        "radial_nrro_rms_nm": radial.nrro_rms * NM,
        "axial_nrro_rms_nm": axial.nrro_rms * NM,
        "radial_nrro_peak_to_peak_nm": np.ptp(signal.nrro[X]) * NM,
        "axial_nrro_peak_to_peak_nm": np.ptp(signal.nrro[Z]) * NM,
        "revolutions": signal.revolutions,
        "peak_contact_pressure_mpa": pressure_mpa,
        "within_pressure_limit": pressure_mpa <= (plan.max_contact_pressure_mpa or math.inf),
        "contact_lost": point.contact.lost,
        "stiffness_n_per_m": stiffness(point.bearing),
        "natural_frequencies_hz": natural_frequencies(point.bearing, mass_g),
    }
    solved = []
    for index, speed in enumerate(speeds, first_index):
        lines = [
            FollowedLine(
                label=line.label(point.rates),
                frequency_hz=point.hertz(line, speed),
                radial_amplitude_nm=across * NM,
                axial_amplitude_nm=along * NM,
            )
            for line, across, along in zip(follow, radial.followed, axial.followed, strict=True)
        ]
        answer = RunoutSweepPoint(index=index, speed_rpm=speed, lines=lines, **shared)
        solved.append((answer, point.notices + point.resonance_notices(speed, mass_g)))
    return solved


def _best(points: Sequence[RunoutSweepPoint], plan: RunoutSweep) -> RunoutSweepPoint | None:
    """Ties go to the quieter axial run-out, and then to the lower pressure."""

    def cost(point: RunoutSweepPoint) -> tuple[int, int, float]:
        weighted = math.hypot(point.radial_nrro_rms_nm, plan.axial_weight * point.axial_nrro_rms_nm)
        return (
            round(weighted / _EQUAL_NM),
            round(point.axial_nrro_rms_nm / _EQUAL_NM),
            point.peak_contact_pressure_mpa,
        )

    return min((point for point in points if point.within_pressure_limit), key=cost, default=None)


def _over_pressure(points: Sequence[RunoutSweepPoint], plan: RunoutSweep) -> Notice:
    least = min(point.peak_contact_pressure_mpa for point in points)
    return Notice(
        code="no_point_within_limit",
        detail=f"There is no best point: the least contact pressure is {least:.0f} MPa, over the limit of "
        f"{plan.max_contact_pressure_mpa:g} MPa. Sweep lower preloads.",
    )


def _merged(solved: Sequence[_Solved]) -> list[Notice]:
    """One notice of each kind, in the words of the first point that has it."""
    by_code: dict[str, list[tuple[RunoutSweepPoint, Notice]]] = {}
    for point, notices in solved:
        for notice in notices:
            by_code.setdefault(notice.code, []).append((point, notice))
    merged = []
    for found in by_code.values():
        point, notice = found[0]
        where = f"{point.preload_n:g} N, {point.radial_clearance_um:.4g} µm and {point.speed_rpm:g} rpm"
        detail = f"At {len(found)} of {len(solved)} points, first at {where}: {notice.detail}"
        merged.append(notice.model_copy(update={"detail": detail}))
    return merged


def _point_table(result: NrroSweepResult) -> Table:
    points, front = result.points, set(result.pareto)
    numbers = [name for name, value in points[0] if isinstance(value, int | float)]
    return {
        **{name: [+getattr(point, name) for point in points] for name in numbers},
        "radial_stiffness_n_per_m": [point.stiffness_n_per_m.radial for point in points],
        "axial_stiffness_n_per_m": [point.stiffness_n_per_m.axial for point in points],
        "pareto": [int(point.index in front) for point in points],
        "best": [int(point is result.best) for point in points],
    }


def _followed_table(points: Sequence[RunoutSweepPoint]) -> Table:
    rows = [(point, line) for point in points for line in point.lines]
    of_point = ("index", "preload_n", "radial_clearance_um", "speed_rpm")
    return {
        **{name: [getattr(point, name) for point, _ in rows] for name in of_point},
        **{name: [getattr(line, name) for _, line in rows] for name in FollowedLine.model_fields},
    }
