"""The tables of a diagnosis."""

import math

from schemas import Table
from schemas.arrays import Floats
from schemas.nrro import DiagnosedLine
from solvers.common.reporter import Tick
from solvers.nrro.diagnosis.displacement import Displacement
from solvers.nrro.diagnosis.findings import Findings
from solvers.signals.periodogram import Periodogram
from solvers.signals.spectra import USUAL_SIGNAL_ROWS, thinned_spectra

_FEWEST_ORDERS = 20


def signal_table(findings: Findings, motion: Displacement) -> Table:
    trace = findings.trace
    columns = {
        "time_s": trace.start + trace.clock,
        "measured_nm": motion.rro + motion.nrro if trace.derivative else trace.readings,
        "drift_nm": motion.drift,
        "rro_nm": motion.rro,
        "nrro_nm": motion.nrro,
    }
    return {name: values[:USUAL_SIGNAL_ROWS].copy() for name, values in columns.items()}


def spectrum_table(findings: Findings, motion: Displacement, lines: list[DiagnosedLine], tick: Tick) -> Table:
    duration = findings.trace.duration
    wanted = max(
        [_FEWEST_ORDERS * findings.naming.speeds[0], *(1.25 * line.frequency_hz * duration for line in lines)]
    )
    highest = min(wanted, findings.trace.nyquist)
    table: dict[str, Floats] = {}
    for name, values in (("measured_nm", motion.rro + motion.nrro), ("nrro_nm", motion.nrro)):
        tick()
        spectrum = Periodogram.of(findings.found.times, values, highest)
        table |= thinned_spectra(
            spectrum.frequencies / duration, highest / duration, **{name: spectrum.amplitudes}
        )
    return table


def line_table(lines: list[DiagnosedLine]) -> Table:
    """With the likeliest cause of each line."""
    causes = [line.causes[0] if line.causes else None for line in lines]
    return {
        "label": [line.label or "" for line in lines],
        "frequency_hz": [line.frequency_hz for line in lines],
        "amplitude_nm": [line.amplitude_nm for line in lines],
        "status": [line.status for line in lines],
        "resolved": [int(line.resolved) for line in lines],
        "surface": [cause.surface if cause else "" for cause in causes],
        "orders": [" or ".join(map(str, cause.orders)) if cause else "" for cause in causes],
        "waviness_um": [cause.waviness_um if cause else math.nan for cause in causes],
        "doubts": [" ".join(line.doubts) for line in lines],
    }
