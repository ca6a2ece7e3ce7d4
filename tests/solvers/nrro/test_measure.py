import numpy as np
import pytest

from solvers.common.errors import SolverError
from tests.solvers.nrro.bearings import codes
from tests.solvers.nrro.stands import SYNCHRONOUS_NM, Stand, form, measure, wave

STAND = Stand()
LOOSE_LIMIT = {"nrro_rms_nm": 1e6}


def assert_true_figures(result, stand, rel=0.03):
    assert result.nrro_rms_nm == pytest.approx(stand.nrro.std(), rel=rel)
    assert result.eccentricity_nm == pytest.approx(stand.eccentricity_nm, rel=0.001, abs=1)
    assert result.synchronous_nm == pytest.approx(SYNCHRONOUS_NM * stand.has_form, rel=rel, abs=3)
    assert result.speed_rpm in (None, pytest.approx(7000, rel=1e-3))


def test_the_figures_follow_their_definitions():
    stand = Stand(samples_a_turn=64, swing=0)
    result = stand.measure(angle_deg=360 * (stand.turns - 0.37) % 360, sample_rate_hz=None)
    by_turn = stand.nrro.reshape(60, 64)
    by_turn = by_turn - by_turn.mean(axis=0)
    assert result.nrro_rms_nm == pytest.approx(by_turn.std(), rel=0.002)
    assert result.nrro_three_sigma_nm == 3 * result.nrro_rms_nm
    assert result.asynchronous_nm == pytest.approx(np.ptp(by_turn, axis=0).max(), rel=0.02)
    assert result.total_nm == pytest.approx(np.ptp(form(stand.turns) + stand.nrro), rel=0.005)
    assert result.drift_nm == pytest.approx(300 * (1 - np.exp(-1)), rel=0.03)
    assert (result.speed_rpm, result.passed, result.warnings) == (None, None, [])
    assert [peak.order for peak in result.peaks] == pytest.approx([0.463, 1.37], abs=0.002)
    assert [peak.amplitude_nm for peak in result.peaks] == pytest.approx([10, 4], rel=0.06)


def test_an_axial_probe_counts_the_first_order_as_synchronous_motion():
    whole = wave(STAND.turns, 2000, 1) + form(STAND.turns)
    assert STAND.measure(direction="axial").synchronous_nm == pytest.approx(np.ptp(whole), rel=0.001)


STANDS = {
    "usual": STAND,
    "25 µm off centre": Stand(eccentricity_nm=25_000),
    "12 turns": Stand(revolutions=12, swing=0),
    "3,000 turns": Stand(revolutions=3000, samples_a_turn=21.7, swing=0.005),
    "weak first order, long": Stand(revolutions=1500, samples_a_turn=21.7, eccentricity_nm=100, swing=0.005),
    "7 samples a turn": Stand(revolutions=300, samples_a_turn=7.31),
    "whole samples a turn": Stand(samples_a_turn=20, swing=0),
    "2,000 samples a turn": Stand(revolutions=20, samples_a_turn=2000.4),
    "run-up": Stand(revolutions=200, run_up=0.6),
    "round target": Stand(has_form=False),
}


@pytest.mark.parametrize("name", STANDS)
@pytest.mark.parametrize("source", ["index", "angle", "trace", "trace and speed"])
def test_every_source_of_the_angle_gives_the_true_figures(name, source):
    stand = STANDS[name]
    fields = {
        "index": {"index": stand.index()},
        "angle": {"angle_deg": 360 * stand.turns % 360},
        "trace": {},
        "trace and speed": {"speed_rpm": 7200},
    }
    result = stand.measure(**fields[source])
    assert_true_figures(result, stand, rel=0.05)
    warned = ["coarse_sampling"] if name == "7 samples a turn" else []
    assert (result.angle_source, codes(result)) == (source.split()[0], warned)


def test_the_wander_of_the_speed_is_measured():
    assert STAND.measure().speed_wander_percent == pytest.approx(0.2, rel=0.1)
    assert Stand(swing=0).measure().speed_wander_percent == 0


@pytest.mark.parametrize("samples_a_turn", [64.3, 64.02, 33.5])
@pytest.mark.parametrize("eccentricity_nm", [0, 25_000])
def test_sharp_edges_that_are_timed_only_to_a_sample_add_no_nrro(samples_a_turn, eccentricity_nm):
    stand = Stand(samples_a_turn=samples_a_turn, eccentricity_nm=eccentricity_nm, swing=2e-4)
    assert_true_figures(stand.measure(index=stand.index(rise=1e-6)), stand, rel=0.05)


@pytest.mark.parametrize("width", [0.03, 0.5, 0.97])
def test_a_noisy_index_of_any_width_is_read(width):
    index = STAND.index(width=width, rise=1) + np.random.default_rng(1).normal(0, 0.2, len(STAND.turns))
    result = STAND.measure(index=index - 7)
    assert_true_figures(result, STAND)
    assert (result.angle_source, codes(result)) == ("index", [])


def test_missed_and_false_pulses_are_counted_and_left_out():
    index = STAND.index()
    index[np.isin(np.floor(STAND.turns + 0.3), [9, 30, 31])] = 0
    index[np.searchsorted(STAND.turns, [0.6, 20.5, 44.8])] = 5
    result = STAND.measure(index=index)
    assert_true_figures(result, STAND)
    assert codes(result) == ["index_irregular"]
    assert "3 missing pulses and 3 false pulses" in result.warnings[0].detail


@pytest.mark.parametrize("pulses", [2, 6])
@pytest.mark.parametrize("told", ["pulses_per_revolution", "speed_rpm", None])
def test_several_pulses_a_turn(pulses, told):
    fields = {"pulses_per_revolution": {told: pulses}, "speed_rpm": {told: 7200}, None: {}}[told]
    result = STAND.measure(index=STAND.index(pulses), **fields)
    assert_true_figures(result, STAND)
    assert codes(result) == ([] if told else ["speed_doubtful"])


@pytest.mark.parametrize("noise", [0, 1])
def test_a_dead_index_is_replaced_by_the_trace(noise):
    result = STAND.measure(index=np.random.default_rng(0).normal(0, noise, len(STAND.turns)))
    assert_true_figures(result, STAND)
    assert (result.angle_source, codes(result)) == ("trace", ["index_unusable"])


@pytest.mark.parametrize(
    "written",
    [
        lambda degrees: degrees,
        lambda degrees: -degrees % 360,
        lambda degrees: (degrees + 180) % 360 - 180,
        lambda degrees: np.round(degrees % 360),
        lambda degrees: degrees // 10 * 10 % 360,
    ],
    ids=["rising", "counting down", "signed", "whole degrees", "coarser than the samples"],
)
def test_angles_as_instruments_write_them(written):
    assert_true_figures(STAND.measure(angle_deg=written(360 * STAND.turns)), STAND, rel=0.05)


@pytest.mark.parametrize("angles", [0 * STAND.turns, 100 * np.sin(STAND.turns)], ids=["still", "to and fro"])
def test_an_angle_that_does_not_turn_is_an_error(angles):
    with pytest.raises(SolverError) as failure:
        STAND.measure(angle_deg=angles)
    assert failure.value.code == "angle_unusable"


@pytest.mark.parametrize("source", ["index", "angle_deg", None])
def test_gaps_lose_no_turns(source):
    probe = STAND.probe_nm.copy()
    probe[1000:1750] = probe[2500:2540] = probe[::11] = np.nan
    fields = {"index": STAND.index(), "angle_deg": 360 * STAND.turns % 360}
    result = STAND.measure(probe, **({source: fields[source]} if source else {}))
    assert_true_figures(result, STAND, rel=0.05)
    assert result.revolutions == pytest.approx(60, abs=0.05)
    assert codes(result) == ["incomplete_rows"]


def test_times_that_were_rounded_in_a_file_add_no_nrro():
    stand = Stand(eccentricity_nm=25_000)
    result = measure({"probe_nm": stand.probe_nm, "t_s": (12 + stand.seconds).round(5)}, time_column="t_s")
    assert_true_figures(result, stand)


def test_volts_are_scaled_by_the_sensitivity():
    columns = {"probe (mV)": STAND.probe_nm / 2.5}
    fields = {"displacement_column": "probe", "sample_rate_hz": STAND.rate_hz, "sensitivity_um_per_volt": 2.5}
    assert_true_figures(measure(columns, **fields), STAND)


def test_spikes_are_left_out():
    probe = STAND.probe_nm.copy()
    probe[[0, 700, 701, 2000]] = 0
    result = STAND.measure(probe)
    assert_true_figures(result, STAND)
    assert (codes(result), result.samples) == (["spikes_removed"], len(probe) - 4)


@pytest.mark.parametrize("fields", [{"speed_rpm": 7200}, {"index": STAND.index()}], ids=["speed", "index"])
def test_a_perfectly_centred_target_is_followed_by_its_form(fields):
    stand = Stand(eccentricity_nm=0)
    result = stand.measure(**fields)
    assert_true_figures(result, stand)
    assert codes(result) == []


def test_with_no_speed_a_centred_target_leaves_the_speed_in_doubt():
    assert "speed_doubtful" in codes(Stand(eccentricity_nm=0).measure())


def test_whirl_is_not_taken_for_the_shaft():
    stand = Stand(eccentricity_nm=0, has_form=False, swing=0)
    told = stand.measure(speed_rpm=7000, limits=LOOSE_LIMIT)
    assert_true_figures(told, stand)
    assert (told.angle_source, codes(told), told.passed) == ("nominal", ["speed_not_measured"], True)
    untold = stand.measure(limits=LOOSE_LIMIT)
    assert untold.passed is False
    assert {"speed_doubtful", "speed_not_measured"} & {*codes(untold)}


@pytest.mark.parametrize("amplitude_nm", [10, 100])
def test_whirl_at_exactly_half_the_speed_stays_nrro(amplitude_nm):
    whirl = wave(STAND.turns / 2, amplitude_nm)
    result = STAND.measure(STAND.probe_nm + whirl)
    assert result.nrro_rms_nm == pytest.approx((STAND.nrro + whirl).std(), rel=0.03)
    assert codes(result) == []


@pytest.mark.parametrize("speed_rpm", [3500, 5400, 14_000])
def test_a_wrong_speed_is_corrected_but_nothing_passes_on_it(speed_rpm):
    result = STAND.measure(speed_rpm=speed_rpm, limits=LOOSE_LIMIT)
    assert_true_figures(result, STAND)
    assert ({*codes(result)}, result.passed) == ({"speed_doubtful", "not_judged"}, False)


@pytest.mark.parametrize("seed", range(6))
def test_noise_has_no_speed(seed):
    noise = np.random.default_rng(seed).normal(0, 200, 3000)
    result = STAND.measure(np.cumsum(noise) if seed % 2 else noise, limits=LOOSE_LIMIT)
    assert (result.speed_rpm, result.eccentricity_nm, result.passed) == (None, None, False)
    assert codes(result) == ["speed_not_measured", "not_judged"]


def test_a_dead_probe_does_not_pass():
    result = STAND.measure(0 * STAND.turns + 3, index=STAND.index(), limits=LOOSE_LIMIT)
    assert (result.nrro_rms_nm, result.passed) == (pytest.approx(0, abs=1e-6), False)


def test_a_clipped_trace_does_not_pass_but_a_rounded_one_does():
    clipped = STAND.measure(np.minimum(STAND.probe_nm, 51_800), limits=LOOSE_LIMIT)
    assert ({"clipped", "not_judged"} <= {*codes(clipped)}, clipped.passed) == (True, False)
    assert STAND.measure((STAND.probe_nm / 40).round() * 40, limits=LOOSE_LIMIT).passed is True


def test_each_limit_is_checked():
    result = STAND.measure(limits={"nrro_three_sigma_nm": 20, "eccentricity_nm": 2500})
    checks = [(check.figure, check.passed) for check in result.checks]
    assert (checks, result.passed) == ([("eccentricity_nm", True), ("nrro_three_sigma_nm", False)], False)
    assert STAND.measure(limits={"nrro_three_sigma_nm": 30}).passed is True


def test_jitter_too_quick_to_follow_is_warned_of():
    turns = STAND.turns + wave(0.41 * STAND.turns, 2e-4)
    result = STAND.measure(wave(turns, 25_000) + STAND.nrro)
    assert codes(result) == ["nrro_uncertain"]


def test_a_line_that_looks_like_wander_is_warned_of():
    stand = Stand(eccentricity_nm=25_000, swing=0.003)
    assert codes(stand.measure(stand.probe_nm + wave(0.93 * stand.turns, 30))) == ["nrro_uncertain"]


def test_a_line_beside_an_order_is_warned_of():
    assert codes(STAND.measure(STAND.probe_nm + wave(4.005 * STAND.turns, 20))) == ["lines_unresolved"]


def test_slow_noise_is_warned_of():
    assert codes(STAND.measure(STAND.probe_nm + wave(0.1 * STAND.turns, 20))) == ["low_frequency_noise"]


@pytest.mark.parametrize("revolutions", [4.2, 6])
def test_a_few_turns_are_measured_with_a_warning(revolutions):
    stand = Stand(revolutions=revolutions, swing=0)
    result = stand.measure()
    assert result.nrro_rms_nm == pytest.approx(stand.nrro.std(), rel=0.25)
    assert "record_too_short" in codes(result)


def test_too_few_turns_are_an_error():
    stand = Stand(revolutions=2.5)
    with pytest.raises(SolverError) as failure:
        stand.measure(angle_deg=360 * stand.turns)
    assert failure.value.code == "trace_too_coarse"


def test_the_tables_hold_the_same_motion():
    result = STAND.measure(index=STAND.index())
    polar, profile, signal = (result.tables[name] for name in ("polar", "profile", "time_signal"))
    assert np.ptp(polar["total_nm"]) == pytest.approx(result.total_nm)
    assert (profile["highest_nm"] - profile["lowest_nm"]).max() == pytest.approx(result.asynchronous_nm)
    assert signal["drift_nm"] + signal["rro_nm"] + signal["nrro_nm"] == pytest.approx(STAND.probe_nm)
    assert result.tables["harmonics"]["amplitude_nm"][:5] == pytest.approx([2000, 60, 25, 0, 8], abs=0.5)
    # The angle is zero at the rising edge of the index.
    assert result.tables["harmonics"]["phase_deg"][0] == pytest.approx(np.degrees(1), abs=0.5)


@pytest.mark.parametrize("lobes", [2, 3, 4, 5])
def test_a_lobe_of_a_well_centred_target_does_not_pass_for_the_shaft(lobes):
    stand = Stand(eccentricity_nm=20)
    probe_nm = stand.probe_nm + wave(lobes * stand.turns, 600)
    untold = stand.measure(probe_nm, limits=LOOSE_LIMIT)
    assert untold.speed_rpm == pytest.approx(7000, rel=1e-3) or not untold.passed
    told = stand.measure(probe_nm, speed_rpm=7000)
    assert (told.nrro_rms_nm, codes(told)) == (pytest.approx(stand.nrro.std(), rel=0.03), [])


@pytest.mark.parametrize(
    "wrong", [{"index": wave(50 * STAND.seconds, 1)}, {"angle_deg": 0.8 * 360 * STAND.turns}]
)
def test_a_column_that_does_not_turn_with_the_shaft_is_doubted(wrong):
    result = STAND.measure(**wrong, limits=LOOSE_LIMIT)
    assert ("speed_doubtful" in codes(result), result.passed) == (True, False)


def test_a_scratch_that_is_too_sharp_for_the_samples_is_warned_of():
    stand = Stand(samples_a_turn=200.3)
    scratch = 3000 * (np.abs(stand.turns % 1 - 0.3) < 0.004)
    result = stand.measure(stand.probe_nm + scratch, index=stand.index())
    (warning,) = [notice for notice in result.warnings if notice.code == "nrro_uncertain"]
    assert any(f"near {angle}°" in warning.detail for angle in range(105, 112))


@pytest.mark.parametrize("lobes", [4, 7, 12])
@pytest.mark.parametrize("revolutions", [60, 1500])
def test_a_target_with_many_lobes_is_followed_by_them(lobes, revolutions):
    stand = Stand(eccentricity_nm=100, revolutions=revolutions)
    result = stand.measure(stand.probe_nm + wave(lobes * stand.turns, 600), speed_rpm=7000)
    assert result.nrro_rms_nm == pytest.approx(stand.nrro.std(), rel=0.1)


@pytest.mark.parametrize("seed", range(20))
def test_noise_at_the_first_order_does_not_lead_the_angle_away(seed):
    stand = Stand(eccentricity_nm=0, has_form=False, samples_a_turn=200.3, swing=1e-4, seed=seed)
    result = stand.measure(stand.probe_nm + wave(5 * stand.turns, 600), index=stand.index(rise=0.01))
    assert result.speed_rpm == pytest.approx(7000, rel=1e-4)
    assert result.nrro_rms_nm == pytest.approx(stand.nrro.std(), rel=0.03)


@pytest.mark.parametrize("eccentricity_nm", [0, 20])
def test_a_large_whirl_on_a_centred_target_does_not_pass_as_the_shaft(eccentricity_nm):
    stand = Stand(eccentricity_nm=eccentricity_nm, has_form=False)
    result = stand.measure(stand.probe_nm + wave(0.463 * stand.turns, 150), limits={"nrro_rms_nm": 50})
    assert ("speed_doubtful" in codes(result), result.passed) == (True, False)
