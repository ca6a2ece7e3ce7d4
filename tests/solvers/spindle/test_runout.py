"""Run-out at the disk's edge, on a pair of ball bearings."""

import math

import numpy as np
import pytest

from schemas.spindle import SpindleAnalyzeRequest
from solvers import SolverError
from solvers.common.reporter import no_tick
from solvers.spindle.dynamics.runout import RunoutResponse
from solvers.spindle.dynamics.spindle import Spindle
from tests.solvers.nrro.bearings import amplitudes, codes, simulate, wave
from tests.solvers.spindle.five_coordinates import FiveCoordinates
from tests.solvers.spindle.spindles import BALL_BEARING, analyze, on_balls

MASSLESS = {"mass_g": 1e-6, "polar_inertia_g_mm2": 1e-6, "transverse_inertia_g_mm2": 1e-6}
LOWER = [
    wave("inner", 7, 0.01, 20),
    wave("inner", 9, 0.006, 100),
    wave("ball", 2, 0.005, 50, ball=3),
    wave("outer", 16, 0.002),
]
UPPER = [
    wave("outer", 9, 0.01, -40),
    wave("outer", 7, 0.004),
    wave("inner", 8, 0.002),
    wave("inner", 7, 0.003, 200),
]


def one_bearing(*waviness, ring="outer", **fields):
    operation = {"speed_rpm": 5400, "preload_n": 12, "rotating_ring": ring}
    return simulate(*waviness, bearing=BALL_BEARING, operation=operation, **fields)


@pytest.mark.parametrize(("ring", "arrangement"), [("outer", "back_to_back"), ("inner", "face_to_face")])
def test_each_line_is_the_response_to_the_balls_forces_in_time(ring, arrangement):
    request = on_balls(LOWER, UPPER, speed_rpm=11_000, rotating_ring=ring, arrangement=arrangement)
    result = analyze(request)
    exact = FiveCoordinates(request, result)
    frequencies_hz = [line.frequency_hz for line in result.runout.axial.lines]
    lower, upper = (
        np.array(
            [
                exact.at_probe(math.tau * frequency_hz, force)
                for frequency_hz, force in zip(
                    frequencies_hz, exact.waviness_forces(which, frequencies_hz), strict=True
                )
            ]
        )
        for which in ("lower", "upper")
    )
    radial, axial = np.hypot(lower, upper).T
    assert [line.amplitude_nm for line in result.runout.axial.lines] == pytest.approx(axial, rel=1e-6)
    for line in result.runout.radial.lines:
        assert line.amplitude_nm == pytest.approx(radial[frequencies_hz.index(line.frequency_hz)], rel=1e-6)
    assert result.runout.radial.nrro_rms_nm == pytest.approx(np.linalg.norm(radial) / math.sqrt(2), rel=1e-6)


@pytest.mark.parametrize("ring", ["inner", "outer"])
def test_with_no_mass_and_its_cages_locked_a_like_pair_moves_radially_as_one_bearing(ring):
    """Locked cages add the two bearings' lines with their phases. Small waviness keeps both linear."""
    waviness = [each | {"amplitude_um": each["amplitude_um"] / 10} for each in LOWER + UPPER]
    request = SpindleAnalyzeRequest(
        **on_balls(waviness, waviness, MASSLESS, rotating_ring=ring, loss_factor=0)
    )
    speeds = np.array([5400 * math.pi / 30])
    spindle = Spindle(request, speeds, [None], no_tick)
    lines = RunoutResponse(spindle.waviness, spindle.run(speeds, None).equations).radial
    locked = {}
    for harmonic, amplitude in zip(lines.forces.harmonics, lines.amplitudes, strict=True):
        label = harmonic.label(spindle.ball_pair.rates)
        locked[label] = locked.get(label, 0) + amplitude * 1e9
    found = {label: abs(amplitude) for label, amplitude in locked.items() if abs(amplitude) > 1e-6}
    expected = amplitudes(one_bearing(*waviness, ring=ring).radial)
    assert len(found) == 5
    assert found == pytest.approx({label: size for label, size in expected.items() if size > 0.01}, rel=2e-3)


def test_drifting_cages_add_in_power_and_reach_the_sum_of_their_amplitudes():
    waviness = [wave("inner", 7, 0.01)]
    request = on_balls(waviness, waviness, MASSLESS, loss_factor=0) | {
        "probe": {"radius_mm": 0, "height_mm": 6.5}
    }
    radial = analyze(request).runout.radial
    alone = amplitudes(one_bearing(*waviness).radial)["8fc"]
    assert amplitudes(radial) == pytest.approx({"8fc": alone / math.sqrt(2)}, rel=1e-3)
    assert radial.nrro_peak_to_peak_nm == pytest.approx(2 * alone, rel=5e-3)


@pytest.mark.parametrize(("phase_deg", "rro_nm"), [(0, 2000), (180, 0)])
def test_eccentric_rings_add_with_their_phases_and_load_no_ball(phase_deg, rro_nm):
    request = on_balls(
        [wave("outer", 1, 1), wave("inner", 1, 1)], [wave("outer", 1, 1, phase_deg)], MASSLESS, loss_factor=0
    )
    result = analyze(request | {"probe": {"radius_mm": 0, "height_mm": 6.5}})
    gain = amplitudes(one_bearing(wave("outer", 1, 0.01)).radial)["fr"] / 10
    assert result.runout.radial.rro_peak_to_peak_nm == pytest.approx(gain * rro_nm, rel=1e-3, abs=1e-6)
    assert (result.runout.radial.nrro_rms_nm, result.warnings) == (0, [])


def test_a_line_on_a_mode_is_amplified_by_one_over_the_loss_factor():
    waviness = [wave("inner", 8, 0.0002)]
    slow = analyze(on_balls(waviness, speed_rpm=1))
    axial_hz = next(mode.frequency_hz for mode in slow.modes if mode.whirl == "axial")
    (line,) = slow.runout.axial.lines
    resonant = analyze(on_balls(waviness, speed_rpm=axial_hz / line.frequency_hz))
    assert resonant.runout.axial.nrro_rms_nm == pytest.approx(100 * slow.runout.axial.nrro_rms_nm, rel=1e-3)
    assert (codes(slow), codes(resonant)) == ([], ["line_near_mode"])


def test_the_contacts_are_judged_as_for_one_bearing():
    """Order 2 puts no net force on the rotor, so the balls take all of it."""
    mild, rough = ([wave("inner", 2, amplitude_um)] for amplitude_um in (0.1, 1.5))
    result = analyze(on_balls(upper=mild))
    assert result.ball_pair.peak_contact_pressure_mpa == pytest.approx(
        one_bearing(*mild).peak_contact_pressure_mpa, rel=1e-3
    )
    assert result.warnings == []
    named = [(notice.code, notice.detail.split(":")[0]) for notice in analyze(on_balls(upper=rough)).warnings]
    assert named == [("contact_lost", "ball_pair.upper"), ("large_motion", "ball_pair.upper")]
    assert codes(analyze(on_balls(preload_n=900))) == ["contact_overload"] * 2
    with pytest.raises(SolverError, match=r"^ball_pair\.lower: "):
        analyze(on_balls([wave("inner", 2, 90)]))


def test_measured_waviness_and_ball_sizes_act_as_stated_ones():
    angles = np.linspace(0, 360, 90)
    columns = {"a_deg": angles.tolist(), "d_um": (5 + 0.01 * np.cos(7 * np.radians(angles))).tolist()}
    trace = {
        "surface": "inner",
        "data": {"columns": columns},
        "angle_column": "a_deg",
        "deviation_column": "d_um",
    }
    request = on_balls()
    request["ball_pair"]["lower"] |= {"measured_waviness": [trace], "ball_size_errors_um": [0.02] + [0] * 7}
    measured = analyze(request)
    stated = analyze(on_balls([wave("inner", 7, 0.01), wave("ball", 0, 0.01)]))
    assert amplitudes(measured.runout.axial) == pytest.approx(amplitudes(stated.runout.axial))
    assert {*amplitudes(measured.runout.axial)} == {"fc", "8fc"}
    assert measured.ball_pair.lower_measured_waviness[0].orders[0].order == 7
    assert analyze(on_balls()).runout is None
