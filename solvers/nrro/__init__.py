"""Ball-bearing run-out (Kim, Choi and Yoon): one bearing, a sweep, a production lot and a measured trace."""

from solvers.nrro._diagnose import diagnose
from solvers.nrro._lot import lot
from solvers.nrro._simulate import simulate
from solvers.nrro._sweep import sweep
from solvers.nrro._warm_up import warm_up

__all__ = ["diagnose", "lot", "simulate", "sweep", "warm_up"]
