"""The rotary actuator, after C. Bond, "Rotary Actuator Equations"."""

from solvers.actuator._fit import fit
from solvers.actuator._profile import profile

__all__ = ["fit", "profile"]
