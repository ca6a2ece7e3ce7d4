"""A herringbone journal in scikit-fem, as a careful engineer would write it: the baseline for speed, and an
independent check of the numbers.

Quadratic elements cover the whole circle, follow the groove edges and are graded toward them. Everything is
in SI and in the grooves' frame. Nothing here comes from `solvers`.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import minimize, newton
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementQuad2, LinearForm, MeshQuad
from skfem.helpers import dot, grad

from schemas.journal import JournalBearing, JournalOptimizeRequest
from schemas.oil import FluidOperation

TURN = np.kron(np.eye(2), [[0, 1], [-1, 0]])
"""A still rotor at q, seen from a frame that turns at ω, has the velocity ω · TURN · q."""


@dataclass(frozen=True)
class Grid:
    """Elements along each leg and across each groove or land, and the power that crowds them at the edges."""

    along: int
    across: int
    grading: float
    positions: int = 1
    """Positions of the grooves to average over."""


@dataclass(frozen=True)
class Figures:
    """The film's answer to a rotor that is offset along x."""

    force: np.ndarray
    spring: np.ndarray
    damping: np.ndarray
    torque: float
    pumping_flow: float
    min_pressure: float
    max_pressure: float


@BilinearForm
def conduction(pressure, test, w):
    return w.conductance * dot(grad(pressure), grad(test))


@LinearForm
def source(test, w):
    return w.density * test


@LinearForm
def flux(test, w):
    return dot(w.flow, grad(test))


def graded(count: int, power: float) -> np.ndarray:
    """The starts of `count` steps from 0 to 1, crowded toward both ends."""
    even = np.linspace(-1, 1, count + 1)[:-1]
    return (1 + np.sign(even) * (1 - (1 - np.abs(even)) ** power)) / 2


class Film:
    """One meshed bearing. The first coordinate runs around it, and the second along its axis."""

    def __init__(self, bearing: JournalBearing, operation: FluidOperation, grid: Grid) -> None:
        self.grid = grid
        self.count = bearing.groove_count
        self.radius = bearing.diameter_mm / 2e3
        self.length = bearing.length_mm / 1e3
        self.clearance = bearing.radial_clearance_um / 1e6
        self.viscosity = operation.viscosity
        speed = operation.speed_rpm * math.pi / 30
        rotating = bearing.grooved_member == "rotating"
        self.frame_speed = speed if rotating else 0.0
        self.sliding = (-speed if rotating else speed) * self.radius

        circumference = 2 * math.pi * self.radius
        pitch = circumference / self.count
        width = bearing.groove_width_ratio
        across = graded(grid.across, grid.grading)
        sector = np.concatenate([width * across, width + (1 - width) * across])
        around = pitch * np.append((np.arange(self.count)[:, None] + sector).ravel(), self.count)
        apex = (bearing.apex_ratio - 0.5) * self.length
        end = self.length / 2
        along = graded(grid.along, grid.grading)
        heights = np.concatenate([-end + (apex + end) * along, apex + (end - apex) * along, [end]])

        straight = MeshQuad.init_tensor(around, heights)
        lag = math.copysign(1, self.sliding) / math.tan(math.radians(bearing.groove_angle_deg))
        sheared = straight.p.copy()
        sheared[0] -= lag * np.abs(sheared[1] - apex)
        self.basis = Basis(MeshQuad(sheared, straight.t), ElementQuad2(), intorder=4)
        in_groove = straight.p[0, straight.t].mean(axis=0) % pitch < width * pitch
        self.depth = in_groove[:, None] * bearing.groove_depth_um / 1e6
        self.unknowns = self._join_seam(lag, apex, circumference)

    def _join_seam(self, lag: float, apex: float, circumference: float) -> sparse.csr_array:
        """The map from the unknowns to the nodes: zero at both ends, and periodic."""
        around, height = self.basis.doflocs
        around = around + lag * np.abs(height - apex)
        tiny = 1e-9 * circumference
        first = np.flatnonzero(np.abs(around) < tiny)
        last = np.flatnonzero(np.abs(around - circumference) < tiny)
        owner = np.arange(self.basis.N)
        owner[last[np.argsort(height[last])]] = first[np.argsort(height[first])]
        inside = np.flatnonzero(np.abs(height) < self.length / 2 * (1 - 1e-10))
        columns = np.unique(owner[inside], return_inverse=True)[1]
        shape = (self.basis.N, columns.max() + 1)
        return sparse.csr_array((np.ones(len(inside)), (inside, columns)), shape=shape)

    def _at_position(self, offset: float, turn: float, coordinates: int) -> Figures:
        """With the grooves turned by `turn`; K and C for the first `coordinates` of x, y, dx/dz, dy/dz."""
        basis = self.basis
        around, height = np.asarray(basis.global_coordinates())
        angle = around / self.radius + turn
        thinning = [np.cos(angle), np.sin(angle), height * np.cos(angle), height * np.sin(angle)]
        film = self.clearance + self.depth - offset * thinning[0]
        forward = np.array([1.0, 0.0])[:, None, None]

        matrix = conduction.assemble(basis, conductance=film**3 / (12 * self.viscosity))
        reduced = (self.unknowns.T @ matrix @ self.unknowns).tocsc()
        factors = splu(reduced, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

        def solve(loads):
            return self.unknowns @ factors.solve(self.unknowns.T @ loads)

        areas = np.array([source.assemble(basis, density=one) for one in thinning[: max(coordinates, 2)]])
        dragged = flux.assemble(basis, flow=self.sliding / 2 * film * forward)
        pressure = solve(dragged - self.frame_speed * offset * areas[1])
        gradient = basis.interpolate(pressure).grad
        spring = damping = np.zeros((0, 0))
        if coordinates:
            flow = film**2 / (4 * self.viscosity) * gradient - self.sliding / 2 * forward
            moved = np.array([flux.assemble(basis, flow=one * flow) for one in thinning[:coordinates]])
            damping = areas @ solve(areas.T)
            spring = areas @ solve(moved.T) + self.frame_speed * damping @ TURN[:coordinates, :coordinates]
        shear = self.viscosity * self.sliding / film + film / 2 * gradient[0]
        return Figures(
            force=-areas[:2] @ pressure,
            spring=spring,
            damping=damping,
            torque=abs(self.radius * np.sum(shear * basis.dx)),
            pumping_flow=-np.sum(film**3 * gradient[1] * basis.dx) / (12 * self.viscosity * self.length),
            min_pressure=pressure.min(),
            max_pressure=pressure.max(),
        )

    def figures(self, eccentricity: float, coordinates: int = 4) -> Figures:
        """The means over the grooves' position, and the extremes of pressure."""
        turns = 2 * math.pi / self.count * np.arange(self.grid.positions) / self.grid.positions
        each = [self._at_position(eccentricity * self.clearance, turn, coordinates) for turn in turns]
        averaged = ("force", "spring", "damping", "torque", "pumping_flow")
        return Figures(
            **{name: np.mean([getattr(one, name) for one in each], axis=0) for name in averaged},
            min_pressure=min(one.min_pressure for one in each),
            max_pressure=max(one.max_pressure for one in each),
        )

    def equilibrium(self, load: float, tolerance: float) -> tuple[float, Figures]:
        """The eccentricity ratio that carries a load, by secants. Only the last solve makes K and C."""
        # A centred rotor has no force, so the force over the eccentricity is nearly constant.
        first = 0.3
        forces = {first: np.hypot(*self.figures(first, coordinates=0).force)}

        def surplus(eccentricity):
            if eccentricity not in forces:
                forces[eccentricity] = np.hypot(*self.figures(eccentricity, coordinates=0).force)
            return forces[eccentricity] - load

        second = min(first * load / forces[first], 0.9)
        found = newton(surplus, first, x1=second, tol=1e-12, rtol=tolerance)
        return found, self.figures(found)


class RobustStart:
    """One plain SLSQP start for the largest E(k): finite differences, and a three-point rule on each axis."""

    VARIABLES = ("radial_clearance_um", "groove_depth_um", "groove_width_ratio", "groove_angle_deg")
    # The Gauss rule of the normal distribution that is cut at three standard deviations.
    POINTS = (-0.55312, 0.0, 0.55312)
    WEIGHTS = (0.17675, 0.6465, 0.17675)

    def __init__(self, request: JournalOptimizeRequest, grid: Grid) -> None:
        self.request = request
        self.grid = grid
        self.start = np.array([getattr(request.bearing, name) for name in self.VARIABLES])
        self.solves = 0
        self._known: dict[bytes, tuple[float, float]] = {}

    def bearing(self, scaled: np.ndarray) -> JournalBearing:
        return self.request.bearing.model_copy(
            update=dict(zip(self.VARIABLES, scaled * self.start, strict=True))
        )

    def _part(self, bearing: JournalBearing, places, coordinates: int) -> Figures:
        tolerances = self.request.tolerances.given
        moved = {
            name: getattr(bearing, name) + place * tolerance
            for (name, tolerance), place in zip(tolerances.items(), places, strict=True)
        }
        self.solves += 1
        return Film(bearing.model_copy(update=moved), self.request.operation, self.grid).figures(
            0, coordinates
        )

    def _figures(self, scaled: np.ndarray) -> tuple[float, float]:
        """E(k), from one axis at a time, and the torque of the corner with the thinnest film."""
        if scaled.tobytes() not in self._known:
            bearing = self.bearing(scaled)
            axes = np.eye(len(self.request.tolerances.given))
            nominal = self._part(bearing, 0 * axes[0], 2).spring.trace() / 2
            mean = nominal
            for axis, side in itertools.product(axes, (0, 2)):
                spring = self._part(bearing, self.POINTS[side] * axis, 2).spring.trace() / 2
                mean += self.WEIGHTS[side] * (spring - nominal)
            self._known[scaled.tobytes()] = mean, self._part(bearing, -axes.sum(axis=0), 0).torque
        return self._known[scaled.tobytes()]

    def _margins(self, scaled: np.ndarray) -> list[float]:
        bearing = self.bearing(scaled)
        limits = self.request.limits
        pitch_mm = math.pi * bearing.diameter_mm / bearing.groove_count
        width_mm = bearing.groove_width_ratio * pitch_mm * math.sin(math.radians(bearing.groove_angle_deg))
        torque_n_mm = 1e3 * self._figures(scaled)[1]
        return [1 - torque_n_mm / limits.max_torque_n_mm, width_mm / limits.min_groove_width_mm - 1]

    def run(self, tolerance: float) -> tuple[JournalBearing, float]:
        """The design where it ends, and the E(k) that it claims."""
        ones = np.ones(len(self.start))
        unit = self._figures(ones)[0]
        bounds = np.array([getattr(self.request.bounds, name) for name in self.VARIABLES])
        found = minimize(
            lambda scaled: -self._figures(scaled)[0] / unit,
            ones,
            method="SLSQP",
            bounds=bounds / self.start[:, None],
            constraints={"type": "ineq", "fun": self._margins},
            options={"ftol": tolerance, "eps": 1e-6},
        )
        return self.bearing(found.x), -found.fun * unit
