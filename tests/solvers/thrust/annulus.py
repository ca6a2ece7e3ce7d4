"""The tilt coefficients from scikit-fem, on the whole ring. It shares no code and no method with the solver.

The rotor is really tilted, and the moments are differenced. Nothing is linearized, and no symmetry is used.
"""

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementQuad2, LinearForm, MeshQuad


def _graded(cells):
    even = np.linspace(0, 1, cells + 1)
    return even**2 / (even**2 + (1 - even) ** 2)


class Annulus:
    """The rotor is above the film. All is solved in the frame of the grooves, in SI units.

    Along the mesh, −1 to 0 is the seal and 0 to 1 has grooves. Across, each groove and each land is 1 wide.
    """

    def __init__(self, bearing, operation, rows=40, columns=11):
        count = bearing.groove_count
        across = np.unique(np.arange(2 * count)[:, None] + _graded(columns))
        self.basis = Basis(
            MeshQuad.init_tensor(np.append(_graded(6)[:-1] - 1, _graded(rows)), across), ElementQuad2()
        )
        along, across = self.basis.doflocs.round(10)
        inside = np.flatnonzero(np.abs(along) < 1)
        _, joined = np.unique(
            along[inside] + 1j * (across[inside] % (2 * count)).round(10), return_inverse=True
        )
        self.join = sparse.csr_array(
            (np.ones(len(inside)), (inside, joined)), (self.basis.N, joined.max() + 1)
        )

        self.operation = operation
        self.turning = operation.grooved_member == "rotating"
        along, across = np.asarray(self.basis.global_coordinates())
        outer = bearing.outer_radius_mm * 1e-3
        seal = bearing.seal_ratio * outer
        self.span = np.where(along > 0, outer - seal, seal - bearing.inner_radius_mm * 1e-3)
        self.radius = seal + self.span * along
        changes = np.radians([0, *bearing.angle_changes_deg])
        bend = CubicSpline(np.linspace(seal, outer, len(changes)), changes, bc_type="natural")
        cotangent = 1 / np.tan(np.radians(bearing.spiral_angle_deg))
        hand = (-1 if self.turning else 1) * (along > 0)  # turning grooves are mirrored
        self.edge_slope = hand * (bend(self.radius, 1) - cotangent / self.radius)
        width = bearing.groove_width_ratio
        pitch = 2 * np.pi / count
        self.side_angle = pitch * np.where(across % 2 < 1, width, 1 - width)
        from_edge = pitch * (across // 2 + np.interp(across % 2, [0, 1, 2], [0, width, 1]))
        angle = hand * (bend(self.radius) - cotangent * np.log(self.radius / seal)) + from_edge
        self.x = self.radius * np.cos(angle)
        self.y = self.radius * np.sin(angle)
        self.area = self.radius * self.span * self.side_angle
        self.film = 1e-6 * (operation.film_um + bearing.groove_depth_um * ((along > 0) & (across % 2 < 1)))

    def _gradient(self, field):
        by_angle = field.grad[1] / self.side_angle
        return field.grad[0] / self.span - self.edge_slope * by_angle, by_angle / self.radius

    def moments(self, slope=0.0, slope_rate=0.0):
        """Those that go with dx/dz and dy/dz, when the rotor's axis has this dx/dz and this rate of it."""
        speed = self.operation.speed_rpm * np.pi / 30
        viscosity = self.operation.viscosity
        film = self.film - slope * self.x
        film_rate = -slope_rate * self.x
        if self.turning:  # a tilt that stands still in space goes round backward
            film_rate = film_rate + speed * slope * self.y
        sliding = -speed if self.turning else speed
        outward = (self.operation.density_kg_m3 or 0) * speed**2 * self.radius * film**3 / (40 * viscosity)

        @BilinearForm
        def conductance(p, v, _):
            products = (a * b for a, b in zip(self._gradient(p), self._gradient(v), strict=True))
            return self.area * film**3 / (12 * viscosity) * sum(products)

        @LinearForm
        def source(v, _):
            radial, tangential = self._gradient(v)
            return self.area * (
                sliding * self.radius * film / 2 * tangential + outward * radial - film_rate * v
            )

        matrix = sparse.csc_array(self.join.T @ conductance.assemble(self.basis) @ self.join)
        solution = splu(matrix, permc_spec="MMD_AT_PLUS_A").solve(self.join.T @ source.assemble(self.basis))
        force = np.asarray(self.basis.interpolate(self.join @ solution)) * self.area * self.basis.dx
        return -np.array([(force * self.x).sum(), (force * self.y).sum()])

    def first_columns(self):
        """(K_xx, K_yx) and (C_xx, C_yx)."""
        slope = 1e-3 * self.film.min() / self.radius.max()
        spring = (self.moments(slope=-slope) - self.moments(slope=slope)) / (2 * slope)
        return spring, self.moments() - self.moments(slope_rate=1.0)
