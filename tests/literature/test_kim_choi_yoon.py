"""Kim, Choi and Yoon, "Clearance and preload effects on NRRO of miniature ball bearings with waviness".

The paper's text states which line each error gives (its section 3) and the trends with preload and clearance
(section 4). It gives no amplitudes. Those here are from an independent time-domain solver, whose lines are
good to the 0.5% that is asked for. The paper's "ball passing frequency" fb is the spin of a ball.
"""

import numpy as np
import pytest

from tests.solvers.nrro.bearings import ONE_LARGE_BALL, amplitudes, simulate, sweep, wave

BALL_ORDERS = [wave("ball", order) for order in range(11)]
RACE_ORDERS = [wave(race, order) for race in ("outer", "inner") for order in range(1, 14)]


def table_of_lines(surface, order, ball_count, turning, hz):
    """The radial and the axial frequencies that the paper's rules give. The rings swap if the outer turns."""
    fr, fc, fb = hz.shaft, hz.cage, hz.ball_spin
    if surface == "ball":
        if order == 0:
            return [fc], []
        return ([], []) if order % 2 else ([order * fb - fc, order * fb + fc], [order * fb])
    radial, axial = [], []
    for passes in range(0, order + 2, ball_count):
        for side in (-1, 0, 1):
            frequency = abs(passes * (fr - fc) + side * fr) if surface == turning else passes * fc
            if passes + side == order and frequency:
                (radial if side else axial).append(frequency)
    return radial, axial


@pytest.mark.parametrize("turning", ["inner", "outer"])
@pytest.mark.parametrize("ball_count", [3, 4, 6, 7])
def test_figures_2_to_4_every_order_gives_the_lines_of_the_table_and_no_others(ball_count, turning):
    result = simulate(
        *BALL_ORDERS,
        *RACE_ORDERS,
        bearing={"ball_count": ball_count},
        operation={"rotating_ring": turning, "preload_n": 40},
        each_source_alone=True,
    )
    assert len(result.sources) == len(BALL_ORDERS + RACE_ORDERS)
    for source in result.sources:
        expected = table_of_lines(source.surface, source.order, ball_count, turning, result.frequencies_hz)
        for lines, wanted in zip((source.radial_lines, source.axial_lines), expected, strict=True):
            # First-order lines are over 25 nm here, and by-products of the contacts under 5 nm.
            found = sorted(line.frequency_hz for line in lines if line.amplitude_nm > 10)
            assert found == pytest.approx(wanted, rel=1e-12), source


def test_contact_angle_and_frequencies():
    result = simulate()
    hz = result.frequencies_hz
    assert result.loaded_contact_angle_deg == pytest.approx(12.07538, abs=1e-5)
    assert (hz.shaft, hz.cage, hz.ball_spin) == pytest.approx((60, 21.78586, 99.11047), abs=1e-5)
    assert (hz.outer_pass, hz.inner_pass) == pytest.approx((130.7152, 229.2848), abs=1e-4)


@pytest.mark.parametrize(
    ("source", "turning", "direction", "label", "amplitude_nm"),
    [
        (wave("ball", 0, 0.05), "inner", "radial", "fc", 34.30355),
        (wave("ball", 4), "inner", "radial", "4fb-fc", 34.07232),
        (wave("ball", 4), "inner", "radial", "4fb+fc", 34.07232),
        (wave("ball", 4), "inner", "axial", "4fb", 144.5098),
        (wave("outer", 5), "inner", "radial", "6fc", 102.2408),
        (wave("outer", 6), "inner", "axial", "6fc", 433.5551),
        (wave("inner", 7), "inner", "radial", "6(fr-fc)+fr", 102.2408),
        (wave("inner", 1), "inner", "radial", "fr", 102.2408),
        (wave("outer", 5), "outer", "radial", "6(fr-fc)-fr", 102.2408),
        (wave("inner", 6, 0.02), "outer", "axial", "6fc", 86.70931),
    ],
)
def test_amplitudes(source, turning, direction, label, amplitude_nm):
    result = simulate(source, operation={"rotating_ring": turning})
    assert amplitudes(getattr(result, direction))[label] == pytest.approx(amplitude_nm, rel=0.005)


def followed(hold):
    """Figures 5 to 7 from one request: radial fc, radial 4fb+fc and axial 4fb, by preload and clearance."""
    grid = {"preload_n": [10, 30, 80], "radial_clearance_um": [1, 3, 5], "hold": hold}
    plan = grid | {"follow_lines": ["fc", "4fb+fc", "4fb"]}
    points = sweep(wave("ball", 4), ball_size_errors_um=ONE_LARGE_BALL, sweep=plan).points
    rows = [
        (size.radial_amplitude_nm, sideband.radial_amplitude_nm, spin.axial_amplitude_nm)
        for size, sideband, spin in (point.lines for point in points)
    ]
    return np.array(rows).T.reshape(3, 3, 3), points


@pytest.mark.parametrize("hold", ["contact_angle", "groove_radii"])
def test_figures_5a_to_7a_preload_raises_radial_and_lowers_axial_run_out(hold):
    size, sideband, spin = np.diff(followed(hold)[0], axis=1)
    assert np.all(sideband > 0)
    assert np.all(spin < 0)
    # The size line first falls a little where the angle is small: less of it is nonlinear under more load.
    assert np.all(size.sum(axis=0) > 0)


@pytest.mark.parametrize(("hold", "sign"), [("contact_angle", 1), ("groove_radii", -1)])
def test_figures_5b_to_7b_hold_only_if_the_free_angle_is_kept(hold, sign):
    size, sideband, spin = sign * np.diff(followed(hold)[0], axis=2)
    assert np.all(size < 0)
    assert np.all(sideband < 0)
    assert np.all(spin > 0)


@pytest.mark.parametrize(
    ("hold", "light_nm", "heavy_nm"), [("contact_angle", 77.66, 71.76), ("groove_radii", 126.9, 73.26)]
)
def test_more_clearance_and_preload_give_less_axial_run_out_unlike_section_3(hold, light_nm, heavy_nm):
    light, *_, heavy = followed(hold)[1]
    assert (light.axial_nrro_rms_nm, heavy.axial_nrro_rms_nm) == pytest.approx(
        (light_nm, heavy_nm), rel=0.005
    )
