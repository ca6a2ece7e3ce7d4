"""Run-out: of a ball bearing by the model of Kim, Choi and Yoon, and as measured on any spindle.

- `analyses`: one module for each analysis, from request to result.
- `diagnosis`: names the lines of a measured trace. `production`: a lot of bearings.
- `trace`: the shaft's angle and the parts of a measured motion. `model`: one ball bearing.
"""

from solvers.nrro.analyses.diagnose import diagnose
from solvers.nrro.analyses.lot import lot
from solvers.nrro.analyses.measure import measure
from solvers.nrro.analyses.simulate import simulate
from solvers.nrro.analyses.sweep import sweep
from solvers.nrro.analyses.warm_up import warm_up

__all__ = ["diagnose", "lot", "measure", "simulate", "sweep", "warm_up"]
