"""Speed of the thrust solver beside its baselines, at equal accuracy: `python -m benchmarks.thrust_speed`."""

import itertools
import resource
import sys
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.thrust_baseline import Grid, RobustStart, equilibrium
from benchmarks.timing import best_seconds, report
from schemas.thrust import ThrustAnalyzeRequest, ThrustAnalyzeResult, ThrustBearing, ThrustOptimizeRequest
from solvers import thrust
from solvers.common.reporter import no_tick
from solvers.common.units import MICROMETRE
from solvers.film.convergence import DEGREES
from solvers.search.finish import finish
from solvers.search.problem import Fidelity
from solvers.search.sqp import Effort, LocalModel, run_slsqp
from solvers.thrust.analyses.requests import bearing_of, problem_in_si
from solvers.thrust.model.bearing import bearing_in_si, operation_in_si
from solvers.thrust.model.equilibrium import solve_equilibrium
from solvers.thrust.model.grooves import Shapes
from solvers.thrust.model.mesh import build_mesh
from solvers.thrust.model.parts import Parts
from solvers.thrust.model.refinement import refine

PAPER = ThrustOptimizeRequest.model_validate_json(
    (Path(__file__).parents[1] / "examples/thrust-optimize.json").read_text()
)
ACCURACY = 0.005
SQP_TOLERANCE = 1e-5
_FIGURES = ("film_um", "spring_n_per_m", "damping_n_s_per_m")
_BENT = {
    "groove_count": 6,
    "groove_depth_um": 6.3,
    "groove_width_ratio": 0.4,
    "angle_changes_deg": [48, 102, 88, 54],
}


def converged(bearing: ThrustBearing, **more) -> ThrustAnalyzeResult:
    request = ThrustAnalyzeRequest(
        bearing=bearing, operation=PAPER.operation, max_discretization_error=2e-4, **more
    )
    return thrust.analyze(request)


def error(figures: dict[str, float], exact: ThrustAnalyzeResult) -> float:
    return max(abs(figures[name] / getattr(exact, name) - 1) for name in _FIGURES)


def cheapest_grid(bearing: ThrustBearing) -> Grid:
    """The baseline's mesh with the fewest unknowns that is accurate enough; finding it is not timed."""
    exact = converged(bearing)
    sizes = itertools.product((4, 6, 8, 10, 12, 16, 20, 26, 32, 48), (3, 4, 5, 6, 8), (1.5, 2.0, 2.5))
    grids = (Grid(*size) for size in sorted(sizes, key=lambda size: size[0] * size[1]))
    return next(
        grid for grid in grids if error(equilibrium(bearing, PAPER.operation, grid), exact) <= ACCURACY
    )


def our_equilibrium(bearing: ThrustBearing, degree: int) -> dict[str, float]:
    in_si = bearing_in_si(bearing)
    operation = operation_in_si(PAPER.operation)
    mesh = build_mesh(in_si, degree)
    found = solve_equilibrium(in_si, operation, mesh, Shapes.of(in_si), Parts.of(in_si, operation)).response
    return dict(zip(_FIGURES, (found.film[0] / MICROMETRE, found.spring[0], found.damping[0]), strict=True))


def time_equilibrium(name: str, bearing: ThrustBearing) -> None:
    """Each side meshes, assembles and finds the film from no guess, on its cheapest mesh that is accurate."""
    grid = cheapest_grid(bearing)
    exact = converged(bearing)
    degree = next(degree for degree in DEGREES if error(our_equilibrium(bearing, degree), exact) <= ACCURACY)
    baseline, ours, checked = best_seconds(
        lambda: equilibrium(bearing, PAPER.operation, Grid(grid.along, grid.across, grid.grading)),
        lambda: our_equilibrium(bearing, degree),
        lambda: refine(bearing_in_si(bearing), operation_in_si(PAPER.operation), {}, ACCURACY),
        rounds=20,
    )
    report(f"One equilibrium, {name}", baseline, ours, 10)
    errors = (
        error(equilibrium(bearing, PAPER.operation, grid), exact),
        error(our_equilibrium(bearing, degree), exact),
    )
    print(f"  errors {errors[0]:.2%} ({grid.unknowns.shape[1]} unknowns) and {errors[1]:.2%}; ", end="")
    print(f"with our own error estimate and refinement, {checked * 1e3:.3g} ms")


def time_searches() -> None:
    """Both starts leave from the paper's spiral with six grooves; ours is finished on a converged mesh."""
    request = PAPER.model_copy(update={"bearing": PAPER.bearing.model_copy(update={"groove_count": 6})})
    problem = problem_in_si(request, request.tolerances, request.limits)
    ends = {}
    searches = {}

    def our_start() -> None:
        model = LocalModel(problem, problem.own_design(), Fidelity.SEARCH)
        trial = run_slsqp(model, Effort(100, SQP_TOLERANCE), no_tick)
        optimum = finish(problem, trial, no_tick)
        ends["ours"] = bearing_of(optimum, request), optimum.objective

    our_start()
    grid = cheapest_grid(ends["ours"][0])
    (baseline,) = best_seconds(
        lambda: ends.update(baseline=RobustStart(request, grid).run(SQP_TOLERANCE)), rounds=1
    )
    ours, one_thread, two_threads = best_seconds(
        our_start,
        lambda: searches.update(one=thrust.optimize(PAPER)),
        lambda: searches.update(two=thrust.optimize(PAPER, threads=2)),
        rounds=9,
    )
    report("One robust SQP start", baseline, ours, 30)
    for side, (bearing, claimed) in ends.items():
        exact = converged(bearing, tolerances=PAPER.tolerances).variation.mean_stiffness_n_per_m
        print(f"  {side}: E(K) = {claimed:.4g} N/m, {claimed / exact - 1:+.2%} from its converged value")
        if abs(claimed / exact - 1) > ACCURACY:
            sys.exit("That is not accurate enough to compare.")
    report("The whole robust search, against one baseline start", baseline, one_thread, 1)
    report("That search on two threads", one_thread, two_threads, 1.6)
    if searches["one"] != searches["two"]:
        sys.exit("Two threads gave another answer than one.")
    print(f"  the same answer on both: E(K) = {searches['one'].objective_n_per_m:.4g} N/m")


def main() -> None:
    threadpool_limits(1)
    thrust.warm_up()
    time_equilibrium("the paper's spiral", PAPER.bearing)
    time_equilibrium("bent grooves", PAPER.bearing.model_copy(update=_BENT))
    time_searches()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"Peak memory, with the baselines: {peak:.0f} MB (limit 500)")


if __name__ == "__main__":
    main()
