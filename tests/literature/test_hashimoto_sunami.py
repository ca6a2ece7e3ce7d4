"""Hashimoto and Sunami, Robust Optimum Design of Thrust Hydrodynamic Bearings for Hard Disk Drives (2012).

The paper does not give the frequency of its K; 100 Hz is inferred from its spiral. Its finite differences
are of unstated accuracy and its figures have two digits, so they are held to 3% (6% for the groove width,
which it does not define). The converged figures come from independent solvers of the same equations.
"""

import pytest

from schemas.catalog import CATALOG
from schemas.thrust import ThrustOptimizeRequest, ThrustSensitivityRequest, ThrustTradeoffRequest
from solvers import thrust
from tests.solvers.thrust.paper import BENT, QUICK, ROBUST, TOLERANCES, analyze, body, optimize

FIGURES = ("film_um", "load_n", "spring_n_per_m", "damping_n_s_per_m", "stiffness_n_per_m", "torque_n_mm")
FAST = {
    "speed_rpm": 15000,
    "viscosity_pa_s": 0.004,
    "density_kg_m3": 870,
    "film_um": 14,
    "excitation_hz": None,
}


def test_table_2_spiral():
    result = analyze()
    assert result.film_um == pytest.approx(9.1, rel=0.03)
    assert result.stiffness_n_per_m == pytest.approx(1.8e5, rel=0.03)
    assert result.min_groove_width_mm == pytest.approx(0.104, rel=0.06)


@pytest.mark.parametrize(
    ("bearing", "operation", "figures", "peak_kpa", "groove_mm"),
    [
        ({}, {}, (9.305191, 0.1824037, 60764.88, 267.3628, 178641.2, 0.03053149), 25.60544, 0.109891),
        (
            {},
            {"film_um": 9.1, "excitation_hz": None},
            (9.1, 0.195428, 66279.12, 284.0484, 141423.8, 0.03114673),
            27.38436,
            0.109891,
        ),
        (BENT, {}, (5.525807, 0.1824037, 99913.1, 1489.026, 940902.7, 0.05423828), 102.6876, 0.1013921),
        ({}, FAST, (14, 0.04916929, 12646.46, 26.57389, 43615.84, 0.02319587), 7.463169, 0.109891),
    ],
    ids=["spiral", "given film", "bent", "inertia"],
)
def test_converged_figures(bearing, operation, figures, peak_kpa, groove_mm):
    result = analyze(bearing, operation)
    assert result.discretization_error <= 0.005
    assert [getattr(result, name) for name in FIGURES] == pytest.approx(
        figures, rel=result.discretization_error
    )
    assert result.max_pressure_kpa == pytest.approx(peak_kpa, rel=0.01)
    assert result.min_groove_width_mm == pytest.approx(groove_mm, rel=1e-4)


@pytest.mark.parametrize(
    ("bearing", "figures"), [({}, (179081.3, 7974.308, 8.868035)), (BENT, (945167.9, 59385.0, 5.14058))]
)
def test_converged_scatter(bearing, figures):
    found = analyze(bearing, tolerances=TOLERANCES).variation
    assert (found.mean_stiffness_n_per_m, found.std_stiffness_n_per_m, found.min_film_um) == pytest.approx(
        figures, rel=1e-3
    )


def test_depth_and_width_ratio_make_most_of_the_scatter():
    """Section 4 keeps only these two tolerances."""
    request = ThrustSensitivityRequest(**CATALOG["thrust/sensitivity"].example())
    shares = {
        effect.input: effect.stiffness.variance_percent for effect in thrust.sensitivity(request).effects
    }
    assert shares["groove_depth_um"] + shares["groove_width_ratio"] > 90


def test_table_2_optimum_neglecting_tolerance_is_beaten():
    """The paper has 8.1e5 N/m. A plain face on the same film has 1.74e6, which no groove can pass by much."""
    result = optimize(bounds={"groove_count": [6, 8]}, starts=2)
    assert 1.60e6 <= result.performance.stiffness_n_per_m <= 1.75e6
    assert 5 <= result.performance.film_um <= 5.01


def test_table_2_robust_optimum_is_beaten():
    """The paper has 7.9e5 N/m, also with six grooves and its film and groove width at their limits."""
    result = thrust.optimize(ThrustOptimizeRequest(**CATALOG["thrust/optimize"].example()))
    assert result.performance.variation.mean_stiffness_n_per_m >= 1.12e6
    assert result.bearing.groove_count == 6
    assert 5 <= result.performance.variation.min_film_um <= 5.01
    assert 0.1 <= result.performance.min_groove_width_mm <= 0.1002


def test_figure_10_only_the_robust_design_keeps_its_film_and_its_scatter():
    sweep = {"tolerances": {"groove_depth_um": [0.5, 2.0]}}
    steps = thrust.tradeoff(ThrustTradeoffRequest(**body(**QUICK | ROBUST, sweep=sweep))).steps
    for step in steps:
        robust, blind = step.optimum.performance.variation, step.ignoring_tolerances.performance.variation
        assert blind.min_film_um < 5 <= robust.min_film_um
        assert robust.three_sigma_ratio <= 0.2 < blind.three_sigma_ratio
    assert steps[1].objective_n_per_m < steps[0].objective_n_per_m
