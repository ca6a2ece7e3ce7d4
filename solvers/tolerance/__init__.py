"""Tolerance stacks (analyze, regress, allocate) and measured parts (capability, inspect, gauge).

Each folder is a layer, and imports run down this list:

    analyses/     one module for each analysis, from the request to the result
    allocation/   the cheapest tolerances of a stack
    quality/      capability indices, control charts and gauge studies
    statistics/   RSS, Monte Carlo, convolution and least squares
    stack/        dimensions, the expression and the worst case

`measurements` and `arithmetic` serve them all. Sizes stay in the unit of the request.
"""

from solvers.tolerance.analyses.allocate import allocate
from solvers.tolerance.analyses.analyze import analyze
from solvers.tolerance.analyses.capability import capability
from solvers.tolerance.analyses.gauge import gauge
from solvers.tolerance.analyses.inspect import inspect
from solvers.tolerance.analyses.regress import regress
from solvers.tolerance.analyses.warm_up import warm_up

__all__ = ["allocate", "analyze", "capability", "gauge", "inspect", "regress", "warm_up"]
