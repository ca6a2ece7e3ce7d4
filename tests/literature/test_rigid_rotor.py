"""A rigid rotor on two springs, against figures that agree with ROSS, the open rotordynamics library.

The rotor is a steel cylinder, 0.5 m long and 0.2 m in diameter, on springs of 1.0 and 1.3 MN/m at its ends.
The reference frequencies at 4,000 rpm are from an independent solution of the rigid rotor. ROSS itself is not
run here. Forward is in the sense of turning.
"""

import pytest

from tests.solvers.spindle.spindles import analyze, on_springs, support

ROTOR = {
    "mass_g": 122_700,
    "polar_inertia_g_mm2": 0.6134e9,
    "transverse_inertia_g_mm2": 2.8625e9,
    "centre_of_mass_mm": 250,
}


def test_the_four_modes_and_their_whirl():
    modes = analyze(on_springs(support(0, 1.0e6), support(500, 1.3e6), rotor=ROTOR, speed_rpm=4000)).modes
    # The reference has seven digits, and both solutions are exact.
    assert [mode.frequency_hz for mode in modes] == pytest.approx(
        [21.32531, 21.57767, 29.58222, 43.61574], rel=1e-6
    )
    assert [mode.whirl for mode in modes] == ["backward", "forward", "backward", "forward"]
