"""The figures of one bearing. A thinner film gives more stiffness and more torque, so these go together."""

from collections.abc import Iterator

from api.reports.designs import Reading
from api.reports.parts import Row
from api.reports.thrust.terms import scatter_text
from api.reports.wording import percent, quantity
from schemas.thrust import ThrustAnalyzeResult

STIFFNESS = Reading("Stiffness K", "stiffness_n_per_m", "N/m")
FILM_AND_TORQUE = (Reading("Film", "film_um", "µm"), Reading("Friction torque", "torque_n_mm", "N·mm"))
DETAILS = (
    Reading("Load", "load_n", "N"),
    Reading("Spring k", "spring_n_per_m", "N/m"),
    Reading("Damping c", "damping_n_s_per_m", "N·s/m"),
    Reading("Narrowest groove", "min_groove_width_mm", "mm"),
)
PRESSURES = (
    Reading("Lowest gauge pressure", "min_pressure_kpa", "kPa"),
    Reading("Highest gauge pressure", "max_pressure_kpa", "kPa"),
)
TILT = (
    Reading("Tilt spring", "tilt_spring_n_m_per_rad", "N·m/rad"),
    Reading("Tilt cross spring", "tilt_cross_spring_n_m_per_rad", "N·m/rad"),
    Reading("Tilt damping", "tilt_damping_n_m_s_per_rad", "N·m·s/rad"),
)
SCATTER = (
    Reading("Mean stiffness E(K)", "variation.mean_stiffness_n_per_m", "N/m"),
    Reading("Scatter σ(K)", "variation.std_stiffness_n_per_m", "N/m"),
    Reading("Thinnest film", "variation.min_film_um", "µm"),
    Reading("Greatest torque", "variation.max_torque_n_mm", "N·mm"),
    Reading("Least damping", "variation.min_damping_n_s_per_m", "N·s/m"),
    Reading("Lowest gauge pressure of any part", "variation.min_pressure_kpa", "kPa"),
)
SHAPE_COLUMNS = ("bearing.groove_depth_um", "bearing.groove_width_ratio", "bearing.angle_changes_deg")


def main_rows(performance: ThrustAnalyzeResult, before: ThrustAnalyzeResult | None = None) -> Iterator[Row]:
    label, stiffness = STIFFNESS.row(performance, before)
    yield f"{label} at {quantity(performance.excitation_hz, 'Hz')}", stiffness
    for reading in FILM_AND_TORQUE:
        yield reading.row(performance, before)
    if variation := performance.variation:
        yield (
            "Mean stiffness E(K)",
            f"{quantity(variation.mean_stiffness_n_per_m, 'N/m')}, {scatter_text(variation)}",
        )
        yield "Thinnest film", f"{quantity(variation.min_film_um, 'µm')} within the tolerances"
        if variation.film_yield_percent is not None:
            yield "Yield against the film limit", percent(variation.film_yield_percent)
