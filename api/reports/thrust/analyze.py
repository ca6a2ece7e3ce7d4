"""thrust/analyze."""

from collections.abc import Iterator

from api.reports.designs import limits_listing, side_by_side, verdict
from api.reports.parts import Listing, Presentation, Row
from api.reports.thrust import bearing_plots, readings
from api.reports.wording import number, quantity
from schemas.thrust import ThrustAnalyzeRequest, ThrustAnalyzeResult


def _answer(request: ThrustAnalyzeRequest, result: ThrustAnalyzeResult) -> Iterator[Row]:
    yield from readings.main_rows(result)
    yield from verdict(result.constraints)
    for reading in readings.DETAILS:
        yield reading.row(result)
    if result.tilt_spring_n_m_per_rad is not None:
        direct = quantity(result.tilt_spring_n_m_per_rad, "N·m/rad")
        yield (
            "Tilt spring",
            f"{direct}, cross term {quantity(result.tilt_cross_spring_n_m_per_rad, 'N·m/rad')}",
        )
    yield "Gauge pressure", f"{number(result.min_pressure_kpa)} to {number(result.max_pressure_kpa)} kPa"
    if request.operation.oil:
        temperature = quantity(request.operation.temperature_c, "°C")
        yield f"Viscosity at {temperature}", quantity(result.viscosity_pa_s, "Pa·s")
    yield "Discretization error", quantity(100 * result.discretization_error, "%", 2)


def _details(request: ThrustAnalyzeRequest, result: ThrustAnalyzeResult) -> Iterator[Listing]:
    yield side_by_side("Against tilt", readings.TILT, value=result)
    yield side_by_side("Under the tolerances", readings.SCATTER, value=result)
    yield limits_listing(result.constraints)


PRESENTATION = Presentation.of(
    ThrustAnalyzeRequest, ThrustAnalyzeResult, _answer, bearing_plots.PLOTS, _details
)
