"""A running spindle's figures, in the units of a result."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from schemas.arrays import Floats
from schemas.spindle import SpindleStiffness, SpindleVibration
from schemas.spindle.figures import Whirl
from solvers.common.units import MILLIWATT, NANOMETRE, NEWTON_MILLIMETRE
from solvers.spindle.bearings.coefficients import SHIFT, TILT
from solvers.spindle.dynamics.modes import LATERAL_ROOTS
from solvers.spindle.dynamics.rotor import Equations
from solvers.spindle.dynamics.runout import RunoutResponse
from solvers.spindle.dynamics.spindle import RunningSpindle, Spindle

MOST_LISTED_DAMPING_RATIO = 0.99
_USUAL_FREQUENCY_RATIOS = np.array([0, 0.5, 1])  # a steady load, half-speed whirl, and the shaft's frequency
_ROUNDING = 1e-7  # a direct stiffness this small beside the cross-coupled one is zero


class VibrationResponse:
    """The response to 1 g of base vibration. Each array has the shape (speeds, frequencies)."""

    def __init__(self, equations: Equations, frequencies_hz: Floats) -> None:
        self.frequencies_hz = frequencies_hz
        self.along_x = equations.radial_vibration(2 * np.pi * frequencies_hz)
        self.along_z = equations.axial_vibration(2 * np.pi * frequencies_hz)
        self.radial_nm = np.abs(equations.rotor.radial_at_probe(self.along_x)) / NANOMETRE
        self.rocking_nm = np.abs(equations.rotor.axial_at_probe(self.along_x)) / NANOMETRE
        self.axial_nm = np.abs(self.along_z.axial) / NANOMETRE if equations.has_axial_bearing else None

    def rows(self, index: int) -> list[SpindleVibration]:
        return [
            SpindleVibration(
                frequency_hz=frequency_hz,
                radial_nm_per_g=self.radial_nm.item(index, column),
                axial_nm_per_g=None if self.axial_nm is None else self.axial_nm.item(index, column),
                rocking_nm_per_g=self.rocking_nm.item(index, column),
            )
            for column, frequency_hz in enumerate(self.frequencies_hz[index].tolist())
        ]


class Figures:
    """The figures at all the speeds of a running spindle. An `index` picks one of them."""

    def __init__(self, spindle: Spindle, running: RunningSpindle) -> None:
        self.spindle = spindle
        self.running = running
        equations = running.equations
        if (asked_hz := spindle.request.frequencies_hz) is None:
            frequencies_hz = np.outer(equations.speeds / (2 * np.pi), _USUAL_FREQUENCY_RATIOS)
        else:
            frequencies_hz = np.tile(np.array(asked_hz, float), (len(equations.speeds), 1))
        self.vibration = VibrationResponse(equations, frequencies_hz)
        self.unbalance = equations.unbalance_motion()
        self.unbalance_orbit_nm = np.abs(spindle.rotor.radial_at_probe(self.unbalance)[:, 0]) / NANOMETRE
        self.unbalance_axial_nm = np.abs(spindle.rotor.axial_at_probe(self.unbalance)[:, 0]) / NANOMETRE
        self.least_damping_ratios = running.modes.damping_ratios.min(axis=1)

    def runout(self, index: int) -> RunoutResponse | None:
        """There can be thousands of lines, so this is solved for one speed at a time."""
        forces = self.spindle.waviness
        return None if forces is None else RunoutResponse(forces, self.running.equations.at(index))

    def common_fields(self, index: int) -> dict[str, Any]:
        """The fields that the result of an analysis and a point of a sweep both have."""
        equations = self.running.equations
        torque = equations.bearings.torque.item(index)
        least_damping_ratio = self.least_damping_ratios.item(index)
        return {
            "torque_n_mm": torque / NEWTON_MILLIMETRE,
            "power_mw": torque * equations.speeds.item(index) / MILLIWATT,
            "journals": [journal.figures(index) for journal in self.running.journals],
            "thrusts": [thrust.figures(index) for thrust in self.running.thrusts],
            "stiffness": SpindleStiffness(
                radial_n_per_m=equations.bearings.spring.item(index, SHIFT, SHIFT).real,
                tilt_n_m_per_rad=self._tilt_stiffness.item(index),
                axial_n_per_m=equations.bearings.axial_spring.item(index)
                if equations.has_axial_bearing
                else None,
            ),
            "stable": least_damping_ratio >= 0,
            "least_damping_ratio": least_damping_ratio,
            "vibration": self.vibration.rows(index),
            "unbalance_orbit_nm": self.unbalance_orbit_nm.item(index),
        }

    def mode_fields(self, index: int) -> dict[int, dict[str, Any]]:
        """The fields of each mode that is listed, by rising frequency, under its place among the roots."""
        modes = self.running.modes
        roots = modes.roots[index].tolist()
        return {
            place: {
                "frequency_hz": abs(roots[place].imag) / (2 * math.pi),
                "damping_ratio": modes.damping_ratios.item(index, place),
                "whirl": _whirl(place, roots[place]),
                "tilt_share": modes.tilt_shares.item(index, place),
            }
            for place in sorted(range(len(roots)), key=lambda place: abs(roots[place].imag))
            if modes.damping_ratios.item(index, place) <= MOST_LISTED_DAMPING_RATIO
        }

    @cached_property
    def _tilt_stiffness(self) -> Floats:
        """The direct stiffness about the height at which a tilt gives no radial force."""
        spring = self.running.equations.bearings.spring
        radial = spring[:, SHIFT, SHIFT].real
        coupling = (spring[:, SHIFT, TILT].real + spring[:, TILT, SHIFT].real) / 2
        is_held = radial > _ROUNDING * np.abs(spring[:, SHIFT, SHIFT])
        relief = np.divide(coupling**2, radial, out=np.zeros(len(radial)), where=is_held)
        return spring[:, TILT, TILT].real - relief


def _whirl(place: int, root: complex) -> Whirl:
    if place == LATERAL_ROOTS:
        return "axial"
    return "forward" if root.imag >= 0 else "backward"
