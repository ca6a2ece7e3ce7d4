import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy.optimize import curve_fit

from schemas.actuator import ActuatorProfileRequest
from solvers import SolverError
from solvers.actuator import fit, profile
from tests.solvers.actuator.skews import codes, measured, skew_deg

RADII = np.linspace(20, 46, 9)
SKEWS = np.array([skew_deg(52, 55, 9, radius) for radius in RADII])
NOISY = SKEWS + np.random.default_rng(1).normal(0, 0.02, len(RADII))
FITTED = ["arm_length_mm", "pivot_distance_mm", "bend_deg", "zero_skew_radius_mm", "stroke_deg"]


@given(st.floats(5, 200), st.floats(0.3, 3), st.floats(-80, 80), st.integers(2, 12), st.booleans())
def test_fitting_a_profile_gives_its_actuator_back(arm, ratio, bend, count, bend_is_known):
    pivot = arm * ratio
    radii = abs(pivot - arm) + 2 * min(arm, pivot) * np.linspace(0.1, 0.8, count + (not bend_is_known))
    request = ActuatorProfileRequest(
        arm_length_mm=arm, pivot_distance_mm=pivot, bend_deg=bend, radii_mm=radii.tolist()
    )
    traced = profile(request)
    skews = [point.skew_deg for point in traced.profile]
    found = fit(measured(radii, skews, bend_deg=bend if bend_is_known else None))
    assert (found.arm_length_mm, found.pivot_distance_mm) == pytest.approx((arm, pivot), rel=1e-7)
    assert (found.bend_deg, found.stroke_deg) == pytest.approx((bend, traced.stroke_deg), abs=1e-5)


@given(
    st.lists(st.tuples(st.floats(0.01, 1e4), st.floats(-180, 180)), min_size=2, max_size=6),
    st.none() | st.floats(-90, 90),
)
def test_any_measurements_are_fitted_or_refused_with_a_reason(points, bend):
    try:
        result = fit(measured(*zip(*points, strict=True), bend_deg=bend))
    except (ValidationError, SolverError):
        return
    assert [point.fitted_skew_deg + point.residual_deg for point in result.residuals] == pytest.approx(
        [skew for _, skew in points], abs=1e-9
    )


def test_noisy_data_agrees_with_a_general_purpose_fit():
    model = np.vectorize(lambda radius, *geometry: skew_deg(*geometry, radius))
    values, covariance = curve_fit(model, RADII, NOISY, [50, 54, 8], xtol=1e-14, ftol=1e-14)
    result = fit(measured(RADII, NOISY))
    assert [getattr(result, name) for name in FITTED[:3]] == pytest.approx(values, rel=1e-6)
    deviations = [getattr(result.uncertainties, name) for name in FITTED[:3]]
    assert deviations == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-4)
    assert (result.degrees_of_freedom, codes(result)) == (6, [])


@pytest.mark.parametrize("bend", [None, 9])
def test_the_error_gains_are_those_of_nudging_each_measurement(bend):
    radii, skews, step = RADII[::4], SKEWS[::4], 1e-5

    def values(skews):
        result = fit(measured(radii, skews, bend_deg=bend))
        return np.array([getattr(result, name) for name in FITTED])

    effects = (
        np.array([values(skews + nudge) - values(skews - nudge) for nudge in step * np.eye(3)]) / step / 2
    )
    result = fit(measured(radii, skews, bend_deg=bend, skew_uncertainty_deg=0.05))
    gains = np.linalg.norm(effects, axis=0)
    assert [getattr(result.error_per_skew_degree, name) for name in FITTED] == pytest.approx(gains, rel=1e-4)
    assert [getattr(result.uncertainties, name) for name in FITTED] == pytest.approx(0.05 * gains, rel=1e-4)
    assert result.tables["residuals"]["arm_length_mm_per_deg"] == pytest.approx(effects[:, 0], rel=1e-4)


def test_an_exact_fit_claims_no_uncertainty():
    result = fit(measured(RADII[::4], SKEWS[::4]))
    assert (result.uncertainties, result.residual_sd_deg) == (None, None)
    assert "no_spare_measurements" in codes(result)


def test_repeats_at_a_radius_give_the_scatter():
    skews = SKEWS[[0, 0, -1, -1]] + [0.1, -0.1, 0.1, -0.1]
    result = fit(measured([20, 20, 46, 46], skews, bend_deg=9))
    assert (result.arm_length_mm, result.residual_sd_deg) == pytest.approx((52, 0.1 * 2**0.5))


@pytest.mark.parametrize(("radii", "band"), [(None, (20, 46)), ([30], (20, 46)), ([40, 25], (25, 40))])
def test_the_band_is_that_of_the_radii_asked_for_if_they_span_one(radii, band):
    result = fit(measured(RADII, SKEWS, radii_mm=radii))
    assert (result.inner_radius_mm, result.outer_radius_mm) == band


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        (measured(RADII, NOISY + 0.8 * (np.arange(9) == 4)), "suspect_measurement"),
        (measured(RADII, NOISY, bend_deg=0, skew_uncertainty_deg=0.02), "poor_skew_fit"),
        (measured(RADII[:3], SKEWS[:3]), "poorly_determined"),
        (measured(RADII, NOISY, radii_mm=[15, 46]), "skew_extrapolated"),
        (measured([12, 16, 20], [skew_deg(30, 20, 50, r) for r in (12, 16, 20)]), "skew_rises_outward"),
    ],
)
def test_doubts_are_voiced(request_, code):
    assert code in codes(fit(request_))


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        (measured(RADII, -SKEWS, bend_deg=0), "no_actuator_fits"),
        (measured(RADII, SKEWS, radii_mm=[200]), "radius_out_of_reach"),
    ],
)
def test_a_fit_with_no_answer_says_why(request_, code):
    with pytest.raises(SolverError) as failure:
        fit(request_)
    assert failure.value.code == code
