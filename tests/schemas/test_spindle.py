import json

import pytest
from pydantic import ValidationError

from schemas.base import pointer
from schemas.spindle import SpindleAnalyzeRequest, SpindleSweepRequest
from tests.solvers.nrro.bearings import wave
from tests.solvers.spindle.spindles import fluid, journal, on_balls, on_springs, support, thrust

ONE = {"axial_play_um": None}
SHAFT_GROWS = {"shaft_expansion_per_k": 40e-6, "sleeve_expansion_per_k": 10e-6}
SLEEVE_SHRINKS = {"shaft_expansion_per_k": 10e-6, "sleeve_expansion_per_k": 40e-6}


def swapped_pair():
    request = on_balls()
    request["ball_pair"]["upper"]["position_mm"] = 1
    return request


@pytest.mark.parametrize(
    ("request_body", "place", "words"),
    [
        (on_springs(), "/journals", "radial motion (x and y) is free"),
        (fluid(journals=[]), "/journals", "radial motion (x and y) is free"),
        (on_springs(support(0, 0, 10), support(5, 0, 10)), "/supports", "radial motion (x and y) is free"),
        (on_springs(support(3), support(3), support(9, 0, 10)), "/supports", "tilt is free"),
        (fluid(thrusts=[thrust("down")], **ONE), "/thrusts/0/pushes", "axial motion (z) is free"),
        (
            fluid(operation={"orientation": "inverted"}, thrusts=[thrust("up")], **ONE),
            "/thrusts/0/pushes",
            "axial motion (z) is free",
        ),
        (
            fluid(thrusts=[thrust("down"), thrust("up", groove_depth_um=0)]),
            "/thrusts/1/bearing/groove_depth_um",
            "axial motion (z) is free",
        ),
        (fluid(thrusts=[thrust("up"), thrust("up")]), "/thrusts/1/pushes", "opposite ways"),
        (fluid(**ONE), "/axial_play_um", "Give the axial play"),
        (fluid(thrusts=[thrust("up")]), "/axial_play_um", "Only two"),
        (fluid(operation={"oil": None}), "/operation/viscosity_pa_s", "Fluid bearings need"),
        (fluid(operation={"viscosity_pa_s": 0.01}), "/operation/oil", "either"),
        (fluid(operation={"temperature_c": None}), "/operation/temperature_c", "temperature"),
        (fluid(operation={"speed_rpm": 0}), "/operation/speed_rpm", "at rest"),
        (
            fluid(operation={"temperature_c": 75}, journals=[journal(2), journal(9, SHAFT_GROWS)]),
            "/operation/temperature_c",
            "journals[1] is -0.3 µm, so the bearing seizes. The clearance closes at 70 °C",
        ),
        (fluid(rotor={"transverse_inertia_g_mm2": 20_000}), "/rotor/polar_inertia_g_mm2", "twice"),
        (swapped_pair(), "/ball_pair/upper/position_mm", "higher"),
        (on_balls(upper=[wave("ball", 2, ball=9)]), "/ball_pair/upper/waviness/0/ball", "8 balls"),
        (
            fluid(journals=[journal(2, SLEEVE_SHRINKS)], sweep={"temperature_c": [20, -40]}),
            "/sweep/temperature_c/1",
            "closes at -30 °C",
        ),
        (fluid(sweep={"speed_rpm": [7200, 0]}), "/sweep/speed_rpm/1", "at rest"),
        (fluid(sweep={"speed_rpm": [1] * 60, "temperature_c": [20] * 60}), "/sweep", "3600 points"),
        (fluid(sweep={"speed_rpm": [1] * 2000}, frequencies_hz=[1] * 11), "/frequencies_hz", "at most 10"),
    ],
)
def test_an_impossible_spindle_is_refused_by_its_field(request_body, place, words):
    model = SpindleSweepRequest if "sweep" in request_body else SpindleAnalyzeRequest
    with pytest.raises(ValidationError) as refusal:
        model.model_validate_json(json.dumps(request_body), strict=True)
    (error,) = refusal.value.errors()
    assert pointer(error["loc"]) == place
    assert words in error["msg"]


def test_a_temperature_beside_a_viscosity_acts_on_the_clearance():
    request = SpindleAnalyzeRequest(
        **fluid(operation={"oil": None, "viscosity_pa_s": 0.01, "temperature_c": 70})
    )
    assert request.operation.viscosity_at(70) == 0.01
    assert request.journals[0].clearance_um_at(70) == pytest.approx(3 + 2000 * 6.7e-6 * 50)


def test_a_large_sweep_goes_to_the_long_queue():
    small = SpindleSweepRequest(**fluid(sweep={"speed_rpm": [5400, 7200]}))
    large = SpindleSweepRequest(**fluid(sweep={"speed_rpm": [5400] * 25, "temperature_c": [*range(100)]}))
    assert small.estimated_seconds() < 2 < large.estimated_seconds()
