"""A rotor that is off centre. The film changes with the angle, so the whole circle is solved.

The offset e is along θ = 0, and the film is h = c + (depth in a groove) − e cos θ. For μ = 1 and ω = 1,

    ∫ h³ ∇p · ∇v du dθ = 6 R² ∫ (depth in a groove − s e cos θ) ∂v/∂θ du dθ,

with s = 1 for stationary grooves. Rotating grooves are solved as their mirror image, in their own frame.
There the offset goes round with the smooth face, and its squeeze turns the sign of its wedge: s = −1.
"""

import math
from dataclasses import replace

import numpy as np

from schemas.arrays import Floats
from solvers.common.reporter import Tick, no_tick
from solvers.film.circle import WholeCircle
from solvers.journal.model.bearing import Journal
from solvers.journal.model.mesh import as_meshed, build_mesh, edge_angles, geometry_of, heights
from solvers.journal.model.performance import Performance, without_rounding
from solvers.journal.model.pressure import pressure_extremes
from solvers.journal.model.solution import Solution

_MIRROR = np.diag([1.0, -1.0])
_IN_GROOVE = np.array([1.0, 0.0])[:, None, None, None]
_FEWEST_SAMPLES = 6


def _position_count(journal: Journal, eccentricity: float, degree: int) -> int:
    """How many positions of the grooves, within one pitch, the means need.

    N grooves at M positions sample the circle at N · M angles. The harmonics of the film's inverse fall by a
    fixed factor each, and the error is about the size of the harmonic N · M − 2. The constants keep that well
    below the error of the mesh, also for the sharp peak of pressure over a thin film.
    """
    decay = math.acosh(1 / eccentricity)
    samples = max(2 + (8 + degree / 3 + 6 * eccentricity) / decay, _FEWEST_SAMPLES)
    return math.ceil(samples / as_meshed(journal).groove_count)


class EccentricSolver:
    """One journal on one mesh of the whole circle."""

    def __init__(self, journal: Journal, degree: int, eccentricity: float, tick: Tick = no_tick) -> None:
        """Build the mesh of this degree, for eccentricity ratios up to about `eccentricity`."""
        mesh = build_mesh(journal, degree, eccentricity)
        self.journal = journal
        self.eccentricity = eccentricity
        self.mesh = mesh
        self._positions = _position_count(journal, eccentricity, degree)
        self._tick = tick
        self._circle = WholeCircle(mesh, geometry_of(journal, mesh), edge_angles(journal, mesh.points))
        self._levers = heights(journal, mesh.points)[:, :, None]

    def solve(self, eccentricity: float) -> Solution:
        """The means over equally spaced positions of the grooves, at an eccentricity ratio."""
        positions = self._positions
        turns = as_meshed(self.journal).pitch * np.arange(positions) / positions
        each, fields = zip(*(self._at_position(eccentricity, turn) for turn in turns), strict=True)
        pressures = np.stack(fields, axis=1).reshape(-1, *fields[0].shape[1:])
        lowest, highest = pressure_extremes(self.mesh, pressures)
        springs = np.array([one.spring for one in each])
        mean = Performance(
            speed=1.0,
            force=np.mean([one.force for one in each], axis=0),
            spring=springs.mean(axis=0),
            damping=np.mean([one.damping for one in each], axis=0),
            torque=sum(one.torque for one in each) / positions,
            pumping_flow=sum(one.pumping_flow for one in each) / positions,
            min_pressure=lowest,
            max_pressure=highest,
        )
        position_effect = np.abs(springs - mean.spring)[:, :2, :2].max() / np.abs(mean.spring[:2, :2]).max()
        if self.journal.grooves_rotate:
            mean = mean.transformed(_MIRROR)

        # Turn the axes until the film's force is along +y. The offset, which was along x, turns with them.
        along_x, along_y = mean.force / mean.load
        turned = mean.transformed(np.array([[along_y, -along_x], [along_x, along_y]]))
        return Solution(
            journal=self.journal,
            mesh=self.mesh,
            eccentricity=eccentricity,
            attitude=math.atan2(along_y, -along_x),
            performance=replace(
                turned,
                force=np.array([0.0, mean.load]),
                spring=without_rounding(turned.spring),
                damping=without_rounding(turned.damping),
                pumping_flow=0.0 if as_meshed(self.journal).has_equal_legs else turned.pumping_flow,
            ),
            pressures=pressures,
            position_effect=float(position_effect),
        )

    def _at_position(self, eccentricity: float, turn: float) -> tuple[Performance, Floats]:
        """The figures and the pressure field with the first apex at θ = `turn`."""
        journal = self.journal
        circle = self._circle
        area = journal.radius**2
        wedge_sign = -1 if journal.grooves_rotate else 1
        cosine = np.cos(circle.angles + turn)
        sine = np.sin(circle.angles + turn)
        depth = journal.groove_depth * _IN_GROOVE
        offset = eccentricity * journal.clearance * cosine
        film = journal.clearance + depth - offset

        # Each coordinate q thins the film by q times its shape. The matrix is symmetric, so the pressure of a
        # squeeze is also the adjoint of the force that goes with it, and K needs no further solve.
        shapes = np.array([cosine, sine, self._levers * cosine, self._levers * sine])
        squeezes = circle.source(shapes)
        drag = circle.flux_source(0.0, 6 * area * (depth - wedge_sign * offset))
        solved = circle.solve(film**3, np.concatenate([drag[None], squeezes]), self._tick)
        pressure = solved[0]
        adjoints = solved[1:]

        gradient = circle.gradient(pressure)
        conductance_rate = 3 * film**2
        moves = circle.flux_source(
            shapes * (conductance_rate * gradient.along),
            shapes * (conductance_rate * gradient.around - 6 * area * wedge_sign),
        )
        shear_stress = journal.radius / film + film / (2 * journal.radius) * gradient.around
        axial_flow = -np.sum(film**3 / 12 * gradient.along * circle.weights)
        performance = Performance(
            speed=1.0,
            force=-area * _integrals(squeezes[:2], pressure[None])[:, 0],
            spring=area * _integrals(adjoints, moves),
            damping=12 * area**2 * _integrals(adjoints, squeezes),
            torque=float(journal.radius * area * np.sum(shear_stress * circle.weights)),
            pumping_flow=float(axial_flow * journal.radius / journal.length),
            min_pressure=float(pressure.min()),
            max_pressure=float(pressure.max()),
        )
        return performance, circle.nodal_values(pressure)


def _integrals(left: Floats, right: Floats) -> Floats:
    """[left, right] the products of fields with sources, each summed over the film."""
    return left.reshape(len(left), -1) @ right.reshape(len(right), -1).T
