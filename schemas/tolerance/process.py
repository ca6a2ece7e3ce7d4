"""How a process is judged. Capability and inspection share these options."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import model_validator

from schemas.base import Input, Location, about, refuse
from schemas.datasets.data import ColumnName
from schemas.tolerance.limits import Quantity

MAX_SUBGROUP_SIZE = 1000

SigmaMethod = Literal["range", "standard_deviation", "pooled"]
WithinMethod = Literal["range", "standard_deviation", "pooled", "moving_range"]
ProcessDistribution = Literal["normal", "lognormal", "weibull", "folded_normal", "rayleigh"]


class CapabilityOptions(Input):
    """The subgroups, the estimate of σ and the distribution."""

    subgroup_size: Annotated[
        int | None,
        about(
            "How many rows in a run make a subgroup; 1 for individuals. The default is the file's "
            "subgroups, or individuals if it has none.",
            5,
            ge=1,
            le=MAX_SUBGROUP_SIZE,
        ),
    ] = None
    subgroup_by: Annotated[
        ColumnName | None,
        about("A column of ids, instead of a size. Rows with the same id are one subgroup.", "tray"),
    ] = None
    sigma_method: Annotated[
        SigmaMethod,
        about(
            "How σ within is estimated from subgroups: by R̄/d₂, by S̄/c₄, or pooled, which is Minitab's "
            "default. Individuals always use moving ranges.",
            "pooled",
        ),
    ] = "range"
    target: Annotated[Quantity | None, about("The value that the process aims at, for Cpm.", 0.8889)] = None
    distribution: Annotated[
        Literal["normal", "lognormal", "weibull", "folded_normal", "rayleigh", "best_fit"],
        about(
            "The distribution to fit. All but normal start at 0, as run-out and flatness do. best_fit takes "
            "the least AIC, or normal if that is within 2 of it.",
            "normal",
        ),
    ] = "normal"
    confidence_percent: Annotated[float, about("The level of the intervals.", 95, ge=50, le=99.99)] = 95.0

    @model_validator(mode="after")
    def _one_way_to_form_subgroups(self) -> Self:
        # 1 was once the default, so older clients send it unasked.
        if self.subgroup_by is not None and self.subgroup_size not in (None, 1):
            refuse("subgroup_by", "Give 'subgroup_size' or 'subgroup_by', not both.")
        return self

    def subgroup_labels(self) -> Mapping[Location, str]:
        return {} if self.subgroup_by is None else {("subgroup_by",): self.subgroup_by}

    def seconds_for(self, cells: int, characteristics: int) -> float:
        """A guess at the time that judging takes."""
        if self.distribution == "normal":
            return 2e-7 * cells + 5e-4 * characteristics
        return 8e-7 * cells + 8e-3 * characteristics
