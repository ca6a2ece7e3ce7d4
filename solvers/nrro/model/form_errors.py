"""A request's errors of form, stated and measured, as sources in SI units."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from schemas import Notice, Table
from schemas.nrro import MeasuredWaviness, Waviness, WavinessAsRead, WavinessOrder
from schemas.nrro.waviness import USUAL_TRACE_ORDER, HasFormErrors
from solvers.common.notices import incomplete_rows
from solvers.common.reporter import Tick
from solvers.common.units import MICROMETRE
from solvers.nrro.model.roundness import fit_orders
from solvers.nrro.model.waves import Source

_ORDERS_SHOWN = 20
_NOTABLE_RESIDUAL_SHARE = 0.3  # of the rms of the orders that were kept
_NOTABLE_RESIDUAL_UM = 1e-4  # less than this is below what a roundness tester resolves


@dataclass(frozen=True)
class FormErrors:
    """Every error of form of one bearing, and how the measured ones were read."""

    sources: list[Source]
    as_read: list[WavinessAsRead]
    notices: list[Notice]

    def table(self) -> Table:
        return {
            "surface": [source.surface for source in self.sources],
            "ball": [source.ball or math.nan for source in self.sources],
            "order": [source.order for source in self.sources],
            "amplitude_um": [abs(source.amplitude) / MICROMETRE for source in self.sources],
            "phase_deg": [math.degrees(cmath.phase(source.amplitude)) for source in self.sources],
        }


@dataclass(frozen=True)
class _MeasuredSurface:
    """The orders taken from one measurement. Only a trace has an eccentricity and a residual."""

    amplitudes_um: dict[int, complex]
    complete_rows: int
    rows_used: int
    eccentricity_um: float | None = None
    residual_rms_um: float | None = None


def read_form_errors(request: HasFormErrors, tick: Tick) -> FormErrors:
    """Stated waviness, size errors and measurements together."""
    sources = [*map(stated_source, request.waviness), *size_sources(request)]
    as_read = []
    notices = []
    for index, entry in enumerate(request.measured_waviness):
        surface = _read_table(entry) if entry.angle_column is None else _read_trace(entry, tick)
        for order, amplitude_um in surface.amplitudes_um.items():
            sources.append(Source(entry.surface, order, amplitude_um * MICROMETRE, entry.ball))
        as_read.append(_describe(entry, surface))
        name = f"measured_waviness[{index}]"
        notices += _truncation_notices(name, surface)
        notices += incomplete_rows(_row_count(entry) - surface.complete_rows, name)
    return FormErrors(sources, as_read, notices)


def stated_source(wave: Waviness) -> Source:
    amplitude = cmath.rect(wave.amplitude_um * MICROMETRE, math.radians(wave.phase_deg))
    return Source(wave.surface, wave.order, amplitude, wave.ball)


def size_sources(request: HasFormErrors) -> list[Source]:
    return [
        Source("ball", 0, error_um * MICROMETRE / 2, ball)
        for ball, error_um in enumerate(request.ball_size_errors_um, 1)
        if error_um
    ]


def _read_trace(entry: MeasuredWaviness, tick: Tick) -> _MeasuredSurface:
    """Orders 0 and 1 of a trace are its radius and its centring on the instrument, so they are dropped."""
    trace = entry.trace()
    highest_order = entry.max_order or min(USUAL_TRACE_ORDER, trace.resolved_order)
    fit = fit_orders(trace.angles, trace.deviations_um, highest_order, tick)
    return _MeasuredSurface(
        amplitudes_um={order: complex(fit.amplitudes[order]) for order in range(2, highest_order + 1)},
        complete_rows=len(trace.angles),
        rows_used=len(trace.angles),
        eccentricity_um=float(abs(fit.amplitudes[1])),
        residual_rms_um=fit.residual_rms,
    )


def _read_table(entry: MeasuredWaviness) -> _MeasuredSurface:
    table = entry.table()
    amplitudes_um = {
        int(order): cmath.rect(amplitude_um, phase)
        for order, amplitude_um, phase in zip(*table, strict=True)
        if entry.max_order is None or order <= entry.max_order
    }
    return _MeasuredSurface(amplitudes_um, complete_rows=len(table.orders), rows_used=len(amplitudes_um))


def _row_count(entry: MeasuredWaviness) -> int:
    """Rows up to the last one that holds a value. Empty rows after it are no loss."""
    columns = entry.columns_by_field().values()
    return 1 + max(int(np.flatnonzero(~np.isnan(column.values))[-1]) for column in columns)


def _describe(entry: MeasuredWaviness, surface: _MeasuredSurface) -> WavinessAsRead:
    amplitudes_um = surface.amplitudes_um
    largest = sorted(amplitudes_um, key=lambda order: -abs(amplitudes_um[order]))[:_ORDERS_SHOWN]
    return WavinessAsRead(
        surface=entry.surface,
        ball=entry.ball,
        points=surface.rows_used,
        max_order=max(amplitudes_um, default=0),
        eccentricity_um=surface.eccentricity_um,
        residual_rms_um=surface.residual_rms_um,
        orders=[
            WavinessOrder(
                order=order,
                amplitude_um=abs(amplitudes_um[order]),
                phase_deg=math.degrees(cmath.phase(amplitudes_um[order])),
            )
            for order in largest
        ],
    )


def _truncation_notices(name: str, surface: _MeasuredSurface) -> list[Notice]:
    kept_rms_um = math.hypot(*map(abs, surface.amplitudes_um.values())) / math.sqrt(2)
    left_rms_um = surface.residual_rms_um or 0
    if left_rms_um <= max(_NOTABLE_RESIDUAL_SHARE * kept_rms_um, _NOTABLE_RESIDUAL_UM):
        return []
    detail = (
        f"In {name}, {left_rms_um:.3g} µm rms is above order {max(surface.amplitudes_um)} and was left out. "
        f"The orders that were used have {kept_rms_um:.3g} µm rms. If the rest is not noise, raise max_order "
        "or measure more points."
    )
    return [Notice(code="waviness_truncated", detail=detail)]
