import pytest
from pydantic import ValidationError

from schemas.analysis import QUICK_SECONDS
from schemas.catalog import CATALOG
from schemas.thrust import ThrustAnalyzeRequest, ThrustOptimizeRequest, ThrustTradeoffRequest
from tests.solvers.thrust.paper import ALL_TOLERANCES, OIL, ROBUST, body

Analyze, Optimize, Tradeoff = ThrustAnalyzeRequest, ThrustOptimizeRequest, ThrustTradeoffRequest


@pytest.mark.parametrize("verb", ["analyze", "optimize", "sensitivity", "tradeoff"])
def test_a_stored_request_reads_back_the_same(verb):
    analysis = CATALOG[f"thrust/{verb}"]
    request = analysis.request.model_validate_json(analysis.example_text(), strict=True)
    assert analysis.request.model_validate(request.model_dump(mode="json"), strict=True) == request


@pytest.mark.parametrize(
    ("model", "changes", "place"),
    [
        (Analyze, {"bearing": {"seal_ratio": 0.3}}, "bearing.seal_ratio"),
        (Analyze, {"bearing": {"inner_radius_mm": 2.55}}, "bearing.inner_radius_mm"),
        (Analyze, {"bearing": {"angle_changes_deg": [0]}}, "bearing.angle_changes_deg"),
        (Analyze, {"bearing": {"angle_changes_deg": [0] * 7}}, "bearing.angle_changes_deg"),
        (Analyze, {"operation": {"rotor_mass_g": None}}, "operation.rotor_mass_g"),
        (Analyze, {"operation": {"load_n": 1, "film_um": 5}}, "operation.film_um"),
        (Analyze, {"tolerances": {"groove_depth_um": 11}}, "tolerances.groove_depth_um"),
        (Analyze, {"tolerances": {"viscosity_pa_s": 0.02}}, "tolerances.viscosity_pa_s"),
        (Analyze, {"tolerances": {"spiral_angle_deg": 15}}, "tolerances.spiral_angle_deg"),
        (Analyze, {"tolerances": {"seal_ratio": 0.2}}, "tolerances.seal_ratio"),
        (Analyze, {"operation": {"viscosity_pa_s": None}}, "operation.viscosity_pa_s"),
        (Analyze, {"operation": OIL, "tolerances": {"viscosity_pa_s": 0.02}}, "tolerances.viscosity_pa_s"),
        (Optimize, {"operation": {"film_um": 5}}, "operation.film_um"),
        (Optimize, {"objective": "expected_stiffness"}, "tolerances"),
        (Optimize, {"limits": {"max_three_sigma_ratio": 0.2}}, "tolerances"),
        (Optimize, {"limits": {"min_pressure_kpa": 5}}, "limits.min_pressure_kpa"),
        (Optimize, {"bounds": {"groove_depth_um": [15, 5]}}, "bounds.groove_depth_um"),
        (Optimize, {"bounds": {"groove_count": [1, 100]}}, "bounds.groove_count"),
        (
            Optimize,
            ROBUST | {"bounds": {"groove_width_ratio": [0.02, 0.04]}},
            "tolerances.groove_width_ratio",
        ),
        (Tradeoff, ROBUST | {"sweep": {}}, "sweep.tolerances"),
        (Tradeoff, {"sweep": {"limits": {"min_film_um": [5, 6]}}}, "tolerances"),
        (
            Tradeoff,
            {"sweep": {"tolerances": {"groove_depth_um": [1, -1]}}},
            "sweep.tolerances.groove_depth_um.1",
        ),
        (
            Tradeoff,
            {"sweep": {"tolerances": {"groove_depth_um": [1, 12]}}},
            "sweep.tolerances.groove_depth_um.1",
        ),
        (
            Tradeoff,
            ROBUST | {"sweep": {"limits": {"min_film_um": [5] * 9, "max_torque_n_mm": [1] * 9}}},
            "sweep.limits.min_film_um",
        ),
    ],
)
def test_a_fault_is_named_by_its_field(model, changes, place):
    with pytest.raises(ValidationError) as raised:
        model(**body(**changes))
    assert [".".join(map(str, error["loc"])) for error in raised.value.errors()] == [place]


def test_a_sweep_steps_its_last_field_fastest_and_keeps_the_rest():
    sweep = {"limits": {"min_film_um": [5, 6]}, "tolerances": {"groove_depth_um": [0.5, 2]}}
    steps = Tradeoff(**body(**ROBUST, sweep=sweep)).settings()
    assert [(one.groove_depth_um, other.min_film_um) for one, other in steps] == [
        (0.5, 5),
        (0.5, 6),
        (2, 5),
        (2, 6),
    ]
    assert {(one.groove_width_ratio, other.min_groove_width_mm) for one, other in steps} == {(0.05, 0.1)}


def test_only_heavy_analyses_leave_the_quick_queue():
    zigzag = {"angle_changes_deg": [180, -180, 180, -180]}
    assert Analyze(**body(tolerances=ALL_TOLERANCES)).estimated_seconds() < QUICK_SECONDS
    assert Analyze(**body(zigzag, tolerances=ALL_TOLERANCES)).estimated_seconds() > QUICK_SECONDS
