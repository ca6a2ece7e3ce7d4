"""What grooved thrust bearings and grooved journals have in common, besides their oil."""

from typing import Literal, Self

from pydantic import model_validator

from schemas.base import Input, refuse

MOST_GROOVE_COUNTS = 64

GroovedMember = Literal["stationary", "rotating"]
"""Whether the grooves stand still or turn with the rotor. Either way, they are cut so as to pump inward."""


class GrooveBounds(Input):
    """The ranges of a search. Each field is [low, high] or None, and one of them is `groove_count`."""

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for name, ends in self:
            if ends and ends[0] > ends[1]:
                refuse(name, "Give the low end first.")
        if len(self.groove_counts) > MOST_GROOVE_COUNTS:
            refuse("groove_count", f"One search covers at most {MOST_GROOVE_COUNTS} groove counts.")
        return self

    @property
    def groove_counts(self) -> range:
        low, high = dict(self)["groove_count"]
        return range(low, high + 1)
