"""The journal bearing. A smaller clearance buys stiffness and costs torque, so the two are shown together."""

from collections.abc import Iterator

from api.reports.designs import Reading, limits_listing, side_by_side, verdict
from api.reports.journal import bearing_plots, load_plots
from api.reports.parts import Listing, Presentation, Row, cell, listing
from api.reports.wording import number, quantity
from schemas.journal import (
    JournalAnalyzeRequest,
    JournalAnalyzeResult,
    JournalOptimizeRequest,
    JournalOptimizeResult,
)
from schemas.wording import counted

_COORDINATES = ("x", "y", "dx/dz", "dy/dz")
_OBJECTIVES = {
    "spring": "stiffness k",
    "expected_spring": "mean stiffness E(k)",
    "critical_mass": "critical mass",
}

_MAIN = (
    Reading("Stiffness k", "spring_n_per_m", "N/m"),
    Reading("Cross stiffness", "cross_spring_n_per_m", "N/m"),
    Reading("Damping c", "damping_n_s_per_m", "N·s/m"),
    Reading("Friction torque", "torque_n_mm", "N·mm"),
)
_FURTHER = (
    Reading("Whirl ratio", "whirl_ratio", ""),
    Reading("Critical mass", "critical_mass_g", "g"),
    Reading("Thinnest film", "min_film_um", "µm"),
    Reading("Groove width", "min_groove_width_mm", "mm"),
    Reading("Lowest gauge pressure", "min_pressure_kpa", "kPa"),
    Reading("Highest gauge pressure", "max_pressure_kpa", "kPa"),
)
_SCATTER = (
    Reading("Mean stiffness E(k)", "variation.mean_spring_n_per_m", "N/m"),
    Reading("Scatter σ(k)", "variation.std_spring_n_per_m", "N/m"),
    Reading("Least stiffness", "variation.min_spring_n_per_m", "N/m"),
    Reading("Mean damping E(c)", "variation.mean_damping_n_s_per_m", "N·s/m"),
    Reading("Scatter σ(c)", "variation.std_damping_n_s_per_m", "N·s/m"),
    Reading("Least critical mass", "variation.min_critical_mass_g", "g"),
    Reading("Most torque", "variation.max_torque_n_mm", "N·mm"),
    Reading("Lowest gauge pressure of any part", "variation.min_pressure_kpa", "kPa"),
)


def _analyze(request: JournalAnalyzeRequest, result: JournalAnalyzeResult) -> Iterator[Row]:
    yield from (reading.row(result) for reading in _MAIN)
    yield from _position(result)
    yield "Stability", _stability(result)
    yield from _scatter(result)
    for label, text in verdict(result.constraints):
        yield label + _of_centred(result), text
    yield "Gauge pressure", f"{number(result.min_pressure_kpa)} to {number(result.max_pressure_kpa)} kPa"
    if result.cavitated_percent:
        yield "Cavitation", f"about {quantity(result.cavitated_percent, '%', 2)} of the film"
    if result.pumping_flow_mm3_per_s:
        direction = "+z" if result.pumping_flow_mm3_per_s > 0 else "−z"
        yield "Pumping flow", f"{quantity(abs(result.pumping_flow_mm3_per_s), 'mm³/s')} toward {direction}"
    yield "Viscosity", quantity(result.viscosity_pa_s, "Pa·s")
    yield "Discretization error", quantity(100 * result.discretization_error, "%", 2)


def _position(result: JournalAnalyzeResult) -> Iterator[Row]:
    if not result.eccentricity_ratio:
        yield "Rotor", "centred"
        return
    attitude = quantity(result.attitude_angle_deg, "°", 3)
    yield "Load", quantity(result.load_n, "N")
    yield "Rotor", f"eccentricity ratio {number(result.eccentricity_ratio, 3)}, attitude angle {attitude}"
    yield "Thinnest film", quantity(result.min_film_um, "µm")


def _stability(result: JournalAnalyzeResult) -> str:
    if result.critical_mass_g is None:
        return "stable at any mass"
    if result.critical_mass_g == 0:
        return "NOT stable at any mass"
    return f"critical mass {quantity(result.critical_mass_g, 'g')}, whirl ratio {cell(result.whirl_ratio, 3)}"


def _of_centred(result: JournalAnalyzeResult) -> str:
    """Scatter and limits are those of the centred bearing. That needs saying if the rotor is off centre."""
    return ", centred" if result.eccentricity_ratio else ""


def _scatter(result: JournalAnalyzeResult) -> Iterator[Row]:
    if variation := result.variation:
        centred = _of_centred(result)
        mean = quantity(variation.mean_spring_n_per_m, "N/m")
        yield f"Mean stiffness E(k){centred}", f"{mean}, {bearing_plots.scatter_text(variation)}"
        yield f"Most torque{centred}", f"{quantity(variation.max_torque_n_mm, 'N·mm')} within the tolerances"


def _optimize(request: JournalOptimizeRequest, result: JournalOptimizeResult) -> Iterator[Row]:
    bearing = result.bearing
    is_mass = result.objective_g is not None
    best = quantity(result.objective_g, "g") if is_mass else quantity(result.objective_n_per_m, "N/m")
    yield f"Best {_OBJECTIVES[request.objective]}", best
    yield "Radial clearance", quantity(bearing.radial_clearance_um, "µm")
    yield (
        "Grooves",
        f"{counted(bearing.groove_count, 'groove')} at {quantity(bearing.groove_angle_deg, '°')}, "
        f"{quantity(bearing.groove_depth_um, 'µm')} deep, width ratio {number(bearing.groove_width_ratio)}",
    )
    yield from (reading.row(result.performance, result.initial) for reading in _MAIN)
    yield "Stability", _stability(result.performance)
    yield from _scatter(result.performance)
    yield from verdict(result.constraints)


def _matrix(title: str, matrix: list[list[float]]) -> Listing:
    rows = [[name, *map(number, row)] for name, row in zip(_COORDINATES, matrix, strict=True)]
    return Listing(title, ["Force or moment on", *_COORDINATES], rows)


def _matrices(result: JournalAnalyzeResult) -> Iterator[Listing]:
    yield _matrix("Stiffness matrix K (N/m, N and N·m)", result.spring_matrix)
    yield _matrix("Damping matrix C (N·s/m, N·s and N·m·s)", result.damping_matrix)


def _analyze_details(request: JournalAnalyzeRequest, result: JournalAnalyzeResult) -> Iterator[Listing]:
    yield from _matrices(result)
    yield side_by_side("Centred, under the tolerances", _SCATTER, value=result)
    yield limits_listing(result.constraints)


def _optimize_details(request: JournalOptimizeRequest, result: JournalOptimizeResult) -> Iterator[Listing]:
    yield side_by_side(
        "Before and after", _MAIN + _FURTHER + _SCATTER, before=result.initial, after=result.performance
    )
    yield limits_listing(result.constraints)
    yield from _matrices(result.performance)
    yield listing(
        "The best design for each groove count",
        result.candidates,
        "groove_count",
        "feasible",
        "objective_n_per_m",
        "critical_mass_g",
        "torque_n_mm",
        "bearing.radial_clearance_um",
        "bearing.groove_depth_um",
        "bearing.groove_width_ratio",
        "bearing.groove_angle_deg",
    )


PRESENTATIONS = {
    "journal/analyze": Presentation.of(
        JournalAnalyzeRequest,
        JournalAnalyzeResult,
        _analyze,
        [*bearing_plots.PLOTS, *load_plots.PLOTS],
        _analyze_details,
    ),
    "journal/optimize": Presentation.of(
        JournalOptimizeRequest,
        JournalOptimizeResult,
        _optimize,
        [*bearing_plots.PLOTS, bearing_plots.CANDIDATES],
        _optimize_details,
    ),
}
