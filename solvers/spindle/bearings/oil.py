"""What the fluid bearings of a spindle share."""

from typing import NamedTuple

from schemas import Notice
from solvers.common.units import MICROMETRE

_THIN_FILM = 0.5 * MICROMETRE  # about the roughness and the form errors of ground surfaces


class OilState(NamedTuple):
    viscosity: float
    """In Pa·s."""
    cavitation_pressure: float
    """Gauge, in Pa."""


def thin_film_notices(film: float) -> list[Notice]:
    """`film` is in m."""
    if film >= _THIN_FILM:
        return []
    detail = (
        f"The film is only {film / MICROMETRE:.2g} µm thick. The model has perfect surfaces, but real ones "
        "may touch."
    )
    return [Notice(code="thin_film", detail=detail)]
