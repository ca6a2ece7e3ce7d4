"""Ball-bearing run-out (Kim, Choi and Yoon): one bearing, a sweep, a production lot and a measured trace."""

from solvers.nrro._simulate import simulate
from solvers.nrro._sweep import sweep

__all__ = ["simulate", "sweep"]
