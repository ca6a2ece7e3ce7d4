"""Do random journals stay within their own error estimates? `python -m benchmarks.journal_trust [COUNT]`.

Each bearing is analyzed as a request would be, and again on a mesh of more than twice the degree, which has
about a tenth of the error. Half are centred, and the others are held off centre or carry a load.
"""

import math
import sys
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from solvers.film.circle import working_bytes
from solvers.film.convergence import DEGREES, PRESSURE_SLACK
from solvers.journal.model import (
    Journal,
    RefinedFilm,
    analyze_eccentric,
    analyze_loaded,
    build_mesh,
)
from solvers.journal.model.accuracy import Errors, changes_between
from solvers.journal.model.equilibrium import solve_at_eccentricity, solve_equilibrium
from solvers.journal.model.mesh import as_meshed

TARGET = 0.005
_FINER = 2.25
_MOST_BYTES = 600e6


class Outcome(NamedTuple):
    """An analysis, and its errors against the finer mesh. They are None if that does not fit in memory."""

    film: RefinedFilm
    errors: Errors | None

    @property
    def is_trustworthy(self) -> bool:
        """Within the stated errors, or warned about. Pressures state no error of their own."""
        if self.errors is None or not self.film.converged:
            return True
        stated = self.film.errors._replace(pressure=PRESSURE_SLACK * TARGET)
        return all(found <= allowed for found, allowed in zip(self.errors, stated, strict=True))


def random_journal(rng: np.random.Generator) -> Journal:
    """Short and long, with few and many, shallow and deep, steep and flat grooves. One in ten is plain."""

    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    return Journal(
        radius=2e-3,
        length=4e-3 * between(0.1, 4),
        clearance=3e-6,
        groove_count=round(between(1, 48)),
        groove_depth=3e-6 * between(0.2, 10) * (rng.random() > 0.1),
        width_ratio=rng.uniform(0.1, 0.9),
        groove_angle=math.radians(between(6, 90)),
        apex_ratio=rng.choice([0.5, rng.uniform(0.1, 0.9)]),
        grooves_rotate=rng.random() < 0.5,
    )


def check(journal: Journal, eccentricity: float, under_load: bool = False) -> Outcome:
    """With `under_load`, the bearing is given the load that it carries at that eccentricity."""
    film = analyze_eccentric(journal, eccentricity, TARGET)
    load = film.solution.performance.load
    if under_load:
        film = analyze_loaded(journal, load, 1.0, 1.0, TARGET)
    used = max(degree for degree in (3, *DEGREES) if degree <= film.solution.mesh.degree)
    degree = round(_FINER * used)
    mesh = build_mesh(journal, degree, eccentricity)
    needed = (
        working_bytes(mesh, as_meshed(journal).groove_count) if eccentricity else 1.5 * mesh.working_bytes
    )
    if needed > _MOST_BYTES:
        return Outcome(film, None)
    if under_load:
        finer = solve_equilibrium(journal, load, film.solution.eccentricity, degree, 1e-6)
    else:
        finer = solve_at_eccentricity(journal, eccentricity, degree)
    return Outcome(film, changes_between(finer, film.solution))


def main(count: int = 60, seed: int = 1) -> None:
    threadpool_limits(1)
    rng = np.random.default_rng(seed)
    outcomes = []
    for index in range(count):
        journal = random_journal(rng)
        eccentricity = min(rng.uniform(0, 1), 0.9) if index % 2 else 0.0
        outcome = check(journal, eccentricity, under_load=index % 4 == 3)
        outcomes.append(outcome)
        if not outcome.is_trustworthy:
            print(f"{journal} at {eccentricity:.3f}: stated {outcome.film.errors}, found {outcome.errors}")

    converged = [one for one in outcomes if one.film.converged]
    checked = [(one.errors, one.film.errors) for one in converged if one.errors]
    found, stated = np.array(checked).transpose(1, 2, 0)
    print(f"{count} bearings: {count - len(converged)} warned that the mesh did not converge.")
    print(f"{len(checked)} were checked. For {len(converged) - len(checked)}, the finer mesh was too large.")
    for name, errors, estimates in zip(Errors._fields, found, stated, strict=True):
        ratios = errors / np.maximum(estimates, 1e-12)
        print(
            f"  {name}: the largest error is {errors.max():.2%}. Over its estimate, the median is "
            f"{np.median(ratios):.2f} and the largest is {ratios.max():.2f}."
        )
    if not all(one.is_trustworthy for one in outcomes):
        sys.exit("Some bearings are outside their error estimates.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
