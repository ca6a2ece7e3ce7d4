"""A plain radial spring with a damper."""

import numpy as np

from schemas import Notice
from schemas.spindle import Support
from solvers.spindle.bearings.coefficients import Coefficients, Gap


class RunningSupport:
    """It is linear however far it moves, so it has no gap and no warnings."""

    def __init__(self, name: str, support: Support, lever: float, speed_count: int) -> None:
        """`lever` is its height above the centre of mass, in m."""
        self.name = name
        self.gap: Gap | None = None
        at_support = np.array([1, lever])
        self.coefficients = Coefficients.zeros(speed_count)
        self.coefficients.spring += support.spring_n_per_m * np.outer(at_support, at_support)
        self.coefficients.damping += support.damping_n_s_per_m * np.outer(at_support, at_support)

    def warnings(self, index: int) -> list[Notice]:
        return []
