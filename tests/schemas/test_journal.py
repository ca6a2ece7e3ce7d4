import pytest
from pydantic import ValidationError

from schemas.catalog import CATALOG


def changed(analysis, **changes):
    example = CATALOG[analysis].example()
    merged = {name: example[name] | new if isinstance(new, dict) else new for name, new in changes.items()}
    return CATALOG[analysis].request.model_validate(example | merged)


@pytest.mark.parametrize(
    ("verb", "changes", "field"),
    [
        ("analyze", {"bearing": {"apex_ratio": 1.2}}, "bearing.apex_ratio"),
        ("analyze", {"bearing": {"length_mm": 2200}}, "bearing.length_mm"),
        ("analyze", {"bearing": {"radial_clearance_um": 3000}}, "bearing.radial_clearance_um"),
        (
            "analyze",
            {"bearing": {"radial_clearance_um": 0.05, "groove_depth_um": 6}},
            "bearing.groove_depth_um",
        ),
        ("analyze", {"operation": {"eccentricity_ratio": 0.5}}, "operation.eccentricity_ratio"),
        (
            "analyze",
            {"operation": {"load_n": None, "eccentricity_ratio": 0.95}},
            "operation.eccentricity_ratio",
        ),
        ("analyze", {"tolerances": {"radial_clearance_um": 2}}, "tolerances.radial_clearance_um"),
        ("analyze", {"tolerances": {"groove_depth_um": 5}}, "tolerances.groove_depth_um"),
        ("analyze", {"tolerances": {"groove_width_ratio": 0.4}}, "tolerances.groove_width_ratio"),
        ("analyze", {"tolerances": {"viscosity_pa_s": 0.02}}, "tolerances.viscosity_pa_s"),
        ("optimize", {"operation": {"load_n": 4}}, "operation.load_n"),
        ("optimize", {"tolerances": None}, "tolerances"),
        ("optimize", {"bounds": {"groove_angle_deg": [40, 10]}}, "bounds.groove_angle_deg"),
        ("optimize", {"bounds": {"groove_angle_deg": [90, 90]}}, "bounds.groove_angle_deg"),
        ("optimize", {"bounds": {"groove_count": [1, 100]}}, "bounds.groove_count"),
        ("optimize", {"bounds": {"groove_depth_um": [0, 0.4]}}, "bounds.groove_depth_um"),
        ("optimize", {"bounds": {"groove_depth_um": [2, 800]}}, "bounds.groove_depth_um"),
    ],
)
def test_a_refusal_names_the_field(verb, changes, field):
    with pytest.raises(ValidationError) as refusal:
        changed(f"journal/{verb}", **changes)
    assert ".".join(refusal.value.errors()[0]["loc"]) == field


def test_a_search_keeps_the_tolerance_box_within_what_can_exist():
    request = changed(
        "journal/optimize", bounds={"groove_depth_um": [0, 8], "groove_width_ratio": [0.01, 0.99]}
    )
    assert request.search_range("groove_depth_um") == (0.5, 8)
    assert request.search_range("groove_width_ratio") == pytest.approx((0.055, 0.945))


def test_without_bounds_the_clearance_stays_and_the_depth_follows_it():
    request = changed("journal/optimize", bounds={"radial_clearance_um": None, "groove_depth_um": None})
    assert request.search_range("radial_clearance_um") == (3, 3)
    assert request.search_range("groove_depth_um") == (1.5, 9)


def test_heavy_work_goes_to_the_long_queue():
    entry = CATALOG["journal/analyze"]
    assert entry.queue_for(changed(entry.name)) == "quick"
    assert (
        entry.queue_for(changed(entry.name, bearing={"groove_count": 100, "groove_angle_deg": 8})) == "long"
    )
