"""The tables of a sweep. NaN is an empty cell."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from schemas import Table
from schemas.arrays import Floats, Integers
from schemas.spindle import SpindleMode, SpindlePoint, SpindleStiffness, SpindleVibration
from solvers.spindle.analyses.figures import Figures

_PLACE = ("index", "speed_rpm", "temperature_c")


def point_table(points: Sequence[SpindlePoint]) -> Table:
    """One row for each point. A bearing's columns have its number in the request, from 0."""
    flags = ("floats", "stable")
    figures = ("viscosity_pa_s", "torque_n_mm", "power_mw", "least_damping_ratio", "unbalance_orbit_nm")
    table = {name: _column(points, name) for name in (*_PLACE, *flags, *figures)}
    for name in SpindleStiffness.model_fields:
        table[name.replace("_", "_stiffness_", 1)] = _column([point.stiffness for point in points], name)
    floating = next(point for point in points if point.floats)
    for place in range(len(floating.journals)):
        journals = [point.journals[place] if point.floats else None for point in points]
        table[f"journal_{place}_clearance_um"] = _column(journals, "radial_clearance_um")
    for place in range(len(floating.thrusts)):
        thrusts = [point.thrusts[place] if point.floats else None for point in points]
        table[f"thrust_{place}_film_um"] = _column(thrusts, "film_um")
    if floating.radial_nrro_rms_nm is not None:
        table |= {name: _column(points, name) for name in ("radial_nrro_rms_nm", "axial_nrro_rms_nm")}
    return table


def vibration_table(points: Sequence[SpindlePoint]) -> Table:
    owners = [point for point in points for _ in point.vibration]
    rows = [row for point in points for row in point.vibration]
    return {
        **{name: _column(owners, name) for name in _PLACE},
        **{name: _column(rows, name) for name in SpindleVibration.model_fields},
    }


def campbell_rows(figures: Figures, speeds_rpm: Floats, numbers: Integers) -> list[dict[str, Any]]:
    """Each listed mode at each speed, also at those that were filled in."""
    return [
        {"speed_rpm": speed_rpm, "mode": numbers.item(index, place), **mode}
        for index, speed_rpm in enumerate(speeds_rpm.tolist())
        for place, mode in figures.mode_fields(index).items()
    ]


def campbell_table(by_temperature: Mapping[float | None, list[dict[str, Any]]]) -> Table:
    temperatures = [_cell(temperature_c) for temperature_c, rows in by_temperature.items() for _ in rows]
    names = ("speed_rpm", "mode", *SpindleMode.model_fields)
    columns = {name: [row[name] for rows in by_temperature.values() for row in rows] for name in names}
    return {"temperature_c": temperatures, **columns}


def _column(records: Sequence[object], name: str) -> list[float]:
    return [_cell(None if record is None else getattr(record, name)) for record in records]


def _cell(value: float | None) -> float:
    """A flag becomes 0 or 1."""
    return math.nan if value is None else +value
