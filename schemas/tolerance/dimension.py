"""One dimension of a stack, as the drawing gives it."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import model_validator

from schemas.base import Input, about, refuse
from schemas.tolerance.limits import Quantity

Distribution = Literal["normal", "screened_normal", "uniform", "triangular", "measured"]

_DEFAULT_SIGMA_LEVEL = 3.0


class Deviations(NamedTuple):
    """The edges of a band, counted from the nominal."""

    lower: float
    upper: float


class StackDimension(Input):
    """One dimension of the loop: a nominal with two deviations, or a geometric tolerance's zone."""

    name: Annotated[str, about("Any text, unique in the stack.", "B", min_length=1, max_length=200)]
    nominal: Annotated[
        Quantity | None, about("The size on the drawing. With a zone, the default is 0.", 4.7625)
    ] = None
    upper_deviation: Annotated[
        Quantity | None, about("The band ends at the nominal plus this signed value.", 0.01)
    ] = None
    lower_deviation: Annotated[
        Quantity | None, about("The band starts at the nominal plus this signed value.", -0.005)
    ] = None
    zone: Annotated[
        Quantity | None,
        about(
            "The whole zone of a geometric tolerance, instead of deviations. The band is ± half of it.", 0.004
        ),
    ] = None
    sensitivity: Annotated[
        Quantity, about("Its signed multiplier in the gap. It is not used with an expression.", -1)
    ] = 1.0
    distribution: Annotated[
        Distribution,
        about(
            "normal is centred in the band and is not cut. screened_normal is cut at the band. uniform and "
            "triangular fill the band. measured takes the values of a column of the data.",
            "normal",
        ),
    ] = "normal"
    sigma_level: Annotated[
        float,
        about("For the two normals: how many standard deviations make half the band.", 3, ge=0.1, le=100),
    ] = _DEFAULT_SIGMA_LEVEL
    mean_shift: Annotated[
        Quantity,
        about("Moves the distribution, but not the band. It is signed, in the dimension's unit.", 0.001),
    ] = 0.0
    column: Annotated[
        str | None,
        about(
            "The column that measures it, if that has another name.",
            "outer race",
            min_length=1,
            max_length=200,
        ),
    ] = None
    unit: Annotated[
        str | None,
        about(
            "Only for another kind of quantity than the gap, such as an angle. Its column is converted to "
            "this unit, and its sensitivity is per this unit.",
            "deg",
            min_length=1,
            max_length=32,
        ),
    ] = None

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        if self.zone is None:
            for field in ("nominal", "upper_deviation", "lower_deviation"):
                if getattr(self, field) is None:
                    refuse(field, "Give 'nominal', 'upper_deviation' and 'lower_deviation', or a 'zone'.")
        elif self.upper_deviation is not None or self.lower_deviation is not None:
            refuse("zone", "Give a zone or deviations, not both.")
        elif self.zone < 0:
            refuse("zone", "A zone cannot be negative.")
        lower, upper = self.deviations()
        if upper < lower:
            refuse("upper_deviation", f"It is below lower_deviation ({lower:g}). Deviations are signed.")
        return self

    @model_validator(mode="after")
    def _suits_its_distribution(self) -> Self:
        if "normal" not in self.distribution and self.sigma_level != _DEFAULT_SIGMA_LEVEL:
            refuse("sigma_level", f"A {self.distribution} distribution has no sigma level.")
        lower, upper = self.deviations()
        if self.distribution == "screened_normal" and abs(self.mean_shift) > (upper - lower) / 2 * (1 + 1e-8):
            refuse("mean_shift", "The mean of a screened process must stay within the band.")
        return self

    def deviations(self) -> Deviations:
        if self.zone is not None:
            return Deviations(-self.zone / 2, self.zone / 2)
        assert self.lower_deviation is not None
        assert self.upper_deviation is not None
        return Deviations(self.lower_deviation, self.upper_deviation)

    def varies(self) -> bool:
        lower, upper = self.deviations()
        return lower < upper or self.distribution == "measured"

    def column_name(self) -> str:
        return self.column or self.name
