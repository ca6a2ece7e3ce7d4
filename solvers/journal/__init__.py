"""The herringbone journal bearing: `analyses` answer requests, from the film in `model`."""

from solvers.journal.analyses.analyze import analyze
from solvers.journal.analyses.optimize import optimize
from solvers.journal.analyses.predict import predict
from solvers.journal.analyses.warm_up import warm_up

__all__ = ["analyze", "optimize", "predict", "warm_up"]
