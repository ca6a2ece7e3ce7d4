"""Modes and responses, against closed forms and against the same rotor in real coordinates."""

import math

import numpy as np
import pytest

from tests.solvers.nrro.bearings import codes
from tests.solvers.spindle.five_coordinates import FiveCoordinates
from tests.solvers.spindle.spindles import (
    PROBE,
    analyze,
    fluid,
    journal,
    on_balls,
    on_springs,
    support,
    thrust,
)

ONE_THRUST = {"axial_play_um": None}
LAYOUTS = {
    "an opposed pair": fluid(),
    "hot, with rotating grooves and thrusts that differ": fluid(
        operation={"temperature_c": 80, "speed_rpm": 15_000, "orientation": "inverted"},
        journals=[journal(1, grooved_member="rotating", apex_ratio=0.3), journal(6, diameter_mm=3)],
        thrusts=[thrust("down", "rotating", groove_depth_um=8), thrust("up", outer_radius_mm=4)],
    ),
    "one journal, with the tilt held by the thrust": fluid(
        journals=[journal(7, apex_ratio=0.7)], thrusts=[thrust("up", "rotating")], **ONE_THRUST
    ),
    "journals and no axial bearing": fluid(operation={"axial_preload_n": 0}, thrusts=[], **ONE_THRUST),
    "one support and a thrust": fluid(
        journals=[], supports=[support(3, 2e5, 40)], thrusts=[thrust("up")], **ONE_THRUST
    ),
    "balls back to back": on_balls(rotor={"unbalance_mg_mm": 100}),
    "balls face to face": on_balls(arrangement="face_to_face", rotating_ring="inner", loss_factor=0.2),
    "balls, a journal and a damper": fluid(
        ball_pair=on_balls()["ball_pair"],
        journals=[journal(14)],
        thrusts=[],
        supports=[support(-3, 0, 300)],
        **ONE_THRUST,
    ),
    "overdamped supports": on_springs(support(0, 1e5, 5e3), support(9, 3e5, 10), probe=PROBE),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_rotor_moves_as_in_five_real_coordinates(layout):
    request = LAYOUTS[layout] | {"frequencies_hz": [0, 55, 1100]}
    result = analyze(request)
    exact = FiveCoordinates(request, result)
    least_damping_ratio, modes = exact.modes()
    assert result.least_damping_ratio == pytest.approx(least_damping_ratio, abs=1e-4)
    assert [mode.frequency_hz for mode in result.modes] == pytest.approx(
        [mode[0] for mode in modes], rel=1e-4
    )
    assert [mode.damping_ratio for mode in result.modes] == pytest.approx(
        [mode[1] for mode in modes], abs=1e-4
    )
    assert [mode.whirl for mode in result.modes] == [mode[2] for mode in modes]
    for row in result.vibration[1:]:
        assert (row.radial_nm_per_g, row.rocking_nm_per_g) == pytest.approx(
            exact.vibration(row.frequency_hz, 0), rel=1e-4
        )
        assert (row.axial_nm_per_g or 0) == pytest.approx(exact.vibration(row.frequency_hz, 2)[1], rel=1e-4)
        assert (row.axial_nm_per_g is None) == (2 not in exact.kept)
    assert (result.unbalance_orbit_nm, result.unbalance_axial_nm) == pytest.approx(
        exact.unbalance(), rel=1e-4
    )


@pytest.mark.parametrize("speed_rpm", [0, 9000])
def test_a_symmetric_rotor_has_the_textbook_modes(speed_rpm):
    """Translation is at √(2k/m). Tilt solves It ω² ∓ Ip Ω ω = 2 k a², and is higher in forward whirl."""
    result = analyze(on_springs(support(2.5), support(12.5), speed_rpm=speed_rpm))
    split = 60e-6 * speed_rpm * math.pi / 30 / (2 * 31.5e-6)
    middle = math.hypot(split, math.sqrt(2e6 * 0.005**2 / 31.5e-6))
    translation = math.sqrt(2e6 / 0.075)
    for whirl, tilt in (("forward", middle + split), ("backward", middle - split)):
        found = {
            round(mode.tilt_share): mode.frequency_hz * math.tau
            for mode in result.modes
            if mode.whirl == whirl
        }
        assert found == pytest.approx({0: translation, 1: tilt})
    assert (result.stable, result.least_damping_ratio, result.warnings) == (True, 0, [])
    assert result.stiffness.model_dump() == pytest.approx(
        {"radial_n_per_m": 2e6, "tilt_n_m_per_rad": 50, "axial_n_per_m": None}
    )


def test_unbalance_and_gravity_move_a_jeffcott_rotor_as_the_textbook_says():
    request = on_springs(support(2.5, 1e4, 5), support(12.5, 1e4, 5), rotor={"unbalance_mg_mm": 150})
    result = analyze(request)
    speed = 4000 * math.pi / 30
    assert result.unbalance_orbit_nm == pytest.approx(
        150 * speed**2 / abs(2e4 - 0.075 * speed**2 + 10j * speed)
    )
    assert [row.frequency_hz for row in result.vibration] == pytest.approx([0, 4000 / 120, 4000 / 60])
    assert result.vibration[0].radial_nm_per_g == pytest.approx(0.075 * 9.80665 / 2e4 * 1e9)


def test_the_datum_does_not_matter_and_passive_supports_are_always_stable():
    random = np.random.default_rng(1)
    for _ in range(25):
        rows = [
            (random.uniform(-20, 20), 10 ** random.uniform(2, 11), random.choice([0, 30])) for _ in range(3)
        ]
        low, high = (
            analyze(
                on_springs(
                    *(support(z + datum, k, c) for z, k, c in rows), rotor={"centre_of_mass_mm": datum}
                )
            )
            for datum in (0, 64)
        )
        assert low.stable
        assert high.stiffness.tilt_n_m_per_rad == pytest.approx(low.stiffness.tilt_n_m_per_rad, rel=1e-5)
        assert [m.frequency_hz for m in high.modes] == pytest.approx(
            [m.frequency_hz for m in low.modes], rel=1e-4
        )


def test_plain_journals_whirl_at_half_speed_and_are_unstable():
    result = analyze(fluid(journals=[journal(2, groove_depth_um=0), journal(11, groove_depth_um=0)]))
    growing = min(result.modes, key=lambda mode: mode.damping_ratio)
    assert (result.stable, growing.whirl, codes(result)[0]) == (False, "forward", "unstable")
    assert growing.frequency_hz == pytest.approx(60, rel=1e-3)


def test_a_response_exactly_on_an_undamped_mode_is_large_and_finite():
    spring = 0.075 * (2 * np.pi * 64) ** 2 / 2
    result = analyze(on_springs(support(2.5, spring), support(12.5, spring), frequencies_hz=[64]))
    assert 1e12 < result.vibration[0].radial_nm_per_g < math.inf
