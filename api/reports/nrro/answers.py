"""Ball-bearing run-out."""

from collections.abc import Iterator
from operator import itemgetter

from api.reports.job import Json
from api.reports.nrro import signal_plots, study_plots
from api.reports.nrro.terms import (
    DIRECTIONS,
    denoised,
    frequency_listing,
    nanometres,
    nrro_in_words,
    source_name,
)
from api.reports.parts import Column, Listing, Presentation, Row, listing
from api.reports.wording import counted, listed, number, percent, quantity, split_unit

_MOST_LINES_LISTED = 20
_HELD = {"groove_radii": "the groove radii", "contact_angle": "the free contact angle"}
_RMS: list[Column] = [
    ("Radial NRRO (nm rms)", lambda row: denoised(row["radial_nrro_rms_nm"])),
    ("Axial NRRO (nm rms)", lambda row: denoised(row["axial_nrro_rms_nm"])),
]
_KIND: Column = ("Kind", lambda line: "RRO" if line["repeatable"] else "NRRO")


def _both(figures: Json, unit: str) -> str:
    return listed(f"{quantity(figures[direction], unit)} {direction}" for direction in DIRECTIONS)


def _simulate(request: Json, result: Json) -> Iterator[Row]:
    for direction in DIRECTIONS:
        yield f"{direction.capitalize()} NRRO", nrro_in_words(result[direction])
    yield (
        "RRO, peak to peak",
        listed(f"{nanometres(result[name]['rro_peak_to_peak_nm'])} {name}" for name in DIRECTIONS),
    )
    for direction in DIRECTIONS:
        lines = [line for line in result[direction]["lines"] if not line["repeatable"]][:3]
        named = (
            f"{one['label']} ({quantity(one['frequency_hz'], 'Hz')}) {nanometres(one['amplitude_nm'])}"
            for one in lines
        )
        yield f"Strongest {direction} NRRO lines", listed(named)
    yield "Loaded contact angle", quantity(result["loaded_contact_angle_deg"], "°")
    yield "Peak contact pressure", quantity(result["peak_contact_pressure_mpa"], "MPa")
    yield "Stiffness", _both(result["stiffness_n_per_m"], "N/m")
    if result["natural_frequencies_hz"]:
        yield "Natural frequencies", _both(result["natural_frequencies_hz"], "Hz")
    yield "Record", counted(result["sampling"]["revolutions"], "revolution")


def _sweep(request: Json, result: Json) -> Iterator[Row]:
    points, best = result["points"], result["best"]
    if best:
        preload, clearance = quantity(best["preload_n"], "N"), quantity(best["radial_clearance_um"], "µm")
        yield (
            "Best point",
            f"preload {preload}, clearance {clearance}, {quantity(best['speed_rpm'], 'rpm', 6)}",
        )
        yield (
            "Its NRRO, rms",
            listed(f"{nanometres(best[f'{name}_nrro_rms_nm'])} {name}" for name in DIRECTIONS),
        )
        yield "Its peak contact pressure", quantity(best["peak_contact_pressure_mpa"], "MPa")
    else:
        yield "Best point", "none is within the limit on contact pressure"
    for direction in DIRECTIONS:
        sizes = [point[f"{direction}_nrro_rms_nm"] for point in points]
        yield (
            f"{direction.capitalize()} NRRO over the sweep",
            f"{nanometres(min(sizes))} to {nanometres(max(sizes))} rms",
        )
    yield "Pareto set", f"{len(result['pareto'])} of {counted(len(points), 'point')}"
    yield "Held as the clearance changes", _HELD[result["hold"]]


def _lot(request: Json, result: Json) -> Iterator[Row]:
    if passed := result["lot_yield"]:
        low, high, confidence = map(percent, [*passed["interval_percent"], request["confidence_percent"]])
        yield (
            "Yield",
            f"{percent(passed['percent'])} ({low} to {high} at {confidence} confidence)",
        )
        yield "Rejected", f"{passed['rejected']:,} of {counted(result['bearings'], 'bearing')}"
    else:
        yield "Lot", f"{counted(result['bearings'], 'bearing')}, with no limits"
    for direction in DIRECTIONS:
        runout = result[direction]
        figures = "mean {}, σ {}, worst {}".format(
            *(nanometres(runout[f"{n}_nm"]) for n in ("mean", "sigma", "max"))
        )
        yield f"{direction.capitalize()} NRRO, rms", figures
    yield "Leading causes", listed(cause["name"] for cause in result["causes"][:3])


def _measured(result: Json) -> Listing:
    columns = ("surface", "ball", "points", "max_order", "eccentricity_um", "residual_rms_um")
    return listing("Measured waviness, as it was read", result["measured_waviness"], *columns)


def _labels(field: str) -> Column:
    return split_unit(field)[0], lambda source: listed(line["label"] for line in source[field])


def _simulate_details(request: Json, result: Json) -> Iterator[Listing]:
    yield frequency_listing(result)
    contact = ("free_contact_angle_deg", "radial_clearance_um", "axial_deflection_um")
    yield listing("Contact", [result], *contact, "ball_load_n", "min_ball_load_n", "max_ball_load_n")
    for direction in DIRECTIONS:
        title, lines = f"{direction.capitalize()} lines, strongest first", result[direction]["lines"]
        yield listing(title, lines, "label", _KIND, "frequency_hz", "amplitude_nm", most=_MOST_LINES_LISTED)
    strongest = _labels("radial_lines"), _labels("axial_lines")
    yield listing("Each source alone", result["sources"], ("Source", source_name), *_RMS, *strongest)
    yield _measured(result)


def _sweep_details(request: Json, result: Json) -> Iterator[Listing]:
    front = [result["points"][index] for index in result["pareto"]]
    setting = ("preload_n", "radial_clearance_um", "speed_rpm")
    contact = (
        "loaded_contact_angle_deg",
        "peak_contact_pressure_mpa",
        "within_pressure_limit",
        "contact_lost",
    )
    yield listing("The Pareto set", front, *setting, *_RMS, *contact, most=50)
    yield _measured(result)


def _lot_details(request: Json, result: Json) -> Iterator[Listing]:
    rows = [
        {
            "direction": name,
            **result[name],
            **{number(one["percent"], 6): one["value_nm"] for one in result[name]["quantiles"]},
        }
        for name in DIRECTIONS
    ]
    shares = [number(one["percent"], 6) for one in result["radial"]["quantiles"]]
    quantiles: list[Column] = [(f"{share}%", itemgetter(share)) for share in shares]
    yield listing(
        "Quantiles of NRRO (nm rms)", rows, "direction", ("Best", "min_nm"), *quantiles, ("Worst", "max_nm")
    )
    columns = ("rejects", "radial_share_percent", "axial_share_percent")
    yield listing("Causes", result["causes"], ("Cause", "name"), *columns)


PRESENTATIONS = {
    "nrro/simulate": Presentation(_simulate, signal_plots.SIMULATE, _simulate_details),
    "nrro/sweep": Presentation(_sweep, [*study_plots.SWEEP, signal_plots.WAVINESS], _sweep_details),
    "nrro/lot": Presentation(_lot, study_plots.LOT, _lot_details),
}
