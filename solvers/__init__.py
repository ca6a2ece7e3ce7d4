"""The mathematics. Each analysis is a function `(request, progress) -> result` in its family's package.

The public names are those in the `__all__` of this package and of each family.
"""

from solvers.common.errors import SolverError
from solvers.common.progress import Checkpoints, Progress

__all__ = ["Checkpoints", "Progress", "SolverError"]
