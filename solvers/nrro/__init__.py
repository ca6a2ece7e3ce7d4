"""Ball-bearing run-out (Kim, Choi and Yoon): one bearing, a sweep, a production lot and a measured trace."""

from solvers.nrro.analyses.diagnose import diagnose
from solvers.nrro.analyses.lot import lot
from solvers.nrro.analyses.simulate import simulate
from solvers.nrro.analyses.sweep import sweep
from solvers.nrro.analyses.warm_up import warm_up

__all__ = ["diagnose", "lot", "simulate", "sweep", "warm_up"]
