"""Request and result of journal/optimize."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from schemas.base import Location, Output, Result, SeededRequest, about, refuse
from schemas.grooves import MOST_GROOVE_COUNTS, GrooveBounds
from schemas.journal.analyze import DesignRequest, JournalAnalyzeResult, JournalConstraint
from schemas.journal.design import (
    Clearance,
    GrooveAngle,
    GrooveCount,
    GrooveDepth,
    JournalBearing,
    JournalLimits,
    WidthRatio,
    nominal_range,
)

Objective = Literal["spring", "expected_spring", "critical_mass"]
VARIABLES = ("radial_clearance_um", "groove_depth_um", "groove_width_ratio", "groove_angle_deg")
"""The fields of the bearing that a search moves, besides the groove count."""

_USUAL_DEPTHS_IN_CLEARANCES = (0.5, 3.0)
_LEAST_DEPTH_IN_CLEARANCES = 0.01  # shallower grooves give no stiffness to compare
_PAIR = {"min_length": 2, "max_length": 2}


class JournalBounds(GrooveBounds):
    """Each design variable's [low, high]. Equal ends hold it fixed."""

    radial_clearance_um: Annotated[
        list[Clearance] | None,
        about("Range of the clearance. Omitted, the bearing's own clearance is kept.", [2.5, 4], **_PAIR),
    ] = None
    groove_depth_um: Annotated[
        list[GrooveDepth] | None,
        about(
            "Range of the groove depth. Omitted, from half a clearance to three clearances.", [2, 8], **_PAIR
        ),
    ] = None
    groove_width_ratio: Annotated[
        list[WidthRatio], about("Range of the width ratio.", [0.2, 0.6], **_PAIR)
    ] = [0.2, 0.8]
    groove_angle_deg: Annotated[list[GrooveAngle], about("Range of the groove angle.", [10, 45], **_PAIR)] = [
        10.0,
        60.0,
    ]
    groove_count: Annotated[
        list[GrooveCount],
        about(f"Range of the number of grooves; at most {MOST_GROOVE_COUNTS} counts.", [6, 12], **_PAIR),
    ] = [6, 12]


class JournalOptimizeRequest(DesignRequest, SeededRequest):
    """A search for the best centred journal. `bearing` gives its size, its apex and its grooved member."""

    objective: Annotated[
        Objective,
        about(
            "What to maximize: the stiffness k at nominal, its mean under the tolerances, or the critical "
            "mass at nominal.",
            "expected_spring",
        ),
    ] = "spring"
    bounds: Annotated[JournalBounds, about("Where to search.", {"groove_count": [6, 12]})] = JournalBounds()
    limits: Annotated[JournalLimits, about("What a design must meet.", {"max_torque_n_mm": 0.4})] = (
        JournalLimits()
    )
    starts: Annotated[
        int, about("SQP starts for each groove count; the screening grows with it.", 2, ge=1, le=100)
    ] = 2

    work_field: ClassVar[Location] = ("starts",)

    @model_validator(mode="after")
    def _check_search(self) -> Self:
        if not self.given_tolerances and self.objective == "expected_spring":
            refuse("tolerances", "The objective 'expected_spring' needs at least one tolerance above zero.")
        if not self.given_tolerances and self.limits.max_three_sigma_ratio is not None:
            refuse("tolerances", "A limit on the scatter needs at least one tolerance above zero.")
        self._check_ranges()
        return self

    def _check_ranges(self) -> None:
        """Every design within the ranges must be a bearing that journal/analyze accepts."""
        for name in VARIABLES:
            low, high = self.search_range(name)
            if low > high:
                refuse(
                    ("bounds", name),
                    "No value in this range gives a grooved bearing whose parts can all exist. Widen the "
                    "range, or tighten the tolerance.",
                )
        deepest = self.search_range("groove_depth_um")[1]
        for clearance in self.search_range("radial_clearance_um"):
            self.bearing.check_film(
                ("bounds", "radial_clearance_um"), ("bounds", "groove_depth_um"), clearance, deepest
            )
        if self.bounds.groove_angle_deg[0] == 90:
            refuse(("bounds", "groove_angle_deg"), "Grooves along the axis give no stiffness to maximize.")

    def search_range(self, name: str) -> tuple[float, float]:
        """The bounds of one of `VARIABLES`, narrowed so that the whole tolerance box can exist."""
        clearances = self.bounds.radial_clearance_um or [self.bearing.radial_clearance_um] * 2
        least, most = nominal_range(name, self.given_tolerances.get(name, 0.0))
        if name == "radial_clearance_um":
            low, high = clearances
        elif name == "groove_depth_um":
            usual = [ratio * end for ratio, end in zip(_USUAL_DEPTHS_IN_CLEARANCES, clearances, strict=True)]
            low, high = self.bounds.groove_depth_um or usual
            least = max(least, _LEAST_DEPTH_IN_CLEARANCES * clearances[0])
        else:
            low, high = getattr(self.bounds, name)
        return max(low, least), min(high, most)

    def estimated_seconds(self) -> float:
        counts = len(self.bounds.groove_counts)
        return counts * (0.4 + 0.02 * self.starts) + (2 * counts + 4) * self._centred_seconds()


class JournalCandidate(Output):
    """The best design found with one number of grooves."""

    groove_count: Annotated[int, about("Number of grooves.", 8)]
    feasible: Annotated[bool, about("Whether a design that meets the limits was found.", True)]
    objective_n_per_m: Annotated[
        float | None, about("Its objective; null if none was found, or if the objective is a mass.", 7.4e6)
    ]
    spring_n_per_m: Annotated[float | None, about("Its nominal stiffness k.", 7.37e6)]
    critical_mass_g: Annotated[float | None, about("Its nominal critical mass.", 43000)]
    torque_n_mm: Annotated[float | None, about("Its nominal friction torque.", 0.347)]
    bearing: Annotated[JournalBearing | None, about("The design.", None)]


class JournalOptimizeResult(Result):
    """The best design, checked on a converged mesh."""

    bearing: Annotated[JournalBearing, about("The best design; it can be posted to journal/analyze.", None)]
    objective_n_per_m: Annotated[
        float | None, about("The value of the objective, if that is a stiffness; else null.", 7.4e6)
    ]
    objective_g: Annotated[
        float | None, about("The value of the objective, if that is the critical mass; else null.", None)
    ]
    performance: Annotated[JournalAnalyzeResult, about("What journal/analyze gives for it.", None)]
    initial: Annotated[JournalAnalyzeResult, about("The same for the request's bearing.", None)]
    constraints: Annotated[list[JournalConstraint], about("Each limit beside the design's value.", [])]
    candidates: Annotated[list[JournalCandidate], about("The best design for each groove count.", [])]
