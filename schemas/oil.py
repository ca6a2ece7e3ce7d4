"""The oil of a fluid bearing: its viscosity as a number, or its data sheet and a temperature.

Walther's law is here, and not among the solvers, because the checks at submit need the viscosity.
"""

import math
from typing import Annotated, ClassVar, Self

from pydantic import model_validator

from schemas.base import Input, Location, about, refuse

LEAST_VISCOSITY_PA_S = 1e-6
MOST_VISCOSITY_PA_S = 100.0
LEAST_TEMPERATURE_C = -60.0
MOST_TEMPERATURE_C = 250.0

_WALTHER_OFFSET_CST = 0.7  # from ASTM D341
_ZERO_CELSIUS_K = 273.15
_M2_PER_S_IN_A_CST = 1e-6
_LARGEST_EXPONENT = 100.0  # keeps an absurd data sheet from overflowing, so that it can be refused


def _walther_ordinate(viscosity_cst: float) -> float:
    return math.log(math.log(viscosity_cst + _WALTHER_OFFSET_CST))


def _walther_abscissa(temperature_c: float) -> float:
    return math.log(temperature_c + _ZERO_CELSIUS_K)


class Oil(Input):
    """An oil, as its data sheet gives it."""

    viscosity_40c_cst: Annotated[float, about("Kinematic viscosity at 40 °C.", 11.6, ge=0.5, le=1e5)]
    viscosity_100c_cst: Annotated[float, about("Kinematic viscosity at 100 °C.", 3.1, ge=0.5, le=1e5)]
    density_kg_m3: Annotated[
        float, about("Density. It is taken to be the same at every temperature.", 900, ge=400, le=25_000)
    ]

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.viscosity_100c_cst >= self.viscosity_40c_cst:
            refuse("viscosity_100c_cst", "The viscosity at 100 °C must be lower than the viscosity at 40 °C.")
        return self

    def viscosity_at(self, temperature_c: float) -> float:
        """The dynamic viscosity in Pa·s, at a temperature in °C.

        Walther's law, log log(ν + 0.7) = A − B log T with ν in cSt and T in K, is the straight line
        through the data sheet's two points.
        """
        at_40 = _walther_ordinate(self.viscosity_40c_cst)
        at_100 = _walther_ordinate(self.viscosity_100c_cst)
        slope = (at_100 - at_40) / (_walther_abscissa(100) - _walther_abscissa(40))
        ordinate = at_40 + slope * (_walther_abscissa(temperature_c) - _walther_abscissa(40))
        viscosity_cst = math.exp(min(math.exp(ordinate), _LARGEST_EXPONENT)) - _WALTHER_OFFSET_CST
        return viscosity_cst * _M2_PER_S_IN_A_CST * self.density_kg_m3

    def check_temperature(self, at: str | Location, temperature_c: float) -> None:
        """Refuse a temperature at which this oil is too thick to be a lubricant. `at` is its field."""
        viscosity = self.viscosity_at(temperature_c)
        if viscosity > MOST_VISCOSITY_PA_S:
            refuse(
                at,
                f"At {temperature_c:g} °C this oil has a viscosity of {viscosity:.3g} Pa·s, and the limit is "
                f"{MOST_VISCOSITY_PA_S:g} Pa·s. Check the temperature and the data sheet.",
            )


class FluidOperation(Input):
    """Speed and oil. Give `viscosity_pa_s`, or `oil` with `temperature_c`."""

    speed_rpm: Annotated[float, about("Speed of the rotor.", 7200, ge=0.1, le=1e6)]
    viscosity_pa_s: Annotated[
        float | None,
        about(
            "Dynamic viscosity of the oil. Give this, or `oil` with `temperature_c`.",
            0.016,
            ge=LEAST_VISCOSITY_PA_S,
            le=MOST_VISCOSITY_PA_S,
        ),
    ] = None
    oil: Annotated[
        Oil | None,
        about(
            "The oil's data sheet. The viscosity at `temperature_c` follows from Walther's law.",
            {"viscosity_40c_cst": 11.6, "viscosity_100c_cst": 3.1, "density_kg_m3": 900},
        ),
    ] = None
    temperature_c: Annotated[
        float | None, about("Temperature of the oil.", 25, ge=LEAST_TEMPERATURE_C, le=MOST_TEMPERATURE_C)
    ] = None

    temperature_needs_oil: ClassVar[bool] = True
    """False where the temperature has another use, such as thermal expansion."""

    @model_validator(mode="after")
    def _check_oil(self) -> Self:
        if (self.viscosity_pa_s is None) == (self.oil is None):
            blamed = "viscosity_pa_s" if self.oil is None else "oil"
            refuse(blamed, "Give either viscosity_pa_s, or oil with temperature_c.")
        if self.oil is not None:
            if self.temperature_c is None:
                refuse("temperature_c", "Give the temperature at which the oil runs.")
            self.oil.check_temperature("temperature_c", self.temperature_c)
        elif self.temperature_c is not None and self.temperature_needs_oil:
            refuse("temperature_c", "A temperature has no effect on viscosity_pa_s. Give oil, or remove it.")
        return self

    @property
    def viscosity(self) -> float:
        """The dynamic viscosity in Pa·s, however it was given."""
        if self.oil is not None and self.temperature_c is not None:
            return self.oil.viscosity_at(self.temperature_c)
        assert self.viscosity_pa_s is not None
        return self.viscosity_pa_s
