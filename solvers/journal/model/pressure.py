"""Readings of the pressure: its extremes, the cavitated area, and its values with the grooves at any angle.

`pressures` is always the array that `Solution` describes. At a node of the pitch, the pressure is a smooth
and periodic function of the grooves' position. A Fourier series through the solved positions gives the rest.
"""

import functools

import numpy as np

from schemas.arrays import Floats
from solvers.film.elements import element
from solvers.film.fields import side_angles
from solvers.film.mesh import Geometry, PitchMesh

_READ_POSITIONS = 128  # a step of 3° finds a peak at an eccentricity ratio of 0.9 to about 0.3%
_AREA_POSITIONS = 48
_AREA_CELLS = 12  # each way in an element


def at_positions(pressures: Floats, angles: Floats) -> Floats:
    """The pressures with the pitch's apex at each of `angles`, in radians from the thinnest film."""
    count = len(pressures)
    weights = _fourier_weights(count, angles)
    return (weights @ pressures.reshape(count, -1)).reshape(len(angles), *pressures.shape[1:])


def _fourier_weights(count: int, angles: Floats) -> Floats:
    """[angle, sample] for trigonometric interpolation between `count` equally spaced samples."""
    orders = np.fft.fftfreq(count, 1 / count)
    return np.fft.fft(np.exp(1j * np.outer(angles, orders))).real / count


@functools.lru_cache(maxsize=64)
def _even_weights(count: int, wanted: int) -> Floats:
    return _fourier_weights(count, 2 * np.pi * np.arange(wanted) / wanted)


def _at_least(pressures: Floats, wanted: int) -> Floats:
    """At `wanted` equally spaced positions, unless there are more already, or the rotor is centred."""
    count = len(pressures)
    if count == 1 or count >= wanted:
        return pressures
    return (_even_weights(count, wanted) @ pressures.reshape(count, -1)).reshape(wanted, *pressures.shape[1:])


def pressure_extremes(mesh: PitchMesh, pressures: Floats) -> tuple[float, float]:
    """The lowest and the highest pressure at any position. They often lie between two lines of nodes."""
    readings = np.concatenate([pressures[..., 1:, :], mesh.along.values @ pressures], axis=-2)
    readings = _at_least(readings, _READ_POSITIONS)
    return float(readings.min()), float(readings.max())


def share_below(mesh: PitchMesh, geometry: Geometry, pressures: Floats, threshold: float) -> float:
    """The share of the film's area that is below a pressure, as a mean over the grooves' position."""
    middles = (np.arange(_AREA_CELLS) + 0.5) / _AREA_CELLS
    along = mesh.along.at(middles)
    across = element(mesh.degree).at(middles)
    areas = np.outer(side_angles(geometry), geometry.du_per_row[0, :, 0])
    shares = [
        (along @ position @ across.T < threshold).mean(axis=(-2, -1))
        for position in _at_least(pressures, _AREA_POSITIONS)
    ]
    return float(np.sum(np.mean(shares, axis=0) * areas) / areas.sum())


def resample(mesh: PitchMesh, pressures: Floats, along: Floats, across: Floats) -> Floats:
    """The pressures on a grid [place along, position, side, place across].

    Args:
        mesh: The rows.
        pressures: The nodal values.
        along: Places in the coordinate of `mesh.vertices`.
        across: Places from 0 to 1 across the groove, and again across the land.
    """
    rows = np.searchsorted(mesh.vertices[1:-1], along)
    within_row = (along - mesh.vertices[rows]) / np.diff(mesh.vertices)[rows]
    at_places_across = pressures @ element(mesh.degree).at(across).T
    return np.einsum("la,pslai->lpsi", mesh.along.at(within_row), at_places_across[:, :, rows])
