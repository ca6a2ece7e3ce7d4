"""The simulated record: how a request sets it, what it costs, and the check that it does not alias."""

import math
from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import model_validator

from schemas.base import Input, about, refuse
from schemas.nrro.bearing import BallBearing, Ring
from schemas.nrro.waviness import Waviness

MAX_STEPS = 2**22
USUAL_REVOLUTIONS = 64
_USUAL_SAMPLES_PER_REVOLUTION = 256
_STEEP_CONTACT_ANGLE = math.pi / 4  # few preloads press a bearing beyond this


def step_seconds(ball_count: int, waves: int) -> float:
    """About what one instant costs, with `waves` orders passing each ball. The figures are from timings."""
    return 20e-9 + ball_count * (12e-9 + 0.2e-9 * waves)


class RunoutSampling(Input):
    """The simulated record. It sets the time signal and the peak-to-peak values, not the lines or the rms."""

    revolutions: Annotated[
        int | None,
        about("Turns of the shaft. By default there are enough to separate the lines.", 64, ge=1, le=2**18),
    ] = None
    samples_per_revolution: Annotated[
        int | None,
        about("Samples in each turn. By default there are enough for the highest line.", 256, ge=4, le=2**18),
    ] = None

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if (self.revolutions or 1) * (self.samples_per_revolution or 1) > MAX_STEPS:
            refuse("revolutions", f"A record holds at most {MAX_STEPS} samples.")
        return self


def estimated_steps(sampling: RunoutSampling | None) -> int:
    """The record's length, with usual values for what the solver is left to choose."""
    sampling = sampling or RunoutSampling()
    revolutions = sampling.revolutions or USUAL_REVOLUTIONS
    samples = sampling.samples_per_revolution or _USUAL_SAMPLES_PER_REVOLUTION
    return min(revolutions * samples, MAX_STEPS)


def highest_line_bound(bearing: BallBearing, rotating_ring: Ring, waviness: Iterable[Waviness]) -> float:
    """A lower bound on the highest line, in cycles a revolution.

    The true frequencies need the loaded contact angle, which takes a solve. So this takes the lower value
    of two angles that enclose it, and the solver checks again.
    """
    free_angle = bearing.grooves().free_angle
    angles = (free_angle, max(free_angle, _STEEP_CONTACT_ANGLE))
    bounds = (
        min(_highest_line(bearing, rotating_ring, wave, angle) for angle in angles)
        for wave in waviness
        if wave.amplitude_um
    )
    return max(bounds, default=0.0)


def _highest_line(bearing: BallBearing, rotating_ring: Ring, wave: Waviness, angle: float) -> float:
    """The highest of the manual's first-order lines for one order, or 0 if it has none."""
    diameter_ratio = bearing.ball_diameter_mm / bearing.pitch_diameter_mm
    gamma = diameter_ratio * math.cos(angle)
    cage = (1 - gamma if rotating_ring == "inner" else 1 + gamma) / 2
    if wave.surface == "ball":
        spin = (1 - gamma**2) / (2 * diameter_ratio)
        return 0.0 if wave.order % 2 else wave.order * spin + cage
    passes = bearing.ball_count * round(wave.order / bearing.ball_count)
    if abs(wave.order - passes) > 1:
        return 0.0
    return abs(wave.order - passes * cage) if wave.surface == rotating_ring else passes * cage
