"""The answers of a simulation, a sweep and a lot, in words and tables."""

from collections.abc import Iterable, Iterator
from operator import itemgetter

from api.reports.nrro import signal_plots, study_plots
from api.reports.nrro.terms import denoised, frequency_listing, nanometres, nrro_in_words, source_name
from api.reports.parts import Column, Listing, Presentation, Row, listing
from api.reports.wording import number, percent, quantity
from schemas.nrro import (
    LotRunout,
    NrroLotRequest,
    NrroLotResult,
    NrroSimulateRequest,
    NrroSimulateResult,
    NrroSweepRequest,
    NrroSweepResult,
    RadialAndAxial,
    Runout,
    RunoutLine,
    WavinessAsRead,
)
from schemas.wording import counted, listed

_MOST_LINES_LISTED = 20
_MOST_NAMED = 3
_HELD = {"groove_radii": "the groove radii", "contact_angle": "the free contact angle"}
_RMS_COLUMNS: list[Column] = [
    ("Radial NRRO (nm rms)", lambda row: denoised(row.radial_nrro_rms_nm)),
    ("Axial NRRO (nm rms)", lambda row: denoised(row.axial_nrro_rms_nm)),
]


def strongest_nrro_lines(runout: Runout) -> str:
    lines = [line for line in runout.lines if not line.repeatable][:_MOST_NAMED]
    return (
        listed(
            f"{line.label} ({quantity(line.frequency_hz, 'Hz')}) {nanometres(line.amplitude_nm)}"
            for line in lines
        )
        or "none"
    )


def line_listings(radial: Runout, axial: Runout) -> Iterator[Listing]:
    kind: Column = ("Kind", lambda line: "RRO" if line.repeatable else "NRRO")
    for direction, runout in (("Radial", radial), ("Axial", axial)):
        title = f"{direction} lines, strongest first"
        yield listing(
            title, runout.lines, "label", kind, "frequency_hz", "amplitude_nm", most=_MOST_LINES_LISTED
        )


def measured_listing(surfaces: list[WavinessAsRead], title: str = "Measured waviness") -> Listing:
    columns = ("surface", "ball", "points", "max_order", "eccentricity_um", "residual_rms_um")
    return listing(f"{title}, as it was read", surfaces, *columns)


def _both(figures: RadialAndAxial, unit: str) -> str:
    return f"{quantity(figures.radial, unit)} radial, {quantity(figures.axial, unit)} axial"


def _both_nm(radial_nm: float, axial_nm: float) -> str:
    return f"{nanometres(radial_nm)} radial, {nanometres(axial_nm)} axial"


def _labels(lines: Iterable[RunoutLine]) -> str:
    return ", ".join(line.label for line in lines) or "none"


def _simulate(request: NrroSimulateRequest, result: NrroSimulateResult) -> Iterator[Row]:
    yield "Radial NRRO", nrro_in_words(result.radial)
    yield "Axial NRRO", nrro_in_words(result.axial)
    yield "RRO, peak to peak", _both_nm(result.radial.rro_peak_to_peak_nm, result.axial.rro_peak_to_peak_nm)
    yield "Strongest radial NRRO lines", strongest_nrro_lines(result.radial)
    yield "Strongest axial NRRO lines", strongest_nrro_lines(result.axial)
    yield "Loaded contact angle", quantity(result.loaded_contact_angle_deg, "°")
    yield "Peak contact pressure", quantity(result.peak_contact_pressure_mpa, "MPa")
    yield "Stiffness", _both(result.stiffness_n_per_m, "N/m")
    if result.natural_frequencies_hz:
        yield "Natural frequencies", _both(result.natural_frequencies_hz, "Hz")
    yield "Record", counted(result.sampling.revolutions, "revolution")


def _simulate_details(request: NrroSimulateRequest, result: NrroSimulateResult) -> Iterator[Listing]:
    yield frequency_listing(result)
    geometry = ("free_contact_angle_deg", "radial_clearance_um", "axial_deflection_um")
    yield listing("Contact", [result], *geometry, "ball_load_n", "min_ball_load_n", "max_ball_load_n")
    yield from line_listings(result.radial, result.axial)
    yield listing(
        "Each source alone",
        result.sources,
        ("Source", source_name),
        *_RMS_COLUMNS,
        ("Radial lines", lambda source: _labels(source.radial_lines)),
        ("Axial lines", lambda source: _labels(source.axial_lines)),
    )
    yield measured_listing(result.measured_waviness)


def _rms_range(values_nm: list[float]) -> str:
    return f"{nanometres(min(values_nm))} to {nanometres(max(values_nm))} rms"


def _sweep(request: NrroSweepRequest, result: NrroSweepResult) -> Iterator[Row]:
    if best := result.best:
        preload = quantity(best.preload_n, "N")
        clearance = quantity(best.radial_clearance_um, "µm")
        yield "Best point", f"preload {preload}, clearance {clearance}, {quantity(best.speed_rpm, 'rpm', 6)}"
        yield "Its NRRO, rms", _both_nm(best.radial_nrro_rms_nm, best.axial_nrro_rms_nm)
        yield "Its peak contact pressure", quantity(best.peak_contact_pressure_mpa, "MPa")
    else:
        yield "Best point", "none is within the limit on contact pressure"
    yield "Radial NRRO over the sweep", _rms_range([point.radial_nrro_rms_nm for point in result.points])
    yield "Axial NRRO over the sweep", _rms_range([point.axial_nrro_rms_nm for point in result.points])
    yield "Pareto set", f"{len(result.pareto)} of {counted(len(result.points), 'point')}"
    yield "Held as the clearance changes", _HELD[result.hold]


def _sweep_details(request: NrroSweepRequest, result: NrroSweepResult) -> Iterator[Listing]:
    pareto = [result.points[index] for index in result.pareto]
    setting = ("preload_n", "radial_clearance_um", "speed_rpm")
    contact = (
        "loaded_contact_angle_deg",
        "peak_contact_pressure_mpa",
        "within_pressure_limit",
        "contact_lost",
    )
    yield listing("The Pareto set", pareto, *setting, *_RMS_COLUMNS, *contact, most=50)
    yield measured_listing(result.measured_waviness)


def _distribution_in_words(runout: LotRunout) -> str:
    mean, sigma, worst = map(nanometres, (runout.mean_nm, runout.sigma_nm, runout.max_nm))
    return f"mean {mean}, σ {sigma}, worst {worst}"


def _lot(request: NrroLotRequest, result: NrroLotResult) -> Iterator[Row]:
    bearings = counted(result.bearings, "bearing")
    if lot_yield := result.lot_yield:
        low, high = map(percent, lot_yield.interval_percent)
        confidence = percent(request.confidence_percent)
        yield "Yield", f"{percent(lot_yield.percent)} ({low} to {high} at {confidence} confidence)"
        yield "Rejected", f"{lot_yield.rejected:,} of {bearings}"
    else:
        yield "Lot", f"{bearings}, with no limits"
    yield "Radial NRRO, rms", _distribution_in_words(result.radial)
    yield "Axial NRRO, rms", _distribution_in_words(result.axial)
    yield "Leading causes", listed(cause.name for cause in result.causes[:_MOST_NAMED]) or "none"


def _quantile_row(direction: str, runout: LotRunout) -> dict[str, str | float]:
    quantiles = {f"{number(each.percent, 6)}%": each.value_nm for each in runout.quantiles}
    return {"Direction": direction, "Best": runout.min_nm, **quantiles, "Worst": runout.max_nm}


def _lot_details(request: NrroLotRequest, result: NrroLotResult) -> Iterator[Listing]:
    rows = [_quantile_row("radial", result.radial), _quantile_row("axial", result.axial)]
    yield listing("Quantiles of NRRO (nm rms)", rows, *((title, itemgetter(title)) for title in rows[0]))
    columns = ("rejects", "radial_share_percent", "axial_share_percent")
    yield listing("Causes", result.causes, ("Cause", "name"), *columns)


PRESENTATIONS = {
    "nrro/simulate": Presentation.of(
        NrroSimulateRequest, NrroSimulateResult, _simulate, signal_plots.SIMULATE, _simulate_details
    ),
    "nrro/sweep": Presentation.of(
        NrroSweepRequest, NrroSweepResult, _sweep, [*study_plots.SWEEP, signal_plots.WAVINESS], _sweep_details
    ),
    "nrro/lot": Presentation.of(NrroLotRequest, NrroLotResult, _lot, study_plots.LOT, _lot_details),
}
