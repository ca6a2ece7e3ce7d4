import itertools
import math

import numpy as np
import pytest

from schemas.spindle import SpindleSweepRequest
from solvers import SolverError
from solvers.common.reporter import no_tick
from solvers.spindle.bearings.coefficients import complex_form
from solvers.spindle.bearings.oil import OilState
from solvers.spindle.dynamics.spindle import Spindle
from tests.solvers.nrro.bearings import codes, wave
from tests.solvers.spindle.spindles import analyze, fluid, on_balls, on_springs, support, sweep

RPM = math.pi / 30


def test_each_point_is_what_analyze_gives_there_and_the_worst_are_named():
    speeds, temperatures = [7200, 2000], [70, 0, 30]
    result = sweep(fluid(), speed_rpm=speeds, temperature_c=temperatures)
    assert [(point.speed_rpm, point.temperature_c) for point in result.points] == [
        *itertools.product(speeds, temperatures)
    ]
    for point in result.points[1:4]:
        alone = analyze(fluid(operation={"speed_rpm": point.speed_rpm, "temperature_c": point.temperature_c}))
        for name in ("power_mw", "least_damping_ratio", "unbalance_orbit_nm", "viscosity_pa_s"):
            assert getattr(point, name) == pytest.approx(getattr(alone, name), rel=2e-3)
        for found, expected in zip(point.thrusts, alone.thrusts, strict=True):
            assert found.film_um == pytest.approx(expected.film_um, rel=2e-3)
        assert point.journals == alone.journals
        assert point.warning_codes == [*dict.fromkeys(codes(alone))]
    worst = result.worst
    assert (worst.stiffness.index, worst.film.index, worst.power.index, worst.clearance.temperature_c) == (
        3,
        3,
        1,
        0,
    )
    assert result.points[worst.damping.index].least_damping_ratio == min(
        result.tables["sweep"]["least_damping_ratio"]
    )
    cavitating = [notice.detail for notice in result.warnings if notice.code == "cavitation"]
    assert [detail.split(": ")[:2] for detail in cavitating] == [
        ["At 1 of 6 points, first at 7200 rpm and 0 °C", f"journals[{index}]"] for index in (0, 1)
    ]


def test_the_interpolated_tilt_terms_are_within_a_hundredth_of_a_percent():
    request = SpindleSweepRequest(**fluid(journals=[], supports=[support(5)]), sweep={})
    speeds = np.geomspace(60, 1500, 7)
    thrusts = Spindle(request, speeds, [25], no_tick).thrusts
    for running, model in zip(
        thrusts.run(speeds, OilState(request.operation.viscosity, 0)), thrusts._models, strict=True
    ):
        for index, speed in enumerate(speeds):
            exact = model.at(running.figures(index).film_um * 1e-6, speed, request.operation.viscosity)
            assert running.coefficients.spring[index, 1, 1] == pytest.approx(
                complex_form(exact.tilt_spring).item(), rel=1e-4
            )
            assert running.coefficients.damping[index, 1, 1] == pytest.approx(
                exact.tilt_damping[0, 0], rel=1e-4
            )


def synchronous_speeds_rpm(supports, transverse_less_polar):
    """Undamped, the critical speeds solve det(K − Ω² diag(m, It − Ip)) = 0."""
    spring = sum(
        each["spring_n_per_m"] * np.outer(*[[1, (each["position_mm"] - 7.5) / 1e3]] * 2) for each in supports
    )
    squares = np.linalg.eigvals(spring / np.array([[0.075], [transverse_less_polar * 1e-9]])).real
    return sorted(np.sqrt(squares[squares > 0]) / RPM)


@pytest.mark.parametrize(
    "polar", [12_000, 60_000], ids=["a long rotor", "a disk, whose tilt outruns the shaft"]
)
@pytest.mark.parametrize("upper_mm", [25, 25.2, 40], ids=["crossing", "narrow veering", "wide veering"])
def test_critical_speeds_are_exact_from_two_swept_speeds(polar, upper_mm):
    supports = [support(-10, 1e4), support(upper_mm, 1e4)]
    result = sweep(on_springs(*supports, rotor={"polar_inertia_g_mm2": polar}), speed_rpm=[30_000, 0])
    expected = synchronous_speeds_rpm(supports, 31_500 - polar)
    assert [critical.speed_rpm for critical in result.critical_speeds] == pytest.approx(expected, rel=1e-7)
    assert len({critical.mode for critical in result.critical_speeds}) == len(expected)


def test_modes_keep_their_numbers_and_shapes_through_a_crossing():
    request = on_springs(support(-5, 1e4), support(20, 1e4))
    result = sweep(request, speed_rpm=[0, 9000], temperature_c=[20, 50])
    first, last = ({mode.number: mode for mode in result.points[index].modes} for index in (0, -1))
    assert [(first[n].whirl, round(first[n].tilt_share)) for n in (1, 2, 3, 4)] == [
        ("backward", 1), ("forward", 1), ("backward", 0), ("forward", 0)
    ]  # fmt: skip
    for number, mode in first.items():
        assert (last[number].whirl, last[number].tilt_share) == (mode.whirl, pytest.approx(mode.tilt_share))
    assert first[2].frequency_hz < first[4].frequency_hz == pytest.approx(last[4].frequency_hz)
    assert last[2].frequency_hz > last[4].frequency_hz
    assert [(critical.mode, critical.temperature_c) for critical in result.critical_speeds] == [
        (4, 20),
        (4, 50),
    ]
    assert codes(result) == ["temperature_ignored"]


@pytest.mark.parametrize(("damping_ratio", "count"), [(0.69, 1), (0.71, 0), (1.5, 0)])
def test_a_well_damped_mode_gives_no_critical_speed(damping_ratio, count):
    natural = math.sqrt(2e4 / 0.075)
    damping = damping_ratio * 0.075 * natural
    result = sweep(
        on_springs(support(2.5, 1e4, damping), support(12.5, 1e4, damping)), speed_rpm=[100, 20_000]
    )
    expected = [natural * math.sqrt(max(1 - damping_ratio**2, 0)) / RPM] * count
    assert [critical.speed_rpm for critical in result.critical_speeds] == pytest.approx(expected)


def test_a_fluid_spindles_critical_speed_is_found_again_from_a_sweep_through_it():
    """On soft springs, a thrust film's tilt terms change with the speed."""
    request = fluid(journals=[], supports=[support(0, 1e4, 2), support(12, 1e4, 2)])
    (critical,) = sweep(request, speed_rpm=[2000, 9000]).critical_speeds
    there = analyze(request | {"operation": request["operation"] | {"speed_rpm": critical.speed_rpm}})
    mode = min((mode for mode in there.modes if mode.whirl == "forward"), key=lambda mode: mode.tilt_share)
    assert (mode.frequency_hz, mode.damping_ratio) == pytest.approx(
        (critical.speed_rpm / 60, critical.damping_ratio), rel=1e-3
    )
    (again,) = sweep(request, speed_rpm=[2000, critical.speed_rpm, 9000]).critical_speeds
    assert again.speed_rpm == pytest.approx(critical.speed_rpm)


def test_a_point_that_does_not_float_costs_no_other_point():
    result = sweep(fluid(), speed_rpm=[300, 7200], temperature_c=[0, 90])
    assert [point.floats for point in result.points] == [True, False, True, True]
    assert (result.stable, result.worst.film.index, result.points[1].power_mw) == (False, 1, None)
    assert result.points[1].warning_codes == ["cannot_carry_load"]
    with pytest.raises(SolverError, match="first at 10 rpm and 25 °C: The thrust film cannot carry"):
        sweep(fluid(), speed_rpm=[10, 20])


def test_a_ball_pair_gives_its_lines_and_its_worst_run_out():
    """Order 9 of the standing ring whirls backward, and nears the backward mode at 11,400 rpm."""
    request = on_balls([wave("inner", 9, 0.01)], [wave("outer", 8, 0.002)])
    result = sweep(request, speed_rpm=[5400, 11_400, 14_000])
    alone = analyze(request)
    hertz = alone.ball_pair.frequencies_hz
    lines = {line.label: 90 * line.cycles_per_revolution for line in result.bearing_lines}
    assert lines == pytest.approx({"8(fr-fc)": hertz.outer_pass, "8fc": hertz.inner_pass})
    assert result.points[0].axial_nrro_rms_nm == pytest.approx(alone.runout.axial.nrro_rms_nm)
    assert (result.worst.runout.index, result.worst.film, result.worst.power) == (1, None, None)
