"""The bulk numbers of one journal, for plots and CAD. Angles run from +x toward +y, and z from mid-length."""

import math

import numpy as np

from schemas.arrays import Floats
from schemas.base import Table
from solvers.common.units import KILOPASCAL, MILLIMETRE
from solvers.film.elements import element
from solvers.film.fields import angles_from_edge
from solvers.journal.analyses.units import Conditions
from solvers.journal.model import Journal
from solvers.journal.model.mesh import as_meshed, edge_angles, geometry_of, heights
from solvers.journal.model.pressure import at_positions, resample
from solvers.journal.model.scatter import Scatter
from solvers.journal.model.solution import Solution

_CHORD_ERROR = 1e-4  # in radii
_MOST_OUTLINE_POINTS = 20_000
_LINES_IN_A_LEG = 20
_STEPS_ACROSS = 12  # a groove or a land, unless there are many
_MOST_STEPS_ROUND = 256
_HISTOGRAM_BINS = 40


def _mirror_sign(journal: Journal) -> int:
    """The model's angles are those of stationary grooves. Rotating grooves are their mirror image."""
    return -1 if journal.grooves_rotate else 1


def _unrolled_columns(journal: Journal, angles: Floats, places: Floats) -> Table:
    return {
        "angle_deg": np.round(np.degrees(angles), 6) + 0.0,
        "arc_mm": np.round(angles * journal.radius / MILLIMETRE, 7) + 0.0,
        "z_mm": np.round(heights(journal, places) / MILLIMETRE, 7) + 0.0,
    }


def groove_outline(journal: Journal) -> Table:
    """Each groove as a closed polygon: up one edge, across the upper end, down the other edge, and back."""
    corner_places = np.array([-1.0, 0.0, 1.0, 1.0, 0.0, -1.0, -1.0])
    on_second_edge = np.array([0, 0, 0, 1, 1, 1, 0])
    corner_angles = edge_angles(journal, corner_places) + journal.width_ratio * journal.pitch * on_second_edge

    # A chord that spans the angle a stands a² / 8 radii off the cylinder.
    spans = np.abs(np.diff(corner_angles))
    step = max(math.sqrt(8 * _CHORD_ERROR), journal.groove_count * spans.sum() / _MOST_OUTLINE_POINTS)
    corner_numbers = np.append(0, np.cumsum(np.floor(spans / step) + 1))
    numbers = np.arange(corner_numbers[-1] + 1)
    places = np.interp(numbers, corner_numbers, corner_places)
    first_groove = np.interp(numbers, corner_numbers, corner_angles)

    grooves = np.arange(journal.groove_count)
    angles = _mirror_sign(journal) * (first_groove + journal.pitch * grooves[:, None]).ravel()
    radius_mm = journal.radius / MILLIMETRE
    return {
        "groove": grooves.repeat(len(numbers)) + 1,
        **_unrolled_columns(journal, angles, np.tile(places, journal.groove_count)),
        "x_mm": np.round(radius_mm * np.cos(angles), 7) + 0.0,
        "y_mm": np.round(radius_mm * np.sin(angles), 7) + 0.0,
    }


def pressure_field(solution: Solution, conditions: Conditions) -> Table:
    """A grid that follows the grooves of `groove_outline`: one pitch if centred, or else the whole circle.

    Each line ends with its first point again, one pitch or one turn further on.
    """
    journal = solution.journal
    meshed = as_meshed(journal)
    pitches = 1 if len(solution.pressures) == 1 else meshed.groove_count
    starts = meshed.pitch * np.arange(pitches)
    thinnest_at = solution.attitude - math.pi / 2
    pressures = at_positions(solution.pressures, starts - _mirror_sign(journal) * thinnest_at)

    leg = element(_LINES_IN_A_LEG).nodes
    places = np.concatenate([leg[:-1] - 1, leg])
    steps = min(max(_MOST_STEPS_ROUND // (2 * pitches), 1), _STEPS_ACROSS)
    across = element(steps).nodes[:-1]
    lines = resample(solution.mesh, pressures, places, across).reshape(len(places), -1)
    lines = np.hstack([lines, lines[:, :1]]) * conditions.speed * conditions.viscosity

    in_pitch = angles_from_edge(geometry_of(journal, solution.mesh), across).ravel()
    from_edge = np.append(starts[:, None] + in_pitch, pitches * meshed.pitch)
    angles = _mirror_sign(journal) * (edge_angles(journal, places)[:, None] + from_edge)
    line, point = np.indices(lines.shape).reshape(2, -1)
    return {
        "axial_index": line,
        "angular_index": point,
        **_unrolled_columns(journal, angles.ravel(), places[line]),
        "pressure_kpa": lines.ravel() / KILOPASCAL,
    }


def spring_scatter(scatter: Scatter) -> Table:
    """The distribution of k, as a histogram."""
    histogram = scatter.grid.histogram(scatter.figures.direct_spring, _HISTOGRAM_BINS)
    return histogram.table("from_spring_n_per_m", "to_spring_n_per_m", "percent", scale=100)
