"""Compiling, or loading, every kernel before the first job."""

from schemas.thrust import ThrustOptimizeRequest
from schemas.thrust.analyze import BEARING_EXAMPLE, OPERATION_EXAMPLE
from solvers.thrust.analyses.requests import problem_in_si
from solvers.thrust.design.evaluation import DesignModel
from solvers.thrust.model.box import solve_box
from solvers.thrust.model.equilibrium import greatest_load
from solvers.thrust.model.tilt import solve_tilt


def warm_up() -> None:
    """Run each kernel once, on a tiny mesh."""
    request = ThrustOptimizeRequest.model_validate(
        {"bearing": BEARING_EXAMPLE, "operation": OPERATION_EXAMPLE}
    )
    problem = problem_in_si(request, None, request.limits)
    start = problem.own_design()
    model = DesignModel(problem, start, degree=2)
    model(start.design).jacobian()
    solution = solve_box(problem.bearing, problem.operation, {}, model.mesh)
    solve_tilt(problem.bearing, problem.operation, model.mesh, solution.film, solution.nominal_pressure_field)
    greatest_load(problem.bearing, problem.operation, model.mesh)
