"""Request and result of thrust/sensitivity."""

from typing import Annotated

from schemas.base import Output, Result, about
from schemas.thrust.analyze import DesignRequest, ThrustAnalyzeResult, analysis_seconds


class ThrustSensitivityRequest(DesignRequest):
    """A design, and optionally its tolerances."""

    def estimated_seconds(self) -> float:
        steepness = self.bearing.steepness
        nominal = analysis_seconds(steepness, None, self.max_discretization_error)
        return analysis_seconds(steepness, self.tolerances, self.max_discretization_error) + 8 * nominal


class ThrustResponse(Output):
    """What one input does to one output."""

    slope: Annotated[float, about("The derivative, in N/m, µm or N·mm per unit of the input.", -1.9e4)]
    change_percent: Annotated[float, about("The output's change for one `step`, to first order.", -1.06)]
    rank: Annotated[int, about("1 for the input whose step changes this output most.", 3)]
    variance_percent: Annotated[
        float | None, about("This input's share of the output's variance. Null without tolerances.", 12.5)
    ]


class ThrustEffect(Output):
    """What one input does, while the load and all other inputs stay the same."""

    input: Annotated[str, about("The request's field. Knots are numbered from 0.", "groove_depth_um")]
    nominal: Annotated[float, about("Its value.", 10)]
    step: Annotated[
        float, about("The change used for ranking: 1% of the input or, for a knot, of the pitch.", 0.1)
    ]
    tolerance: Annotated[float | None, about("Its ± tolerance, if it has one.", 1.0)]
    stiffness: Annotated[ThrustResponse, about("Its effect on K.", None)]
    film: Annotated[ThrustResponse, about("Its effect on the film.", None)]
    torque: Annotated[ThrustResponse, about("Its effect on the friction torque.", None)]


class ThrustSensitivityResult(Result):
    """Each input's effect on stiffness, film and torque."""

    effects: Annotated[list[ThrustEffect], about("Ranked by the effect on K, largest first.", [])]
    performance: Annotated[ThrustAnalyzeResult, about("What thrust/analyze gives for the design.", None)]
