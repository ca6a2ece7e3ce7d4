"""Request and result of thrust/optimize."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from schemas.base import Location, Output, Result, SeededRequest, about, refuse
from schemas.grooves import MOST_GROOVE_COUNTS, GrooveBounds
from schemas.thrust.analyze import DesignRequest, ThrustAnalyzeResult, ThrustConstraint, analysis_seconds
from schemas.thrust.design import (
    MOST_GROOVES,
    AngleChange,
    ThrustBearing,
    ThrustLimits,
    ThrustTolerances,
    check_box,
)

Objective = Literal["stiffness", "expected_stiffness", "spring", "expected_spring"]
FEWEST_COUNTS = 6
"""A search over fewer groove counts has fewer chances to share, so it makes as many starts as for this."""
_USUAL_STEEPNESS = 8.0  # of an optimized groove
_SHAPES_SEARCHED = (1, 3, 6, 10)
"""By the number of tolerances that change the groove's outline."""
_PAIR = {"min_length": 2, "max_length": 2}


class ThrustBounds(GrooveBounds):
    """The [low, high] range of each variable. Equal ends hold it fixed. The defaults are the paper's."""

    angle_change_deg: Annotated[
        list[AngleChange], about("Range of every angle change.", [-180, 180], **_PAIR)
    ] = [-180.0, 180.0]
    groove_depth_um: Annotated[
        list[Annotated[float, about("A depth.", 5, ge=0.01, le=2000)]],
        about("Range of the groove depth.", [5, 15], **_PAIR),
    ] = [5.0, 15.0]
    groove_width_ratio: Annotated[
        list[Annotated[float, about("A width ratio.", 0.5, ge=0.01, le=0.99)]],
        about("Range of the width ratio.", [0.1, 0.9], **_PAIR),
    ] = [0.1, 0.9]
    groove_count: Annotated[
        list[Annotated[int, about("A count.", 6, ge=1, le=MOST_GROOVES)]],
        about(
            f"Range of the number of grooves. It may hold at most {MOST_GROOVE_COUNTS} counts.",
            [6, 12],
            **_PAIR,
        ),
    ] = [6, 12]


class SearchRequest(DesignRequest, SeededRequest):
    """What every search for a design holds."""

    objective: Annotated[
        Objective,
        about(
            "What to maximize: the stiffness K or the spring k, of the nominal part or as a mean.",
            "expected_stiffness",
        ),
    ] = "stiffness"
    bounds: Annotated[ThrustBounds, about("Where to search.", {"groove_count": [6, 12]})] = ThrustBounds()
    limits: Annotated[ThrustLimits, about("What a design must meet.", {"min_film_um": 5.0})] = ThrustLimits()
    starts: Annotated[
        int, about("Starting points for each groove count. More starts search more widely.", 6, ge=1, le=100)
    ] = 6

    work_field: ClassVar[Location] = ("starts",)

    @model_validator(mode="after")
    def _check_search(self) -> Self:
        if self.operation.film_um is not None:
            refuse(("operation", "film_um"), "A search needs the load to carry. Give rotor_mass_g or load_n.")
        if not self.has_tolerances and self.objective.startswith("expected"):
            refuse("tolerances", f"The objective '{self.objective}' needs at least one tolerance above zero.")
        if not self.has_tolerances and self.limits.max_three_sigma_ratio is not None:
            refuse("tolerances", "A limit on the scatter needs at least one tolerance above zero.")
        for name, tolerance in self.tolerances or ():
            self.check_bounds_leave_room(("tolerances", name), name, tolerance)
        return self

    def check_bounds_leave_room(self, at: Location, name: str, tolerance: float) -> None:
        """The search keeps the tolerance box inside what can exist, so some nominal must allow that."""
        if name in ("groove_depth_um", "groove_width_ratio"):
            low, high = getattr(self.bounds, name)
            roomiest = high if name == "groove_depth_um" else min(max(0.5, low), high)
            check_box(at, name, tolerance, self.bearing.model_copy(update={name: roomiest}), self.operation)

    @property
    def has_tolerances(self) -> bool:
        return self.tolerances is not None and self.tolerances.any_given

    def search_seconds(self, tolerances: ThrustTolerances | None) -> float:
        """About how long one search takes. The factors were fitted to timings of random problems."""
        counts = len(self.bounds.groove_counts)
        shapes = _SHAPES_SEARCHED[tolerances.reshaping_count if tolerances else 0]
        searching = 0.018 * self.starts * max(counts, FEWEST_COUNTS) * (1 + shapes)
        one_check = analysis_seconds(_USUAL_STEEPNESS, tolerances, self.max_discretization_error)
        return searching + (3 * counts + 12) * one_check


class ThrustOptimizeRequest(SearchRequest):
    """A search for the best grooves. `bearing` gives the radii, the spiral and the number of knots."""

    def estimated_seconds(self) -> float:
        return self.search_seconds(self.tolerances)


class ThrustCandidate(Output):
    """The best design found with one number of grooves."""

    groove_count: Annotated[int, about("Number of grooves.", 6)]
    feasible: Annotated[bool, about("Whether a design that meets the limits was found.", True)]
    objective_n_per_m: Annotated[float | None, about("Its objective. Null if none was found.", 1.13e6)]
    film_um: Annotated[float | None, about("Its nominal film.", 5.3)]
    torque_n_mm: Annotated[float | None, about("Its nominal friction torque.", 0.056)]
    bearing: Annotated[ThrustBearing | None, about("The design.", None)]


class ThrustOptimizeResult(Result):
    """The best design, checked on a converged mesh."""

    bearing: Annotated[ThrustBearing, about("The best design. It can be posted to thrust/analyze.", None)]
    objective_n_per_m: Annotated[float, about("The value of the objective.", 1.13e6)]
    performance: Annotated[ThrustAnalyzeResult, about("What thrust/analyze gives for it.", None)]
    initial: Annotated[
        ThrustAnalyzeResult | None,
        about("The same for the request's bearing. Null if it cannot carry the load.", None),
    ]
    constraints: Annotated[list[ThrustConstraint], about("Each limit beside the design's value.", [])]
    candidates: Annotated[list[ThrustCandidate], about("The best design for each groove count.", [])]
