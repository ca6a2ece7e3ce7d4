import pytest
from pydantic import ValidationError

from schemas.actuator import ActuatorProfileRequest
from tests.solvers.actuator.skews import measured


@pytest.mark.parametrize(
    ("radii", "skews", "fields", "at"),
    [
        ([20, 46], [10, -12], {}, ("bend_deg",)),
        ([20, 46, 46], [10, -12, -12.1], {}, ("bend_deg",)),
        ([20, 20], [10, 11], {"bend_deg": 0}, ("measurements",)),
        ([20, 46], [-10, 12], {"bend_deg": 0}, ("measurements",)),
        ([20, 33, 46], [0, 0, 0], {}, ("measurements",)),
        ([20, 46], [120, -12], {"bend_deg": 0}, ("measurements",)),
        ([20, 46], [10, -12], {"bend_deg": 0, "radii_mm": [30, 500]}, ("radii_mm", 1)),
    ],
)
def test_a_fit_that_cannot_succeed_is_refused(radii, skews, fields, at):
    with pytest.raises(ValidationError) as refusal:
        measured(radii, skews, **fields)
    assert [error["loc"] for error in refusal.value.errors()] == [at]


@pytest.mark.parametrize("radius", [5, 113])
def test_a_radius_out_of_reach_is_refused_with_the_reach(radius):
    with pytest.raises(ValidationError, match="from 8 to 112 mm") as refusal:
        ActuatorProfileRequest(arm_length_mm=52, pivot_distance_mm=60, radii_mm=[30, radius])
    assert refusal.value.errors()[0]["loc"] == ("radii_mm", 1)
