"""The answer of a diagnosis, in words and tables."""

from collections.abc import Iterator

from api.reports.job import Json
from api.reports.nrro import trace_plots
from api.reports.nrro.terms import (
    SURFACES,
    frequency_listing,
    nanometres,
    nrro_in_words,
)
from api.reports.parts import Column, Listing, Presentation, Row, listing
from api.reports.wording import quantity

_MOST_LINES_SUMMARIZED = 6


def _explanation(line: Json) -> str:
    causes = []
    for cause in line["causes"]:
        orders = " or ".join(map(str, cause["orders"]))
        what = "ball size" if cause["orders"] == [0] else f"{SURFACES[cause['surface']]} order {orders}"
        causes.append(f"{what}, {quantity(cause['waviness_um'], 'µm', 3)}")
    return "; or ".join(causes) or line["status"]


def _diagnose(request: Json, result: Json) -> Iterator[Row]:
    source = {"rro": "from the RRO", "nrro": "from the NRRO lines", "nominal": "as requested, not measured"}
    yield f"{result['direction'].capitalize()} NRRO", nrro_in_words(result)
    yield "RRO", f"{nanometres(result['rro_peak_to_peak_nm'])} peak to peak"
    yield "Noise", f"{nanometres(result['noise_rms_nm'])} rms"
    yield "Shaft speed", f"{quantity(result['speed_rpm'], 'rpm', 5)}, {source[result['speed_source']]}"
    if result["cage_slip_percent"] is not None:
        yield "Cage slip", f"{result['cage_slip_percent']:z.2f}%"
    lines = [line for line in result["lines"] if not line["repeatable"]]
    unexplained = sum(line["status"] == "unexplained" for line in lines)
    yield "NRRO lines", f"{len(lines)} found, {unexplained} unexplained" if lines else "none above the noise"
    for line in lines[:_MOST_LINES_SUMMARIZED]:
        label = f"{line['label'] or 'Line'} at {quantity(line['frequency_hz'], 'Hz')}"
        doubt = "" if line["resolved"] else " (not resolved from its neighbour)"
        yield label, f"{nanometres(line['amplitude_nm'])}: {_explanation(line)}{doubt}"


def _diagnose_details(request: Json, result: Json) -> Iterator[Listing]:
    lines = sorted(result["lines"], key=lambda line: line["repeatable"])
    error: Column = ("Standard error (nm)", "amplitude_sigma_nm")
    cause: Column = ("Explained by", lambda line: _explanation(line) if line["causes"] else None)
    yield listing(
        "Lines", lines, "frequency_hz", "amplitude_nm", error, "label", "status", "resolved", cause, most=60
    )
    yield frequency_listing(result)
    yield listing(
        "The trace", [result], "samples", "revolutions", "resolution_hz", "drift_nm", "speed_wander_percent"
    )


PRESENTATIONS = {
    "nrro/diagnose": Presentation(_diagnose, trace_plots.DIAGNOSE, _diagnose_details),
}
