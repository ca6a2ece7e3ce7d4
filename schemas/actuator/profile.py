"""Skew and stroke of an actuator whose geometry is known."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.actuator.triangle import MAX_BEND_DEG, MAX_LENGTH_MM, MIN_LENGTH_MM, Triangle
from schemas.base import Output, Request, Result, about, refuse

MAX_RADII = 5000

Length = Annotated[float, Field(ge=MIN_LENGTH_MM, le=MAX_LENGTH_MM)]
Bend = Annotated[float, Field(ge=-MAX_BEND_DEG, le=MAX_BEND_DEG)]
Radii = Annotated[list[Length], Field(min_length=1, max_length=MAX_RADII, fail_fast=True)]
ZeroSkewRadius = Annotated[
    float | None,
    about("Where the skew is zero, in or nearest the band. Null if it is zero nowhere.", 27.81),
]
LargestSkew = Annotated[float, about("The largest size of the skew anywhere in the band.", 13.04)]


class ActuatorProfileRequest(Request):
    """An actuator, and the radii at which its skew is wanted."""

    arm_length_mm: Annotated[Length, about("From the pivot to the head.", 52)]
    pivot_distance_mm: Annotated[Length, about("From the pivot to the spindle.", 55)]
    bend_deg: Annotated[Bend, about("The slider's angle to the arm. It adds to the skew.", 9)] = 0.0
    radii_mm: Annotated[
        Radii, about("Track radii. The band runs from the least to the greatest.", [20, 33, 46])
    ]
    optimize_bend: Annotated[
        bool, about("Also give the bend that minimizes the largest skew over the band.", True)
    ] = False

    @model_validator(mode="after")
    def _radii_are_in_reach(self) -> Self:
        if fault := Triangle(self.arm_length_mm, self.pivot_distance_mm, 0).out_of_reach(self.radii_mm):
            refuse(("radii_mm", fault.position), fault.reason)
        return self


class SkewPoint(Output):
    """The head on one track."""

    radius_mm: Annotated[float, about("The track's radius.", 20)]
    skew_deg: Annotated[float, about("The slider's angle to the track.", 6.82)]
    arm_angle_deg: Annotated[float, about("At the pivot, between the spindle and the head.", 21.31)]


class BestBend(Output):
    """The bend that makes the greatest and the least skew of the band equal and opposite."""

    bend_deg: Annotated[float, about("The slider's angle to the arm.", 12.11)]
    largest_skew_deg: LargestSkew
    zero_skew_radius_mm: ZeroSkewRadius


class SkewResult(Result):
    """What follows from an actuator's geometry over a band of radii."""

    inner_radius_mm: Annotated[float, about("Where the band begins.", 20)]
    outer_radius_mm: Annotated[float, about("Where the band ends.", 46)]
    zero_skew_radius_mm: ZeroSkewRadius
    stroke_deg: Annotated[float, about("How far the arm turns to cross the band.", 29.52)]
    largest_skew_deg: LargestSkew
    profile: Annotated[
        list[SkewPoint],
        about(
            "One point for each radius, in order.",
            [{"radius_mm": 20, "skew_deg": 6.82, "arm_angle_deg": 21.31}],
        ),
    ]


class ActuatorProfileResult(SkewResult):
    """Skew and stroke. Tables: `skew` and `layout`."""

    best_bend: Annotated[
        BestBend | None,
        about(
            "Null unless `optimize_bend` is set.",
            {"bend_deg": 12.11, "largest_skew_deg": 9.93, "zero_skew_radius_mm": 31.88},
        ),
    ] = None
