"""Compiling, or loading, every kernel before the first job."""

from solvers.journal.model import Journal, build_mesh, solve_centred
from solvers.journal.model.eccentric import EccentricSolver


def warm_up() -> None:
    """Run each kernel once, on a tiny mesh."""
    journal = Journal(
        radius=2e-3,
        length=2e-3,
        clearance=3e-6,
        groove_count=6,
        groove_depth=3e-6,
        width_ratio=0.5,
        groove_angle=0.5,
        apex_ratio=0.5,
        grooves_rotate=False,
    )
    solve_centred(journal, build_mesh(journal, degree=3))
    EccentricSolver(journal, degree=3, eccentricity=0.1).solve(0.1)
