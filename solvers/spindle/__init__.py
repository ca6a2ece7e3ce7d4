"""A rigid rotor on all its bearings. This family solves no film or contact of its own.

analyses/   from a request to its result
dynamics/   the rotor's equations: modes, responses, run-out and critical speeds
bearings/   each kind of bearing as a stiffness and a damping, from its own family's model
"""

from solvers.spindle.analyses.analyze import analyze
from solvers.spindle.analyses.sweep import sweep

__all__ = ["analyze", "sweep"]
