"""A mesh of one pitch, that is, of one groove and one land. Its lines follow the groove's edges.

"Along" is the direction of u, from one open edge of the film to the other. "Across" is the direction of θ.
The mesh is a stack of rows, and each row has two elements side by side: the groove, then the land.

A field is a flat vector of nodal values. Node j of line i is at `i * line_size + j`. A line starts at the
groove's first edge and stops one node short of the next groove. The first and the last line are at
ambient pressure, and hold zeros.
"""

import math
from typing import NamedTuple

import numpy as np

from schemas.arrays import Booleans, Floats
from solvers.film.elements import Element, ElementIntegrals, element, element_integrals

_NEAR_END = np.geomspace(1e-8, 0.01, 30)
PLACES = np.concatenate([[0], _NEAR_END, np.linspace(0.02, 0.98, 97), 1 - _NEAR_END[::-1], [1]])
"""Where a density of rows is given. They crowd at both ends, where the corners of a groove need it."""
_HALF_STEPS = np.diff(PLACES) / 2
_SPARE_ROW = 0.2  # a fraction of a row this small is rounded down
_BYTES_PER_ENTRY = 1.4 * 8  # the factorized matrix, and about 0.4 more for the grooves' own matrix


class PitchMesh(NamedTuple):
    """The rows and their polynomials. It has no dimensions: a `Geometry` gives those.

    Attributes:
        vertices: [row + 1] the rows' ends, in a rising coordinate that the bearing chooses.
        points: [row, point] the Gauss points, in that coordinate.
        grooved: [row] False where a row is all land, as in a seal.
        along: The polynomials along a row.
        across: Integrals of the polynomials across a groove or a land.
    """

    vertices: Floats
    points: Floats
    grooved: Booleans
    along: Element
    across: ElementIntegrals

    @property
    def degree(self) -> int:
        """Of the polynomials across a groove or a land."""
        return len(self.across.means) - 1

    @property
    def line_size(self) -> int:
        return 2 * self.degree

    @property
    def node_count(self) -> int:
        return (len(self.points) * self.along.degree + 1) * self.line_size

    @property
    def block_size(self) -> int:
        """The nodes of one row."""
        return len(self.along.nodes) * self.line_size

    @property
    def working_bytes(self) -> float:
        """The memory that one real factorization takes."""
        return _BYTES_PER_ENTRY * len(self.points) * self.block_size**2


class Geometry(NamedTuple):
    """One or more groove shapes on the same mesh.

    Attributes:
        pitch: The angle of one groove and one land, in radians.
        width_ratios: [shape] the groove's share of the pitch.
        du_per_row: [shape, row, point] du per unit of the row's own coordinate, which runs from 0 to 1.
        edge_slopes: [shape, row, point] σ = dθ/du along the groove's edge. A spiral at angle β has −cot β.
        area_factors: [shape, row, point] the factor a(u) of the element of area.
    """

    pitch: float
    width_ratios: Floats
    du_per_row: Floats
    edge_slopes: Floats
    area_factors: Floats

    def pick(self, shapes: slice) -> "Geometry":
        return Geometry(
            self.pitch,
            self.width_ratios[shapes],
            self.du_per_row[shapes],
            self.edge_slopes[shapes],
            self.area_factors[shapes],
        )


def pitch_mesh(vertices: Floats, grooved: Booleans, along_degree: int, across_degree: int) -> PitchMesh:
    """The mesh with these rows. See `PitchMesh` for the arguments."""
    along = element(along_degree)
    spans = vertices[1:] - vertices[:-1]
    points = vertices[:-1, None] + spans[:, None] * along.points
    return PitchMesh(vertices, points, grooved, along, element_integrals(across_degree))


def graded_vertices(density: Floats, most_rows: int) -> Floats:
    """The ends of rows that fill 0 to 1.

    Args:
        density: [place] the rows wanted per unit of length, at each of `PLACES`.
        most_rows: If the density asks for more, all rows grow in proportion.
    """
    rows_below = np.zeros(len(PLACES))
    np.cumsum(_HALF_STEPS * (density[1:] + density[:-1]), out=rows_below[1:])
    wanted = rows_below[-1]
    count = min(max(math.ceil(wanted - _SPARE_ROW), 1), most_rows)
    vertices = np.interp(np.arange(count + 1) * (wanted / count), rows_below, PLACES)
    vertices[-1] = 1.0
    return vertices
