"""The run-out and yield of a production lot: from request to result."""

import math

import numpy as np

from schemas import Notice, Table
from schemas.arrays import Floats
from schemas.nrro import LotCause, LotQuantile, LotRunout, LotYield, NrroLotRequest, NrroLotResult
from schemas.nrro.bearing import Direction
from solvers.common.histogram import Histogram
from solvers.common.progress import Checkpoints, Progress, no_progress
from solvers.common.proportions import counted_interval
from solvers.common.reporter import CheckpointTimer, ProgressReporter, Tick
from solvers.common.threads import ordered_map
from solvers.common.units import NANOMETRE
from solvers.nrro.model.kinematics import Harmonic, first_order_lines, rolling_rates
from solvers.nrro.model.motion import check_fits_groove
from solvers.nrro.model.notices import pressure_notices, resonance_notices
from solvers.nrro.model.preload import PreloadedBearing, apply_preload
from solvers.nrro.production.mean_square import MeanSquareSolver, choose_solver
from solvers.nrro.production.population import BALL_SIZE, Batch, Population, SurfaceOrder
from solvers.nrro.production.tally import Tally, Variable

# These three decide which lot a seed gives, and where a checkpoint resumes.
_PILOT_BEARINGS = 16
_MOST_BEARINGS_A_BATCH = 256
_MOST_NUMBERS_A_BATCH = 2**18  # in one array; it holds a batch to a few MB

_QUANTILE_PERCENTS = (1, 5, 50, 95, 99, 99.865)
_CAUSES_LISTED = 20
_HISTOGRAM_BINS = 60
_NOTABLE_ERROR = 0.005
_NOTABLE_SHARE_PERCENT = 0.1
_ROUNDING_NM2 = 1e-12  # a smaller mean square is rounding error


def lot(
    request: NrroLotRequest,
    progress: Progress = no_progress,
    *,
    threads: int = 1,
    checkpoints: Checkpoints | None = None,
) -> NrroLotResult:
    """Draw bearings at random and solve each: the distribution of NRRO, the yield and the causes."""
    reporter = ProgressReporter(progress)
    reporter.report(0, "Choosing the resolution")
    population = Population(request)
    seed = np.random.SeedSequence(request.seed).entropy
    pilot = population.draw(np.random.default_rng(np.random.SeedSequence(seed)), _PILOT_BEARINGS)
    nominal = apply_preload(request.bearing, request.operation.preload_n)
    check_fits_groove(nominal, pilot.waves.heights.mean(axis=0))
    solver, error = choose_solver(population, pilot, reporter.tick)
    numbers_a_bearing = max(solver.lattice.size, pilot.waves.weights[0].size)
    batch_size = min(_MOST_BEARINGS_A_BATCH, max(_MOST_NUMBERS_A_BATCH // numbers_a_bearing, 1))
    limits_nm = np.array(
        [request.limits.radial_nrro_rms_nm or math.inf, request.limits.axial_nrro_rms_nm or math.inf]
    )

    def tally_from(first: int) -> Tally:
        # A stream for each batch makes the draws independent of threads and of resumption.
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(first,)))
        batch = population.draw(random, min(batch_size, request.bearings - first))
        return _tally_batch(solver, batch, limits_nm, reporter.tick)

    checkpoints = {} if checkpoints is None else checkpoints
    tally = Tally.from_json(checkpoints["tally"]) if "tally" in checkpoints else tally_from(0)
    timer = CheckpointTimer()
    for more in ordered_map(tally_from, range(tally.count, request.bearings, batch_size), threads):
        tally.add(more)
        if timer.due():
            checkpoints["tally"] = tally.to_json()
        reporter.report(tally.count / request.bearings, f"Bearing {tally.count} of {request.bearings}")

    causes = _rank_causes(population, tally, limits_nm)
    result = NrroLotResult(
        warnings=_warnings(request, nominal, tally, causes, error),
        bearings=tally.count,
        radial=_distribution(tally, Variable.RADIAL_RMS, limits_nm),
        axial=_distribution(tally, Variable.AXIAL_RMS, limits_nm),
        lot_yield=_yield(tally, request.confidence_percent) if np.isfinite(limits_nm).any() else None,
        causes=causes[:_CAUSES_LISTED],
        contact_loss_percent=100 * tally.contact_losses / tally.count,
        discretization_error=error,
    )
    return result.with_tables(histogram=_histogram_table(tally), causes=_cause_table(causes))


def _tally_batch(solver: MeanSquareSolver, batch: Batch, limits_nm: Floats, tick: Tick) -> Tally:
    solved = solver.solve(batch, tick)
    return Tally.of(
        mean_squares=solved.mean_squares / NANOMETRE**2,
        clearances_um=batch.clearances_um,
        preloads=batch.bearings.preload,
        limits_nm=limits_nm,
        contact_losses=int(np.sum(solved.least_approach <= 0)),
        peak_pressure=float(batch.bearings.pressure_at(solved.most_approach).max()),
    )


def _distribution(tally: Tally, direction: Variable, limits_nm: Floats) -> LotRunout:
    return LotRunout(
        mean_nm=tally.mean(direction),
        sigma_nm=tally.sigma(direction),
        min_nm=tally.least_rms[direction],
        max_nm=tally.most_rms[direction],
        quantiles=[
            LotQuantile(percent=percent, value_nm=tally.quantile(direction, percent / 100))
            for percent in _QUANTILE_PERCENTS
        ],
        rejected=int(tally.over_limit[direction]) if math.isfinite(limits_nm[direction]) else None,
        clearance_correlation=tally.correlation(direction, Variable.CLEARANCE),
        preload_correlation=tally.correlation(direction, Variable.PRELOAD),
    )


def _yield(tally: Tally, confidence_percent: float) -> LotYield:
    rejected = int(tally.rejects_by_cause.sum())
    passed = tally.count - rejected
    low, high = counted_interval(passed, tally.count, confidence_percent / 100)
    return LotYield(
        percent=100 * passed / tally.count,
        interval_percent=[100 * low, 100 * high],
        passed=passed,
        rejected=rejected,
    )


def _rank_causes(population: Population, tally: Tally, limits_nm: Floats) -> list[LotCause]:
    """By rejects, then by mean square against the limits, then by mean square."""
    power = np.where(tally.mean_squares > _ROUNDING_NM2 * tally.count, tally.mean_squares, 0)
    radial_shares, axial_shares = 100 * power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300)
    ranking = np.lexsort((-power.sum(axis=0), -(limits_nm**-2 @ power), -tally.rejects_by_cause))
    sources = [*population.sources, None]
    causes = []
    for index in ranking:
        source = sources[index]
        rejects = int(tally.rejects_by_cause[index])
        if rejects or power[:, index].any():
            causes.append(
                LotCause(
                    name=_cause_name(source),
                    surface=None if source is None else source.surface,
                    order=None if source is None else source.order,
                    radial_share_percent=radial_shares[index],
                    axial_share_percent=axial_shares[index],
                    rejects=rejects,
                )
            )
    return causes


def _cause_name(source: SurfaceOrder | None) -> str:
    if source is None:
        return "orders acting together"
    return "ball size" if source == BALL_SIZE else f"{source.surface} order {source.order}"


def _warnings(
    request: NrroLotRequest, nominal: PreloadedBearing, tally: Tally, causes: list[LotCause], error: float
) -> list[Notice]:
    notices = pressure_notices(tally.peak_pressure) + _resonance_notices(request, nominal, causes)
    if tally.contact_losses:
        detail = (
            f"Balls lose contact at times in {tally.contact_losses} of {tally.count} bearings. "
            "More preload would keep them loaded."
        )
        notices.append(Notice(code="contact_lost", detail=detail))
    if error > _NOTABLE_ERROR:
        detail = f"The motion is so rough that one bearing's rms may be wrong by about {error:.1%}."
        notices.append(Notice(code="rms_not_converged", detail=detail))
    return notices


def _resonance_notices(
    request: NrroLotRequest, nominal: PreloadedBearing, causes: list[LotCause]
) -> list[Notice]:
    """Judged on the nominal bearing, by the lines of the causes that matter."""
    operation = request.operation
    lines: dict[Direction, list[Harmonic]] = {"radial": [], "axial": []}
    for cause in causes:
        share_percent = max(cause.radial_share_percent, cause.axial_share_percent)
        if cause.surface is None or cause.order is None or share_percent < _NOTABLE_SHARE_PERCENT:
            continue
        for direction, line in first_order_lines(
            cause.surface, cause.order, nominal.ball_count, operation.rotating_ring
        ):
            if line not in lines[direction]:
                lines[direction].append(line)
    rates = rolling_rates(request.bearing, operation.rotating_ring, nominal.contact_angle)
    return resonance_notices(nominal, operation.rotor_mass_g, lines, rates, operation.speed_rpm)


def _histogram(tally: Tally, direction: Variable) -> Histogram:
    low = tally.least_rms[direction]
    high = max(tally.most_rms[direction], 1.01 * low, 1e-3)  # a lot with no scatter still needs a width
    return Histogram.of_cumulative(
        lambda edges: np.round(tally.count_below(direction, edges)).astype(int),
        low,
        high,
        _HISTOGRAM_BINS,
        tally.count,
    )


def _histogram_table(tally: Tally) -> Table:
    radial = _histogram(tally, Variable.RADIAL_RMS)
    axial = _histogram(tally, Variable.AXIAL_RMS)
    return {
        "direction": ["radial"] * _HISTOGRAM_BINS + ["axial"] * _HISTOGRAM_BINS,
        "from_nm": np.concatenate([radial.starts, axial.starts]),
        "to_nm": np.concatenate([radial.ends, axial.ends]),
        "bearings": np.concatenate([radial.amounts, axial.amounts]),
    }


def _cause_table(causes: list[LotCause]) -> Table:
    columns = ("name", "radial_share_percent", "axial_share_percent", "rejects")
    return {name: [getattr(cause, name) for cause in causes] for name in columns}
