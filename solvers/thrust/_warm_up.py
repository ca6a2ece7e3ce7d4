"""Compiling, or loading, every kernel before the first job."""

from solvers.common.reporter import no_tick
from solvers.thrust._bearing import Bearing
from solvers.thrust._film import greatest_load
from solvers.thrust._model import Model, Point
from solvers.thrust._problem import Problem, Trial, design_of


def warm_up() -> None:
    """Run each kernel once, on a tiny mesh."""
    geometry = 2e-3, 1e-3, 0.7, 0.3, 8, 1e-5, 0.5, (0.0, 0.0)
    bearing = Bearing(
        *geometry, speed=400.0, viscosity=0.01, density=0.0, excitation=None, load=0.1, film=None
    )
    design, film = design_of(bearing), 5e-6
    problem = Problem(
        bearing, {}, {"film": film, "width": 1e-4}, False, False, design, design, range(8, 9), 0.005
    )
    model = Model(problem, Trial(8, design, film, 0.0, 0.0), degree=2)
    Point(model, design).jacobian()
    greatest_load(bearing, model.mesh, no_tick)
