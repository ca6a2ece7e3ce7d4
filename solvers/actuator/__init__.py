"""The rotary actuator, after C. Bond, "Rotary Actuator Equations"."""

from solvers.actuator.analyses.fit import fit
from solvers.actuator.analyses.profile import profile

__all__ = ["fit", "profile"]
