"""Hertz contacts, and the perfect bearing's equilibrium under preload. SI units.

Point contact follows Hamrock and Dowson, "Ball Bearing Lubrication", with exact elliptic integrals.
"""

import math

import numpy as np

from schemas.arrays import Floats
from solvers.common.compiled import kernel


@kernel
def elliptic_integrals(ellipticity: float) -> tuple[float, float, float]:
    """K(m), E(m) and (K − E) / (m K), by Gauss's arithmetic-geometric mean.

    The last of the three keeps its digits as m goes to 0, where K − E would lose them.

    Args:
        ellipticity: k, the contact ellipse's long axis over its short axis. m = 1 − 1/k².
    """
    parameter = 1 - 1 / ellipticity**2
    arithmetic = 1.0
    geometric = 1 / ellipticity
    gap_squared = 1.0  # between the two means, in units of √m
    weight = 0.5
    series = 0.5
    for _ in range(8):  # each round doubles the digits
        product = arithmetic * geometric
        arithmetic = (arithmetic + geometric) / 2
        geometric = math.sqrt(product)
        gap_squared *= gap_squared * parameter / (16 * arithmetic**2)
        weight *= 2
        series += weight * gap_squared
    first_kind = math.pi / (2 * arithmetic)
    return first_kind, first_kind * (1 - parameter * series), series


@kernel
def point_contact(along: float, across: float, modulus: float) -> tuple[float, float]:
    """The approach in m and the peak pressure in Pa of one Hertz contact under 1 N.

    Under a load Q they are Q^(2/3) and Q^(1/3) times these.

    Args:
        along: Effective radius in the direction of rolling, in m.
        across: Effective radius across the groove, in m.
        modulus: Contact modulus, 2 / Σ (1 − ν²)/E over the two bodies, in Pa.
    """
    ratio = max(along / across, across / along)
    ellipticity = ratio ** (2 / math.pi)
    first_kind = second_kind = 0.0
    for _ in range(60):
        first_kind, second_kind, series = elliptic_integrals(ellipticity)
        # The ellipse's shape k solves ratio = (k² E − K) / (K − E), which grows about as k^1.6.
        correction = (ratio * series / (ellipticity**2 * (1 - series))) ** 0.6
        ellipticity *= correction
        if abs(correction - 1) < 1e-14:
            break
    radius = along * across / (along + across)
    approach = first_kind * (4.5 / (second_kind * radius * (math.pi * ellipticity * modulus) ** 2)) ** (1 / 3)
    half_length = (6 * ellipticity**2 * second_kind * radius / (math.pi * modulus)) ** (1 / 3)
    return approach, 1.5 * ellipticity / (math.pi * half_length**2)


@kernel
def _both_contacts(
    diameter: float, gamma: float, inner_conformity: float, outer_conformity: float, modulus: float
) -> tuple[float, float]:
    """The summed approach and the higher pressure of a ball between its races, under 1 N.

    `gamma` is ball diameter · cos(contact angle) / pitch diameter.
    """
    inner_approach, inner_pressure = point_contact(
        diameter * (1 - gamma) / 2, diameter * inner_conformity / (2 * inner_conformity - 1), modulus
    )
    outer_approach, outer_pressure = point_contact(
        diameter * (1 + gamma) / 2, diameter * outer_conformity / (2 * outer_conformity - 1), modulus
    )
    return inner_approach + outer_approach, max(inner_pressure, outer_pressure)


@kernel
def _approach_under_thrust(
    groove_distance: float, free_angle: float, unit_approach: float, thrust: float
) -> tuple[float, float]:
    """The approach δ and the contact angle α at which one ball carries the axial force `thrust`.

    The rings only move axially, so (A + δ) cos α = A cos α₀. The ball's load is thrust / sin α.
    """
    radial = groove_distance * math.cos(free_angle)
    free_axial = groove_distance * math.sin(free_angle)
    approach = unit_approach * thrust ** (2 / 3)
    axial = 0.0
    for _ in range(100):
        axial = math.sqrt(free_axial**2 + approach * (2 * groove_distance + approach))
        previous = approach
        # Each round of this fixed point leaves a third of the error, or less.
        approach = unit_approach * (thrust * (groove_distance + approach) / axial) ** (2 / 3)
        if abs(approach / previous - 1) < 1e-15:
            break
    return approach, math.atan2(axial, radial)


@kernel
def solve_preload(
    diameter: float, pitch_diameter: float, modulus: float, grooves: Floats, thrusts: Floats
) -> Floats:
    """The equilibrium of perfect bearings that differ only in their grooves and their preload.

    The contacts' curvatures depend on the contact angle, so angle and approach are iterated together.

    Args:
        diameter: Ball diameter, in m.
        pitch_diameter: In m.
        modulus: Contact modulus, as in `point_contact`.
        grooves: Shape (bearings, 3): inner conformity, outer conformity, and free angle in radians.
        thrusts: Shape (bearings,): the preload over the number of balls, in N.

    Returns:
        Shape (3, bearings): approach in m, contact angle in radians, and peak pressure in Pa.
    """
    solved = np.empty((3, len(thrusts)))
    for row in range(len(thrusts)):
        inner = grooves[row, 0]
        outer = grooves[row, 1]
        free_angle = grooves[row, 2]
        groove_distance = (inner + outer - 1) * diameter
        angle = free_angle
        approach = unit_pressure = 0.0
        for _ in range(50):
            gamma = diameter * math.cos(angle) / pitch_diameter
            unit_approach, unit_pressure = _both_contacts(diameter, gamma, inner, outer, modulus)
            previous = angle
            approach, angle = _approach_under_thrust(groove_distance, free_angle, unit_approach, thrusts[row])
            if abs(angle - previous) < 1e-11:
                break
        solved[0, row] = approach
        solved[1, row] = angle
        solved[2, row] = unit_pressure * (thrusts[row] / math.sin(angle)) ** (1 / 3)
    return solved
