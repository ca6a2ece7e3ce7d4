"""Random probe traces of random bearings, with every nuisance of a test stand at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from schemas.arrays import Floats
from schemas.nrro import NrroSimulateRequest, RunoutLine
from solvers import nrro
from solvers.nrro.model.kinematics import parse_label

USUAL_SPEEDS_RPM = (3600, 4200, 5400, 7200, 10_000, 15_000)
CLEAR_OF_NOISE = 10
"""A clear fault's line is this many times the rms amplitude of the noise in one bin."""
CLEAR_OF_LINES = 2
"""It is also this many bins from every multiple of the shaft speed, and from every other line."""


@dataclass(frozen=True)
class Fault:
    surface: str
    order: int
    waviness_um: float
    is_clear: bool


@dataclass(frozen=True, eq=False)
class GeneratedTrace:
    request: dict[str, Any]
    """For `nrro/diagnose`."""
    faults: list[Fault]
    nrro_rms_nm: float
    """Of everything that was added, apart from the drift and the motion that repeats."""
    visible_nrro_rms_nm: float
    """The same without hum that is within a bin of a multiple of the speed: no trace can tell it from RRO."""
    speed_rpm: float


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def shaped_noise(random: Generator, gains: Floats, rms: float) -> tuple[Floats, Floats]:
    """Noise with these gains at the bins 0 to n/2, and the mean squared amplitude that it has in each bin."""
    count = 2 * (len(gains) - 1)
    # Twice the length is drawn, so that the noise does not repeat with the record.
    fine = np.interp(np.arange(count + 1) / 2, np.arange(len(gains)), gains)
    noise = np.fft.irfft(np.fft.rfft(random.normal(size=2 * count)) * fine)[:count]
    return noise * rms / noise.std(), 2 * rms**2 * gains**2 / (gains**2).sum()


def generate(seed: int, fault_count: int) -> GeneratedTrace:
    """A bearing with up to three faults, each on another surface, on a bad test stand."""
    random = np.random.default_rng([seed, fault_count])
    setup = _random_setup(random)
    direction = str(random.choice(["radial", "axial"]))
    shaft_hz = setup["operation"]["speed_rpm"] / 60 * random.uniform(0.99, 1.01)
    rate_hz = shaft_hz * random.uniform(40, 64)
    count = 2 * int(log_uniform(random, 60, 240) * rate_hz / shaft_hz / 2)
    seconds = np.arange(count) / rate_hz
    orders = np.arange(count // 2 + 1) / (count / rate_hz * shaft_hz)
    turns = _wandering_turns(random, seconds * shaft_hz, orders)

    noise, noise_powers = _noise(random, orders)
    foreign_hz = _foreign_frequencies(random, shaft_hz)
    tones = {hz / shaft_hz: _wave(random, hz * seconds, log_uniform(random, 2, 15)) for hz in foreign_hz}
    hidden = sum(tone for order, tone in tones.items() if abs(order - round(order)) < orders[1])
    moving = noise + sum(tones.values())
    slips = np.array([0, 1, 1]) * random.uniform(-0.002, 0.01) + [0, 0, random.uniform(-0.002, 0.002)]
    drawn = _random_faults(random, setup, direction, fault_count)
    fault_lines = [_lines_of(setup, direction, fault, slips) for fault in drawn]
    for order, line in (one for lines in fault_lines for one in lines if one[0] < 0.45 * rate_hz / shaft_hz):
        moving += _wave(random, order * turns, line.amplitude_nm)

    faults = []
    for (surface, order, waviness_um), lines in zip(drawn, fault_lines, strict=True):
        place, line = lines[0]
        others = [one for each in fault_lines for one, other in each if other is not line]
        gap = np.abs(np.array([round(place), *others, *tones]) - place).min()
        above_noise = line.amplitude_nm / np.sqrt(np.interp(place, orders, noise_powers))
        is_clear = (
            gap >= CLEAR_OF_LINES * orders[1] and above_noise >= CLEAR_OF_NOISE and place < 0.9 * orders[-1]
        )
        faults.append(Fault(surface, order, waviness_um, bool(is_clear)))

    readings = (
        moving
        + _repeating(random, turns)
        + 1e5
        + random.uniform(-500, 500) * np.exp(-2 * seconds / seconds[-1])
    )
    readings[random.integers(count, size=random.poisson(0.5))] += 5000  # dust
    if random.random() < 0.15:
        setup["operation"]["speed_rpm"] *= random.choice([0.6, 0.75, 0.94, 1.07, 1.33, 1.5])
    data = {"columns": {"probe_nm": readings.round(1).tolist()}}
    request = setup | {
        "data": data,
        "displacement_column": "probe_nm",
        "sample_rate_hz": rate_hz,
        "direction": direction,
    }
    return GeneratedTrace(request, faults, float(moving.std()), float((moving - hidden).std()), 60 * shaft_hz)


def _random_setup(random: Generator) -> dict[str, Any]:
    balls = int(random.integers(5, 14))
    bearing = {
        "ball_count": balls,
        "ball_diameter_mm": min(12.5 * np.sin(np.pi / balls) * random.uniform(0.5, 0.9), 4.0),
        "pitch_diameter_mm": 12.5,
        "contact_angle_deg": random.uniform(10, 20),
        "inner_conformity": 0.52,
        "outer_conformity": 0.53,
    }
    operation = {
        "speed_rpm": float(random.choice(USUAL_SPEEDS_RPM)),
        "preload_n": random.uniform(10, 30),
        "rotating_ring": str(random.choice(["inner", "outer"])),
    }
    return {"bearing": bearing, "operation": operation}


def _random_faults(
    random: Generator, setup: dict[str, Any], direction: str, count: int
) -> list[tuple[str, int, float]]:
    """Each is a surface, an order that this probe can see, and a waviness in µm."""
    faults = []
    for surface in random.permutation(["inner", "outer", "ball"])[:count].tolist():
        if surface == "ball":
            order = random.choice([0, 2, 4] if direction == "radial" else [2, 4])
        else:
            side = random.choice([-1, 1]) if direction == "radial" else 0
            order = setup["bearing"]["ball_count"] * random.integers(1, 3) + side
        faults.append((surface, int(order), log_uniform(random, 0.01, 0.06)))
    return faults


def _lines_of(
    setup: dict[str, Any], direction: str, fault: tuple[str, int, float], slips: Floats
) -> list[tuple[float, RunoutLine]]:
    """The fault's NRRO lines in the nonlinear model, strongest first, each with its order after slip."""
    surface, order, waviness_um = fault
    if order == 0:
        errors: dict[str, Any] = {
            "ball_size_errors_um": [waviness_um] + [0] * (setup["bearing"]["ball_count"] - 1)
        }
    else:
        ball = {"ball": 1} if surface == "ball" else {}
        errors = {"waviness": [{"surface": surface, "order": order, "amplitude_um": waviness_um, **ball}]}
    result = nrro.simulate(NrroSimulateRequest(**setup, **errors, sampling={"revolutions": 1}))
    hertz = result.frequencies_hz
    rates = np.array([hertz.shaft, hertz.cage, hertz.ball_spin]) / hertz.shaft * (1 - slips)
    lines = [line for line in getattr(result, direction).lines if not line.repeatable]
    return [(abs(float(rates @ np.array(parse_label(line.label)))), line) for line in lines]


def _wave(random: Generator, cycles: Floats, amplitude: float) -> Floats:
    return amplitude * np.cos(2 * np.pi * (cycles + random.random()))


def _wandering_turns(random: Generator, steady: Floats, orders: Floats) -> Floats:
    """A jitter of 0.003% to 0.03% rms that changes within tens of turns, and a slow swing of up to 0.2%."""
    gains = 1 / (1 + (orders / log_uniform(random, 0.01, 0.04)) ** 2)
    jitter, _ = shaped_noise(random, gains, log_uniform(random, 3e-5, 3e-4))
    speed = jitter + _wave(random, steady / steady[-1] * random.uniform(0.3, 1.5), random.uniform(0, 0.002))
    return steady + np.cumsum(speed - speed.mean()) * steady[1]


def _repeating(random: Generator, turns: Floats) -> Floats:
    """An eccentricity of 0.3 to 25 µm, and the form of the target."""
    form = sum(_wave(random, order * turns, random.uniform(0, 200) / order**1.5) for order in range(2, 9))
    return _wave(random, turns, log_uniform(random, 300, 25_000)) + form


def _noise(random: Generator, orders: Floats) -> tuple[Floats, Floats]:
    """White noise, a resonance with 0.2% to 3% damping, and noise that rises toward low frequencies."""
    ratios = orders / random.uniform(3, 15)
    resonance = 1 / np.hypot(1 - ratios**2, 2 * log_uniform(random, 0.002, 0.03) * ratios)
    low = np.where(orders > 0.2, 1 / np.maximum(orders, 0.2) ** random.uniform(1, 2), 0)
    parts = [
        shaped_noise(random, np.ones(len(orders)), log_uniform(random, 0.5, 3)),
        shaped_noise(random, resonance, log_uniform(random, 2, 15)),
        shaped_noise(random, low, log_uniform(random, 1, 20)),
    ]
    return np.sum([noise for noise, _ in parts], axis=0), np.sum([powers for _, powers in parts], axis=0)


def _foreign_frequencies(random: Generator, shaft_hz: float) -> list[float]:
    """Mains hum with some of its harmonics and, on one stand in four, the tone of a pump."""
    mains_hz = random.choice([50, 60]) + random.uniform(-0.1, 0.1)
    hum = [mains_hz * harmonic for harmonic in (1, 2, 3, 5) if harmonic == 1 or random.random() < 0.4]
    return hum + [shaft_hz * log_uniform(random, 0.3, 15)] * (random.random() < 0.25)
