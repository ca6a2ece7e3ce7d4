import json
from pathlib import Path

import numpy as np
import pytest

from schemas.nrro import NrroDiagnoseRequest
from solvers import nrro
from tests.solvers.nrro.bearings import ONE_LARGE_BALL, codes, wave, wavy_races
from tests.solvers.nrro.traces import RATE_HZ, blamed, diagnose, disturbance, noise_alone, run_out

TIMES = np.arange(6000) / RATE_HZ
FAULTS = [wave("outer", 5, 0.05), wave("inner", 7, 0.03), wave("ball", 4, 0.04)]
CAUSES = {
    "6fc": ("outer", [5, 7], 0.05),
    "6(fr-fc)+fr": ("inner", [7], 0.03),
    "4fb-fc": ("ball", [4], 0.04),
    "4fb+fc": ("ball", [4], 0.04),
    "fc": ("ball", [0], 0.1),
}


def faulty(times):
    return run_out(times, *FAULTS, ball_size_errors_um=ONE_LARGE_BALL) + disturbance(times, seed=1)


def assert_causes(result, expected):
    found = {
        label: (cause.surface, cause.orders, cause.waviness_um) for label, cause in blamed(result).items()
    }
    assert found == {
        label: (*where, pytest.approx(size, rel=0.1)) for label, (*where, size) in expected.items()
    }


def test_known_waviness_is_recovered_despite_speed_error_slip_drift_and_noise():
    result = diagnose(TIMES, faulty(TIMES))
    assert_causes(result, CAUSES)
    assert (result.speed_rpm, result.speed_source) == (pytest.approx(3618, abs=0.2), "rro")
    assert result.cage_slip_percent == pytest.approx(1, abs=0.02)
    assert (result.noise_rms_nm, result.drift_nm) == pytest.approx((5, 778), rel=0.03)
    nrro_alone = run_out(TIMES, *FAULTS, ball_size_errors_um=ONE_LARGE_BALL)
    assert result.nrro_rms_nm == pytest.approx(np.hypot(nrro_alone.std(), 5), rel=0.01)
    assert result.rro_peak_to_peak_nm == pytest.approx(
        np.ptp(result.tables["time_signal"]["rro_nm"]), rel=0.002
    )
    statuses = {line.label: line.status for line in result.lines}
    assert [statuses[label] for label in ("fr", "6fc", "fc")] == ["repeatable", "ambiguous", "explained"]
    assert (result.warnings, result.speed_wander_percent) == ([], 0)


@pytest.mark.parametrize(
    ("fields", "waviness", "expected"),
    [
        (
            {"operation": {"rotating_ring": "outer"}},
            [wave("outer", 5, 0.05), wave("inner", 7, 0.03)],
            {"6(fr-fc)-fr": ("outer", [5], 0.05), "6fc": ("inner", [5, 7], 0.03)},
        ),
        (
            {"direction": "axial"},
            [wave("outer", 6, 0.02), wave("inner", 12, 0.01), wave("ball", 2, 0.03)],
            {"6fc": ("outer", [6], 0.02), "12(fr-fc)": ("inner", [12], 0.01), "2fb": ("ball", [2], 0.03)},
        ),
        (
            {"bearing": {"ball_count": 3}},
            [wave("outer", 2, 0.05), wave("inner", 4, 0.03)],
            {"3fc": ("outer", [2, 4], 0.05), "3(fr-fc)+fr": ("inner", [4], 0.03)},
        ),
    ],
    ids=["outer ring turning", "axial probe", "three balls"],
)
def test_other_bearings_and_probes(fields, waviness, expected):
    readings = run_out(TIMES, *waviness, **fields) + disturbance(TIMES, seed=2)
    assert_causes(diagnose(TIMES, readings, **fields), expected)


@pytest.mark.parametrize(
    "times",
    [
        TIMES + np.random.default_rng(0).uniform(-0.45, 0.45, len(TIMES)) / RATE_HZ,
        TIMES[(TIMES < 0.3) | (TIMES > 0.7)],
        TIMES[TIMES * 10 % 1 < 0.6],
        TIMES[:1400],
        np.arange(100_000) / RATE_HZ,
    ],
    ids=["jitter", "one long gap", "regular gaps", "17 turns", "1200 turns"],
)
def test_real_clocks(times):
    assert_causes(diagnose(times + 1e5, faulty(times)), CAUSES)


def test_empty_cells_and_spikes_are_left_out_and_reported():
    readings = faulty(TIMES)
    readings[5::7], readings[[100, 4000]] = np.nan, 0
    result = diagnose(TIMES, readings)
    assert_causes(result, CAUSES)
    assert codes(result) == ["incomplete_rows", "spikes_removed"]
    assert result.samples == 6000 - 857 - 2


@pytest.mark.parametrize("swing", [2e-4, 1e-2])
def test_a_wandering_speed_is_followed(swing):
    result = diagnose(TIMES, faulty(TIMES + swing / 4 * np.sin(4 * TIMES)))
    assert_causes(result, CAUSES)
    assert result.speed_wander_percent == pytest.approx(200 * swing, rel=0.2)


@pytest.mark.parametrize("seed", range(40))
def test_noise_alone_blames_nothing(seed):
    times = TIMES[: 700 + 100 * seed]
    assert [line for line in diagnose(times, noise_alone(times, seed)).lines if not line.repeatable] == []


@pytest.mark.parametrize(
    "readings", [0 * TIMES, 1000 * TIMES, 10 * np.round(50 * np.cos(2 * np.pi * 60.3 * TIMES))]
)
def test_a_trace_without_noise_blames_nothing_on_its_rounding(readings):
    assert all(line.repeatable for line in diagnose(TIMES, readings).lines)


def test_foreign_lines_are_unexplained():
    hum = sum(20 * np.cos(2 * np.pi * frequency * TIMES) for frequency in (50, 777))
    result = diagnose(TIMES, faulty(TIMES) + hum)
    assert_causes(result, CAUSES)
    foreign = sorted(line.frequency_hz for line in result.lines if line.status == "unexplained")
    assert foreign == pytest.approx([50, 777], abs=0.02)


def test_without_rro_the_speed_comes_from_the_lines_if_they_can_tell():
    noise = np.random.default_rng(0).normal(0, 5, len(TIMES))
    several, one = (diagnose(TIMES, run_out(TIMES, *faults) + noise) for faults in (FAULTS, FAULTS[:1]))
    assert (several.speed_rpm, several.speed_source, codes(several)) == (
        pytest.approx(3618, abs=1),
        "nrro",
        [],
    )
    assert_causes(one, {"6fc": CAUSES["6fc"]})
    assert (one.cage_slip_percent, codes(one)) == (None, ["speed_not_measured"])


def test_a_wrong_nominal_speed_is_pointed_out():
    result = diagnose(TIMES, faulty(TIMES), operation={"speed_rpm": 3400})
    assert "a line at 3618" in result.warnings[0].detail


def test_a_line_beside_a_harmonic_is_flagged_until_the_record_is_long_enough():
    def beside_7fr(times):
        readings = run_out(times, wave("ball", 4), slip=0, spin_slip=0) + disturbance(times, seed=3)
        return next(line for line in diagnose(times, readings).lines if line.label == "4fb+fc")

    assert (beside_7fr(TIMES[:1330]).resolved, beside_7fr(TIMES).resolved) == (False, True)


def test_by_products_of_large_waviness_are_warned_of():
    result = diagnose(TIMES, run_out(TIMES, *wavy_races(0.1)) + disturbance(TIMES, seed=4))
    assert "beyond_linear" in codes(result)
    assert blamed(result)["6(fr-fc)+fr"].waviness_um == pytest.approx(0.1, rel=0.1)


def test_the_example_with_a_sample_rate():
    text = (Path(__file__).parents[3] / "examples" / "nrro-diagnose.json").read_text()
    result = nrro.diagnose(NrroDiagnoseRequest(**json.loads(text)))
    sidebands = dict.fromkeys(("2fb-fc", "2fb+fc"), ("ball", [2], 0.05))
    assert_causes(result, {label: CAUSES[label] for label in ("6fc", "6(fr-fc)+fr")} | sidebands)
    spectrum = result.tables["spectrum"]
    assert (spectrum["measured_nm"].max(), spectrum["nrro_nm"].max()) == pytest.approx((400, 51), rel=0.05)
