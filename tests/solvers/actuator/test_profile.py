import math

import numpy as np
import pytest

from schemas.actuator import ActuatorProfileRequest
from solvers.actuator import profile
from tests.solvers.actuator.skews import codes, skew_deg


def traced(arm, pivot, bend, radii, **fields):
    return profile(
        ActuatorProfileRequest(
            arm_length_mm=arm, pivot_distance_mm=pivot, bend_deg=bend, radii_mm=radii, **fields
        )
    )


def test_points_keep_the_order_given():
    result = traced(52, 55, 9, [46, 20, 33])
    assert [point.skew_deg for point in result.profile] == pytest.approx(
        [skew_deg(52, 55, 9, radius) for radius in (46, 20, 33)]
    )
    assert (result.inner_radius_mm, result.outer_radius_mm, result.best_bend) == (20, 46, None)


def test_the_whole_reach_is_half_a_turn():
    result = traced(52.1, 60.2, 0, [8.1, 112.3])
    assert result.stroke_deg == pytest.approx(180, abs=1e-4)
    assert [point.skew_deg for point in result.profile] == pytest.approx([90, -90], abs=1e-4)


@pytest.mark.parametrize(("arm", "pivot", "band"), [(52, 55, [20, 46]), (30, 20, [15, 45])])
def test_the_best_bend_centres_the_skew_even_when_it_peaks_inside_the_band(arm, pivot, band):
    best = traced(arm, pivot, 3, band, optimize_bend=True).best_bend
    skews = np.array([skew_deg(arm, pivot, best.bend_deg, radius) for radius in np.linspace(*band, 5001)])
    assert (skews.min(), skews.max()) == pytest.approx((-best.largest_skew_deg, best.largest_skew_deg))
    assert skew_deg(arm, pivot, best.bend_deg, best.zero_skew_radius_mm) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("band", "sign", "warnings"),
    [
        ([12, 20], -1, []),
        ([25, 45], 1, []),
        ([11, 12], -1, ["no_zero_skew_in_band"]),
        ([12, 45], 1, ["two_zero_skew_radii"]),
    ],
)
def test_of_two_zero_skew_radii_the_one_nearest_the_band_is_given(band, sign, warnings):
    result = traced(30, 20, 55, band)
    centre = 30 * math.sin(math.radians(55))
    assert result.zero_skew_radius_mm == pytest.approx(centre + sign * math.sqrt(centre**2 - 500))
    assert codes(result) == warnings


def test_an_arm_through_the_spindle_has_no_zero_skew_radius():
    assert traced(50, 50, 0, [20, 40]).zero_skew_radius_mm is None


def test_the_layout_draws_the_same_triangle_and_skew():
    layout = traced(52, 55, 9, [20, 46]).tables["layout"]
    head = layout["head_x_mm"] + 1j * layout["head_y_mm"]
    assert abs(head) == pytest.approx(layout["radius_mm"])
    assert abs(head - layout["pivot_x_mm"]) == pytest.approx(52)
    to_track = layout["slider_direction_deg"] - np.angle(1j * head, deg=True)
    assert to_track == pytest.approx([skew_deg(52, 55, 9, radius) for radius in layout["radius_mm"]])
