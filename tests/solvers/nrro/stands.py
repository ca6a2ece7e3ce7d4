"""A generated test stand with a fluid spindle, whose true figures are known."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.nrro import NrroMeasureRequest
from solvers import nrro

FORM_NM = {2: 60, 3: 25, 5: 8}


def wave(cycles, amplitude, phase=0.0):
    return amplitude * np.cos(2 * np.pi * cycles + phase)


def form(turns):
    return sum(wave(order * turns, amplitude, order) for order, amplitude in FORM_NM.items())


SYNCHRONOUS_NM = np.ptp(form(np.arange(10_000) / 10_000))


@dataclass(frozen=True)
class Stand:
    """The spindle turns at about 7,000 rpm. `swing` and `run_up` are shares of that speed."""

    revolutions: float = 60
    samples_a_turn: float = 64.3
    eccentricity_nm: float = 2000
    swing: float = 0.001
    run_up: float = 0
    seed: int = 0
    has_form: bool = True

    shaft_hz = 7000 / 60

    @property
    def rate_hz(self):
        return self.samples_a_turn * self.shaft_hz

    @cached_property
    def seconds(self):
        return np.arange(round(self.revolutions * self.samples_a_turn)) / self.rate_hz

    @cached_property
    def turns(self):
        steady = self.seconds * self.shaft_hz
        age = steady / self.revolutions
        swing = self.swing * self.revolutions / (4 * np.pi) * np.sin(4 * np.pi * age)
        return 0.37 + steady + swing + self.run_up * steady * (age - 1) / 2

    @cached_property
    def nrro(self):
        """A whirl, a line of another origin, and noise."""
        noise = np.random.default_rng(self.seed).normal(0, 2, len(self.turns))
        return wave(0.463 * self.turns, 10) + wave(1.37 * self.turns, 4, 1) + noise

    @cached_property
    def probe_nm(self):
        drift = 5e4 + 300 * np.exp(-self.seconds / self.seconds[-1])
        return (
            wave(self.turns, self.eccentricity_nm, 1) + self.has_form * form(self.turns) + self.nrro + drift
        )

    def index(self, pulses=1, width=0.3, rise=2.0):
        """Pulses of 5 V. `width` is a share of their period, and `rise` is in samples."""
        phase = (pulses * self.turns + 0.5 - width / 2) % 1 - 0.5
        inside = (width / 2 - np.abs(phase)) * self.samples_a_turn / pulses
        return 2.5 + 2.5 * np.tanh(2 * inside / rise)

    def measure(self, probe_nm=None, index=None, angle_deg=None, **fields):
        columns = {"probe_nm": self.probe_nm if probe_nm is None else probe_nm}
        given = {"sample_rate_hz": self.rate_hz}
        if index is not None:
            columns["index"] = index
            given["index_column"] = "index"
        if angle_deg is not None:
            columns["angle_deg"] = angle_deg
            given["angle_column"] = "angle_deg"
        return measure(columns, **given | fields)


def cells(values):
    return [None if np.isnan(value) else value for value in values.tolist()]


def measure(columns, **fields):
    data = {"columns": {name: cells(values) for name, values in columns.items()}}
    return nrro.measure(NrroMeasureRequest(**{"data": data, "displacement_column": "probe_nm"} | fields))
