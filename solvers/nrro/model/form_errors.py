"""A request's errors of form as sources in SI, with roundness traces fitted by least squares."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_toeplitz

from schemas import Notice, Table
from schemas.nrro import MeasuredWaviness, Waviness, WavinessAsRead, WavinessOrder
from schemas.nrro.simulate import WavyBearingRequest
from schemas.nrro.waviness import USUAL_TRACE_ORDER
from solvers.common.reporter import Tick
from solvers.nrro.model.waves import Source

_ORDERS_SHOWN = 20
_NOTABLE_RESIDUAL = 0.3  # of the rms of the orders that were kept


@dataclass(frozen=True)
class Form:
    """Every error of form in a request, and how the measured ones were read."""

    sources: list[Source]
    as_read: list[WavinessAsRead]
    notices: list[Notice]

    def table(self) -> Table:
        return {
            "surface": [source.surface for source in self.sources],
            "ball": [source.ball or math.nan for source in self.sources],
            "order": [source.order for source in self.sources],
            "amplitude_um": [abs(source.amplitude) * 1e6 for source in self.sources],
            "phase_deg": [math.degrees(cmath.phase(source.amplitude)) for source in self.sources],
        }


def read_form_errors(request: WavyBearingRequest, tick: Tick) -> Form:
    """Stated waviness, size errors and measurements together."""
    form = Form([*map(stated_source, request.waviness), *size_sources(request)], [], [])
    for index, entry in enumerate(request.measured_waviness):
        amplitudes, as_read = _read_table(entry) if entry.angle_column is None else _read_trace(entry, tick)
        form.sources.extend(
            Source(entry.surface, n, value * 1e-6, entry.ball) for n, value in amplitudes.items()
        )
        form.as_read.append(as_read)
        form.notices.extend(_reading_notices(f"measured_waviness[{index}]", entry, amplitudes, as_read))
    return form


def stated_source(wave: Waviness) -> Source:
    amplitude = cmath.rect(wave.amplitude_um * 1e-6, math.radians(wave.phase_deg))
    return Source(wave.surface, wave.order, amplitude, wave.ball)


def size_sources(request: WavyBearingRequest) -> list[Source]:
    errors = enumerate(request.ball_size_errors_um, 1)
    return [Source("ball", 0, error * 1e-6 / 2, ball) for ball, error in errors if error]


def fit_orders(
    angles: NDArray[np.float64], deviations: NDArray[np.float64], highest: int, tick: Tick
) -> tuple[NDArray[np.complex128], float]:
    """Complex amplitudes of orders 0 to `highest`, and the rms of what they leave.

    Each point is weighted by the arc that it covers. The normal equations are then Toeplitz, and well
    conditioned while no gap reaches half a wave (Feichtinger, Gröchenig and Strohmer, "Efficient numerical
    methods in non-uniform sampling theory").
    """
    places, place_of, repeats = np.unique(
        np.round(angles / (2 * np.pi) % 1, 9) % 1, return_inverse=True, return_counts=True
    )
    gaps = np.diff(places, append=places[0] + 1)
    weights = ((gaps + np.roll(gaps, 1)) / (2 * repeats))[place_of]
    mean = weights @ deviations
    values, turn, terms = deviations - mean, np.exp(-1j * angles), weights.astype(complex)
    moments, projections = np.empty((2, 2 * highest + 1), complex)
    for order in range(2 * highest + 1):
        moments[order], projections[order] = terms.sum(), terms @ values
        terms *= turn
        tick()
    both_sides = np.concatenate([projections[highest:0:-1].conj(), projections[: highest + 1]])
    coefficients = solve_toeplitz((moments, moments.conj()), both_sides)
    left = weights @ values**2 - np.vdot(coefficients, both_sides).real
    amplitudes = 2 * coefficients[highest:]
    amplitudes[0] = mean + coefficients[highest]
    return amplitudes, math.sqrt(max(left, 0))


def _read_trace(entry: MeasuredWaviness, tick: Tick) -> tuple[dict[int, complex], WavinessAsRead]:
    angles, deviations = entry._trace()
    highest = entry.max_order or min(USUAL_TRACE_ORDER, entry._resolved_order())
    fitted, residual = fit_orders(angles, deviations, highest, tick)
    amplitudes = {order: complex(fitted[order]) for order in range(2, highest + 1)}
    return amplitudes, _as_read(entry, amplitudes, len(angles), float(abs(fitted[1])), residual)


def _read_table(entry: MeasuredWaviness) -> tuple[dict[int, complex], WavinessAsRead]:
    rows = zip(*entry._table(), strict=True)
    amplitudes = {int(n): cmath.rect(size, phase) for n, size, phase in rows if n <= (entry.max_order or n)}
    return amplitudes, _as_read(entry, amplitudes, len(amplitudes), None, None)


def _as_read(
    entry: MeasuredWaviness,
    amplitudes: dict[int, complex],
    points: int,
    eccentricity: float | None,
    residual: float | None,
) -> WavinessAsRead:
    largest = sorted(amplitudes.items(), key=lambda item: -abs(item[1]))[:_ORDERS_SHOWN]
    return WavinessAsRead(
        surface=entry.surface,
        ball=entry.ball,
        points=points,
        max_order=max(amplitudes, default=0),
        eccentricity_um=eccentricity,
        residual_rms_um=residual,
        orders=[
            WavinessOrder(order=order, amplitude_um=abs(value), phase_deg=math.degrees(cmath.phase(value)))
            for order, value in largest
        ],
    )


def _reading_notices(
    name: str, entry: MeasuredWaviness, amplitudes: dict[int, complex], as_read: WavinessAsRead
) -> list[Notice]:
    notices = []
    kept = math.hypot(*map(abs, amplitudes.values())) / math.sqrt(2)
    if (as_read.residual_rms_um or 0) > max(_NOTABLE_RESIDUAL * kept, 1e-4):
        detail = (
            f"{name}: {as_read.residual_rms_um:.3g} µm rms lies above order {as_read.max_order} and is left "
            f"out, against {kept:.3g} µm kept. Unless that is noise, raise max_order or measure more densely."
        )
        notices.append(Notice(code="waviness_truncated", detail=detail))
    whole = len(entry._table()[0]) if entry.angle_column is None else as_read.points
    return notices + incomplete_rows(f"{name}: ", entry, whole)


def incomplete_rows(prefix: str, reader: MeasuredWaviness, used: int) -> list[Notice]:
    """Say so when rows were left out. Empty rows past a column's end are no loss."""
    filled = [
        np.flatnonzero(~np.isnan(reader.data.column(name).values)) for name in reader.columns_used().values()
    ]
    skipped = max(int(rows[-1]) for rows in filled) + 1 - used
    detail = f"{prefix}{skipped} row(s) with an empty cell were left out."
    return [Notice(code="incomplete_rows", detail=detail)] if skipped else []
