import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from schemas.nrro import NrroSimulateRequest
from solvers import SolverError, nrro
from solvers.nrro.model.kinematics import parse_label
from tests.solvers.nrro.bearings import ONE_LARGE_BALL, amplitudes, body, codes, simulate, wave, wavy_races
from tests.solvers.nrro.brute_force import BruteForce

OUTER_TURNS = {"operation": {"rotating_ring": "outer"}}
THREE_BALLS = {"bearing": {"ball_count": 3}, "ball_size_errors_um": [0.2, 0, -0.1]}


@pytest.mark.parametrize(
    ("waviness", "fields", "grid", "loses_contact"),
    [
        (wavy_races(0.1), {}, (97, 101, 1), False),
        (wavy_races(0.1, 8), OUTER_TURNS | {"bearing": {"ball_count": 7}}, (79, 81, 1), False),
        ([*wavy_races(0.3, 4), wave("ball", 2, 0.2)], THREE_BALLS, (40, 40, 16), False),
        ([wave("outer", 2, 0.9), wave("inner", 3, 0.5)], {"bearing": {"ball_count": 8}}, (201, 199, 1), True),
        ([wave("ball", 2, 1.6)], {"ball_size_errors_um": ONE_LARGE_BALL}, (1, 4, 2048), True),
    ],
    ids=["ten orders a race", "outer ring turning", "three balls", "races lift balls", "a ball lifts others"],
)
def test_every_line_and_the_rms_match_brute_force(waviness, fields, grid, loses_contact):
    result = simulate(*waviness, **fields)
    harmonics, *directions = BruteForce(body(waviness=waviness, **fields)).coefficients(grid)
    assert ("contact_lost" in codes(result)) == loses_contact == (result.min_ball_load_n == 0)
    for runout, coefficients in zip((result.radial, result.axial), directions, strict=True):
        exact = dict(zip(map(tuple, harmonics.tolist()), 2 * np.abs(coefficients), strict=True))
        found = {parse_label(line.label): line.amplitude_nm for line in runout.lines}
        assert found == pytest.approx({line: exact[line] for line in found}, rel=0.005)
        least = 1.01 * min(found.values())
        assert {line for line, size in exact.items() if size > least and line > (0, 0, 0)} <= set(found)
        long_run = np.linalg.norm(coefficients[harmonics[:, 1:].any(axis=1)])
        assert runout.nrro_rms_nm == pytest.approx(long_run, rel=1e-4)


@pytest.mark.parametrize("turning", ["inner", "outer"])
def test_the_time_signal_matches_brute_force_while_balls_lose_contact(turning):
    waviness = [*wavy_races(0.2), wave("ball", 4, 0.3, 40, ball=2)]
    fields = {"operation": {"rotating_ring": turning}, "bearing": {"ball_count": 9}}
    result = simulate(*waviness, **fields, sampling={"revolutions": 3, "samples_per_revolution": 300})
    table, exact = result.tables["time_signal"], BruteForce(body(waviness=waviness, **fields))
    shaft = 2 * np.pi * 60 * table["time_s"]
    expected = exact.motion(shaft, exact.cage * shaft, exact.spin * shaft)
    assert "contact_lost" in codes(result)
    assert len(shaft) == 900
    assert np.ptp([table["x_nm"], table["y_nm"], table["z_nm"]] - expected, axis=1).max() < 0.01


def test_rro_is_the_motion_averaged_over_the_cage_at_a_fixed_shaft_angle():
    waviness = wavy_races(0.1, 7)
    result = simulate(*waviness, sampling={"revolutions": 1, "samples_per_revolution": 64})
    shaft, cage = np.meshgrid(*[2 * np.pi * np.arange(n) / n for n in (64, 60)], indexing="ij")
    motion = BruteForce(body(waviness=waviness)).motion(shaft.ravel(), cage.ravel(), 0 * cage.ravel())
    averaged, table = motion.reshape(3, 64, 60).mean(axis=2), result.tables["time_signal"]
    rro = np.array([table[f"{axis}_nm"] - table[f"{axis}_nrro_nm"] for axis in "xyz"])
    assert rro == pytest.approx(averaged - averaged.mean(axis=1, keepdims=True), abs=0.01)
    assert result.radial.rro_peak_to_peak_nm == pytest.approx(np.ptp(rro[0]), rel=0.005)


@pytest.mark.parametrize("turning", ["inner", "outer"])
def test_eccentricity_repeats_and_hides_nothing(turning):
    result = simulate(wave(turning, 1, 2), wave("ball", 2, 0.001), operation={"rotating_ring": turning})
    assert (result.radial.lines[0].label, result.radial.lines[0].repeatable) == ("fr", True)
    assert result.radial.rro_peak_to_peak_nm == pytest.approx(4089.6, rel=0.002)
    assert result.radial.nrro_rms_nm == pytest.approx(0.3408, rel=0.005)
    assert amplitudes(result.radial)["2fb+fc"] == pytest.approx(0.3408, rel=0.005)


def test_a_line_exactly_on_a_multiple_of_the_shaft_speed_is_still_nrro():
    def past_two_a_turn(diameter):
        return simulate(bearing={"ball_diameter_mm": diameter}).frequencies_hz.outer_pass - 120

    # With the cage at a third of the shaft speed, 6fc is 2fr and 6(fr-fc)-fr is 3fr.
    result = simulate(
        wave("outer", 5), wave("inner", 5), bearing={"ball_diameter_mm": brentq(past_two_a_turn, 4, 5)}
    )
    first, second = sorted(result.radial.lines[:2], key=lambda line: line.frequency_hz)
    assert (first.frequency_hz, second.frequency_hz) == pytest.approx((120, 180))
    assert not first.repeatable
    assert result.radial.nrro_rms_nm == pytest.approx(102.2, rel=0.005)


def test_lines_at_one_frequency_keep_their_own_amplitudes():
    def gap(diameter):
        hz = simulate(bearing={"ball_diameter_mm": diameter}).frequencies_hz
        return 2 * hz.ball_spin - hz.inner_pass

    bearing = {"ball_diameter_mm": brentq(gap, 2.5, 4)}
    sources = wave("ball", 2, 0.03), wave("inner", 6, 0.02)
    together, alone = simulate(*sources, bearing=bearing), [simulate(one, bearing=bearing) for one in sources]
    for label, single in zip(("2fb", "6(fr-fc)"), alone, strict=True):
        assert amplitudes(together.axial)[label] == pytest.approx(amplitudes(single.axial)[label], rel=0.005)
    assert together.axial.nrro_rms_nm == pytest.approx(
        np.hypot(*(r.axial.nrro_rms_nm for r in alone)), rel=0.005
    )
    assert codes(together) == ["lines_coincide"]


def test_a_short_record_is_flagged_and_changes_no_line():
    usual, short = simulate(wave("ball", 4)), simulate(wave("ball", 4), sampling={"revolutions": 1})
    assert (codes(usual), codes(short)) == ([], ["record_too_short"])
    assert (short.radial.lines, short.radial.nrro_rms_nm) == (usual.radial.lines, usual.radial.nrro_rms_nm)
    assert short.sampling.duration_s == pytest.approx(1 / 60)


def test_default_sampling_resolves_a_high_order():
    result = simulate(wave("inner", 301, 0.01))
    line, spectrum = result.radial.lines[0], result.tables["spectrum"]
    assert result.radial.nrro_peak_to_peak_nm == pytest.approx(2 * line.amplitude_nm, rel=0.005)
    peak = spectrum["radial_nm"].argmax()
    assert spectrum["frequency_hz"][peak] == pytest.approx(line.frequency_hz, rel=1e-3)
    assert spectrum["radial_nm"][peak] == pytest.approx(line.amplitude_nm, rel=0.015)


def test_aliasing_that_only_a_solve_can_show():
    with pytest.raises(SolverError, match="samples_per_revolution") as failure:
        simulate(wave("outer", 50, 0.3), sampling={"samples_per_revolution": 32})
    assert failure.value.code == "aliasing"
    assert codes(simulate(wave("ball", 4), sampling={"samples_per_revolution": 16})) == ["weak_lines_aliased"]


def test_two_balls_carrying_everything_still_give_an_answer():
    result = simulate(wave("outer", 2, 3))
    assert "only two" in result.warnings[0].detail
    assert result.max_ball_load_n == pytest.approx(3 * result.ball_load_n, rel=0.25)
    assert result.radial.nrro_rms_nm < 1e-3


def test_waviness_beyond_the_groove_fails():
    with pytest.raises(SolverError) as failure:
        simulate(wave("outer", 5, 100))
    assert failure.value.code == "waviness_too_large"


def test_progress_can_stop_a_long_solve():
    calls = []

    def progress(fraction, message):
        calls.append(fraction)
        if len(calls) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nrro.simulate(NrroSimulateRequest(**body(waviness=wavy_races(0.01, 300))), progress)
    assert calls[-1] <= 0.1


@settings(max_examples=25)
@given(
    st.integers(3, 11),
    st.sampled_from(["inner", "outer"]),
    st.lists(
        st.builds(
            wave,
            st.sampled_from(["inner", "outer", "ball"]),
            st.integers(1, 24),
            st.floats(1e-3, 0.05),
            st.floats(0, 360),
        ),
        max_size=5,
    ),
)
def test_labels_give_the_frequencies_and_the_lines_give_the_rms(ball_count, turning, waviness):
    result = simulate(*waviness, bearing={"ball_count": ball_count}, operation={"rotating_ring": turning})
    hz = result.frequencies_hz
    for runout in (result.radial, result.axial):
        for line in runout.lines:
            frequency = np.dot(parse_label(line.label), (hz.shaft, hz.cage, hz.ball_spin))
            assert line.frequency_hz == pytest.approx(abs(frequency))
        power = sum(line.amplitude_nm**2 / 2 for line in runout.lines if not line.repeatable)
        assert np.sqrt(power) == pytest.approx(runout.nrro_rms_nm, rel=1e-3, abs=0.02)


@pytest.mark.parametrize("ball_count", [3, 6, 12])
def test_no_order_of_the_turning_race_loses_its_line(ball_count):
    """Order 23 falls into the mean's bin on one of the first lattices."""
    bearing = {"ball_count": ball_count, "ball_diameter_mm": 1.5}
    for order in range(ball_count - 1, 50, ball_count):
        radial = simulate(wave("inner", order, 0.01), bearing=bearing).radial
        assert radial.lines[0].label == f"{order + 1}(fr-fc)-fr"
        assert radial.lines[0].amplitude_nm == pytest.approx(2**0.5 * radial.nrro_rms_nm, rel=1e-3)
