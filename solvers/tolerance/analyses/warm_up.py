"""Gets the compiled kernels ready before the first job."""

from solvers.tolerance.quality import kernels
from solvers.tolerance.stack import draws
from solvers.tolerance.statistics import sums


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    draws.warm_up()
    sums.warm_up()
    kernels.warm_up()
