"""The grooved thrust bearing, after Hashimoto and Sunami (2012)."""

from solvers.thrust._analyze import analyze
from solvers.thrust._optimize import optimize
from solvers.thrust._sensitivity import sensitivity
from solvers.thrust._tradeoff import tradeoff
from solvers.thrust._warm_up import warm_up

__all__ = ["analyze", "optimize", "sensitivity", "tradeoff", "warm_up"]
