"""journal/analyze. Reference figures are from an independent finite element solver, on converged meshes."""

import math

import numpy as np
import pytest
from scipy.stats import truncnorm

from schemas.journal import JournalAnalyzeRequest
from solvers import SolverError
from solvers.journal import analyze
from solvers.journal.model import analyze_centred, build_mesh, refinement, solve_centred
from tests.solvers.journal.bearings import OIL, SPEED, TOLERANCES, VISCOSITY, bearing, codes, journal, run

COLD = {
    "viscosity_pa_s": None,
    "oil": {"viscosity_40c_cst": 11.6, "viscosity_100c_cst": 3.1, "density_kg_m3": 900},
    "temperature_c": 0,
}


@pytest.mark.parametrize(
    ("changes", "operation", "expected", "warnings"),
    [
        (
            {},
            {},
            {
                "spring_n_per_m": 5899469,
                "cross_spring_n_per_m": 5268007,
                "damping_n_s_per_m": 13006.8,
                "torque_n_mm": 0.369888,
                "critical_mass_g": 35963,
                "max_pressure_kpa": 1725.9,
                "min_groove_width_mm": 0.235372,
            },
            [],
        ),
        ({"grooved_member": "rotating"}, {}, {"spring_n_per_m": 5899469, "whirl_ratio": 0.462826}, []),
        ({"apex_ratio": 0.42}, {}, {"spring_n_per_m": 5721905, "pumping_flow_mm3_per_s": -0.904838}, []),
        ({}, COLD, {"spring_n_per_m": 19890830, "torque_n_mm": 1.247127}, ["cavitation"]),
        ({}, {"load_n": 4}, {"eccentricity_ratio": 0.165675, "attitude_angle_deg": 41.64}, []),
        (
            {"grooved_member": "rotating"},
            {"eccentricity_ratio": 0.6},
            {"load_n": 17.588, "attitude_angle_deg": 35.12, "torque_n_mm": 0.443894},
            ["cavitation"],
        ),
    ],
)
def test_reference_figures(changes, operation, expected, warnings):
    result = run(changes, operation)
    assert result.model_dump(include={*expected}) == pytest.approx(expected, rel=0.002)
    assert codes(result) == warnings
    assert result.discretization_error <= 0.005


def test_the_matrices_are_by_row_and_then_column():
    result = run({"apex_ratio": 0.42})
    assert result.spring_matrix[0] == pytest.approx([5721900, 5269040, -615.646, -188.879], rel=0.005)
    assert result.spring_matrix[2] == pytest.approx([-514.962, 46.4886, 0.602734, 0.407953], rel=0.005)
    assert result.damping_matrix[2] == pytest.approx([-0.056965, 0.214775, 0.00115085, 0], rel=0.005)


@pytest.mark.parametrize("depth", [0, 4.5])
@pytest.mark.parametrize("load", [1e-300, 1e-9, 1e-3])
def test_a_tiny_load_moves_the_rotor_as_the_centred_stiffness_says(load, depth):
    centred = run({"groove_depth_um": depth})
    result = run({"groove_depth_um": depth}, {"load_n": load})
    stiffness = math.hypot(centred.spring_n_per_m, centred.cross_spring_n_per_m)
    assert result.eccentricity_ratio == pytest.approx(load / stiffness / 3e-6, rel=1e-3, abs=0)
    assert result.attitude_angle_deg == pytest.approx(centred.attitude_angle_deg, abs=0.05)
    assert abs(result.force_residual_n) <= 1e-4 * load


def test_the_most_that_it_carries_is_carried_and_more_fails_with_that_figure():
    steep = {"groove_angle_deg": 45, "groove_depth_um": 2, "groove_count": 12}
    most = run(steep, {"eccentricity_ratio": 0.9}).load_n
    assert run(steep, {"load_n": most}).eccentricity_ratio == pytest.approx(0.9, rel=1e-4)
    near = run(steep, {"load_n": 0.95 * most})
    assert 0.87 < near.eccentricity_ratio < 0.9
    assert abs(near.force_residual_n) < 1e-4 * most
    with pytest.raises(SolverError, match=f"at most {most:.4g} N") as failure:
        run(steep, {"load_n": 1.01 * most})
    assert failure.value.code == "cannot_carry_load"


def test_a_loaded_plain_journal_cavitates_over_half_of_its_film_and_is_unstable():
    result = run({"groove_depth_um": 0}, {"load_n": 10, "cavitation_pressure_kpa": 101.325})
    assert result.cavitated_percent == pytest.approx(50, abs=0.5)
    assert codes(result) == ["cavitation", "unstable_film"]
    assert "About 50% of the film" in result.warnings[0].detail
    assert "groove_outline" not in result.tables


def test_cavitation_in_one_corner_of_the_box_is_reported():
    operation = {"cavitation_pressure_kpa": 45}
    assert codes(run({}, operation)) == []
    result = run({}, operation, tolerances=TOLERANCES)
    assert result.cavitated_percent == 0
    assert "within the tolerances" in result.warnings[0].detail


@pytest.mark.parametrize(("count", "operation"), [(2, {}), (3, {"eccentricity_ratio": 0.8})])
def test_a_stiffness_that_depends_on_the_grooves_position_is_reported(count, operation):
    changes = {"groove_count": count, "groove_angle_deg": 60}
    assert "few_grooves" in codes(run(changes, operation, max_discretization_error=0.02))


def test_too_little_memory_gives_a_warning_and_then_a_failure(monkeypatch):
    monkeypatch.setattr(refinement, "_MOST_CIRCLE_BYTES", 7e6)
    result = run({}, {"load_n": 1})
    assert codes(result) == ["mesh_not_converged"]
    assert result.discretization_error > 0.005
    with pytest.raises(SolverError) as failure:
        run({"groove_count": 60}, {"load_n": 1})
    assert failure.value.code == "mesh_too_large"


def test_the_scatter_of_the_example():
    variation = run(tolerances=TOLERANCES).variation
    assert variation.mean_spring_n_per_m == pytest.approx(5915347, rel=0.002)
    assert variation.std_spring_n_per_m == pytest.approx(558880, rel=0.005)
    assert variation.max_torque_n_mm == pytest.approx(0.42147, rel=0.0005)


def test_the_scatter_agrees_with_a_product_rule_of_separate_analyses():
    tolerances = {"groove_angle_deg": 6, "apex_ratio": 0.15, "viscosity_pa_s": 0.004}
    result = run({"apex_ratio": 0.4}, {"load_n": 2}, tolerances=tolerances)
    places, weights = np.polynomial.legendre.leggauss(9)
    weights *= np.exp(-4.5 * places**2) / (weights @ np.exp(-4.5 * places**2))
    parts = [
        journal(groove_angle=math.radians(22 + 6 * angle), apex_ratio=0.4 + 0.15 * apex)
        for angle in places
        for apex in places
    ]
    springs = np.array(
        [solve_centred(one, build_mesh(one, 9)).at(SPEED, VISCOSITY).direct_spring for one in parts]
    )
    mean, mean_square = np.outer(weights, weights).ravel() @ np.array([springs, springs**2]).T
    deviation = math.sqrt(mean_square * (1 + truncnorm.var(-3, 3) * (0.25 / 3) ** 2) - mean**2)
    assert result.variation.mean_spring_n_per_m == pytest.approx(mean, rel=0.002)
    assert result.variation.std_spring_n_per_m == pytest.approx(deviation, rel=0.005)
    lowest_apex = analyze_centred(journal(groove_angle=math.radians(28), apex_ratio=0.25)).at(
        SPEED, VISCOSITY
    )
    assert result.variation.min_pumping_flow_mm3_per_s == pytest.approx(
        1e9 * lowest_apex.pumping_flow, rel=0.01
    )


def test_limits_hold_over_the_box_but_the_groove_width_at_nominal():
    limits = {"max_torque_n_mm": 0.4, "min_groove_width_mm": 0.234, "min_pressure_kpa": -200}
    nominal, boxed = (run(limits=limits, tolerances=given).constraints for given in (None, TOLERANCES))
    assert [(one.met, one.active) for one in nominal] == [(True, False), (True, True), (True, False)]
    assert [(one.met, one.active) for one in boxed] == [(False, True), (True, True), (True, False)]


@pytest.mark.parametrize("member", ["stationary", "rotating"])
def test_the_pressure_table_carries_the_load_and_lies_on_the_outline(member):
    result = run({"grooved_member": member, "apex_ratio": 0.4}, {"load_n": 8})
    field = {name: np.reshape(column, (41, -1)) for name, column in result.tables["pressure_field"].items()}
    angles = np.radians(field["angle_deg"])
    sense = 1 if member == "stationary" else -1
    rings = sense * np.trapezoid(field["pressure_kpa"] * np.exp(1j * angles), field["arc_mm"])
    force = -1e-3 * np.trapezoid(rings, field["z_mm"][:, 0])
    assert force == pytest.approx(8j, abs=0.1)
    assert 0.9 * result.max_pressure_kpa < field["pressure_kpa"].max() < 1.01 * result.max_pressure_kpa

    outline = result.tables["groove_outline"]
    arc, height = (outline[name][outline["groove"] == 1] for name in ("arc_mm", "z_mm"))
    assert (arc[0], height[0]) == (arc[-1], height[-1]) == pytest.approx((field["arc_mm"][0, 0], -1.1))
    assert sense * arc[0] == pytest.approx(-0.4 * 2.2 / math.tan(math.radians(22)))
    assert abs(np.trapezoid(arc, height)) == pytest.approx(0.4 * math.pi * 4 * 2.2 / 8)
    assert np.hypot(outline["x_mm"], outline["y_mm"]) == pytest.approx(2)


def test_the_load_curve_agrees_with_an_analysis_within_its_error_and_progress_rises():
    fractions = []
    request = JournalAnalyzeRequest(bearing=bearing(), operation=OIL | {"eccentricity_ratio": 0.45})
    result = analyze(request, lambda fraction, _: fractions.append(fraction))
    row = {name: column[3] for name, column in result.tables["load_curve"].items()}
    assert row["eccentricity_ratio"] == 0.45
    assert row["load_n"] == pytest.approx(result.load_n, rel=row["discretization_error"])
    assert row["spring_yx_n_per_m"] == pytest.approx(
        result.spring_matrix[1][0], rel=row["discretization_error"]
    )
    assert row["x_um"] > 0 > row["y_um"]
    assert len(fractions) > 7
    assert fractions == sorted(fractions)
