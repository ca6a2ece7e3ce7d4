"""The film on which a bearing carries its load, on one mesh.

The Reynolds equation is reduced at a guess of the film, and the film is found in the reduced equation. If it
is far from the guess, the equation is reduced again there.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from schemas.arrays import Floats
from solvers.common.reporter import Tick, no_tick
from solvers.film.mesh import Geometry
from solvers.film.reduction import Modes, reduce_film
from solvers.thrust.model.bearing import Bearing, Operation
from solvers.thrust.model.grooves import Shapes
from solvers.thrust.model.mesh import ThrustMesh, shape_mesh
from solvers.thrust.model.parts import Factors, Parts
from solvers.thrust.model.response import THINNEST_FILM, Response, film_at_ratio, find_films, respond

FIRST_CONDUCTANCE_RATIO = 1 / 8
"""The conductance ratio of a film as thick as the groove is deep. Modes made there see every thicker film."""
LANCZOS_STEPS = 4
ACCURATE_RATIO_FACTOR = 2.0
"""The modes' figures are used within this factor of their conductance ratio."""
_SEARCH_RATIO_FACTOR = 12.0  # within this factor, the modes are good enough to look for a film
_NEXT_RANGE = _SEARCH_RATIO_FACTOR**1.8  # less than the square, so that no film falls between two ranges
_MOST_REDUCTIONS = 30  # for one part
_FILMS_PER_RANGE = 64

Film = TypeVar("Film", float, Floats)


class Equilibrium(NamedTuple):
    """Each part's figures, and its pressure [part, node] in Pa. A part that does not lift has NaN figures."""

    response: Response
    pressures: Floats


class GreatestLoad(NamedTuple):
    """In N, and the film in m on which it is carried."""

    load: float
    film: float


def conductance_ratio(film: Film, depth: Film | float) -> Film:
    """(h / H)³: how well the film over the land conducts, against the film over the groove."""
    return (film / (film + depth)) ** 3


def reduce_model(
    mesh: ThrustMesh, geometry: Geometry, operation: Operation, ratios: Floats, steps: int = LANCZOS_STEPS
) -> Modes:
    """Reduce the Reynolds equation of each shape at its conductance ratio [shape]."""
    return reduce_film(mesh.pitch_mesh, geometry, ratios, steps, centrifugal=bool(operation.density))


def solve_equilibrium(
    bearing: Bearing,
    operation: Operation,
    mesh: ThrustMesh,
    shape: Shapes,
    parts: Parts,
    first_ratio: float = FIRST_CONDUCTANCE_RATIO,
    tick: Tick = no_tick,
) -> Equilibrium:
    """Put parts of one shape on their films. Parts whose films are near each other share a factorization.

    Args:
        bearing: Gives the radii and the number of grooves.
        operation: Gives the speed, and the load or the film.
        mesh: The mesh.
        shape: The one shape of all the parts.
        parts: Their depths and viscosities.
        first_ratio: The conductance ratio at which to start looking for a film.
        tick: Keeps the progress alive.
    """
    count = len(parts.depth)
    geometry = shape_mesh(mesh, bearing, shape).geometry
    factors = Factors.of(bearing, operation)
    figures = np.full((len(Response._fields), count), np.nan)
    pressures = np.zeros((count, mesh.pitch_mesh.node_count))
    given_films = np.full(count, operation.film) if operation.film else None
    guesses = (
        np.full(count, first_ratio) if given_films is None else conductance_ratio(given_films, parts.depth)
    )

    pending = np.arange(count)
    for _ in range(_MOST_REDUCTIONS * count):
        tick()
        leader = pending[0]  # the equation is reduced at the guess of the first pending part
        some = parts.pick(pending)
        modes = reduce_model(mesh, geometry, operation, guesses[[leader]])
        films = (
            find_films(modes, factors, some, _SEARCH_RATIO_FACTOR)
            if given_films is None
            else given_films[pending]
        )
        ratios = conductance_ratio(films, some.depth)
        settled = np.abs(np.log(ratios / guesses[leader])) <= np.log(ACCURATE_RATIO_FACTOR)
        response, state = respond(modes, shape, factors, some.pick(settled), films[settled])
        figures[:, pending[settled]] = response
        pressures[pending[settled]] = state.amplitude @ modes.fields[0]
        pending = pending[~settled]

        leader_ratio = ratios[0]
        if np.isnan(leader_ratio):  # no film within this range carries the load, so try thinner ones
            thinnest_tried = film_at_ratio(guesses[leader] / _SEARCH_RATIO_FACTOR, parts.depth[leader])
            if thinnest_tried <= THINNEST_FILM:  # the faces touch, and the leader keeps its NaN figures
                pending = pending[pending != leader]
            guesses[leader] /= _NEXT_RANGE
        else:
            guesses[leader] = leader_ratio
        if not len(pending):
            break
    return Equilibrium(Response(*figures), pressures)


def greatest_load(
    bearing: Bearing, operation: Operation, mesh: ThrustMesh, tick: Tick = no_tick
) -> GreatestLoad:
    """The most that the bearing carries on any film."""
    shape = Shapes.of(bearing)
    geometry = shape_mesh(mesh, bearing, shape).geometry
    parts = Parts.of(bearing, operation, _FILMS_PER_RANGE)
    greatest = GreatestLoad(0.0, THINNEST_FILM)
    ratio = FIRST_CONDUCTANCE_RATIO
    while True:
        tick()
        thin = max(film_at_ratio(ratio / _SEARCH_RATIO_FACTOR, bearing.groove_depth), THINNEST_FILM)
        thick = max(
            film_at_ratio(min(ratio * _SEARCH_RATIO_FACTOR, 0.9), bearing.groove_depth), THINNEST_FILM
        )
        films = np.geomspace(thin, thick, _FILMS_PER_RANGE)
        modes = reduce_model(mesh, geometry, operation, np.array([ratio]), 2 * LANCZOS_STEPS)
        response, _ = respond(modes, shape, Factors.of(bearing, operation), parts, films)
        best = response.load.argmax()
        greatest = max(greatest, GreatestLoad(float(response.load[best]), float(films[best])))
        if thin == THINNEST_FILM:
            return greatest
        ratio /= _SEARCH_RATIO_FACTOR**2  # no root is sought here, so the ranges need not overlap
