"""Load, spring, damping and torque from the reduced Reynolds equation, and the film that carries a load.

With the film h over the lands, the depth d and H = h + d, each mode of `film.reduction` has the pressure

    y = (6 μ ω R² d · pump + the centrifugal flow) / G,    with the conductance G = H³ · groove + h³ · land.

Summed over the modes, and for N grooves,

    load     W = N R² Σ squeeze · y
    spring   k = −∂W/∂h
    damping  c = −∂W/∂ḣ = 12 μ N R⁴ Σ squeeze² / G
    torque   T = ∫ μ ω r² / film dA + N R² (d / 2) Σ pump · y,    on the smooth face.

All are in SI units.
"""

import math
from typing import NamedTuple

import numpy as np

from schemas.arrays import Booleans, Floats, Integers
from solvers.common.compiled import kernel
from solvers.film.reduction import Modes
from solvers.film.reynolds import OperatingPoint
from solvers.thrust.model.bearing import Bearing, Operation
from solvers.thrust.model.grooves import Shapes

THINNEST_FILM = 1e-8
"""In m. Below this, the faces touch."""
_SCAN_RATIO = (
    0.98  # between the films that are tried: fine enough to find the thicker of two that carry a load
)
_NEWTON_STEPS = 60  # enough for bisection alone to reach rounding
_CONTACT_STIFFNESS = 50.0  # the contact then carries the whole load on a film 21% below where it begins


class Parts(NamedTuple):
    """Bearings that share some reduced equations: each one's shape, groove depth (m) and viscosity (Pa·s)."""

    shape: Integers
    depth: Floats
    viscosity: Floats

    @classmethod
    def of(cls, bearing: Bearing, operation: Operation, copies: int = 1) -> "Parts":
        depths = np.full(copies, float(bearing.groove_depth))
        return cls(np.zeros(copies, np.int64), depths, np.full(copies, float(operation.viscosity)))

    def pick(self, which: Integers | Booleans) -> "Parts":
        return Parts(self.shape[which], self.depth[which], self.viscosity[which])


class Factors(NamedTuple):
    """What all parts share. The factors of drag, squeeze and shear are for a viscosity of 1 Pa·s.

    Attributes:
        area: N R².
        drag: 6 ω R².
        squeeze: 12 R².
        centrifugal: 0.3 ρ ω² R².
        shear: π ω R⁴ / 2, which is the torque of a whole disk on a film of 1 m.
        inner_ratio: The inner radius over R.
        load: The load to carry, in N.
        contact_film: For a search. Below this film a smooth, made-up contact helps to carry the load, so that
            every design has a film. Zero for none.
    """

    area: float
    drag: float
    squeeze: float
    centrifugal: float
    shear: float
    inner_ratio: float
    load: float
    contact_film: float

    @classmethod
    def of(cls, bearing: Bearing, operation: Operation, contact_film: float = 0.0) -> "Factors":
        radius = bearing.outer_radius
        per_viscosity = OperatingPoint(radius, operation.speed, 1.0, operation.density)
        return cls(
            area=bearing.groove_count * radius**2,
            drag=per_viscosity.drag_factor,
            squeeze=per_viscosity.squeeze_factor,
            centrifugal=per_viscosity.centrifugal_factor,
            shear=math.pi / 2 * operation.speed * radius**4,
            inner_ratio=bearing.inner_ratio,
            load=float(operation.load or 0.0),
            contact_film=float(contact_film),
        )


class Response(NamedTuple):
    """Each part's figures [part], in SI units. `probe` is the pressure that the modes' probe reads."""

    film: Floats
    load: Floats
    spring: Floats
    damping: Floats
    torque: Floats
    probe: Floats

    def stiffness(self, frequency: float) -> Floats:
        """K = sqrt(k² + (ω c)²), at an angular frequency in rad/s."""
        return np.hypot(self.spring, frequency * self.damping)


class ModalState(NamedTuple):
    """G and y of each [part, mode], their derivatives by the film, and the spring [part] of the contact."""

    conductance: Floats
    conductance_slope: Floats
    pressure: Floats
    pressure_slope: Floats
    contact_spring: Floats


class _Mode(NamedTuple):
    """One mode of one shape. Kernels pass numbers to each other much faster than arrays."""

    groove: float
    land: float
    squeeze: float
    pump: float
    centrifugal: float


def respond(
    modes: Modes, shapes: Shapes, factors: Factors, parts: Parts, films: Floats
) -> tuple[Response, ModalState]:
    """What each part does on its film [part], in m."""
    figures, by_mode, contact_springs = _respond(modes, shapes, factors, parts, films)
    return Response(films, *figures), ModalState(*by_mode, contact_springs)


@kernel
def _respond(
    modes: Modes, shapes: Shapes, factors: Factors, parts: Parts, films: Floats
) -> tuple[tuple[Floats, Floats, Floats, Floats, Floats], tuple[Floats, Floats, Floats, Floats], Floats]:
    """Plain tuples leave a kernel much faster than named ones."""
    count = len(films)
    size = (count, modes.groove.shape[1])
    state = ModalState(np.empty(size), np.empty(size), np.empty(size), np.empty(size), np.empty(count))
    response = Response(
        films, np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    )
    for index in range(count):
        shape = parts.shape[index]
        depth = parts.depth[index]
        viscosity = parts.viscosity[index]
        film = films[index]
        in_groove = shapes.width_ratios[shape] * (1 - shapes.seal_ratios[shape] ** 4)
        on_land = 1 - factors.inner_ratio**4 - in_groove
        response.torque[index] = factors.shear * viscosity * (in_groove / (film + depth) + on_land / film)
        state.contact_spring[index] = _contact(factors, film)[1]
        for mode in range(size[1]):
            conductance, conductance_slope, pressure, pressure_slope = _solve_mode(
                _mode(modes, shape, mode), factors, depth, viscosity, film
            )
            squeeze = modes.squeeze[shape, mode]
            response.load[index] += factors.area * squeeze * pressure
            response.spring[index] -= factors.area * squeeze * pressure_slope
            response.damping[index] += factors.area * factors.squeeze * viscosity * squeeze**2 / conductance
            response.torque[index] += factors.area * depth / 2 * modes.pump[shape, mode] * pressure
            response.probe[index] += modes.probe[shape, mode] * pressure
            state.conductance[index, mode] = conductance
            state.conductance_slope[index, mode] = conductance_slope
            state.pressure[index, mode] = pressure
            state.pressure_slope[index, mode] = pressure_slope
    return response[1:], state[:4], state.contact_spring


@kernel
def find_films(modes: Modes, factors: Factors, parts: Parts, reach: float) -> Floats:
    """Each part's thickest stable film that carries the load, in m.

    Only films are tried whose conductance ratio is within the factor `reach` of the one that the modes were
    made for. If the thickest of those still carries more than the load, it is returned. If none carries the
    load, and there is no contact, the film is NaN.
    """
    films = np.empty(len(parts.shape))
    for index in range(len(films)):
        shape = parts.shape[index]
        depth = parts.depth[index]
        viscosity = parts.viscosity[index]
        own = [_mode(modes, shape, mode) for mode in range(modes.groove.shape[1])]
        ratio = modes.conductance_ratios[shape]
        floor = factors.contact_film / 1000 or max(film_at_ratio(ratio / reach, depth), THINNEST_FILM)
        thin = min(_film_bound(own, factors, depth, viscosity), film_at_ratio(ratio * reach, depth))
        thick = thin
        while thin > floor and _surplus(own, factors, depth, viscosity, thin)[0] < 0:
            thick = thin
            thin *= _SCAN_RATIO
        film = thin if thin > floor or factors.contact_film else np.nan
        for _ in range(_NEWTON_STEPS if floor < thin < thick else 0):  # kept inside the bracket
            surplus, spring = _surplus(own, factors, depth, viscosity, film)
            if surplus > 0:
                thin = film
            else:
                thick = film
            if abs(surplus) <= 1e-14 * film * spring:
                break
            film += surplus / spring
            if not thin <= film <= thick:
                film = (thin + thick) / 2
        films[index] = film
    return films


@kernel
def film_at_ratio(conductance_ratio: float, depth: float) -> float:
    """The film h at which (h / (h + depth))³ is the conductance ratio."""
    return depth / (conductance_ratio ** (-1 / 3) - 1) if conductance_ratio < 0.999 else np.inf


@kernel
def _mode(modes: Modes, shape: int, mode: int) -> _Mode:
    at = (shape, mode)
    return _Mode(modes.groove[at], modes.land[at], modes.squeeze[at], modes.pump[at], modes.centrifugal[at])


@kernel
def _solve_mode(
    mode: _Mode, factors: Factors, depth: float, viscosity: float, film: float
) -> tuple[float, float, float, float]:
    """One mode's G, dG/dh, y and dy/dh."""
    groove, land, squeeze, pump, centrifugal = mode
    deep = film + depth
    conductance = deep**3 * groove + film**3 * land
    conductance_slope = 3 * (deep**2 * groove + film**2 * land)
    # Over the whole pitch, the centrifugal source is −2 · squeeze. The land has what the groove has not.
    flow_in_groove = factors.centrifugal * centrifugal
    flow_on_land = -2 * factors.centrifugal * squeeze - flow_in_groove
    pumped = factors.drag * viscosity * depth * pump
    pressure = (pumped + deep**3 * flow_in_groove + film**3 * flow_on_land) / conductance
    source_slope = 3 * (deep**2 * flow_in_groove + film**2 * flow_on_land)
    return (
        conductance,
        conductance_slope,
        pressure,
        (source_slope - conductance_slope * pressure) / conductance,
    )


@kernel
def _contact(factors: Factors, film: float) -> tuple[float, float]:
    """The force and the spring of the made-up contact."""
    overlap = max(factors.contact_film / film - 1, 0.0)
    per_overlap = _CONTACT_STIFFNESS * factors.load * overlap**2
    return per_overlap * overlap, 3 * per_overlap * (overlap + 1) / film


@kernel
def _surplus(
    modes: list[_Mode], factors: Factors, depth: float, viscosity: float, film: float
) -> tuple[float, float]:
    """What the film and the contact carry beyond the load, and their spring."""
    load = spring = 0.0
    for mode in modes:
        _, _, pressure, pressure_slope = _solve_mode(mode, factors, depth, viscosity, film)
        load += mode.squeeze * pressure
        spring -= mode.squeeze * pressure_slope
    contact_force, contact_spring = _contact(factors, film)
    return factors.area * load + contact_force - factors.load, factors.area * spring + contact_spring


@kernel
def _film_bound(modes: list[_Mode], factors: Factors, depth: float, viscosity: float) -> float:
    """No thicker film carries the load: G ≥ h³ (groove + land), and the centrifugal flow only unloads."""
    total = 0.0
    for mode in modes:
        total += abs(mode.squeeze * mode.pump) / (mode.groove + mode.land)
    most_load_times_cube = factors.area * factors.drag * viscosity * depth * total
    return 1.001 * max((most_load_times_cube / factors.load) ** (1 / 3), factors.contact_film)
