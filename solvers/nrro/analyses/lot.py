"""The run-out and yield of a production lot: from request to result."""

import math

import numpy as np
from numpy.typing import NDArray

from schemas import Notice, Table
from schemas.nrro import LotCause, LotQuantile, LotRunout, LotYield, NrroLotRequest, NrroLotResult
from schemas.nrro.bearing import Direction, Surface
from solvers.common.progress import Checkpoints, Progress, no_progress
from solvers.common.proportions import counted_interval
from solvers.common.reporter import CheckpointTimer, ProgressReporter, Tick
from solvers.common.threads import ordered_map
from solvers.nrro.model.kinematics import Harmonic, first_order_lines, rolling_rates
from solvers.nrro.model.motion import check_fits_groove
from solvers.nrro.model.notices import pressure_notices, resonance_notices
from solvers.nrro.model.operating_point import NM
from solvers.nrro.model.preload import apply_preload
from solvers.nrro.production.mean_square import MeanSquares, calibrate
from solvers.nrro.production.population import Batch, Population
from solvers.nrro.production.tally import Tally

_PILOT_BEARINGS = 16
_BATCH_BEARINGS, _BATCH_NUMBERS = 256, 2**18
_PERCENTS = (1, 5, 50, 95, 99, 99.865)
_CAUSES_LISTED = 20
_HISTOGRAM_BINS = 60


def lot(
    request: NrroLotRequest,
    progress: Progress = no_progress,
    *,
    threads: int = 1,
    checkpoints: Checkpoints | None = None,
) -> NrroLotResult:
    """Draw bearings at random and solve each: the distribution of NRRO, the yield and the causes."""
    pulse, population = ProgressReporter(progress), Population(request)
    pulse.report(0, "Choosing the resolution")
    seed = np.random.SeedSequence(request.seed).entropy
    pilot = population.draw(np.random.default_rng(np.random.SeedSequence(seed)), _PILOT_BEARINGS)
    check_fits_groove(
        apply_preload(request.bearing, request.operation.preload_n), pilot.waves.heights.mean(axis=0)
    )
    solver, error = calibrate(population, pilot, pulse.tick)
    each = max(solver.lattice.size, pilot.waves.weights[0].size)
    size = min(_BATCH_BEARINGS, max(_BATCH_NUMBERS // each, 1))

    def count_batch(first: int) -> Tally:
        # A stream for each batch makes the draws independent of threads and of resumption.
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(first,)))
        return _count(
            request, solver, population.draw(random, min(size, request.bearings - first)), pulse.tick
        )

    checkpoints = {} if checkpoints is None else checkpoints
    tally = Tally.from_json(checkpoints["tally"]) if "tally" in checkpoints else count_batch(0)
    pacer = CheckpointTimer()
    for more in ordered_map(count_batch, range(tally.count, request.bearings, size), threads):
        tally.add(more)
        if pacer.due():
            checkpoints["tally"] = tally.to_json()
        pulse.report(tally.count / request.bearings, f"Bearing {tally.count} of {request.bearings}")
    return _result(request, population, tally, error)


def _limits(request: NrroLotRequest) -> NDArray[np.float64]:
    return np.array(
        [request.limits.radial_nrro_rms_nm or math.inf, request.limits.axial_nrro_rms_nm or math.inf]
    )


def _count(request: NrroLotRequest, solver: MeanSquares, batch: Batch, tick: Tick) -> Tally:
    parts, contacts = solver.solve(batch, tick)
    least, most, _ = contacts.T
    pressure = float(np.max(batch.bearings.pressure * np.sqrt(most)))
    settings = np.column_stack([batch.clearances_um, batch.bearings.preload])
    return Tally.of(parts * NM**2, settings, _limits(request), int(np.sum(least <= 0)), pressure)


def _result(request: NrroLotRequest, population: Population, tally: Tally, error: float) -> NrroLotResult:
    limits = _limits(request)
    causes = _causes(population, tally, limits)
    result = NrroLotResult(
        warnings=_notices(request, tally, causes, error),
        bearings=tally.count,
        radial=_distribution(tally, 0, limits[0]),
        axial=_distribution(tally, 1, limits[1]),
        lot_yield=_yield(tally, request.confidence_percent) if np.isfinite(limits).any() else None,
        causes=causes[:_CAUSES_LISTED],
        contact_loss_percent=100 * tally.over[2] / tally.count,
        discretization_error=error,
    )
    columns = ("name", "radial_share_percent", "axial_share_percent", "rejects")
    return result.with_tables(
        histogram=_histogram(tally),
        causes={name: [getattr(cause, name) for cause in causes] for name in columns},
    )


def _distribution(tally: Tally, direction: int, limit: float) -> LotRunout:
    means, covariance = tally.moments()
    # Sums of squares cannot tell a smaller scatter from none.
    sigmas = np.sqrt(np.where(covariance.diagonal() > 1e-10 * means**2 + 1e-18, covariance.diagonal(), 0))
    clearance, load = (
        float(np.clip(covariance[direction, other] / scale, -1, 1))
        if (scale := sigmas[direction] * sigmas[other])
        else None
        for other in (2, 3)
    )
    values, below = tally.cumulative(direction)
    return LotRunout(
        mean_nm=means[direction],
        sigma_nm=sigmas[direction],
        min_nm=tally.least[direction],
        max_nm=tally.most[direction],
        quantiles=[
            LotQuantile(
                percent=percent, value_nm=float(np.interp(percent / 100 * tally.count, below, values))
            )
            for percent in _PERCENTS
        ],
        rejected=int(tally.over[direction]) if math.isfinite(limit) else None,
        clearance_correlation=clearance,
        preload_correlation=load,
    )


def _yield(tally: Tally, confidence_percent: float) -> LotYield:
    rejected = int(tally.blamed.sum())
    passed = tally.count - rejected
    low, high = counted_interval(passed, tally.count, confidence_percent / 100)
    return LotYield(
        percent=100 * passed / tally.count,
        interval_percent=[100 * low, 100 * high],
        passed=passed,
        rejected=rejected,
    )


def _causes(population: Population, tally: Tally, limits: NDArray[np.float64]) -> list[LotCause]:
    """Ranked by rejects, then by mean square against the limits, then by mean square."""
    power = np.where(tally.power > 1e-12 * tally.count, tally.power, 0)
    shares = 100 * power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300)
    ranked = np.lexsort((-power.sum(axis=0), -(limits**-2 @ power), -tally.blamed))
    sources: list[tuple[Surface | None, int | None]] = [*population.sources, (None, None)]
    return [
        LotCause(
            name=_cause_name(*sources[index]),
            surface=sources[index][0],
            order=sources[index][1],
            radial_share_percent=shares[0, index],
            axial_share_percent=shares[1, index],
            rejects=int(tally.blamed[index]),
        )
        for index in ranked
        if power[:, index].any() or tally.blamed[index]
    ]


def _cause_name(surface: Surface | None, order: int | None) -> str:
    if surface is None:
        return "orders acting together"
    return f"{surface} order {order}" if order else "ball size"


def _notices(request: NrroLotRequest, tally: Tally, causes: list[LotCause], error: float) -> list[Notice]:
    notices = pressure_notices(float(tally.peak_pressure[0])) + _resonance(request, causes)
    if lost := int(tally.over[2]):
        detail = (
            f"Balls lose contact at times in {lost} of {tally.count} bearings. More preload would prevent it."
        )
        notices.append(Notice(code="contact_lost", detail=detail))
    if error > 0.005:
        detail = f"The motion is so rough that one bearing's rms is good to only about {error:.1%}."
        notices.append(Notice(code="rms_not_converged", detail=detail))
    return notices


def _resonance(request: NrroLotRequest, causes: list[LotCause]) -> list[Notice]:
    """Judged on the nominal bearing, by the lines of the causes that matter."""
    design, operation = request.bearing, request.operation
    bearing = apply_preload(design, operation.preload_n)
    lines: dict[Direction, list[Harmonic]] = {"radial": [], "axial": []}
    for cause in causes:
        if cause.surface and max(cause.radial_share_percent, cause.axial_share_percent) >= 0.1:
            found = first_order_lines(
                cause.surface, cause.order or 0, design.ball_count, operation.rotating_ring
            )
            for direction, line in found:
                lines[direction] += [] if line in lines[direction] else [line]
    rates = rolling_rates(design, operation.rotating_ring, bearing.contact_angle)
    return resonance_notices(bearing, operation.rotor_mass_g, lines, rates, operation.speed_rpm)


def _histogram(tally: Tally) -> Table:
    edges, counts = [], []
    for direction in (0, 1):
        top = max(tally.most[direction], tally.least[direction] * 1.01, 1e-3)
        edges.append(np.linspace(tally.least[direction], top, _HISTOGRAM_BINS + 1))
        inner = np.round(np.interp(edges[-1][1:-1], *tally.cumulative(direction)))
        counts.append(np.diff(inner, prepend=0, append=tally.count).astype(int))
    return {
        "direction": ["radial"] * _HISTOGRAM_BINS + ["axial"] * _HISTOGRAM_BINS,
        "from_nm": np.concatenate([each[:-1] for each in edges]),
        "to_nm": np.concatenate([each[1:] for each in edges]),
        "bearings": np.concatenate(counts),
    }
