"""Speed of the journal solver beside scikit-fem, at equal accuracy: `python -m benchmarks.journal_speed`.

Each side meshes, assembles and solves from no guess, on its cheapest mesh that is accurate enough: 0.5% in
the torque and the xy terms, and 1% in the tilt terms. Finding that mesh is not timed. Our time with our own
error estimate, which takes two or three meshes, is printed too.
"""

import itertools
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.journal_baseline import Figures, Film, Grid, RobustStart
from benchmarks.timing import best_seconds, report
from schemas.journal import JournalAnalyzeRequest, JournalBearing, JournalOptimizeRequest
from solvers import journal
from solvers.common.units import RPM
from solvers.journal.model import (
    Performance,
    analyze_centred,
    analyze_loaded,
    build_mesh,
    journal_in_si,
    solve_centred,
)
from solvers.journal.model.equilibrium import first_guess, solve_equilibrium

EXAMPLE = JournalOptimizeRequest.model_validate_json(
    (Path(__file__).parents[1] / "examples/journal-optimize.json").read_text()
)
JOURNAL = journal_in_si(EXAMPLE.bearing)
SPEED = EXAMPLE.operation.speed_rpm * RPM
VISCOSITY = EXAMPLE.operation.viscosity
LOAD = 4.0
ACCURACY = 0.005
EXACT = 3e-4
ROOT_TOLERANCE = 1e-3
SQP_TOLERANCE = 1e-5


def error(found: Performance | Figures, exact: Performance) -> float:
    """The largest relative error, whichever way the axes are turned. That of the tilt terms counts half."""
    errors = [abs(found.torque / exact.torque - 1)]
    for mine, true in ((found.spring, exact.spring), (found.damping, exact.damping)):
        for start, weight in ((0, 1), (2, 0.5))[: len(mine) // 2]:
            block = slice(start, start + 2)
            ours, theirs = (_invariants(matrix[block, block]) for matrix in (mine, true))
            errors.append(weight * np.abs(ours - theirs).max() / np.abs(theirs).max())
    return max(errors)


def _invariants(matrix: np.ndarray) -> np.ndarray:
    (xx, xy), (yx, yy) = matrix
    return np.array([xx + yy, xy - yx, np.hypot(xx - yy, xy + yx)])


def film(grid: Grid, bearing: JournalBearing = EXAMPLE.bearing) -> Film:
    return Film(bearing, EXAMPLE.operation, grid)


def cheapest_grid(is_accurate: Callable[[Grid], bool]) -> Grid:
    """The baseline's accurate mesh with the fewest unknowns."""
    sizes = itertools.product((8, 10, 12, 14, 16, 20, 24, 28), (4, 5, 6, 7), (2.0, 2.5))
    return next(
        filter(is_accurate, (Grid(*size) for size in sorted(sizes, key=lambda size: size[0] * size[1])))
    )


def compare(work: str, target: float, exact: Performance, theirs, ours, checked, rounds: int) -> None:
    """`theirs` takes a grid and `ours` takes a degree. `checked` is ours with its error estimate."""
    grid = cheapest_grid(lambda grid: error(theirs(grid), exact) <= ACCURACY)
    degree = next(degree for degree in itertools.count(3) if error(ours(degree), exact) <= ACCURACY)
    # Each contender runs several times in a row, so that none is timed on another's leftovers in the cache.
    baseline_s, ours_s, checked_s = (
        best_seconds(contender, rounds=rounds)[0]
        for contender in (lambda: theirs(grid), lambda: ours(degree), checked)
    )
    report(work, baseline_s, ours_s, target)
    print(
        f"  errors {error(theirs(grid), exact):.2%} ({film(grid).unknowns.shape[1]} unknowns) and "
        f"{error(ours(degree), exact):.2%}; with our own error estimate, {checked_s * 1e3:.3g} ms"
    )


def time_centred() -> None:
    compare(
        "Centred, all coefficients",
        50,
        exact=analyze_centred(JOURNAL, EXACT).at(SPEED, VISCOSITY),
        theirs=lambda grid: film(grid).figures(0),
        ours=lambda degree: solve_centred(JOURNAL, build_mesh(JOURNAL, degree)).at(SPEED, VISCOSITY),
        checked=lambda: analyze_centred(JOURNAL, ACCURACY),
        rounds=30,
    )


def time_equilibrium() -> None:
    def ours(degree: int) -> Performance:
        load = LOAD / (SPEED * VISCOSITY)
        guess = first_guess(solve_centred(JOURNAL, build_mesh(JOURNAL, degree)), load)
        return solve_equilibrium(JOURNAL, load, guess, degree, ROOT_TOLERANCE).at(SPEED, VISCOSITY)

    compare(
        "Equilibrium under load",
        10,
        exact=analyze_loaded(JOURNAL, LOAD, SPEED, VISCOSITY, EXACT).at(SPEED, VISCOSITY),
        theirs=lambda grid: film(grid).equilibrium(LOAD, ROOT_TOLERANCE)[1],
        ours=ours,
        checked=lambda: analyze_loaded(JOURNAL, LOAD, SPEED, VISCOSITY, ACCURACY),
        rounds=10,
    )


def time_search() -> None:
    """The baseline starts from the example's bearing, keeps its groove count, and needs only the xy terms."""
    found = journal.optimize(EXAMPLE)
    count = EXAMPLE.bearing.groove_count
    near_optimum = next(one.bearing for one in found.candidates if one.groove_count == count)
    exact = analyze_centred(journal_in_si(near_optimum), EXACT).at(SPEED, VISCOSITY)
    grid = cheapest_grid(lambda grid: error(film(grid, near_optimum).figures(0, 2), exact) <= ACCURACY)
    start = RobustStart(EXAMPLE, grid)
    ends = {"ours": (found.bearing, found.objective_n_per_m)}
    (baseline_s,) = best_seconds(lambda: ends.update(baseline=start.run(SQP_TOLERANCE)), rounds=1)
    (ours_s,) = best_seconds(lambda: journal.optimize(EXAMPLE), rounds=3)
    report("The whole robust search, against one baseline start", baseline_s, ours_s, 10)
    print(f"  the baseline made {start.solves} solves of {film(grid).unknowns.shape[1]} unknowns")
    for side, (bearing, claimed) in ends.items():
        request = JournalAnalyzeRequest(
            bearing=bearing,
            operation=dict(EXAMPLE.operation),
            tolerances=EXAMPLE.tolerances,
            max_discretization_error=EXACT,
        )
        miss = claimed / journal.analyze(request).variation.mean_spring_n_per_m - 1
        print(f"  {side}: E(k) = {claimed:.4g} N/m, {miss:+.2%} from its converged value")
        if abs(miss) > ACCURACY:
            sys.exit("That is not accurate enough to compare.")


def main() -> None:
    threadpool_limits(1)
    journal.warm_up()
    time_centred()
    time_equilibrium()
    time_search()


if __name__ == "__main__":
    main()
