"""The answers of a spindle's analysis and sweep, in words and tables."""

from collections.abc import Iterator

from api.reports.job import pick
from api.reports.nrro.answers import line_listings, measured_listing, strongest_nrro_lines
from api.reports.nrro.terms import frequency_listing, nanometres, nrro_in_words
from api.reports.parts import Column, Listing, Presentation, Row, listing
from api.reports.spindle import plots, sweep_plots
from api.reports.wording import number, quantity
from schemas.spindle import (
    CriticalSpeed,
    SpindleAnalyzeRequest,
    SpindleAnalyzeResult,
    SpindlePoint,
    SpindleStiffness,
    SpindleSweepRequest,
    SpindleSweepResult,
    SpindleVibration,
    WorstPoint,
)
from schemas.wording import counted, listed

_MOST_CRITICAL_SPEEDS_NAMED = 4
_MOST_POINTS_LISTED = 100


def _stiffness_in_words(stiffness: SpindleStiffness) -> str:
    radial = quantity(stiffness.radial_n_per_m, "N/m")
    tilt = quantity(stiffness.tilt_n_m_per_rad, "N·m/rad")
    words = f"{radial} radial, {tilt} tilt"
    return (
        words
        if stiffness.axial_n_per_m is None
        else f"{words}, {quantity(stiffness.axial_n_per_m, 'N/m')} axial"
    )


def _largest_vibration(rows: list[SpindleVibration], field: str) -> str:
    row = max(rows, key=lambda row: getattr(row, field))
    return f"{nanometres(getattr(row, field))} at {quantity(row.frequency_hz, 'Hz')}"


def _analyze(request: SpindleAnalyzeRequest, result: SpindleAnalyzeResult) -> Iterator[Row]:
    verdict = "yes" if result.stable else "NO"
    yield "Stable", f"{verdict}, with a least damping ratio of {number(result.least_damping_ratio, 3)}"
    modes = [f"{quantity(mode.frequency_hz, 'Hz')} {mode.whirl}" for mode in result.modes]
    yield "Modes", listed(modes) or "all are damped beyond 0.99"
    yield "Stiffness", _stiffness_in_words(result.stiffness)
    if request.has_fluid_bearings:
        yield (
            "Friction of the films",
            f"{quantity(result.torque_n_mm, 'N·mm')}, {quantity(result.power_mw, 'mW')}",
        )
        yield "Viscosity", quantity(result.viscosity_pa_s, "Pa·s")
    if result.thrusts:
        yield (
            "Thrust film",
            listed(f"{quantity(each.film_um, 'µm')} pushing {each.pushes}" for each in result.thrusts),
        )
    if result.journals:
        yield (
            "Journal clearance",
            listed(quantity(each.radial_clearance_um, "µm") for each in result.journals),
        )
    if result.vibration:
        yield "Largest listed radial motion for 1 g", _largest_vibration(result.vibration, "radial_nm_per_g")
        if result.stiffness.axial_n_per_m is not None:
            yield (
                "Largest listed axial motion for 1 g",
                _largest_vibration(result.vibration, "axial_nm_per_g"),
            )
    if request.rotor.unbalance_mg_mm:
        yield "Unbalance orbit", f"{nanometres(result.unbalance_orbit_nm)} in radius"
    if result.runout:
        yield "Radial NRRO at the probe", nrro_in_words(result.runout.radial)
        yield "Axial NRRO at the probe", nrro_in_words(result.runout.axial)
        yield "Strongest radial NRRO lines", strongest_nrro_lines(result.runout.radial)
        yield "Strongest axial NRRO lines", strongest_nrro_lines(result.runout.axial)


def _analyze_details(request: SpindleAnalyzeRequest, result: SpindleAnalyzeResult) -> Iterator[Listing]:
    tilt: Column = ("Tilt (% of energy)", lambda mode: round(100 * mode.tilt_share))
    yield listing("Modes", result.modes, "frequency_hz", "damping_ratio", "whirl", tilt)
    yield listing("Motion at the probe for 1 g", result.vibration, *SpindleVibration.model_fields, most=50)
    film = ("spring_n_per_m", "damping_n_s_per_m", "torque_n_mm", "min_pressure_kpa")
    yield listing("Journals", result.journals, "radial_clearance_um", "cross_spring_n_per_m", *film)
    yield listing(
        "Thrust bearings", result.thrusts, "pushes", "film_um", "load_n", "tilt_spring_n_m_per_rad", *film
    )
    if pair := result.ball_pair:
        yield listing(
            "Each ball bearing",
            [pair],
            "loaded_contact_angle_deg",
            "ball_load_n",
            "peak_contact_pressure_mpa",
            ("Radial stiffness (N/m)", "stiffness_n_per_m.radial"),
            ("Axial stiffness (N/m)", "stiffness_n_per_m.axial"),
        )
        yield frequency_listing(pair)
        yield measured_listing(pair.lower_measured_waviness, "The lower bearing's waviness")
        yield measured_listing(pair.upper_measured_waviness, "The upper bearing's waviness")
    if result.runout:
        yield from line_listings(result.runout.radial, result.runout.axial)


def _place(point: WorstPoint | CriticalSpeed, joint: str = "and") -> str:
    speed = quantity(point.speed_rpm, "rpm", 5)
    return speed if point.temperature_c is None else f"{speed} {joint} {quantity(point.temperature_c, '°C')}"


def _thinnest_film(point: SpindlePoint) -> float | None:
    return min((thrust.film_um for thrust in point.thrusts), default=None)


def _worst_rows(result: SpindleSweepResult) -> Iterator[Row]:
    worst = result.worst

    def row(label: str, place: WorstPoint | None, path: str, unit: str) -> Iterator[Row]:
        if place is not None:
            yield label, f"{quantity(pick(result.points[place.index], path), unit)} at {_place(place)}"

    yield from row("Lowest radial stiffness", worst.stiffness, "stiffness.radial_n_per_m", "N/m")
    yield from row("Lowest tilt stiffness", worst.tilt_stiffness, "stiffness.tilt_n_m_per_rad", "N·m/rad")
    yield from row("Lowest axial stiffness", worst.axial_stiffness, "stiffness.axial_n_per_m", "N/m")
    yield from row("Lowest damping ratio", worst.damping, "least_damping_ratio", "")
    yield from row("Highest power", worst.power, "power_mw", "mW")
    if worst.film:
        point = result.points[worst.film.index]
        if point.thrusts or not point.floats:
            film = quantity(_thinnest_film(point), "µm") if point.floats else "no film"
            yield "Thinnest thrust film", f"{film} at {_place(worst.film)}"
    if worst.clearance:
        clearance_um = min(each.radial_clearance_um for each in result.points[worst.clearance.index].journals)
        yield "Smallest journal clearance", f"{quantity(clearance_um, 'µm')} at {_place(worst.clearance)}"
    if worst.runout:
        point = result.points[worst.runout.index]
        radial = quantity(point.radial_nrro_rms_nm, "nm")
        axial = quantity(point.axial_nrro_rms_nm, "nm")
        yield "Highest NRRO, rms", f"{radial} radial and {axial} axial at {_place(worst.runout)}"


def _sweep(request: SpindleSweepRequest, result: SpindleSweepResult) -> Iterator[Row]:
    points = counted(len(result.points), "point")
    unstable = sum(point.floats and not point.stable for point in result.points)
    touching = sum(not point.floats for point in result.points)
    if touching:
        yield "Floats", f"NO: the thrust faces touch at {touching:,} of {points}"
    where = "wherever it floats" if touching else f"at {points}"
    yield "Stable", f"NO: unstable at {unstable:,} of {points}" if unstable else f"yes, {where}"
    criticals = listed(
        (_place(each, "at") for each in result.critical_speeds),
        most=_MOST_CRITICAL_SPEEDS_NAMED,
    )
    yield "Critical speeds", criticals or "none within the swept speeds"
    yield from _worst_rows(result)


def _sweep_details(request: SpindleSweepRequest, result: SpindleSweepResult) -> Iterator[Listing]:
    yield listing("Critical speeds", result.critical_speeds, *CriticalSpeed.model_fields)
    yield listing(
        "Points",
        result.points,
        "speed_rpm",
        "temperature_c",
        ("Power (mW)", lambda point: point.power_mw or None),
        ("Thinnest thrust film (µm)", _thinnest_film),
        ("Radial stiffness (N/m)", "stiffness.radial_n_per_m"),
        "least_damping_ratio",
        "stable",
        "radial_nrro_rms_nm",
        "axial_nrro_rms_nm",
        ("Warnings", lambda point: point.warning_codes or None),
        most=_MOST_POINTS_LISTED,
    )


PRESENTATIONS = {
    "spindle/analyze": Presentation.of(
        SpindleAnalyzeRequest, SpindleAnalyzeResult, _analyze, plots.ANALYZE, _analyze_details
    ),
    "spindle/sweep": Presentation.of(
        SpindleSweepRequest, SpindleSweepResult, _sweep, sweep_plots.SWEEP, _sweep_details
    ),
}
