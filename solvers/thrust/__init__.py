"""The grooved thrust bearing, after Hashimoto and Sunami (2012).

    analyses/  one module for each analysis: from the request to the result, in the user's units
    design/    the choice of grooves, as a problem for `solvers.search`
    model/     one bearing, in SI units: its grooves, its mesh, and the film that carries the load

The model solves the Reynolds equation with `solvers.film`. Another kind of bearing is a package beside this
one, with its own model on `solvers.film`.
"""

from solvers.thrust.analyses.analyze import analyze
from solvers.thrust.analyses.optimize import optimize
from solvers.thrust.analyses.predict import predict
from solvers.thrust.analyses.sensitivity import sensitivity
from solvers.thrust.analyses.tradeoff import tradeoff
from solvers.thrust.analyses.warm_up import warm_up

__all__ = ["analyze", "optimize", "predict", "sensitivity", "tradeoff", "warm_up"]
