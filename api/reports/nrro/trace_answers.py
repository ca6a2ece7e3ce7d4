"""The answers about a measured trace, in words and tables."""

from collections.abc import Iterator

from api.reports.nrro import trace_plots
from api.reports.nrro.terms import SURFACES, frequency_listing, nanometres, nrro_in_words
from api.reports.parts import Column, Listing, Presentation, Row, listing
from api.reports.wording import number, quantity, split_unit
from schemas.nrro import (
    DiagnosedLine,
    NrroDiagnoseRequest,
    NrroDiagnoseResult,
    NrroMeasureRequest,
    NrroMeasureResult,
)
from schemas.nrro.diagnose import Doubt
from schemas.wording import listed

_MOST_LINES_SUMMARIZED = 6
_MOST_PEAKS_SUMMARIZED = 3
_MOST_LINES_LISTED = 60
_SPEED_SOURCES = {
    "index": "from the index pulse",
    "angle": "from the angle column",
    "trace": "from the trace",
    "rro": "from the RRO",
    "nrro": "from the NRRO lines",
    "nominal": "as requested, not measured",
}
_DOUBTS: dict[Doubt, str] = {
    "mains": "may be mains hum",
    "resonance": "may be a resonance",
    "impacts": "may come from a pit or a dent",
    "sideband": "may be a sideband of a pass frequency",
    "second_bearing": "two bearings may be seen",
    "speed": "the speed is uncertain",
    "unresolved": "too close to RRO",
    "chance": "may fit by chance",
}


def _figure_name(field: str) -> str:
    name = split_unit(field)[0]
    return f"{name} motion" if name in ("Synchronous", "Asynchronous", "Total") else name


def _verdict(result: NrroMeasureResult) -> str:
    if result.passed:
        return "passes every limit"
    if any(notice.code == "not_judged" for notice in result.warnings):
        return "fails: it cannot be judged from this trace"
    over = [
        f"{_figure_name(check.figure)} is over {nanometres(check.limit_nm)}"
        for check in result.checks
        if not check.passed
    ]
    return f"fails. {'. '.join(over)}."


def _measured_speed(result: NrroMeasureResult) -> str:
    if result.speed_rpm is None or result.angle_source is None:
        return "not known"
    source = "nominal" if result.speed_wander_percent is None else result.angle_source
    return f"{quantity(result.speed_rpm, 'rpm', 5)}, {_SPEED_SOURCES[source]}"


def _measure(request: NrroMeasureRequest, result: NrroMeasureResult) -> Iterator[Row]:
    if result.passed is not None:
        yield "Verdict", _verdict(result)
    nrro = f"{nanometres(result.nrro_rms_nm)} rms, {nanometres(result.nrro_three_sigma_nm)} at 3σ"
    yield f"{result.direction.capitalize()} NRRO", nrro
    figures = {
        "Asynchronous motion": result.asynchronous_nm,
        "Synchronous motion": result.synchronous_nm,
        "Total motion": result.total_nm,
        "Eccentricity" if result.direction == "radial" else "Once per turn": result.eccentricity_nm,
    }
    for label, value in figures.items():
        yield label, "not known" if value is None else nanometres(value)
    yield "Shaft speed", _measured_speed(result)
    if result.peaks:
        peaks = result.peaks[:_MOST_PEAKS_SUMMARIZED]
        yield (
            "Highest NRRO peaks",
            listed(f"{nanometres(one.amplitude_nm)} at order {number(one.order, 3)}" for one in peaks),
        )


def _measure_details(request: NrroMeasureRequest, result: NrroMeasureResult) -> Iterator[Listing]:
    figure: Column = ("Figure", lambda check: _figure_name(check.figure))
    yield listing("Limits", result.checks, figure, "value_nm", "limit_nm", "passed")
    yield listing("Peaks of the NRRO", result.peaks, "order", "frequency_hz", "amplitude_nm")
    yield listing(
        "The trace", [result], "samples", "revolutions", "angle_source", "drift_nm", "speed_wander_percent"
    )


def _causes(line: DiagnosedLine) -> str:
    causes = []
    for cause in line.causes:
        orders = " or ".join(map(str, cause.orders))
        what = "ball size" if cause.orders == [0] else f"{SURFACES[cause.surface]} order {orders}"
        causes.append(f"{what}, {quantity(cause.waviness_um, 'µm', 3)}")
    return "; or ".join(causes)


def _doubts(line: DiagnosedLine) -> list[str]:
    return [_DOUBTS.get(doubt, doubt) for doubt in line.doubts]


def _diagnose(request: NrroDiagnoseRequest, result: NrroDiagnoseResult) -> Iterator[Row]:
    yield f"{result.direction.capitalize()} NRRO", nrro_in_words(result)
    yield "RRO", f"{nanometres(result.rro_peak_to_peak_nm)} peak to peak"
    yield "Noise", f"{nanometres(result.noise_rms_nm)} rms"
    yield "Shaft speed", f"{quantity(result.speed_rpm, 'rpm', 5)}, {_SPEED_SOURCES[result.speed_source]}"
    if result.cage_slip_percent is not None:
        yield "Cage slip", f"{result.cage_slip_percent:z.2f}%"
    lines = [line for line in result.lines if not line.repeatable]
    unexplained = sum(line.status == "unexplained" for line in lines)
    yield "NRRO lines", f"{len(lines)} found, {unexplained} unexplained" if lines else "none above the noise"
    for line in lines[:_MOST_LINES_SUMMARIZED]:
        label = f"{line.label or 'Line'} at {quantity(line.frequency_hz, 'Hz')}"
        cause = _causes(line) or ("not from waviness" if line.label else line.status)
        doubts = _doubts(line) or ([] if line.resolved else ["not resolved from its neighbour"])
        yield (
            label,
            f"{nanometres(line.amplitude_nm)}: {cause}" + (f" ({'; '.join(doubts)})" if doubts else ""),
        )


def _diagnose_details(request: NrroDiagnoseRequest, result: NrroDiagnoseResult) -> Iterator[Listing]:
    lines = sorted(result.lines, key=lambda line: line.repeatable)
    columns: list[Column] = [
        "frequency_hz",
        "amplitude_nm",
        ("Standard error (nm)", "amplitude_sigma_nm"),
        "label",
        "status",
        "resolved",
        ("Explained by", lambda line: _causes(line) or None),
        ("Doubts", lambda line: "; ".join(_doubts(line)) or None),
    ]
    yield listing("Lines", lines, *columns, most=_MOST_LINES_LISTED)
    yield frequency_listing(result)
    yield listing(
        "The trace", [result], "samples", "revolutions", "resolution_hz", "drift_nm", "speed_wander_percent"
    )


PRESENTATIONS = {
    "nrro/measure": Presentation.of(
        NrroMeasureRequest, NrroMeasureResult, _measure, trace_plots.MEASURE, _measure_details
    ),
    "nrro/diagnose": Presentation.of(
        NrroDiagnoseRequest, NrroDiagnoseResult, _diagnose, trace_plots.DIAGNOSE, _diagnose_details
    ),
}
