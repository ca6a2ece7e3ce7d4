"""Load, spring, damping and torque from the reduced Reynolds equation, and the film that carries a load.

`film.reduction` gives a few modes. With the film h over the lands, the depth d and H = h + d, a mode's
amplitude is

    y = (6 μ ω R² d · pump + the centrifugal flow) / G,    G = H³ · groove_diagonal + h³ · land_diagonal,

in Pa, and G is its conductance. For the mode's field v, pump = ∫ a ∂v/∂θ over the groove, and squeeze = ∫ a v
over the pitch. The latter is the source of a squeeze, and also the mode's weight in the load.

Summed over the modes, and for N grooves,

    load     W = N R² Σ squeeze · y
    spring   k = −∂W/∂h
    damping  c = −∂W/∂ḣ = 12 μ N R⁴ Σ squeeze² / G
    torque   T = ∫ μ ω r² / film dA + N R² (d / 2) Σ pump · y,    on the smooth face.

All are in SI units.
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.common.compiled import kernel
from solvers.film.reduction import Modes
from solvers.thrust.model.grooves import Shapes
from solvers.thrust.model.parts import Factors, Parts

THINNEST_FILM = 1e-8
"""In m. Below this, the faces touch."""
_SCAN_RATIO = (
    0.98  # between the films that are tried: fine enough to find the thicker of two that carry a load
)
_NEWTON_STEPS = 60  # enough for bisection alone to reach rounding
_DEEPEST_CONTACT = 1e-3  # of the film at which the contact begins. It carries any load long before that.
_CONTACT_STIFFNESS = 50.0  # the contact then carries the whole load on a film 21% below where it begins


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
    amplitude: Floats
    amplitude_slope: Floats
    contact_spring: Floats


class _Mode(NamedTuple):
    """One mode of one shape. Kernels pass numbers to each other much faster than arrays."""

    groove_diagonal: float
    land_diagonal: float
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
    loads, springs, dampings, torques, probes, contact_springs = [np.zeros(count) for _ in range(6)]
    by_mode = (count, modes.pump.shape[1])
    conductances, conductance_slopes, amplitudes, amplitude_slopes = [np.empty(by_mode) for _ in range(4)]
    for index in range(count):
        shape = parts.shape_index[index]
        depth = parts.depth[index]
        viscosity = parts.viscosity[index]
        film = films[index]
        in_groove = shapes.width_ratios[shape] * (1 - shapes.seal_ratios[shape] ** 4)
        on_land = 1 - factors.inner_ratio**4 - in_groove
        torques[index] = factors.couette_torque * viscosity * (in_groove / (film + depth) + on_land / film)
        _, contact_springs[index] = _contact(factors, film)
        for number in range(modes.pump.shape[1]):
            mode = _mode(modes, shape, number)
            conductance, conductance_slope, amplitude, amplitude_slope = _solve_mode(
                mode, factors, depth, viscosity, film
            )
            load_weight = factors.area * mode.squeeze
            loads[index] += load_weight * amplitude
            springs[index] -= load_weight * amplitude_slope
            dampings[index] += load_weight * factors.squeeze_factor * viscosity * mode.squeeze / conductance
            torques[index] += factors.area * depth / 2 * mode.pump * amplitude
            probes[index] += modes.probe[shape, number] * amplitude
            conductances[index, number] = conductance
            conductance_slopes[index, number] = conductance_slope
            amplitudes[index, number] = amplitude
            amplitude_slopes[index, number] = amplitude_slope
    figures = (loads, springs, dampings, torques, probes)
    return figures, (conductances, conductance_slopes, amplitudes, amplitude_slopes), contact_springs


@kernel
def find_films(modes: Modes, factors: Factors, parts: Parts, ratio_factor: float) -> Floats:
    """Each part's thickest stable film that carries the load, in m.

    Only films are tried whose conductance ratio is within `ratio_factor` of the one that the modes were
    made for. If the thickest of those still carries more than the load, it is returned. If none carries the
    load, and there is no contact, the film is NaN.
    """
    films = np.empty(len(parts.depth))
    for index in range(len(films)):
        shape = parts.shape_index[index]
        depth = parts.depth[index]
        viscosity = parts.viscosity[index]
        own = [_mode(modes, shape, mode) for mode in range(modes.pump.shape[1])]
        ratio = modes.conductance_ratios[shape]
        thickest = min(
            _film_bound(own, factors, depth, viscosity), film_at_ratio(ratio * ratio_factor, depth)
        )
        if factors.contact_film:
            thinnest = factors.contact_film * _DEEPEST_CONTACT
        else:
            thinnest = max(film_at_ratio(ratio / ratio_factor, depth), THINNEST_FILM)

        thin, thick = _bracket_film(own, factors, depth, viscosity, thinnest, thickest)
        if thin <= thinnest:
            films[index] = thin if factors.contact_film else np.nan
        elif thin == thick:
            films[index] = thickest
        else:
            films[index] = _newton_in_bracket(own, factors, depth, viscosity, thin, thick)
    return films


@kernel
def _bracket_film(
    modes: list[_Mode], factors: Factors, depth: float, viscosity: float, thinnest: float, thickest: float
) -> tuple[float, float]:
    """Going down from the thickest film: the first that carries the load, and the one before it."""
    film = before = thickest
    while film > thinnest and _surplus(modes, factors, depth, viscosity, film)[0] < 0:
        before = film
        film *= _SCAN_RATIO
    return film, before


@kernel
def _newton_in_bracket(
    modes: list[_Mode], factors: Factors, depth: float, viscosity: float, thin: float, thick: float
) -> float:
    film = thin
    for _ in range(_NEWTON_STEPS):
        surplus, spring = _surplus(modes, factors, depth, viscosity, film)
        if surplus > 0:
            thin = film
        else:
            thick = film
        if abs(surplus) <= 1e-14 * film * spring:
            break
        film += surplus / spring
        if not thin <= film <= thick:
            film = (thin + thick) / 2
    return film


@kernel
def film_at_ratio(conductance_ratio: float, depth: float) -> float:
    """The film h at which (h / (h + depth))³ is the conductance ratio."""
    return depth / (conductance_ratio ** (-1 / 3) - 1) if conductance_ratio < 0.999 else np.inf


@kernel
def _mode(modes: Modes, shape: int, mode: int) -> _Mode:
    at = (shape, mode)
    return _Mode(
        modes.groove_diagonal[at],
        modes.land_diagonal[at],
        modes.squeeze[at],
        modes.pump[at],
        modes.centrifugal[at],
    )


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
    flow_in_groove = factors.centrifugal_factor * centrifugal
    flow_on_land = -2 * factors.centrifugal_factor * squeeze - flow_in_groove
    pumped = factors.drag_factor * viscosity * depth * pump
    amplitude = (pumped + deep**3 * flow_in_groove + film**3 * flow_on_land) / conductance
    source_slope = 3 * (deep**2 * flow_in_groove + film**2 * flow_on_land)
    amplitude_slope = (source_slope - conductance_slope * amplitude) / conductance
    return conductance, conductance_slope, amplitude, amplitude_slope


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
        _, _, amplitude, amplitude_slope = _solve_mode(mode, factors, depth, viscosity, film)
        load += mode.squeeze * amplitude
        spring -= mode.squeeze * amplitude_slope
    contact_force, contact_spring = _contact(factors, film)
    return factors.area * load + contact_force - factors.load, factors.area * spring + contact_spring


@kernel
def _film_bound(modes: list[_Mode], factors: Factors, depth: float, viscosity: float) -> float:
    """No thicker film carries the load: G ≥ h³ (groove + land), and the centrifugal flow only unloads."""
    total = 0.0
    for mode in modes:
        total += abs(mode.squeeze * mode.pump) / (mode.groove_diagonal + mode.land_diagonal)
    most_load_times_cube = factors.area * factors.drag_factor * viscosity * depth * total
    return 1.001 * max((most_load_times_cube / factors.load) ** (1 / 3), factors.contact_film)
