"""The sizes that a request may hold, and the limits that a gap or a characteristic must keep."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.base import Input, about, refuse

LARGEST = 1e12
SMALLEST = 1e-24


def _not_vanishing(value: float) -> float:
    if 0 < abs(value) < SMALLEST:
        refuse((), f"This number is too small. Give 0, or at least {SMALLEST} in size.")
    return value


Quantity = Annotated[float, Field(ge=-LARGEST, le=LARGEST), AfterValidator(_not_vanishing)]


class ToleranceLimits(Input):
    """Absolute limits, one or both. A value on a limit is accepted."""

    lower: Annotated[Quantity | None, about("The least value accepted.", 0.1)] = None
    upper: Annotated[Quantity | None, about("The greatest value accepted.", 0.129)] = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.lower is None and self.upper is None:
            refuse((), "Give 'lower', 'upper' or both.")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            refuse("upper", "The upper limit must be above the lower limit.")
        return self
