"""The film that parts run on, and what they do there, on one mesh."""

from typing import NamedTuple

import numpy as np

from solvers.thrust._bearing import Bearing
from solvers.thrust._mesh import ring_nodes
from solvers.thrust._pulse import Tick, no_tick
from solvers.thrust._response import FILM, LOAD, THINNEST_FILM, film_at, find_films, respond
from solvers.thrust._reynolds import FLING, PROBE, PUMP, SQUEEZE, Array, Mesh, Modes, reduce_shapes

FIRST_LAND = 1 / 8
"""Modes about a film as thick as the groove is deep also see every thicker film."""
_STEPS = 4
# How far, as a ratio of (h / H)³, the modes are good enough to find a film, and to be believed.
_REACH, _TRUST = 12.0, 2.0
_NO_PROBE = np.zeros(0)


def expand(
    bearing: Bearing, mesh: Mesh, shapes: Array, lands: Array, steps: int = _STEPS, probe: Array = _NO_PROBE
) -> Modes:
    """Reduce each shape about its (h / H)³. With a probe's weights, its reading has a gradient too."""
    used = [SQUEEZE, PUMP] + [FLING] * bool(bearing.density) + [PROBE] * bool(len(probe))
    return Modes(shapes, lands, *reduce_shapes(mesh, shapes, lands, probe, np.array(used), steps))


def land_share(film: Array | float, depth: Array | float) -> Array:
    """(h / H)³: how well the land conducts, against the groove."""
    return np.asarray((film / (film + depth)) ** 3)


class States(NamedTuple):
    """Parts at their films."""

    outputs: Array  # [part, output]; NaN where no film carries the load
    fields: Array  # [part, node] of pressure


def settle(bearing: Bearing, mesh: Mesh, shape: Array, parts: Array, land: float, tick: Tick) -> States:
    """Put each of these parts of one shape on its film, starting from modes about `land`."""
    states = None
    pending, running = np.arange(len(parts)), bearing.running()
    lands = np.full(len(parts), land)
    if bearing.film is not None:
        lands = land_share(bearing.film, parts[:, 1])
    for _ in range(30 * len(parts)):
        tick()
        leader, some = pending[0], parts[pending]
        modes = expand(bearing, mesh, shape[None], lands[[leader]])
        films = np.full(len(some), bearing.film) if bearing.film else find_films(modes, running, some, _REACH)
        outputs, pressures = respond(modes, running, some, films)
        states = states or States(outputs * np.nan, np.zeros((len(parts), modes.fields.shape[2])))
        found = land_share(films, some[:, 1])
        done = np.abs(np.log(found / lands[leader])) <= np.log(_TRUST)
        states.outputs[pending[done]], states.fields[pending[done]] = (
            outputs[done],
            pressures[done] @ modes.fields[0],
        )
        if np.isnan(films[0]):  # look among thinner films, until the faces touch
            done[0] = film_at(lands[leader] / _REACH, some[0, 1]) <= THINNEST_FILM
            found[0] = lands[leader] / _REACH**1.8
        lands[leader] = found[0]
        pending = pending[~done]
        if not len(pending):
            break
    assert states is not None
    return states


def nominal_part(bearing: Bearing) -> Array:
    return np.array([[0.0, bearing.depth, bearing.viscosity]])


def settle_nominal(bearing: Bearing, mesh: Mesh, land: float = FIRST_LAND) -> States:
    return settle(bearing, mesh, bearing.shape, nominal_part(bearing), land, no_tick)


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
    return np.minimum(fields.min(axis=1), between.min(axis=1)), np.maximum(
        fields.max(axis=1), between.max(axis=1)
    )
