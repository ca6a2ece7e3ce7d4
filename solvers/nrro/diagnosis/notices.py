"""Warnings about a measured trace, and about what was made of it."""

import math

import numpy as np
from numpy.typing import NDArray

from schemas import Notice
from schemas.nrro import DiagnosedLine, NrroDiagnoseRequest
from solvers.nrro.diagnosis.blame import weakest_reported
from solvers.nrro.diagnosis.detect import MOST_LINES, Detection
from solvers.nrro.diagnosis.identify import KNOWN, Identity
from solvers.nrro.model.kinematics import Rates, parse_label
from solvers.nrro.model.notices import resonance_notices
from solvers.nrro.model.preload import PreloadedBearing


def line_notices(
    request: NrroDiagnoseRequest,
    bearing: PreloadedBearing,
    found: Detection,
    identity: Identity,
    lines: list[DiagnosedLine],
    rates: Rates,
) -> list[Notice]:
    operation = request.operation
    notices = _speed_notices(operation.speed_rpm, identity, lines)
    if blurred := [f"{line.frequency_hz:.5g} Hz" for line in lines if not line.resolved]:
        detail = (
            f"The trace is too short to part {len(blurred)} line(s) from a neighbour or from RRO: "
            f"{', '.join(blurred[:8])}. Their amplitudes may be off. Measure more turns."
        )
        notices.append(Notice(code="lines_unresolved", detail=detail))
    if found.crowded and np.abs(found.sinusoids.amplitudes).min(initial=math.inf) > weakest_reported(lines):
        detail = (
            f"At most {MOST_LINES} lines are fitted, strongest first. The others count as noise and NRRO."
        )
        notices.append(Notice(code="too_many_lines", detail=detail))
    notices += _linearity_notices(bearing, bearing.gains[request.direction == "axial"], lines)
    named = [name for line in lines if line.causes and (name := parse_label(line.label or ""))]
    return notices + resonance_notices(
        bearing, operation.rotor_mass_g, {request.direction: named}, rates, operation.speed_rpm
    )


def spike_notice(seconds: NDArray[np.float64]) -> Notice:
    detail = (
        f"{len(seconds)} reading(s) far outside the noise were left out, the first at {seconds[0]:.9g} s."
    )
    return Notice(code="spikes_removed", detail=detail)


def _linearity_notices(bearing: PreloadedBearing, gain: float, lines: list[DiagnosedLine]) -> list[Notice]:
    """Hertz contacts mix the orders, in proportion to the waviness squared over the approach."""
    moving, approach = [line for line in lines if not line.repeatable], bearing.approach * 1e6
    largest = max((line.causes[0].waviness_um for line in moving if line.causes), default=0)
    mixed_nm = 300 * gain * largest**2 / approach
    if largest < approach / 2 and all(line.amplitude_nm > mixed_nm for line in moving):
        return []
    detail = (
        f"Waviness of {largest:.3g} µm, on balls squeezed by {approach:.3g} µm, has by-products: "
        f"lines under {mixed_nm:.2g} nm need no other cause. The estimates of waviness are linear."
    )
    return [Notice(code="beyond_linear", detail=detail)]


def _speed_notices(nominal_rpm: float, identity: Identity, lines: list[DiagnosedLine]) -> list[Notice]:
    if any(line.repeatable for line in lines):
        return []
    known = (
        any(line.label for line in lines) and identity.covariance[0, 0] < (KNOWN * identity.speeds[0]) ** 2
    )
    near = [
        rpm
        for line in lines
        if not line.label and abs((rpm := 60 * line.frequency_hz) / nominal_rpm - 1) < 0.3
    ]
    if known and not near:
        return []
    detail = "The trace shows no RRO within the speed tolerance, so the shaft speed is uncertain."
    if near:
        detail += (
            f" There is a line at {near[0]:.5g} rpm. If that is the shaft, the causes given are wrong: "
            "correct operation.speed_rpm."
        )
    return [Notice(code="speed_not_measured", detail=detail)]


def incomplete_rows(prefix: str, reader: NrroDiagnoseRequest, used: int) -> list[Notice]:
    """Say so when rows were left out. Empty rows past a column's end are no loss."""
    filled = [
        np.flatnonzero(~np.isnan(reader.data.column(name).values)) for name in reader.columns_used().values()
    ]
    skipped = max(int(rows[-1]) for rows in filled) + 1 - used
    detail = f"{prefix}{skipped} row(s) with an empty cell were left out."
    return [Notice(code="incomplete_rows", detail=detail)] if skipped else []
