"""Ball-bearing run-out."""

from collections.abc import Iterator
from operator import itemgetter

from api.reports.job import Json
from api.reports.nrro import signal_plots, study_plots
from api.reports.nrro.terms import DIRECTIONS, SURFACES, denoised, source_name
from api.reports.parts import Column, Listing, Presentation, Row, listing
from api.reports.wording import counted, listed, number, percent, quantity, split_unit

_MOST_LINES_SUMMARIZED = 6
_MOST_LINES_LISTED = 20
_HELD = {"groove_radii": "the groove radii", "contact_angle": "the free contact angle"}
_RMS: list[Column] = [
    ("Radial NRRO (nm rms)", lambda row: denoised(row["radial_nrro_rms_nm"])),
    ("Axial NRRO (nm rms)", lambda row: denoised(row["axial_nrro_rms_nm"])),
]
_KIND: Column = ("Kind", lambda line: "RRO" if line["repeatable"] else "NRRO")


def _nm(value: float) -> str:
    return quantity(denoised(value), "nm")


def _both(figures: Json, unit: str) -> str:
    return listed(f"{quantity(figures[direction], unit)} {direction}" for direction in DIRECTIONS)


def _nrro(runout: Json) -> str:
    return f"{_nm(runout['nrro_rms_nm'])} rms, {_nm(runout['nrro_peak_to_peak_nm'])} peak to peak"


def _simulate(request: Json, result: Json) -> Iterator[Row]:
    for direction in DIRECTIONS:
        yield f"{direction.capitalize()} NRRO", _nrro(result[direction])
    yield (
        "RRO, peak to peak",
        listed(f"{_nm(result[name]['rro_peak_to_peak_nm'])} {name}" for name in DIRECTIONS),
    )
    for direction in DIRECTIONS:
        lines = [line for line in result[direction]["lines"] if not line["repeatable"]][:3]
        named = (
            f"{one['label']} ({quantity(one['frequency_hz'], 'Hz')}) {_nm(one['amplitude_nm'])}"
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
        yield "Its NRRO, rms", listed(f"{_nm(best[f'{name}_nrro_rms_nm'])} {name}" for name in DIRECTIONS)
        yield "Its peak contact pressure", quantity(best["peak_contact_pressure_mpa"], "MPa")
    else:
        yield "Best point", "none is within the limit on contact pressure"
    for direction in DIRECTIONS:
        sizes = [point[f"{direction}_nrro_rms_nm"] for point in points]
        yield f"{direction.capitalize()} NRRO over the sweep", f"{_nm(min(sizes))} to {_nm(max(sizes))} rms"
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
        figures = f"mean {_nm(runout['mean_nm'])}, σ {_nm(runout['sigma_nm'])}, worst {_nm(runout['max_nm'])}"
        yield f"{direction.capitalize()} NRRO, rms", figures
    yield "Leading causes", listed(cause["name"] for cause in result["causes"][:3])


def _explanation(line: Json) -> str:
    causes = []
    for cause in line["causes"]:
        orders = " or ".join(map(str, cause["orders"]))
        what = "ball size" if cause["orders"] == [0] else f"{SURFACES[cause['surface']]} order {orders}"
        causes.append(f"{what}, {quantity(cause['waviness_um'], 'µm', 3)}")
    return "; or ".join(causes) or line["status"]


def _diagnose(request: Json, result: Json) -> Iterator[Row]:
    source = {"rro": "from the RRO", "nrro": "from the NRRO lines", "nominal": "as requested, not measured"}
    yield f"{result['direction'].capitalize()} NRRO", _nrro(result)
    yield "RRO", f"{_nm(result['rro_peak_to_peak_nm'])} peak to peak"
    yield "Noise", f"{_nm(result['noise_rms_nm'])} rms"
    yield "Shaft speed", f"{quantity(result['speed_rpm'], 'rpm', 5)}, {source[result['speed_source']]}"
    if result["cage_slip_percent"] is not None:
        yield "Cage slip", f"{result['cage_slip_percent']:z.2f}%"
    lines = [line for line in result["lines"] if not line["repeatable"]]
    unexplained = sum(line["status"] == "unexplained" for line in lines)
    yield "NRRO lines", f"{len(lines)} found, {unexplained} unexplained" if lines else "none above the noise"
    for line in lines[:_MOST_LINES_SUMMARIZED]:
        label = f"{line['label'] or 'Line'} at {quantity(line['frequency_hz'], 'Hz')}"
        doubt = "" if line["resolved"] else " (not resolved from its neighbour)"
        yield label, f"{_nm(line['amplitude_nm'])}: {_explanation(line)}{doubt}"


def _frequencies(result: Json) -> Listing:
    hertz = result["frequencies_hz"]
    return listing("Bearing frequencies", [hertz], *((f"{split_unit(name)[0]} (Hz)", name) for name in hertz))


def _measured(result: Json) -> Listing:
    columns = ("surface", "ball", "points", "max_order", "eccentricity_um", "residual_rms_um")
    return listing("Measured waviness, as it was read", result["measured_waviness"], *columns)


def _labels(field: str) -> Column:
    return split_unit(field)[0], lambda source: listed(line["label"] for line in source[field])


def _simulate_details(request: Json, result: Json) -> Iterator[Listing]:
    yield _frequencies(result)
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


def _diagnose_details(request: Json, result: Json) -> Iterator[Listing]:
    lines = sorted(result["lines"], key=lambda line: line["repeatable"])
    error: Column = ("Standard error (nm)", "amplitude_sigma_nm")
    cause: Column = ("Explained by", lambda line: _explanation(line) if line["causes"] else None)
    yield listing(
        "Lines", lines, "frequency_hz", "amplitude_nm", error, "label", "status", "resolved", cause, most=60
    )
    yield _frequencies(result)
    yield listing(
        "The trace", [result], "samples", "revolutions", "resolution_hz", "drift_nm", "speed_wander_percent"
    )


PRESENTATIONS = {
    "nrro/simulate": Presentation(_simulate, signal_plots.SIMULATE, _simulate_details),
    "nrro/sweep": Presentation(_sweep, [*study_plots.SWEEP, signal_plots.WAVINESS], _sweep_details),
    "nrro/lot": Presentation(_lot, study_plots.LOT, _lot_details),
    "nrro/diagnose": Presentation(_diagnose, signal_plots.DIAGNOSE, _diagnose_details),
}
