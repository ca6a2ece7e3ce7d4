"""A diagnosis on a real test stand: it must find the fault, and never blame the wrong part."""

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.generated_traces import generate
from benchmarks.traces_trust import Tally, tally_trace
from schemas.nrro import NrroDiagnoseRequest
from solvers import nrro
from tests.solvers.nrro.bearings import body, codes, simulate
from tests.solvers.nrro.stands import cells, wave

RATE_HZ = 5000
TIMES = np.arange(8000) / RATE_HZ
SHAFT_HZ = 90.2
TURNS = SHAFT_HZ * TIMES
_HERTZ = simulate().frequencies_hz
CAGE = _HERTZ.cage / _HERTZ.shaft
OUTER_PASS = 6 * CAGE
INNER_PASS = 6 * (1 - CAGE)
FAULT_LINES = {"fc": (CAGE, 14), "6fc": (OUTER_PASS, 20), "6(fr-fc)+fr": (INNER_PASS + 1, 15)}


def noise(seed=0, rms=1):
    return np.random.default_rng(seed).normal(0, rms, len(TIMES))


def target(turns=TURNS, eccentricity_nm=2000):
    return wave(turns, eccentricity_nm, 1) + wave(2 * turns, 120) + wave(3 * turns, 60, 2)


def faults(turns=TURNS):
    return sum(wave(order * turns, amplitude, order) for order, amplitude in FAULT_LINES.values())


def resonance(hertz, damping, rms, seed):
    pole = np.exp(2 * np.pi * hertz / RATE_HZ * (1j - damping))
    ringing = lfilter([1], [1, -pole], np.random.default_rng(seed).normal(size=3 * len(TIMES))).real[
        -len(TIMES) :
    ]
    return ringing * rms / ringing.std()


def diagnose(readings, speed_rpm=5400, unit="nm", columns=None, operation=None, **fields):
    data = {"columns": {"x": cells(readings), **(columns or {})}, "units": {"x": unit}}
    given = {"data": data, "displacement_column": "x", "sample_rate_hz": RATE_HZ} | fields
    return nrro.diagnose(
        NrroDiagnoseRequest(**body(operation={"speed_rpm": speed_rpm} | (operation or {}), **given))
    )


def moving(result):
    return [line for line in result.lines if not line.repeatable]


def assert_finds_the_faults(result, rel=0.03):
    found = {line.label: line.amplitude_nm for line in moving(result) if line.causes}
    assert found == {
        label: pytest.approx(amplitude, rel=rel) for label, (_, amplitude) in FAULT_LINES.items()
    }


@pytest.mark.parametrize("seed", range(3))
def test_speed_jitter_with_a_large_eccentricity_is_not_nrro(seed):
    jitter = lfilter([1], [1, -1.996, 0.996004], noise(seed))
    turns = TURNS + np.cumsum(1e-4 * jitter / jitter.std()) * TURNS[1]
    result = diagnose(target(turns, 25_000) + faults(turns) + noise(9))
    assert_finds_the_faults(result)
    assert result.nrro_rms_nm == pytest.approx((faults() + noise(9)).std(), rel=0.02)
    assert (result.lines[0].label, result.lines[0].causes, codes(result)) == ("fr", [], [])


def test_a_run_up_is_followed():
    turns = TURNS * (0.85 + 0.15 * TIMES / TIMES[-1])
    result = diagnose(target(turns) + faults(turns) + noise())
    assert_finds_the_faults(result)
    assert result.speed_wander_percent == pytest.approx(30, rel=0.2)


@pytest.mark.parametrize(("mains_hz", "order"), [(50, CAGE), (60, CAGE), (300, INNER_PASS + 1)])
def test_hum_on_a_line_of_the_bearing_is_never_explained(mains_hz, order):
    shaft_hz = mains_hz / order
    result = diagnose(target(shaft_hz * TIMES) + wave(mains_hz * TIMES, 10) + noise(), 60 * shaft_hz)
    assert [(line.status, line.doubts) for line in moving(result)] == [("ambiguous", ["mains"])]


@pytest.mark.parametrize("damping", [0.001, 0.004, 0.02])
@pytest.mark.parametrize("order", [INNER_PASS + 1, 2 * INNER_PASS - 1])
def test_a_resonance_is_not_a_set_of_lines(order, damping):
    added = resonance(order * SHAFT_HZ, damping, 10, seed=4) + noise()
    result = diagnose(target() + added)
    assert [
        line for line in moving(result) if line.status != "unexplained" or "resonance" not in line.doubts
    ] == []
    assert len(moving(result)) <= 2
    assert result.nrro_rms_nm == pytest.approx(added.std(), rel=0.02)


def test_a_true_line_on_a_resonance_is_named_with_a_doubt():
    result = diagnose(target() + faults() + resonance((INNER_PASS + 1) * SHAFT_HZ, 0.02, 3, seed=0) + noise())
    assert_finds_the_faults(result, rel=0.1)
    assert {line.label: line.doubts for line in moving(result) if line.doubts} == {
        "6(fr-fc)+fr": ["resonance"]
    }


def test_a_line_near_the_rotors_natural_frequency_is_doubted():
    stiffness = simulate().stiffness_n_per_m.radial
    mass_g = 1e3 * stiffness / (2 * np.pi * (INNER_PASS + 1) * SHAFT_HZ * 1.1) ** 2
    result = diagnose(target() + faults() + noise(), operation={"rotor_mass_g": mass_g})
    assert {line.label: line.doubts for line in moving(result) if line.doubts} == {
        "6(fr-fc)+fr": ["resonance"]
    }
    assert codes(result) == ["near_resonance"]


def test_one_line_that_needs_much_slip_may_be_chance():
    rolling, slipping = (
        diagnose(target() + wave(CAGE * share * TURNS, 14) + noise()) for share in (1, 0.985)
    )
    assert [(line.status, line.doubts) for line in moving(rolling)] == [("explained", [])]
    assert [(line.status, line.doubts) for line in moving(slipping)] == [("ambiguous", ["chance"])]


@pytest.mark.parametrize("eccentricity_nm", [150, 2000])
@pytest.mark.parametrize("speed_rpm", [1800, 2700, 3600, 5100, 7200, 10_800])
def test_a_wrong_nominal_speed_is_never_confirmed(speed_rpm, eccentricity_nm):
    result = diagnose(target(TURNS, eccentricity_nm) + faults() + noise(), speed_rpm)
    assert_finds_the_faults(result)
    assert (result.speed_rpm, codes(result)) == (pytest.approx(5412, abs=1), ["speed_doubtful"])


def test_weak_lines_cannot_outvote_the_eccentricity():
    others = sum(wave((k * INNER_PASS + side) * TURNS * 0.997, 30) for k in (1, 2, 3) for side in (-1, 1))
    result = diagnose(wave(TURNS, 4000) + others + noise())
    assert (result.lines[0].repeatable, result.speed_rpm) == (True, pytest.approx(5412, abs=2))
    assert "speed_doubtful" in codes(result)
    assert all(line.status != "explained" for line in result.lines)


def test_a_pass_frequency_on_a_radial_probe_is_named_but_is_not_waviness():
    sidebands = wave((INNER_PASS + 1) * TURNS, 38) + wave((INNER_PASS - 1) * TURNS, 14)
    result = diagnose(wave(TURNS, 88) + wave(INNER_PASS * TURNS, 174) + sidebands + noise())
    assert [(line.label, bool(line.causes), line.doubts) for line in moving(result)] == [
        ("6(fr-fc)", False, []),
        ("6(fr-fc)+fr", True, ["sideband"]),
        ("6(fr-fc)-fr", True, ["sideband"]),
    ]


def test_two_bearings_are_told_from_slip():
    other = wave(CAGE * 1.012 * TURNS, 10) + wave((6 * (1 - CAGE * 1.012) - 1) * TURNS, 25)
    result = diagnose(target() + faults() + other + noise())
    assert "second_bearing" in codes(result)
    assert result.cage_slip_percent is None
    assert all(line.status != "explained" for line in result.lines)


@pytest.mark.parametrize("seed", range(4))
def test_strong_slow_noise_is_not_wander(seed):
    orders = np.fft.rfftfreq(len(TIMES), TURNS[1])
    slow = np.fft.irfft(np.fft.rfft(noise(seed)) * (orders > 0.2) / np.maximum(orders, 0.2) ** 2)
    result = diagnose(2e4 * slow / slow.std() + wave(TURNS, 2000))
    assert result.speed_wander_percent < 0.5
    assert moving(result) == []


@pytest.mark.parametrize(
    ("quantity", "unit", "per_nm"), [("velocity", "mm/s", 1e-6), ("acceleration", "g", 1e-9 / 9.80665)]
)
def test_velocity_and_acceleration_give_the_same_displacements(quantity, unit, per_nm):
    power = 1 if quantity == "velocity" else 2
    lines = [(1, 300), (2, 40), *FAULT_LINES.values()]
    readings = sum(
        wave(order * TURNS, size * (2 * np.pi * order * SHAFT_HZ) ** power, order) for order, size in lines
    )
    result = diagnose(per_nm * (readings + noise() * 400**power), unit=unit, quantity=quantity)
    assert_finds_the_faults(result, rel=0.05)
    assert result.lines[0].amplitude_nm == pytest.approx(300, rel=0.01)
    assert result.nrro_rms_nm == pytest.approx(faults().std(), rel=0.03)


@pytest.mark.parametrize(
    ("race", "order", "load_zone", "slip_jitter"),
    [("outer", OUTER_PASS, 0, 0), ("outer", OUTER_PASS, 0, 0.01), ("inner", INNER_PASS, 0.8, 0.01)],
)
def test_a_pit_seen_by_an_accelerometer_blames_no_ball(race, order, load_zone, slip_jitter):
    """Impacts ring a resonance, and their spacing varies at random, as in real records."""
    random = np.random.default_rng(0)
    shaft_hz = 20.1
    gaps = 1 + slip_jitter * random.normal(size=int(TIMES[-1] * shaft_hz * order))
    impacts = np.cumsum(gaps) / (shaft_hz * order)
    since = (TIMES - impacts[:, None]).clip(0)
    ringing = (1 + load_zone * np.cos(2 * np.pi * shaft_hz * impacts)) @ (
        np.exp(-500 * since) * np.sin(9000 * since)
    )
    result = diagnose(ringing + noise(rms=0.02), 1200, unit="g", quantity="acceleration")
    assert all(line.status != "explained" for line in result.lines)
    assert [line for line in result.lines if line.causes and line.causes[0].surface != race] == []
    assert result.speed_rpm == pytest.approx(1206, rel=0.006)
    assert [race in notice.detail for notice in result.warnings if notice.code == "local_defect"] == [True]


def test_an_index_or_an_angle_gives_the_speed_when_nothing_repeats():
    turns = TURNS + wave(TIMES, 0.1)
    readings = faults(turns) + noise()
    by_index = diagnose(
        readings, columns={"i": np.tanh(5 * np.sin(2 * np.pi * turns)).tolist()}, index_column="i"
    )
    angles = {"a_deg": (360 * turns % 360).tolist()}
    by_angle = diagnose(readings, columns=angles, angle_column="a_deg")
    no_clock = diagnose(readings, columns=angles, angle_column="a_deg", sample_rate_hz=None)
    for result, source in ((by_index, "index"), (by_angle, "angle"), (no_clock, "nominal")):
        assert_finds_the_faults(result)
        assert (result.speed_source, codes(result)) == (source, [])


def test_with_no_rro_the_wander_is_followed_on_the_bearings_lines():
    assert_finds_the_faults(diagnose(faults(TURNS + wave(TIMES, 0.1)) + noise()))


def test_clipped_readings_are_left_out():
    result = diagnose(np.minimum(target() + faults() + noise(), 1700))
    assert_finds_the_faults(result)
    assert "clipped" in codes(result)


def test_a_rough_target_is_rro():
    random = np.random.default_rng(0)
    turns = TURNS / 8
    rough = sum(wave(order * turns, 5, 7 * random.random()) for order in range(2, 170))
    result = diagnose(wave(turns, 2000) + rough + noise(), 675)
    assert result.nrro_rms_nm == pytest.approx(1, rel=0.1)


def test_a_sample_of_the_trust_benchmark():
    tally = Tally()
    for seed in range(2):
        tally_trace(tally, generate(seed, fault_count=0))
        tally_trace(tally, generate(seed, fault_count=3))
    assert not any(tally.answers["Perfect bearings with an explained line on a good part"])
    assert all(tally.answers["Clear faults found within 15%"])
    assert all(tally.answers["diagnose: NRRO within 10%"] + tally.answers["measure: NRRO within 10%"])
