"""C. Bond, "Rotary Actuator Equations", Engineering Notebook vol. 1 no. 9.

The notebook has equations and no figures, so its equations are written out here as printed. Skews
are given to ten decimals, which fixes lengths to 1e-6 even when the bend is unknown.
"""

from math import asin, atan, cos, degrees, pi, radians, sin, sqrt

import pytest

from schemas.actuator import ActuatorProfileRequest
from solvers.actuator import fit, profile
from tests.solvers.actuator.skews import measured

BENT = {20: 6.8233386866, 33: -3.9309261586, 46: -13.0372327597}


def span_by_eq_9(pivot, inner, inner_skew_deg, outer, outer_skew_deg):
    alpha = asin(inner * sin(pi / 2 + radians(inner_skew_deg)) / pivot)
    beta = asin(outer * sin(pi / 2 + radians(outer_skew_deg)) / pivot)
    return degrees(beta - alpha)


@pytest.mark.parametrize(
    ("skews", "bend", "expected"),
    [
        ({20: 13.7957568953, 46: -14.774576034}, 0, (52, 60, 0, 29.93326, 28.95594)),
        ({20: BENT[20], 46: BENT[46]}, 9, (52, 55, 9, 27.81127, 29.52098)),
        (BENT, None, (52, 55, 9, 27.81127, 29.52098)),
    ],
    ids=["no bend", "known bend", "unknown bend"],
)
def test_the_three_cases(skews, bend, expected):
    result = fit(measured(skews, skews.values(), bend_deg=bend))
    geometry = result.arm_length_mm, result.pivot_distance_mm, result.bend_deg
    assert (*geometry, result.zero_skew_radius_mm, result.stroke_deg) == pytest.approx(expected, rel=1e-6)


def test_three_points_give_equations_9_and_12_to_19():
    (ri, rm, ro), skews = (18, 30, 44), (11.0, -1.5, -12.0)
    fi, fm, fo = map(radians, skews)
    k = (ro**2 - ri**2) / (ro**2 - rm**2)
    b = atan(
        ((k - 1) * ro * sin(fo) - k * rm * sin(fm) + ri * sin(fi))
        / ((k - 1) * ro * cos(fo) - k * rm * cos(fm) + ri * cos(fi))
    )
    a = (ro**2 - ri**2) / (2 * (ri * sin(fi - b) - ro * sin(fo - b)))
    d = sqrt(ri**2 + a**2 + 2 * ri * a * sin(fi - b))
    result = fit(measured((ri, rm, ro), skews, radii_mm=[25]))
    assert (result.arm_length_mm, result.pivot_distance_mm) == pytest.approx((a, d), rel=1e-10)
    assert result.bend_deg == pytest.approx(degrees(b), rel=1e-10)
    assert result.profile[0].skew_deg == pytest.approx(degrees(asin((d**2 - 25**2 - a**2) / (50 * a)) + b))
    assert result.zero_skew_radius_mm == pytest.approx(a * sin(b) + sqrt(a**2 * sin(b) ** 2 + d**2 - a**2))
    assert result.stroke_deg == pytest.approx(span_by_eq_9(d, ri, degrees(fi - b), ro, degrees(fo - b)))


def test_the_stroke_holds_past_90_degrees_where_equation_9_does_not():
    result = profile(ActuatorProfileRequest(arm_length_mm=30, pivot_distance_mm=20, radii_mm=[15, 30, 45]))
    inner, middle, outer = (point.skew_deg for point in result.profile)
    assert (inner, middle, outer) == pytest.approx((-53.66394249, -51.05755873, -69.25808352))
    assert result.stroke_deg == pytest.approx(100.7846, rel=1e-6)
    assert span_by_eq_9(20, 15, inner, 45, outer) == pytest.approx(26.4, abs=0.05)
    assert result.zero_skew_radius_mm is None  # Eq. 10 would be the root of a negative number
