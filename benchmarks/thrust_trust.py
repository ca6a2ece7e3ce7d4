"""How far the thrust solver can be trusted: `python -m benchmarks.thrust_trust STUDY [--log FILE]`.

With a log, finished cases are not run again, so a study can be stopped, resumed, or shared out with --cases.
"""

import argparse
import json
import math
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.thrust_baseline import Grid, equilibrium
from benchmarks.thrust_random import random_analysis, random_problem
from benchmarks.thrust_speed import PAPER
from schemas.thrust import ThrustOptimizeRequest, ThrustOptimizeResult
from solvers import SolverError, thrust
from solvers.common.units import NEWTON_MILLIMETRE
from solvers.thrust.analyses.requests import problem_in_si
from solvers.thrust.model.bearing import bearing_in_si, operation_in_si
from solvers.thrust.model.box import solve_box
from solvers.thrust.model.mesh import build_mesh
from solvers.thrust.model.tilt import solve_tilt

FINE_DEGREE = 32
"""Most analyses end at degree 8 or 12."""


def _optimized(request: ThrustOptimizeRequest) -> ThrustOptimizeResult | None:
    try:
        return thrust.optimize(request)
    except SolverError as error:
        if error.code != "infeasible":
            raise
        return None


def seeds(number: int) -> dict:
    """The paper's robust problem."""
    found = thrust.optimize(PAPER.model_copy(update={"seed": number})).objective_n_per_m
    return {"objective": found, "reach E(K) ≥ 1.12e6 N/m": found >= 1.12e6}


def _on_a_finer_mesh(request: ThrustOptimizeRequest, result: ThrustOptimizeResult) -> dict:
    problem = problem_in_si(request, request.tolerances, request.limits)
    bearing = bearing_in_si(result.bearing)
    worst = solve_box(bearing, problem.operation, problem.tolerances, build_mesh(bearing, FINE_DEGREE)).worst
    margins = {key: limit.margin(worst[key]) for key, limit in problem.limits.items()}
    return {
        "margins": {limit: round(margin, 5) for limit, margin in margins.items()},
        "converge": result.performance.discretization_error <= request.max_discretization_error,
        "meet every limit on a much finer mesh": min(margins.values()) >= 0,
    }


def problems(number: int) -> dict:
    """A random problem: its design solved again, and the search again with ten times the starts."""
    request = random_problem(number)
    longer = request.model_copy(update={"starts": 10 * request.starts, "seed": 1000 + number})
    results = _optimized(request), _optimized(longer)
    usual, tenfold = (result.objective_n_per_m if result else 0.0 for result in results)
    return {
        "usual": usual,
        "tenfold": tenfold,
        "return a design": results[0] is not None,
        **(_on_a_finer_mesh(request, results[0]) if results[0] else {}),
        "gain less than 1% from ten times the starts": tenfold <= 1.01 * usual,
    }


def _errors(number: int, exact: dict[str, float]) -> dict:
    result = thrust.analyze(random_analysis(number, _bend(number)))
    true = max(abs(getattr(result, name) / value - 1) for name, value in exact.items())
    warned = any(warning.code == "mesh_not_converged" for warning in result.warnings)
    return {
        "estimate": result.discretization_error,
        "true": true,
        "converge": not warned,
        "are within their estimate": true <= result.discretization_error,
        "are within 0.5% or warn": true <= 0.005 or warned,
    }


def _bend(number: int) -> float:
    return (0, 15, 40)[number % 3]


def mesh(number: int) -> dict:
    """A random bearing, unbent, bent or strongly bent, against a much finer mesh."""
    request = random_analysis(number, _bend(number))
    bearing = bearing_in_si(request.bearing)
    operation = operation_in_si(request.operation)
    fine = solve_box(bearing, operation, {}, build_mesh(bearing, FINE_DEGREE))
    exact = {
        "load_n": fine.nominal.load,
        "spring_n_per_m": fine.nominal.spring,
        "damping_n_s_per_m": fine.nominal.damping,
        "torque_n_mm": fine.nominal.torque / NEWTON_MILLIMETRE,
    }
    tilt = solve_tilt(bearing, operation, fine.mesh, fine.film, fine.nominal_pressure_field)
    result = thrust.analyze(request)
    spring = complex(result.tilt_spring_n_m_per_rad, result.tilt_cross_spring_n_m_per_rad)
    tilt_error = max(
        abs(spring / complex(tilt.spring, tilt.cross_spring) - 1),
        abs(result.tilt_damping_n_m_s_per_rad / tilt.damping - 1),
    )
    return _errors(number, exact) | {
        "tilt error": tilt_error,
        "have their tilt terms within 1%": tilt_error <= 0.01,
    }


def independent(number: int) -> dict:
    """The same bearings against scikit-fem, on 120,000 unknowns."""
    request = random_analysis(number, _bend(number))
    return _errors(number, equilibrium(request.bearing, request.operation, Grid(300, 40, 2.5)))


STUDIES = {
    study.__name__: (study, cases)
    for study, cases in ((seeds, 20), (problems, 30), (mesh, 150), (independent, 15))
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("--log", type=Path, help="a file of finished cases, one JSON object a line")
    parser.add_argument("--cases", type=int, nargs=2, metavar=("FIRST", "LAST"), default=(0, math.inf))
    options = parser.parse_args()
    threadpool_limits(1)
    study, count = STUDIES[options.study]
    logged = (
        map(json.loads, options.log.read_text().splitlines()) if options.log and options.log.exists() else ()
    )
    done = {case["case"]: case for case in logged if case["study"] == options.study}
    for number in range(count):
        if number not in done and options.cases[0] <= number <= options.cases[1]:
            done[number] = {"study": options.study, "case": number, **study(number)}
            line = json.dumps(done[number], default=lambda value: value.item())
            done[number] = json.loads(line)
            print(line, flush=True)
            if options.log:
                with options.log.open("a") as log:
                    print(line, file=log)
    claims = dict.fromkeys(
        name for case in done.values() for name, value in case.items() if isinstance(value, bool)
    )
    for claim in claims:
        verdicts = [case[claim] for case in done.values() if claim in case]
        print(f"{sum(verdicts)} of {len(verdicts)} {claim}")


if __name__ == "__main__":
    main()
