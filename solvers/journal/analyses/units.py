"""How the fields of a request map to the model, which is in SI."""

import math
from typing import NamedTuple

from schemas.journal import CentredOperation
from solvers.common.units import KILOPASCAL, MICROMETRE, RPM
from solvers.journal.model.scatter import VISCOSITY, Tolerances


class Quantity(NamedTuple):
    """A name in the model, and the size in SI of the unit that a request gives it in."""

    name: str
    unit: float


QUANTITIES = {
    "radial_clearance_um": Quantity("clearance", MICROMETRE),
    "groove_depth_um": Quantity("groove_depth", MICROMETRE),
    "groove_width_ratio": Quantity("width_ratio", 1.0),
    "groove_angle_deg": Quantity("groove_angle", math.radians(1)),
    "apex_ratio": Quantity("apex_ratio", 1.0),
    "viscosity_pa_s": Quantity(VISCOSITY, 1.0),
}
"""The fields that can have a tolerance."""


class Conditions(NamedTuple):
    """How a journal runs.

    Attributes:
        speed: In rad/s.
        viscosity: In Pa·s.
        cavitation_pressure: Gauge, in Pa.
    """

    speed: float
    viscosity: float
    cavitation_pressure: float


def conditions_in_si(operation: CentredOperation) -> Conditions:
    gauge_kpa = operation.cavitation_pressure_kpa - operation.ambient_pressure_kpa
    return Conditions(operation.speed_rpm * RPM, operation.viscosity, gauge_kpa * KILOPASCAL)


def tolerances_in_si(given: dict[str, float]) -> Tolerances:
    return {QUANTITIES[field].name: tolerance * QUANTITIES[field].unit for field, tolerance in given.items()}
