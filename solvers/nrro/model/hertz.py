"""Hertz contacts, and the perfect bearing's equilibrium under preload. SI units.

Point contact follows Hamrock and Dowson, "Ball Bearing Lubrication", with exact elliptic integrals.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import kernel


@kernel
def elliptic_integrals(ellipticity: float) -> tuple[float, float, float]:
    """K(m), E(m) and (K − E)/(m K) for m = 1 − 1/k², by Gauss's mean. The last is exact as m goes to 0."""
    parameter = 1 - 1 / ellipticity**2
    arithmetic, geometric = 1.0, 1 / ellipticity
    gap_squared, weight, series = 1.0, 0.5, 0.5  # the gap is counted in units of √m
    for _ in range(8):
        arithmetic, geometric = (arithmetic + geometric) / 2, math.sqrt(arithmetic * geometric)
        gap_squared *= gap_squared * parameter / (16 * arithmetic**2)
        weight *= 2
        series += weight * gap_squared
    first = math.pi / (2 * arithmetic)
    return first, first * (1 - parameter * series), series


@kernel
def point_contact(along: float, across: float, modulus: float) -> tuple[float, float]:
    """Approach in m and peak pressure in Pa under 1 N; they grow as the load to the 2/3 and the 1/3.

    `along` and `across` are the effective radii; `modulus` is 2 / Σ (1 − ν²)/E.
    """
    ratio = max(along / across, across / along)
    ellipticity = ratio ** (2 / math.pi)
    first = second = 0.0
    for _ in range(60):
        first, second, series = elliptic_integrals(ellipticity)
        # The ellipse's shape k solves ratio = (k² E − K) / (K − E), which grows about as k^1.6.
        correction = (ratio * series / (ellipticity**2 * (1 - series))) ** 0.6
        ellipticity *= correction
        if abs(correction - 1) < 1e-14:
            break
    radius = along * across / (along + across)
    approach = first * (4.5 / (second * radius * (math.pi * ellipticity * modulus) ** 2)) ** (1 / 3)
    half_length = (6 * ellipticity**2 * second * radius / (math.pi * modulus)) ** (1 / 3)
    return approach, 1.5 * ellipticity / (math.pi * half_length**2)


@kernel
def _both_contacts(
    diameter: float, gamma: float, inner: float, outer: float, modulus: float
) -> tuple[float, float]:
    """The summed approach and the higher pressure of a ball between its races, under 1 N."""
    at_inner = point_contact(diameter * (1 - gamma) / 2, diameter * inner / (2 * inner - 1), modulus)
    at_outer = point_contact(diameter * (1 + gamma) / 2, diameter * outer / (2 * outer - 1), modulus)
    return at_inner[0] + at_outer[0], max(at_inner[1], at_outer[1])


@kernel
def _squeeze(offset: float, free_angle: float, unit_approach: float, thrust: float) -> tuple[float, float]:
    """The approach and contact angle at which one ball bears the axial force `thrust`."""
    radial, axial = offset * math.cos(free_angle), offset * math.sin(free_angle)
    approach, rise = unit_approach * thrust ** (2 / 3), 0.0
    for _ in range(100):
        rise = math.sqrt(axial**2 + approach * (2 * offset + approach))
        # The fixed point contracts by a third or better.
        previous, approach = approach, unit_approach * (thrust * (offset + approach) / rise) ** (2 / 3)
        if abs(approach / previous - 1) < 1e-15:
            break
    return approach, math.atan2(rise, radial)


@kernel
def settle(
    diameter: float,
    pitch: float,
    modulus: float,
    grooves: NDArray[np.float64],
    thrusts: NDArray[np.float64],
) -> NDArray[np.float64]:
    """Rows of approach, contact angle and peak pressure, for bearings that differ in grooves and load.

    A row of `grooves` is the two conformities and the free angle; `thrusts` is the preload on one ball.
    """
    settled = np.empty((len(thrusts), 3))
    for row in range(len(thrusts)):
        inner, outer, free_angle = grooves[row, 0], grooves[row, 1], grooves[row, 2]
        angle, approach, unit_pressure = free_angle, 0.0, 0.0
        for _ in range(50):
            gamma = diameter * math.cos(angle) / pitch
            unit_approach, unit_pressure = _both_contacts(diameter, gamma, inner, outer, modulus)
            previous = angle
            approach, angle = _squeeze(
                (inner + outer - 1) * diameter, free_angle, unit_approach, thrusts[row]
            )
            if abs(angle - previous) < 1e-11:
                break
        settled[row, 0], settled[row, 1] = approach, angle
        settled[row, 2] = unit_pressure * (thrusts[row] / math.sin(angle)) ** (1 / 3)
    return settled
