"""Tolerance stacks: analysis, regression on measured parts, process capability and allocation."""

from solvers.tolerance._allocate import allocate
from solvers.tolerance._analyze import analyze
from solvers.tolerance._capability import capability
from solvers.tolerance._kernels import warm_up
from solvers.tolerance._regress import regress

__all__ = ["allocate", "analyze", "capability", "regress", "warm_up"]
