"""Film, load, coefficients and torque from the modes, and their derivatives. All in SI.

A part is a row: the index of its shape, its groove depth and its viscosity. In the modes the pressure
is y = s / d, with d = H³ K_groove + h³ K_land and s = 6μωR² h_g PUMP + the centrifugal flow.
"""

from typing import NamedTuple

import numpy as np

from solvers.common.compiled import kernel
from solvers.thrust._reynolds import FLING, PROBE, PUMP, SEAL, SQUEEZE, WIDTH, Array, Modes

OUTPUTS = 6
FILM, LOAD, SPRING, DAMPING, TORQUE, PRESSURE = range(OUTPUTS)
THINNEST_FILM = 1e-8  # m: below this the faces touch
_SCAN_RATIO = 0.98
_CONTACT = 50.0


class Running(NamedTuple):
    """What all parts share."""

    radius: float
    bore: float  # over the radius
    grooves: float
    speed: float
    density: float
    load: float
    contact: float
    """For a search: below this film a smooth fictitious contact helps, so that every design has a film."""


@kernel
def _drives(running: Running, part: Array) -> tuple[float, float]:
    """The factors of the pumping, for each metre of depth, and of the centrifugal flow."""
    area = running.radius**2
    return 6 * part[2] * running.speed * area, 0.3 * running.density * running.speed**2 * area


@kernel
def _mode(
    modes: Modes, running: Running, part: Array, film: float, i: int
) -> tuple[float, float, float, float]:
    """One mode's d and y, and their derivatives by the film."""
    s, deep = int(part[0]), film + part[1]
    pump, fling = _drives(running, part)
    groove, land = modes.diagonals[s, 0, i], modes.diagonals[s, 1, i]
    in_groove = fling * modes.sources[s, FLING, i]
    on_land = -2 * fling * modes.sources[s, SQUEEZE, i] - in_groove
    d, d_rate = deep**3 * groove + film**3 * land, 3 * (deep**2 * groove + film**2 * land)
    y = (pump * part[1] * modes.sources[s, PUMP, i] + deep**3 * in_groove + film**3 * on_land) / d
    return d, d_rate, y, (3 * (deep**2 * in_groove + film**2 * on_land) - d_rate * y) / d


@kernel
def _surplus(modes: Modes, running: Running, part: Array, film: float) -> tuple[float, float]:
    """The load carried beyond the one asked, and its spring coefficient, with the contact's."""
    load = spring = 0.0
    for i in range(modes.sources.shape[2]):
        _, _, y, y_rate = _mode(modes, running, part, film, i)
        load += modes.sources[int(part[0]), SQUEEZE, i] * y
        spring -= modes.sources[int(part[0]), SQUEEZE, i] * y_rate
    area, overlap = running.grooves * running.radius**2, max(running.contact / film - 1, 0.0)
    contact = _CONTACT * running.load * overlap**2
    return area * load + contact * overlap - running.load, area * spring + 3 * contact * (overlap + 1) / film


@kernel
def _film_bound(modes: Modes, running: Running, part: Array) -> float:
    """No thicker film carries the load: d exceeds h³ (K_groove + K_land), and inertia only unloads."""
    s, total = int(part[0]), 0.0
    for i in range(modes.sources.shape[2]):
        product = abs(modes.sources[s, SQUEEZE, i] * modes.sources[s, PUMP, i])
        total += product / (modes.diagonals[s, 0, i] + modes.diagonals[s, 1, i])
    most = running.grooves * running.radius**2 * _drives(running, part)[0] * part[1] * total
    return 1.001 * max((most / running.load) ** (1 / 3), running.contact)


@kernel
def film_at(land: float, depth: float) -> float:
    """The film at which (h / H)³ is `land`."""
    return depth / (land ** (-1 / 3) - 1) if land < 0.999 else np.inf


@kernel
def find_films(modes: Modes, running: Running, parts: Array, reach: float) -> Array:
    """Each part's thickest stable film, among those whose (h / H)³ is within `reach` times the expansion's.

    NaN if none carries the load, unless there is a contact; the thickest within reach if that still does.
    """
    films = np.empty(len(parts))
    for index in range(len(parts)):
        part, land = parts[index], modes.lands[int(parts[index, 0])]
        floor = running.contact / 1000 or max(film_at(land / reach, part[1]), THINNEST_FILM)
        thick = thin = min(_film_bound(modes, running, part), film_at(land * reach, part[1]))
        while thin > floor and _surplus(modes, running, part, thin)[0] < 0:
            thick, thin = thin, thin * _SCAN_RATIO
        film = thin if thin > floor or running.contact else np.nan
        for _ in range(60 if floor < thin < thick else 0):  # Newton's method, kept inside the bracket
            surplus, spring = _surplus(modes, running, part, film)
            thin, thick = (film, thick) if surplus > 0 else (thin, film)
            if abs(surplus) <= 1e-14 * film * spring:
                break
            film += surplus / spring
            if not thin <= film <= thick:
                film = (thin + thick) / 2
        films[index] = film
    return films


@kernel
def _shear_areas(running: Running, shape: Array, viscosity: float) -> tuple[float, float]:
    """The shear torque times the film: of the grooved band as a whole, and of the seal."""
    scale = np.pi / 2 * viscosity * running.speed * running.radius**4
    return scale * (1 - shape[SEAL] ** 4), scale * (shape[SEAL] ** 4 - running.bore**4)


@kernel
def respond(modes: Modes, running: Running, parts: Array, films: Array) -> tuple[Array, Array]:
    """Each part's outputs at its film [part, output], and its pressure in the modes [part, mode]."""
    outputs, pressures = np.zeros((len(parts), OUTPUTS)), np.empty((len(parts), modes.sources.shape[2]))
    area = running.grooves * running.radius**2
    for index in range(len(parts)):
        part, film, output, s = parts[index], films[index], outputs[index], int(parts[index, 0])
        band, seal = _shear_areas(running, modes.shapes[s], part[2])
        width = modes.shapes[s, WIDTH]
        output[FILM] = film
        output[TORQUE] = band * width / (film + part[1]) + (band * (1 - width) + seal) / film
        for i in range(pressures.shape[1]):
            d, _, y, y_rate = _mode(modes, running, part, film, i)
            squeeze, pressures[index, i] = modes.sources[s, SQUEEZE, i], y
            output[LOAD] += area * squeeze * y
            output[SPRING] -= area * squeeze * y_rate
            output[DAMPING] += 12 * part[2] * running.radius**2 * area * squeeze**2 / d
            output[TORQUE] += area * part[1] / 2 * modes.sources[s, PUMP, i] * y
            output[PRESSURE] += modes.sources[s, PROBE, i] * y
    return outputs, pressures


@kernel
def _partial(
    modes: Modes,
    running: Running,
    part: Array,
    film: float,
    state: Array,
    move: tuple[float, float, float, Array, Array],
    change: Array,
) -> None:
    """Add the outputs' changes for a move of film, depth, width ratio, matrices and sources.

    `state` holds each mode's d, d′, y, y′ and squeeze field z.
    """
    by_film, by_depth, by_width, matrices, sources = move
    s, depth, deep, by_deep = int(part[0]), part[1], film + part[1], by_film + by_depth
    (pump, fling), area = _drives(running, part), running.grooves * running.radius**2
    for i in range(state.shape[1]):
        d, d_rate, y, y_rate, z = state[0, i], state[1, i], state[2, i], state[3, i], state[4, i]
        groove, land = modes.diagonals[s, 0, i], modes.diagonals[s, 1, i]
        squeeze, pumped = modes.sources[s, SQUEEZE, i], modes.sources[s, PUMP, i]
        # What is left of the equations of groove and land, before their factors H³ and h³.
        in_groove = fling * modes.sources[s, FLING, i] - groove * y
        on_land = -fling * (2 * squeeze + modes.sources[s, FLING, i]) - land * y
        new_groove, new_land = (
            fling * sources[FLING, i],
            -fling * (2 * sources[SQUEEZE, i] + sources[FLING, i]),
        )
        d_change = 3 * (deep**2 * by_deep * groove + film**2 * by_film * land)
        of_rate, of_squeeze = d_change * y_rate, d_change * z
        for j in range(state.shape[1]):
            new_groove -= matrices[0, i, j] * state[2, j]
            new_land -= matrices[1, i, j] * state[2, j]
            entry = deep**3 * matrices[0, i, j] + film**3 * matrices[1, i, j]
            of_rate += entry * state[3, j]
            of_squeeze += entry * state[4, j]
        in_groove, on_land = by_deep * in_groove, by_film * on_land
        source = deep**2 * (deep * new_groove + 3 * in_groove) + film**2 * (film * new_land + 3 * on_land)
        source_rate = 3 * (
            deep * (deep * new_groove + 2 * in_groove) + film * (film * new_land + 2 * on_land)
        )
        dy = (source + pump * by_depth * pumped) / d
        change[LOAD] += area * (sources[SQUEEZE, i] * y + squeeze * dy)
        change[SPRING] -= area * (sources[SQUEEZE, i] * y_rate + z * (source_rate - of_rate - d_rate * dy))
        change[DAMPING] += (
            12 * part[2] * running.radius**2 * area * z * (2 * sources[SQUEEZE, i] - of_squeeze)
        )
        change[TORQUE] += area / 2 * pumped * (by_depth * y + depth * dy)
        change[PRESSURE] += modes.sources[s, PROBE, i] * dy
    (band, seal), width = _shear_areas(running, modes.shapes[s], part[2]), modes.shapes[s, WIDTH]
    change[FILM] += by_film
    change[TORQUE] += band * (by_width * (1 / deep - 1 / film) - width * by_deep / deep**2)
    change[TORQUE] -= (band * (1 - width) + seal) * by_film / film**2


@kernel
def gradients(
    modes: Modes, running: Running, parts: Array, films: Array, matrices: Array, sources: Array
) -> Array:
    """Derivatives [part, variable, output] by depth, width ratio and knots, as the film keeps the load."""
    count, variables = modes.sources.shape[2], 1 + matrices.shape[1]
    total, state = np.zeros((len(parts), variables, OUTPUTS)), np.empty((5, count))
    same_matrices, same_sources = np.zeros((2, count, count)), np.zeros((4, count))
    for index in range(len(parts)):
        part, film, s = parts[index], films[index], int(parts[index, 0])
        for i in range(count):
            state[0, i], state[1, i], state[2, i], state[3, i] = _mode(modes, running, part, film, i)
            state[4, i] = modes.sources[s, SQUEEZE, i] / state[0, i]
        by_film, spring = np.zeros(OUTPUTS), _surplus(modes, running, part, film)[1]
        _partial(modes, running, part, film, state, (1.0, 0.0, 0.0, same_matrices, same_sources), by_film)
        for v in range(variables):
            move = (0.0, 1.0, 0.0, same_matrices, same_sources)
            if v:
                move = (0.0, 0.0, 1.0 if v == 1 else 0.0, matrices[s, v - 1], sources[s, v - 1])
            _partial(modes, running, part, film, state, move, total[index, v])
            lift = total[index, v, LOAD] / spring
            for output in range(OUTPUTS):
                total[index, v, output] += lift * by_film[output]
    return total
