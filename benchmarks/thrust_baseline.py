"""The thrust bearing as a competent user of scikit-fem and SciPy would solve it. It shares no solver code.

Quadratic elements on one sector, fitted to the groove and graded toward its edges; one assembly for all
films; sparse LU; SLSQP with finite differences.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq, minimize
from scipy.sparse.linalg import splu
from scipy.stats import truncnorm
from skfem import Basis, BilinearForm, ElementQuad2, LinearForm, MeshQuad

from schemas.thrust import ThrustBearing, ThrustOperation, ThrustOptimizeRequest


def _graded(cells: int, power: float) -> np.ndarray:
    even = np.linspace(0, 1, cells + 1)
    return even**power / (even**power + (1 - even) ** power)


@dataclass(frozen=True)
class Grid:
    """Across: 0 to 1 is the groove and 1 to 2 the land. Along: −1 to 0 is the seal and 0 to 1 the grooves."""

    along: int
    across: int
    grading: float = 2.0

    @cached_property
    def basis(self) -> Basis:
        seal = -(np.linspace(1, 0, self.along // 4 + 2)[:-1] ** self.grading)
        along, across = _graded(self.along, 0.8 * self.grading), _graded(self.across, self.grading)
        mesh = MeshQuad.init_tensor(np.append(seal, along), np.append(across, 1 + across[1:]))
        return Basis(mesh, ElementQuad2(), intorder=4)

    @cached_property
    def unknowns(self) -> sparse.csr_array:
        """Joins the sector's two sides and leaves out the rims."""
        along, across = self.basis.doflocs.round(12)
        inside = np.flatnonzero(np.abs(along) < 1)
        _, joined = np.unique(along[inside] + 1j * (across[inside] % 2), return_inverse=True)
        return sparse.csr_array((np.ones(len(inside)), (inside, joined)), (self.basis.N, joined.max() + 1))


def _shear(bearing: ThrustBearing, radius: np.ndarray) -> np.ndarray:
    """r θ′ of the groove's edge, for radii over the outer one."""
    angles = np.radians([0, *bearing.angle_changes_deg])
    spline = CubicSpline(np.linspace(bearing.seal_ratio, 1, len(angles)), angles, bc_type="natural")
    return radius * spline(radius, 1) - 1 / math.tan(math.radians(bearing.spiral_angle_deg))


@BilinearForm
def _flow(p, v, w):
    def gradient(u):
        around = u.grad[1] / w.angle
        return w.radius * u.grad[0] / w.span - w.shear * around, around

    (p_r, p_t), (v_r, v_t) = gradient(p), gradient(v)
    return w.weight * (p_r * v_r + p_t * v_t)


@LinearForm
def _source(v, w):
    return w.value * v + w.along * v.grad[0] + w.across * v.grad[1]


class Sector:
    """The assembled equations of one groove shape. SI throughout."""

    def __init__(self, bearing: ThrustBearing, operation: ThrustOperation, grid: Grid) -> None:
        self.bearing, self.operation, self.outer = bearing, operation, bearing.outer_radius_mm * 1e-3
        basis, join, seal, width = grid.basis, grid.unknowns, bearing.seal_ratio, bearing.groove_width_ratio
        along, across = np.asarray(basis.global_coordinates())
        span = np.where(along > 0, 1 - seal, seal - bearing.inner_radius_mm / bearing.outer_radius_mm)
        angle = np.where(across < 1, width, 1 - width) * 2 * np.pi / bearing.groove_count
        radius, grooved = seal + span * along, (along > 0) & (across < 1)
        shear, area = _shear(bearing, radius) * (along > 0), radius * span * angle
        geometry = {"radius": radius, "span": span, "angle": angle, "shear": shear}

        def source(value=0.0, along=0.0, across=0.0):
            return join.T @ _source.assemble(basis, value=value, along=along, across=across)

        regions = (grooved, ~grooved)
        flows = (_flow.assemble(basis, weight=area / radius**2 * region, **geometry) for region in regions)
        self.groove, self.land = (sparse.csc_array(join.T @ flow @ join) for flow in flows)
        self.squeeze, self.pump = source(value=area), source(across=area / angle * grooved)
        self.flings = [0.0, 0.0]
        if operation.density_kg_m3:
            self.flings = [
                source(0.0, area * radius / span * part, -area * shear / angle * part) for part in regions
            ]
        self.moments = [(area * radius**2 * region * basis.dx).sum() for region in regions]

    def _solve(self, film: float, depth: float):
        operation, deep, speed = self.operation, film + depth, self.operation.speed_rpm * np.pi / 30
        matrix = deep**3 * self.groove + film**3 * self.land
        factors = splu(
            matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        fling = [
            0.3 * (operation.density_kg_m3 or 0) * (speed * self.outer) ** 2 * one for one in self.flings
        ]
        source = 6 * operation.viscosity * speed * self.outer**2 * depth * self.pump
        return factors, factors.solve(source + deep**3 * fling[0] + film**3 * fling[1]), fling

    def load(self, film: float, depth: float) -> float:
        return self.bearing.groove_count * self.outer**2 * self.squeeze @ self._solve(film, depth)[1]

    def figures(self, film: float, depth: float) -> dict[str, float]:
        """Named as in a result, and in its units."""
        (factors, pressure, fling), deep = self._solve(film, depth), film + depth
        viscosity, speed = self.operation.viscosity, self.operation.speed_rpm * np.pi / 30
        adjoint, area = factors.solve(self.squeeze), self.bearing.groove_count * self.outer**2
        rate = deep**2 * (self.groove @ pressure - fling[0]) + film**2 * (self.land @ pressure - fling[1])
        drag = viscosity * speed * self.outer**2 * (self.moments[0] / deep + self.moments[1] / film)
        return {
            "film_um": film * 1e6,
            "load_n": area * self.squeeze @ pressure,
            "spring_n_per_m": 3 * area * adjoint @ rate,
            "damping_n_s_per_m": 12 * viscosity * self.outer**2 * area * adjoint @ self.squeeze,
            "torque_n_mm": 1e3 * area * (drag + depth / 2 * self.pump @ pressure),
        }


def _load_of(operation: ThrustOperation) -> float:
    return operation.load_n or operation.rotor_mass_g * 9.80665e-3


def equilibrium(bearing: ThrustBearing, operation: ThrustOperation, grid: Grid) -> dict[str, float]:
    """The figures at the given film, or at the one of 0.25 to 4 depths that carries the load."""
    sector, depth = Sector(bearing, operation, grid), bearing.groove_depth_um * 1e-6
    if operation.film_um:
        return sector.figures(operation.film_um * 1e-6, depth)
    load = _load_of(operation)
    ratio = brentq(lambda x: np.cbrt(sector.load(x * depth, depth) / load) - 1, 0.25, 4, xtol=1e-4)
    return sector.figures(ratio * depth, depth)


class RobustStart:
    """One SLSQP start on the paper's robust problem, with three levels of depth and of width ratio."""

    def __init__(self, request: ThrustOptimizeRequest, grid: Grid) -> None:
        self.request, self.grid, self._known = request, grid, {}
        self.films = np.full((3, 3), request.bearing.groove_depth_um * 1e-6)
        edge = truncnorm.var(-3, 3) / 18
        self.weights = np.outer(*[[edge, 1 - 2 * edge, edge]] * 2)
        self.units = np.array([3.0, 0.25, *[25.0] * len(request.bearing.angle_changes_deg)])

    def bearing(self, scaled: np.ndarray) -> ThrustBearing:
        depth, width, *angles = (scaled * self.units).tolist()
        changes = {"groove_depth_um": depth, "groove_width_ratio": width, "angle_changes_deg": angles}
        return self.request.bearing.model_copy(update=changes)

    def _settle(self, sector: Sector, depth: float, film: float) -> dict[str, float]:
        """Newton's method from the last design's film; a design that sinks rests on a fifth of the limit."""
        load, floor = _load_of(self.request.operation), self.request.limits.min_film_um * 0.2e-6
        for _ in range(30):
            figures = sector.figures(film, depth)
            step = (figures["load_n"] - load) / abs(figures["spring_n_per_m"])
            film, before = max(film + np.clip(step, -film / 3, film / 2), floor), film
            if abs(film - before) < 1e-10 * film:  # finite differences need it this tight
                break
        return figures

    def evaluate(self, scaled: np.ndarray) -> np.ndarray:
        """ln E(K), then the margins."""
        if scaled.tobytes() in self._known:
            return self._known[scaled.tobytes()]
        request, bearing, stiffness = self.request, self.bearing(scaled), np.empty((3, 3))
        for row in range(3):
            width = bearing.groove_width_ratio + (row - 1) * request.tolerances.groove_width_ratio
            sector = Sector(
                bearing.model_copy(update={"groove_width_ratio": width}), request.operation, self.grid
            )
            for column in range(3):
                depth = (bearing.groove_depth_um + (column - 1) * request.tolerances.groove_depth_um) * 1e-6
                found = self._settle(sector, depth, self.films[row, column])
                self.films[row, column] = found["film_um"] * 1e-6
                squeeze = 2 * np.pi * request.operation.excitation_hz * found["damping_n_s_per_m"]
                stiffness[row, column] = math.hypot(found["spring_n_per_m"], squeeze)
        mean = (self.weights * stiffness).sum()
        scatter = 3 * math.sqrt((self.weights * (stiffness - mean) ** 2).sum()) / mean
        radii, limits = np.linspace(bearing.seal_ratio, 1, 128), request.limits
        widths = (
            bearing.groove_width_ratio * 2 * np.pi * radii * bearing.outer_radius_mm / bearing.groove_count
        )
        widths = (widths / np.hypot(1, _shear(bearing, radii))).reshape(8, -1).min(axis=1)
        films = self.films[::2, ::2].ravel() * 1e6 / limits.min_film_um
        values = np.log(
            [mean, *films, *widths / limits.min_groove_width_mm, limits.max_three_sigma_ratio / scatter]
        )
        self._known[scaled.tobytes()] = values
        return values

    def run(self, tolerance: float) -> tuple[ThrustBearing, float]:
        """The design that it ends at, and its E(K)."""
        own, bounds = self.request.bearing, self.request.bounds
        ranges = [bounds.groove_depth_um, bounds.groove_width_ratio]
        ranges += [bounds.angle_change_deg] * len(own.angle_changes_deg)
        found = minimize(
            lambda scaled: -self.evaluate(scaled)[0],
            np.array([own.groove_depth_um, own.groove_width_ratio, *own.angle_changes_deg]) / self.units,
            method="SLSQP",
            bounds=np.array(ranges) / self.units[:, None],
            constraints={"type": "ineq", "fun": lambda scaled: self.evaluate(scaled)[1:]},
            options={"ftol": tolerance, "eps": 1e-5},
        )
        return self.bearing(found.x), math.exp(-found.fun)
