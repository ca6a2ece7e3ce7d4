"""The Reynolds equation for a full, incompressible film of one viscosity, and its steady solution.

The grooved face stands still, and the smooth face turns at ω in the direction of +θ. The pressure p is zero
at both open edges. For every test function v, with ∇ = (∂/∂u, ∂/∂θ),

    ∫ h³ ∇p · ∇v du dθ  =  6 μ ω R² ∫ a h ∂v/∂θ du dθ          the moving face drags the oil
                          − 12 μ R² ∫ a (∂h/∂t) v du dθ         the faces squeeze it
                          + 0.3 ρ ω² R² ∫ a h³ ∂v/∂u du dθ      on a flat ring, it is thrown outward

Between parallel faces the film h has only two values: H over the groove and h over the land. The left side
is then the matrix H³ K_groove + h³ K_land, and the right side is a sum of the sources in `assembly`.
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.common.errors import SolverError
from solvers.film import banded
from solvers.film.assembly import CENTRIFUGAL, PUMP, SQUEEZE, assemble
from solvers.film.mesh import Geometry, PitchMesh


class OperatingPoint(NamedTuple):
    """What drives the film.

    Attributes:
        radius: R, in m.
        speed: ω, in rad/s.
        viscosity: μ, in Pa·s.
        density: ρ, in kg/m³, for the centrifugal flow on a flat ring. Leave it at zero on a cylinder.
    """

    radius: float
    speed: float
    viscosity: float
    density: float = 0.0

    @property
    def drag_factor(self) -> float:
        return 6 * self.viscosity * self.speed * self.radius**2

    @property
    def squeeze_factor(self) -> float:
        return 12 * self.viscosity * self.radius**2

    @property
    def centrifugal_factor(self) -> float:
        return 0.3 * self.density * (self.speed * self.radius) ** 2


class SteadyFilm(NamedTuple):
    """A film between parallel faces, and its pressure.

    Attributes:
        mesh: The rows.
        geometry: One shape on them.
        groove_film: H, in m.
        land_film: h, in m.
        operating: What drives the film.
        pressure: [node] gauge, in Pa.
    """

    mesh: PitchMesh
    geometry: Geometry
    groove_film: float
    land_film: float
    operating: OperatingPoint
    pressure: Floats


def steady_film(
    mesh: PitchMesh, geometry: Geometry, groove_film: float, land_film: float, operating: OperatingPoint
) -> SteadyFilm:
    """Solve the equation for one shape and one film. See `SteadyFilm` for the arguments.

    For many films or depths on the same shape, `reduction` is faster.
    """
    ratio = (land_film / groove_film) ** 3
    equations = assemble(mesh, geometry, np.array([ratio]))
    sources = equations.sources[0]
    # Both sides are divided by H³.
    pressure = operating.drag_factor * (groove_film - land_film) / groove_film**3 * sources[PUMP]
    if operating.density:
        # On a ring da/du = 2a, so the centrifugal source of the whole pitch is −2 SQUEEZE.
        on_land = -2 * sources[SQUEEZE] - sources[CENTRIFUGAL]
        pressure += operating.centrifugal_factor * (sources[CENTRIFUGAL] + ratio * on_land)
    banded.factorize(equations.blocks[0], mesh.line_size)
    banded.solve(equations.blocks[0], mesh.line_size, pressure)
    if not np.isfinite(pressure).all():
        raise beyond_precision()
    return SteadyFilm(mesh, geometry, groove_film, land_film, operating, pressure)


def beyond_precision() -> SolverError:
    """The error for a matrix that rounding has made indefinite."""
    return SolverError(
        code="beyond_precision",
        detail="The film is too thin for such deep or steep grooves, and rounding errors spoil the solution. "
        "Check the units. In a search, use narrower bounds.",
    )
