import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.nrro import NrroSweepRequest
from solvers import SolverError, nrro
from solvers.common import reporter
from solvers.nrro.analyses.sweep import pareto_set
from tests.solvers.nrro.bearings import (
    ONE_LARGE_BALL,
    amplitudes,
    body,
    codes,
    simulate,
    sweep,
    wave,
    wavy_races,
)

GRID = {"preload_n": [10, 80], "radial_clearance_um": [1, 5]}


def papers_sweep(**plan):
    return sweep(wave("ball", 4), ball_size_errors_um=ONE_LARGE_BALL, sweep=GRID | plan)


@pytest.mark.parametrize("turning", ["inner", "outer"])
def test_each_point_is_what_simulate_gives_there(turning):
    waviness, speeds = wavy_races(0.03), [3600, 7200]
    result = sweep(*waviness, operation={"rotating_ring": turning}, sweep=GRID | {"speed_rpm": speeds})
    for point, (load, clearance, speed) in zip(
        result.points, itertools.product(*GRID.values(), speeds), strict=True
    ):
        alone = simulate(
            *waviness,
            bearing={"contact_angle_deg": None, "radial_clearance_um": clearance},
            operation={"preload_n": load, "speed_rpm": speed, "rotating_ring": turning},
        )
        assert (point.preload_n, point.radial_clearance_um, point.speed_rpm) == (load, clearance, speed)
        assert point.radial_nrro_rms_nm == pytest.approx(alone.radial.nrro_rms_nm, rel=1e-4)
        assert point.axial_nrro_peak_to_peak_nm == pytest.approx(alone.axial.nrro_peak_to_peak_nm, rel=1e-4)
        assert point.peak_contact_pressure_mpa == pytest.approx(alone.peak_contact_pressure_mpa, rel=1e-3)
        passing = next(line for line in point.lines if line.label == "6fc")
        assert passing.frequency_hz == pytest.approx(6 * alone.frequencies_hz.cage)
        assert passing.axial_amplitude_nm == pytest.approx(amplitudes(alone.axial)["6fc"], rel=1e-3)


def test_holding_the_contact_angle_keeps_the_free_angle():
    points = papers_sweep(hold="contact_angle").points
    assert [point.free_contact_angle_deg for point in points] == pytest.approx([10] * 4)
    loaded = [point.loaded_contact_angle_deg for point in points]
    assert loaded == pytest.approx([15.42088, 12.16906, 22.68409, 16.06622], abs=1e-4)


def test_a_followed_line_may_be_weak_or_absent():
    lines = papers_sweep(follow_lines=["fc - 8 FB", "3fb", "50fr"]).points[0].lines
    alone = simulate(
        wave("ball", 4),
        ball_size_errors_um=ONE_LARGE_BALL,
        bearing={"contact_angle_deg": None, "radial_clearance_um": 1},
    )
    assert [line.label for line in lines] == ["8fb-fc", "3fb", "50fr"]
    expected = [amplitudes(alone.radial)["8fb-fc"], 0, 0]
    assert [line.radial_amplitude_nm for line in lines] == pytest.approx(expected, rel=1e-3, abs=1e-5)


def test_the_best_point_follows_the_weight_and_the_pressure_limit():
    free = papers_sweep()
    assert (free.best.index, free.pareto) == (3, [0, 2, 3])
    assert papers_sweep(axial_weight=0).best.index == 0
    held = papers_sweep(max_contact_pressure_mpa=1200)
    assert [point.within_pressure_limit for point in held.points] == [True, True, False, False]
    assert held.tables["sweep"]["best"] == [0, 1, 0, 0]
    none = papers_sweep(max_contact_pressure_mpa=100)
    assert (none.best, codes(none)) == (None, ["no_point_within_limit"])


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=20))
def test_the_pareto_set_is_every_point_that_none_beats(pairs):
    def beaten(pair):
        return any(other != pair and other[0] <= pair[0] and other[1] <= pair[1] for other in pairs)

    assert sorted(pareto_set(pairs)) == [index for index, pair in enumerate(pairs) if not beaten(pair)]


def test_warnings_and_failures_say_at_which_point():
    result = sweep(wave("outer", 2, 0.5), sweep={"preload_n": [50, 1, 0.5]})
    assert [point.contact_lost for point in result.points] == [False, True, True]
    assert result.warnings[0].detail.startswith("At 2 of 3 points, first at 1 N")
    with pytest.raises(SolverError) as failure:
        sweep(wave("outer", 5, 1), sweep={"radial_clearance_um": [5, 0.1], "hold": "contact_angle"})
    assert failure.value.detail.startswith("At 10 N and 0.1 µm")


def test_threads_and_resumption_change_nothing(monkeypatch):
    monkeypatch.setattr(reporter, "CHECKPOINT_INTERVAL_S", 0)
    request = NrroSweepRequest(**body(waviness=wavy_races(0.03), sweep=GRID | {"speed_rpm": [1000, 2000]}))
    saved, resumed_at = {}, []

    def stop_halfway(fraction, message):
        if fraction >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nrro.sweep(request, stop_halfway, checkpoints=saved)
    resumed = nrro.sweep(request, lambda fraction, _: resumed_at.append(fraction), checkpoints=saved)
    assert resumed == nrro.sweep(request) == nrro.sweep(request, threads=2)
    assert min(filter(None, resumed_at)) == 0.75
