import math

import pytest
from pydantic import ValidationError

from schemas.oil import FluidOperation, Oil

ESTER = {"viscosity_40c_cst": 11.6, "viscosity_100c_cst": 3.1, "density_kg_m3": 900}


def test_the_law_passes_through_the_data_sheet():
    assert Oil(**ESTER).viscosity_at(40) == pytest.approx(11.6e-6 * 900, rel=1e-12)
    assert Oil(**ESTER).viscosity_at(100) == pytest.approx(3.1e-6 * 900, rel=1e-12)


@pytest.mark.parametrize("temperature", [-20, 0, 70, 150])
def test_the_law_is_a_straight_line_on_walthers_chart(temperature):
    def ordinate(cst):
        return math.log10(math.log10(cst + 0.7))

    slope = (ordinate(11.6) - ordinate(3.1)) / math.log10(373.15 / 313.15)
    found = ordinate(Oil(**ESTER).viscosity_at(temperature) / 900e-6)
    assert found == pytest.approx(ordinate(11.6) - slope * math.log10((temperature + 273.15) / 313.15))


def test_an_operation_gives_its_viscosity_either_way():
    assert FluidOperation(speed_rpm=1, viscosity_pa_s=0.02).viscosity == 0.02
    assert FluidOperation(speed_rpm=1, oil=ESTER, temperature_c=0).viscosity == pytest.approx(0.05395, 1e-3)


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({}, "viscosity_pa_s"),
        ({"viscosity_pa_s": 0.01, "oil": ESTER, "temperature_c": 20}, "oil"),
        ({"oil": ESTER}, "temperature_c"),
        ({"viscosity_pa_s": 0.01, "temperature_c": 20}, "temperature_c"),
        ({"oil": ESTER | {"viscosity_100c_cst": 12}, "temperature_c": 20}, "viscosity_100c_cst"),
        ({"oil": ESTER | {"density_kg_m3": 0.9}, "temperature_c": 20}, "density_kg_m3"),
        ({"oil": ESTER | {"viscosity_40c_cst": 1e5}, "temperature_c": -60}, "temperature_c"),
    ],
)
def test_a_refusal_names_the_field(given, field):
    with pytest.raises(ValidationError) as refusal:
        FluidOperation(speed_rpm=7200, **given)
    assert refusal.value.errors()[0]["loc"][-1] == field
