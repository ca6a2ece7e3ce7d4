"""The mesh of a journal: rows of elements along its two legs, graded toward the ends and the apex.

Places along the axis run from −1 at the lower end, through 0 at the apex, to 1 at the upper end. So one mesh
serves nearby shapes too, and their figures are smooth functions of the shape.

The mesh is always that of stationary grooves, which pump toward the apex when the smooth face moves in +θ.
Rotating grooves are their mirror image.
"""

import math
from dataclasses import replace

import numpy as np

from schemas.arrays import Floats
from solvers.film.mesh import PLACES, Geometry, PitchMesh, graded_vertices, pitch_mesh
from solvers.journal.model.bearing import Journal

_PLAIN_PITCHES = 6
_MOST_ROWS_PER_DEGREE = 10  # in one leg: an extreme bearing then gets a warning, and not all the memory


def as_meshed(journal: Journal) -> Journal:
    """The journal itself, unless it is plain. Grooves of no depth are given the shape that meshes best."""
    if not journal.is_plain:
        return journal
    return replace(
        journal, groove_count=_PLAIN_PITCHES, width_ratio=0.5, groove_angle=math.pi / 2, apex_ratio=0.5
    )


def build_mesh(journal: Journal, degree: int, eccentricity: float = 0.0) -> PitchMesh:
    """The mesh of one pitch.

    Args:
        journal: The bearing.
        degree: Sets the fineness in both directions. It is one of `film.convergence.DEGREES`.
        eccentricity: The ratio that the mesh must serve. Off centre, it also resolves the thinnest film.
    """
    journal = as_meshed(journal)
    along_degree, thinning = (3, 1.0) if degree < 11 else (4, 0.6)
    legs = [
        graded_vertices(
            thinning * _row_density(journal, leg, degree, eccentricity), _MOST_ROWS_PER_DEGREE * degree
        )
        for leg in _leg_lengths(journal)
    ]
    vertices = np.concatenate([-legs[0][:0:-1], legs[1]])
    widest = journal.pitch * max(journal.width_ratio, 1 - journal.width_ratio)
    across_degree = degree + int(widest * _sharpness(eccentricity) / 2)
    return pitch_mesh(vertices, np.ones(len(vertices) - 1, bool), along_degree, across_degree)


def _leg_lengths(journal: Journal) -> tuple[float, float]:
    """Of the lower and the upper leg, along the axis, in radii."""
    length = journal.length / journal.radius
    return journal.apex_ratio * length, (1 - journal.apex_ratio) * length


def _sharpness(eccentricity: float) -> float:
    """How fast the film 1 − ε cos θ changes: about the inverse of the angle over which its cube doubles."""
    return 1 + math.sqrt(2 * eccentricity / (1 - eccentricity)) if eccentricity else 0.0


def _row_density(journal: Journal, leg: float, degree: int, eccentricity: float) -> Floats:
    """Rows per unit of place, at `PLACES`, along a leg that is `leg` radii long.

    The factors for corners and ripples gave the least error for the work on twenty random bearings. The other
    two are as large as the error estimate needs to hold in `benchmarks/journal_trust.py`.
    """
    stretch = 1 / math.sin(journal.groove_angle)  # a groove's length over its height
    from_apex = leg * PLACES
    from_end = leg - from_apex
    from_corner = np.minimum(from_apex, from_end)
    smallest_row = min(journal.pitch / stretch, 2 * leg) / degree**3
    corners = 1 / (from_apex + smallest_row) + 1 / (from_end + smallest_row)
    # A corner sends ripples straight across the grooves, at a slant to the mesh.
    ripples = journal.groove_count * stretch / (1 + (journal.groove_count * from_corner) ** 2)
    # The open ends and the apex are felt about one radius deep.
    ends = 1 / (min(leg, 1) + from_end) + 1 / (1 + from_apex)
    # Off centre, a groove winds through thick and thin film.
    winding = _sharpness(eccentricity) / abs(math.tan(journal.groove_angle))
    per_degree = 0.01 * corners + 0.09 * ripples + 0.1 * ends + 0.04 * winding
    return leg * (0.2 * corners + degree * per_degree)


def geometry_of(journal: Journal, mesh: PitchMesh) -> Geometry:
    """The journal's shape on the mesh, in the coordinate u = z / R."""
    journal = as_meshed(journal)
    lower, upper = _leg_lengths(journal)
    below_apex = mesh.points[None] < 0
    spans = mesh.vertices[1:] - mesh.vertices[:-1]
    shear = 1 / math.tan(journal.groove_angle)
    return Geometry(
        pitch=journal.pitch,
        width_ratios=np.array([journal.width_ratio]),
        du_per_row=np.where(below_apex, lower, upper) * spans[:, None],
        edge_slopes=np.where(below_apex, shear, -shear),
        area_factors=np.ones(below_apex.shape),
    )


def heights(journal: Journal, places: Floats) -> Floats:
    """z of places along the axis, in m above mid-length."""
    apex = as_meshed(journal).apex_ratio
    return journal.length * (apex - 0.5 + places * np.where(places < 0, apex, 1 - apex))


def edge_angles(journal: Journal, places: Floats) -> Floats:
    """θ of the first groove's first edge at places along the axis, in radians. It is 0 at the apex."""
    journal = as_meshed(journal)
    lower, upper = _leg_lengths(journal)
    return -places * np.where(places < 0, -lower, upper) / math.tan(journal.groove_angle)
