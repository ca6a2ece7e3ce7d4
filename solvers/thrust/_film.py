"""The film that parts run on, and what they do there, on one mesh."""

import numpy as np

from solvers.common.errors import SolverError
from solvers.common.reporter import Tick, no_tick
from solvers.thrust._bearing import Bearing
from solvers.thrust._mesh import node_count, ring_nodes
from solvers.thrust._response import FILM, LOAD, OUTPUTS, THINNEST_FILM, film_at, find_films, respond
from solvers.thrust._reynolds import FLING, PROBE, PUMP, SQUEEZE, Array, Mesh, Modes, reduce_shapes

FIRST_LAND = 1 / 8
"""Modes about a film as thick as the groove is deep also see every thicker film."""
_STEPS = 4
_MOST_MOVES = 30
# How far, as a ratio of (h / H)³, the modes are good enough to find a film, and to be believed.
_REACH, _TRUST = 12.0, 2.0
_NO_PROBE = np.zeros(0)


def expand(
    bearing: Bearing, mesh: Mesh, shapes: Array, lands: Array, steps: int = _STEPS, probe: Array = _NO_PROBE
) -> Modes:
    """Reduce each shape about its (h / H)³. With a probe's weights, its reading has a gradient too."""
    used = [SQUEEZE, PUMP] + [FLING] * bool(bearing.density) + [PROBE] * bool(len(probe))
    try:
        return Modes(shapes, lands, *reduce_shapes(mesh, shapes, lands, probe, np.array(used), steps))
    except np.linalg.LinAlgError:
        raise SolverError(
            code="beyond_precision",
            detail="The film's equations cannot be solved in double precision: the film is too thin for "
            "such deep or steep grooves. Check the units, and narrow the bounds of a search.",
        ) from None


def land_share(film: Array | float, depth: Array | float) -> Array:
    """(h / H)³: how well the land conducts, against the groove."""
    return np.asarray((film / (film + depth)) ** 3)


def settle(
    bearing: Bearing, mesh: Mesh, shape: Array, parts: Array, land: float, tick: Tick = no_tick
) -> tuple[Array, Array]:
    """Put these parts of one shape on their films, starting from modes about `land`.

    Gives their outputs, NaN where no film carries the load, and their pressure fields. Parts whose films
    are near each other share one factorization.
    """
    outputs, fields = np.full((len(parts), OUTPUTS), np.nan), np.zeros((len(parts), node_count(mesh)))
    lands = land_share(bearing.film, parts[:, 1]) if bearing.film else np.full(len(parts), land)
    pending, running = np.arange(len(parts)), bearing.running()
    for _ in range(_MOST_MOVES * len(parts)):
        tick()
        leader, some = pending[0], parts[pending]
        modes = expand(bearing, mesh, shape[None], lands[[leader]])
        films = np.full(len(some), bearing.film) if bearing.film else find_films(modes, running, some, _REACH)
        found = land_share(films, some[:, 1])
        done = np.abs(np.log(found / lands[leader])) <= np.log(_TRUST)
        outputs[pending[done]], pressures = respond(modes, running, some[done], films[done])
        fields[pending[done]] = pressures @ modes.fields[0]
        if np.isnan(films[0]):  # look among thinner films, until the faces touch
            done[0] = film_at(lands[leader] / _REACH, some[0, 1]) <= THINNEST_FILM
            found[0] = lands[leader] / _REACH**1.8
        lands[leader], pending = found[0], pending[~done]
        if not len(pending):
            break
    return outputs, fields


def nominal_part(bearing: Bearing) -> Array:
    return np.array([[0.0, bearing.depth, bearing.viscosity]])


def greatest_load(bearing: Bearing, mesh: Mesh, tick: Tick) -> tuple[float, float]:
    """The most that the nominal part carries on any film, and that film."""
    land, best = FIRST_LAND, (0.0, THINNEST_FILM)
    while True:
        tick()
        thin, thick = film_at(land / _REACH, bearing.depth), film_at(min(land * _REACH, 0.9), bearing.depth)
        films = np.geomspace(max(thin, THINNEST_FILM), max(thick, THINNEST_FILM), 64)
        modes = expand(bearing, mesh, bearing.shape[None], np.array([land]), 2 * _STEPS)
        outputs = respond(modes, bearing.running(), nominal_part(bearing).repeat(len(films), 0), films)[0]
        best = max(best, tuple(outputs[outputs[:, LOAD].argmax(), [LOAD, FILM]]))
        if thin <= THINNEST_FILM:
            return best
        land /= _REACH**2


def pressure_range(mesh: Mesh, fields: Array) -> tuple[Array, Array]:
    """Each field's lowest and highest pressure. They lie on the groove edges, often between nodes."""
    between = (mesh.values @ ring_nodes(mesh, fields)).reshape(len(fields), -1)
    pressures = np.hstack([fields, between])
    return pressures.min(axis=1), pressures.max(axis=1)
