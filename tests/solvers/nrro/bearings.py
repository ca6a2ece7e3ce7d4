"""Requests for the bearing of Kim, Choi and Yoon. The paper omits its groove radii; these are usual ones."""

import numpy as np

from schemas.nrro import NrroSimulateRequest, NrroSweepRequest
from solvers import nrro

BEARING = {
    "ball_count": 6,
    "ball_diameter_mm": 3.5,
    "pitch_diameter_mm": 12.5,
    "contact_angle_deg": 10,
    "inner_conformity": 0.52,
    "outer_conformity": 0.53,
}
OPERATION = {"speed_rpm": 3600, "preload_n": 10}
ONE_LARGE_BALL = [0.1, 0, 0, 0, 0, 0]


def body(bearing=None, operation=None, **fields):
    """A request's fields. `bearing` and `operation` hold only what differs from the paper's."""
    return {"bearing": BEARING | (bearing or {}), "operation": OPERATION | (operation or {}), **fields}


def wave(surface, order, amplitude_um=0.1, phase_deg=0.0, ball=1):
    entry = {"surface": surface, "order": order, "amplitude_um": amplitude_um, "phase_deg": phase_deg}
    return entry | ({"ball": ball} if surface == "ball" else {})


def wavy_races(amplitude_um, highest=10, seed=0):
    random = np.random.default_rng(seed)
    orders = range(1, highest + 1)
    return [
        wave(race, n, amplitude_um, random.uniform(0, 360)) for race in ("inner", "outer") for n in orders
    ]


def simulate(*waviness, **fields):
    return nrro.simulate(NrroSimulateRequest(**body(waviness=list(waviness), **fields)))


def sweep(*waviness, **fields):
    return nrro.sweep(NrroSweepRequest(**body(waviness=list(waviness), **fields)))


def amplitudes(runout):
    return {line.label: line.amplitude_nm for line in runout.lines}


def codes(result):
    return [notice.code for notice in result.warnings]
