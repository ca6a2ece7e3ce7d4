"""What a search is asked, in SI, and what it finds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from solvers.thrust._bearing import Bearing
from solvers.thrust._reynolds import Array
from solvers.thrust._scatter import Tolerances

LEAST_SPRING = 0.2
"""The least k · (h + h_g) / W of any part. At zero the film is about to collapse; spirals have about 6."""
MOST_SHEAR = 25.0
"""The largest |r θ′| at the seal radius. Steeper zigzags gain little, and meshes misjudge them."""
SENSE = {"film": 1, "width": 1, "damping": 1, "scatter": -1, "torque": -1, "pressure": -1}
"""Whether a limit wants its figure large or small in size."""
_PENALTY = 6.0  # K goes as the film to the power −3, so cheating on the film never pays
_NEARLY_MET = 3e-3


@dataclass(frozen=True)
class Problem:
    """A design is a vector: the groove depth, the width ratio, then the knots."""

    bearing: Bearing
    tolerances: Tolerances
    limits: Mapping[str, float]
    spring_only: bool
    expected: bool
    low: Array
    high: Array
    counts: range
    target_error: float
    pursued: str | None = None
    """A limit to come as close to as possible, in place of the objective."""

    def bearing_of(self, count: int, design: Array) -> Bearing:
        depth, width, *knots = design.tolist()
        return replace(self.bearing, count=count, depth=depth, width=width, knots=tuple(knots))

    @property
    def load(self) -> float:
        return self.bearing.load or 0.0

    @property
    def contact_film(self) -> float:
        """Where the fictitious contact begins: at the film limit, unless that is what is in question."""
        return self.limits["film"] if self.pursued != "film" else min(self.limits["film"], self.low[0]) / 20

    @property
    def stiffness_unit(self) -> float:
        """Well below any useful stiffness: asinh of their ratio is a logarithm that survives a k of zero."""
        return 0.1 * self.load / (self.limits["film"] + self.high[0])

    @property
    def guards(self) -> tuple[str, ...]:
        """The search's own limits. One on the groove width keeps grooves from zigzagging by itself."""
        return ("stability",) if "width" in self.limits else ("stability", "steepness")

    def least_log_spacing(self) -> float:
        """The least ln(r / sqrt(1 + (r θ′)²)) allowed. It leaves room around the request's own grooves."""
        own = self.bearing_of(1, np.clip(design_of(self.bearing), self.low, self.high))
        spacing = own.narrowest_groove() / (own.radius * own.pitch * own.width)
        return math.log(min(own.seal / MOST_SHEAR, spacing / 1.5))

    def margin(self, limit: str, value: float) -> float:
        """By how much a value meets a limit, as a logarithm of their ratio."""
        return SENSE[limit] * math.log(max(value / self.limits[limit], 1e-12))


@dataclass(frozen=True)
class Trial:
    """A design as one of the search's meshes sees it."""

    count: int
    design: Array
    film: float
    gain: float  # the objective, as a logarithm
    violation: float  # the sum of the margins that are negative

    @property
    def feasible(self) -> bool:
        """Near enough for the finish on a converged mesh to close the gap."""
        return self.violation <= _NEARLY_MET

    @property
    def cost(self) -> float:
        return _PENALTY * self.violation - self.gain

    @property
    def rank(self) -> tuple[float, float]:
        """Feasible designs first, by cost; then the others, by violation."""
        return 0.0 if self.feasible else self.violation, self.cost


@dataclass(frozen=True)
class Optimum:
    """A design that meets its limits on a converged mesh."""

    count: int
    design: Array
    film: float
    torque: float
    objective: float

    @property
    def trial(self) -> Trial:
        """As a starting point, not yet judged."""
        return Trial(self.count, self.design, self.film, 0.0, 0.0)


def design_of(bearing: Bearing) -> Array:
    return np.array([bearing.depth, bearing.width, *bearing.knots])
