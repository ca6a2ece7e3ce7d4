import numpy as np
import pytest
from scipy.optimize import minimize

from schemas.catalog import CATALOG
from schemas.journal import JournalAnalyzeRequest, JournalOptimizeRequest
from solvers import SolverError
from solvers.journal import analyze, optimize
from solvers.journal.model import build_mesh, journal_in_si, solve_centred
from tests.solvers.journal.bearings import OIL, SPEED, VISCOSITY, bearing

EXAMPLE = CATALOG["journal/optimize"].example()
NAMES = ("radial_clearance_um", "groove_depth_um", "groove_width_ratio", "groove_angle_deg")


def request(counts, **changes):
    bounds = EXAMPLE["bounds"] | {"groove_count": counts} | changes.pop("bounds", {})
    return JournalOptimizeRequest(**EXAMPLE | changes | {"bounds": bounds})


def test_the_robust_optimum_meets_its_limits_and_analyze_gives_the_same_figures():
    asked = request([9, 11])
    result = optimize(asked)
    assert result.bearing.groove_count == 10
    assert result.objective_n_per_m == pytest.approx(7.39e6, rel=0.004)  # from an independent search
    assert [(one.met, one.active) for one in result.constraints] == [(True, True)] * 2
    again = analyze(
        JournalAnalyzeRequest(
            bearing=result.bearing.model_dump(),
            operation=OIL,
            tolerances=asked.tolerances,
            limits=asked.limits,
        )
    )
    assert again.model_dump() == result.performance.model_dump()
    assert again.variation.mean_spring_n_per_m == result.objective_n_per_m
    assert {"initial_spring_scatter", "groove_outline"} <= result.tables.keys()


@pytest.mark.parametrize(
    ("objective", "figure"), [("spring", "direct_spring"), ("critical_mass", "critical_mass")]
)
def test_a_direct_search_on_a_fine_mesh_gains_nothing(objective, figure):
    wide = {
        "radial_clearance_um": [3, 3],
        "groove_depth_um": [0, 30],
        "groove_width_ratio": [0.05, 0.95],
        "groove_angle_deg": [4, 90],
    }
    result = optimize(request([7, 7], objective=objective, tolerances=None, limits={}, bounds=wide))
    mesh = build_mesh(journal_in_si(result.bearing), 8)

    def value(design):
        moved = bearing(groove_count=7, **dict(zip(NAMES[1:], np.exp(design), strict=True)))
        return getattr(solve_centred(journal_in_si(moved), mesh).at(SPEED, VISCOSITY), figure)

    found = np.log([getattr(result.bearing, name) for name in NAMES[1:]])
    direct = minimize(lambda design: -np.log(value(design)), found + 0.1, method="SLSQP")
    assert value(found) == pytest.approx(value(direct.x), rel=0.002)
    assert (result.objective_g is None) != (result.objective_n_per_m is None)


@pytest.mark.parametrize("limits", [{"min_pressure_kpa": -40}, {"max_three_sigma_ratio": 0.25}])
def test_limits_on_pressure_and_scatter_are_met_and_reached(limits):
    (constraint,) = optimize(request([8, 8], limits=limits)).constraints
    assert constraint.met
    assert constraint.active


def test_threads_and_resuming_change_nothing():
    asked = request([8, 9], tolerances={"radial_clearance_um": 0.3})
    checkpoints = {}

    def stop_late(fraction, message):
        if fraction > 0.7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        optimize(asked, stop_late, checkpoints=checkpoints)
    assert len(checkpoints) >= 2
    assert optimize(asked, threads=2, checkpoints=checkpoints) == optimize(asked)


def test_a_limit_that_cannot_be_met_is_named_with_the_nearest_value():
    with pytest.raises(
        SolverError, match=r"min_groove_width_mm is 2, and the nearest value is 0.6664"
    ) as failure:
        optimize(request([8, 8], objective="spring", tolerances=None, limits={"min_groove_width_mm": 2}))
    assert failure.value.code == "infeasible"


def test_with_every_variable_fixed_the_design_is_only_checked():
    fixed = {name: [EXAMPLE["bearing"][name]] * 2 for name in NAMES}
    result = optimize(request([8, 8], objective="spring", tolerances=None, bounds=fixed))
    assert result.bearing == bearing()
    assert result.performance == result.initial


def test_a_critical_mass_without_bound_is_reported():
    """Deep, wide, rotating grooves can cancel the cross stiffness."""
    given = EXAMPLE["bearing"] | {"grooved_member": "rotating"}
    bounds = {
        "radial_clearance_um": [2, 2],
        "groove_depth_um": [6, 12],
        "groove_width_ratio": [0.9, 0.9],
        "groove_angle_deg": [15, 15],
    }
    result = optimize(
        request([9, 9], bearing=given, objective="critical_mass", tolerances=None, limits={}, bounds=bounds)
    )
    assert result.performance.whirl_ratio < 0.1
    assert "uncertain_critical_mass" in [warning.code for warning in result.warnings]
    assert result.objective_g == result.performance.critical_mass_g
