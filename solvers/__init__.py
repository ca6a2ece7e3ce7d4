"""The mathematics. Each analysis is a function `(request, progress) -> result` in its family's package.

The public names are those in the `__all__` of this package and of each family.
"""

from solvers._errors import SolverError
from solvers._progress import Checkpoints, Progress

__all__ = ["Checkpoints", "Progress", "SolverError"]
