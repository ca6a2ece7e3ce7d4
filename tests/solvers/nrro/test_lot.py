import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from schemas.nrro import NrroLotRequest
from solvers import nrro
from solvers.common import reporter
from solvers.common.reporter import no_tick
from solvers.nrro.model.spectrum import find_spectrum
from solvers.nrro.model.waves import Waves
from solvers.nrro.production.mean_square import choose_solver
from solvers.nrro.production.population import Population
from tests.solvers.nrro.bearings import body, codes, simulate, sweep, wave

RMS_NM_PER_UM = 1022.408 / math.sqrt(2)  # radial, of a race's order next to a multiple of the ball count
MIXED = {
    "waviness": [
        {"surface": surface, "order": 1, "last_order": 12, "amplitude_um": amplitude, "exponent": 1}
        for surface, amplitude in (("inner", 0.2), ("outer", 0.3), ("ball", 0.04))
    ],
    "scatter": {
        "ball_size_um": {"sigma": 0.05},
        "radial_clearance_um": {"sigma": 1},
        "preload_n": {"sigma": 1},
    },
}


def request_for(*waviness, bearings=4000, seed=1, **fields):
    return NrroLotRequest(**body(bearings=bearings, seed=seed, **{"waviness": list(waviness), **fields}))


def lot(*waviness, **fields):
    return nrro.lot(request_for(*waviness, **fields))


def order(surface, number, amplitude_um, **fields):
    return {"surface": surface, "order": number, "amplitude_um": amplitude_um, **fields}


@pytest.mark.parametrize(
    ("spread", "exact"),
    [
        ({}, stats.rayleigh(scale=0.02 * math.sqrt(2 / math.pi))),
        ({"distribution": "normal", "sigma_um": 0.004}, stats.norm(0.02, 0.004)),
        ({"distribution": "uniform", "sigma_um": 0.01 / math.sqrt(3)}, stats.uniform(0.01, 0.02)),
        (
            {"distribution": "lognormal", "sigma_um": 0.02},
            stats.lognorm(math.log(2) ** 0.5, scale=0.02 / 2**0.5),
        ),
    ],
)
def test_one_order_gives_the_distribution_of_its_amplitude(spread, exact):
    result = lot(
        order("outer", 5, 0.02, **spread), limits={"radial_nrro_rms_nm": 18}, confidence_percent=99.9
    )
    low, high = result.lot_yield.interval_percent
    assert low < 100 * exact.cdf(18 / RMS_NM_PER_UM) < high
    assert result.radial.mean_nm / RMS_NM_PER_UM == pytest.approx(0.02, abs=4 * exact.std() / math.sqrt(4000))
    for quantile in result.radial.quantiles:
        share = quantile.percent / 100
        assert exact.cdf(quantile.value_nm / RMS_NM_PER_UM) == pytest.approx(
            share, abs=4 * math.sqrt(share * (1 - share) / 4000) + 1e-3
        )
    interval = stats.binomtest(result.lot_yield.passed, 4000).proportion_ci(0.999)
    assert (low, high) == pytest.approx((100 * interval.low, 100 * interval.high))


@pytest.mark.parametrize(("turning", "ball_count"), [("inner", 6), ("outer", 7), ("inner", 3)])
def test_each_bearing_has_the_rms_of_a_full_solution(turning, ball_count):
    design = {"bearing": {"ball_count": ball_count}, "operation": {"rotating_ring": turning}}
    population, random = Population(request_for(**MIXED, **design)), np.random.default_rng(5)
    solver, _ = choose_solver(population, population.draw(random, 16), no_tick)
    for _ in range(4):
        batch = population.draw(random, 1)
        exact = find_spectrum(batch.bearings, Waves(batch.waves.harmonics, batch.waves.weights[0]))
        found = solver.solve(batch, no_tick).rms[0]
        assert found == pytest.approx([exact.radial.nrro_rms, exact.axial.nrro_rms], rel=0.005, abs=0)


def test_a_power_law_and_ball_sizes_share_the_mean_square_as_theory_says():
    result = lot(
        order("outer", 2, 0.05, last_order=8, exponent=2), scatter={"ball_size_um": {"sigma": 0.005}}
    )
    squares = {f"outer order {n}": 4 / math.pi * (0.05 * (2 / n) ** 2) ** 2 for n in (5, 7)}
    squares["ball size"] = 4 / 6 * 0.005**2
    shares = {cause.name: cause.radial_share_percent for cause in result.causes if cause.name in squares}
    assert shares == pytest.approx(
        {name: 100 * v / sum(squares.values()) for name, v in squares.items()}, rel=0.08
    )
    mean_square = result.radial.mean_nm**2 + result.radial.sigma_nm**2
    assert mean_square == pytest.approx(RMS_NM_PER_UM**2 * sum(squares.values()), rel=0.05)
    assert (result.causes[0].name, result.lot_yield, result.radial.rejected) == ("outer order 6", None, None)


def test_causes_are_ranked_by_the_limit_that_rejects():
    waviness = order("inner", 7, 0.02), order("outer", 6, 0.02), order("inner", 1, 1)
    for limit, culprit in (("radial_nrro_rms_nm", "inner order 7"), ("axial_nrro_rms_nm", "outer order 6")):
        result = lot(*waviness, limits={limit: 20}, bearings=300)
        assert (result.causes[0].name, result.causes[0].rejects) == (culprit, result.lot_yield.rejected)
        assert "inner order 1" not in [cause.name for cause in result.causes]


@pytest.mark.parametrize(("hold", "sign"), [("groove_radii", -1), ("contact_angle", 1)])
def test_clearance_scatter_spans_what_a_sweep_gives(hold, sign):
    spread = {"sigma": 2 / math.sqrt(3), "distribution": "uniform"}
    fixed = order("outer", 6, 0.02, distribution="fixed")
    result = lot(fixed, scatter={"radial_clearance_um": spread, "hold": hold}, bearings=1000)
    ends = [simulate().radial_clearance_um + side for side in (-2, 2)]
    points = sweep(wave("outer", 6, 0.02), sweep={"radial_clearance_um": ends, "hold": hold}).points
    expected = sorted(point.axial_nrro_rms_nm for point in points)
    assert [result.axial.min_nm, result.axial.max_nm] == pytest.approx(expected, rel=0.003)
    assert sign * result.axial.clearance_correlation > 0.98
    assert result.axial.preload_correlation is None


def test_a_perfect_lot_all_passes():
    result = lot(limits={"axial_nrro_rms_nm": 1}, bearings=100)
    assert result.lot_yield.interval_percent == pytest.approx([100 * 0.025**0.01, 100])
    assert (result.causes, result.radial.sigma_nm) == ([], 0)
    assert sum(result.tables["histogram"]["bearings"]) == 200


def test_lost_contact_and_resonance_are_flagged():
    result = lot(
        order("outer", 2, 0.8), order("inner", 6, 0.02), operation={"rotor_mass_g": 500}, bearings=100
    )
    assert codes(result) == ["near_resonance", "contact_lost"]
    assert 3 < result.contact_loss_percent < 30


def test_the_seed_decides_and_threads_and_resumption_do_not(monkeypatch):
    monkeypatch.setattr(reporter, "CHECKPOINT_INTERVAL_S", 0)
    request, saved, resumed_at = (
        request_for(**MIXED, bearings=1100, limits={"axial_nrro_rms_nm": 250}),
        {},
        [],
    )

    def stop_halfway(fraction, message):
        if fraction >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nrro.lot(request, stop_halfway, checkpoints=saved)
    resumed = nrro.lot(request, lambda fraction, _: resumed_at.append(fraction), checkpoints=saved, threads=2)
    whole = nrro.lot(request)
    assert resumed == whole != nrro.lot(request.model_copy(update={"seed": 2}))
    assert np.array_equal(resumed.tables["histogram"]["bearings"], whole.tables["histogram"]["bearings"])
    assert min(filter(None, resumed_at)) > 0.5


def test_memory_does_not_grow_with_the_lot():
    def peak(bearings):
        tracemalloc.start()
        lot(order("outer", 5, 0.02), bearings=bearings)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    nrro.warm_up()
    assert peak(8192) < 1.02 * peak(1024)
