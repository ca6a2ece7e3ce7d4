"""Finds the angles that an expression leaves in the wrong unit, and refuses it if that is unclear.

sin, cos and tan take radians. Their argument is split into its terms. The constant factor on a term shows
what its writer meant: `a / 2` is still in degrees, and `a * pi / 360` is already in radians. In the same
way, asin, acos and atan give radians, which are wrong in a gap whose unit is degrees.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, NoReturn

import numpy as np

from schemas.datasets.units import conversion_factor
from schemas.tolerance.expression import ExpressionError, Operand, Place, Program, Slot

_TRIGONOMETRIC = (np.sin, np.cos, np.tan)
_INVERSE = (np.arcsin, np.arccos, np.arctan, np.arctan2)
_KEEP_THE_UNIT = (np.add, np.subtract, np.negative, np.absolute, np.minimum, np.maximum, np.hypot)
_DEGREE = math.pi / 180
_SCALES = {np.radians: _DEGREE, np.degrees: 1 / _DEGREE}
_USUAL_MULTIPLES = (1 / 4, 1 / 3, 1 / 2, 1, 2, 3, 4)


class Conversion(NamedTuple):
    """The operand at `place` must be multiplied by `factor`."""

    place: Place
    factor: float
    reason: str | None
    """A sentence for the user, if the operand is more than a number."""


class _Term(NamedTuple):
    """A term of an angle: weight × operand ** exponent."""

    place: Place
    operand: Operand
    weight: float = 1.0
    exponent: float = 1.0
    in_product: bool = False
    """Whether a dimension multiplies or divides it, so that its whole weight is not known."""


def find_conversions(
    program: Program, names: Sequence[str], units: Sequence[str], gap_unit: str
) -> list[Conversion]:
    """What must be converted for the angles to be right, or an `ExpressionError`.

    Args:
        program: The parsed expression.
        names: The name of each dimension.
        units: The unit of each dimension.
        gap_unit: The unit of the expression's value.
    """
    angles = _Angles(program, names, units)
    conversions = []
    for index, step in enumerate(program.steps):
        if step.function in _TRIGONOMETRIC:
            conversions += angles.to_radians(index)
    return conversions + angles.to_gap_unit(gap_unit)


def taken_as_radians(program: Program, names: Sequence[str], units: Sequence[str]) -> list[int]:
    """The dimensions that reach sin, cos or tan as they stand, although their unit is no known angle."""
    angles = _Angles(program, names, units)
    terms = [
        term
        for index, step in enumerate(program.steps)
        if step.function in _TRIGONOMETRIC
        for term in angles.terms(Place(index, 0))
        if _is_plain(term.weight) and not term.in_product and angles.size(term) is None
    ]
    slots = [term.operand for term in terms if isinstance(term.operand, Slot)]
    return sorted({slot.index for slot in slots if program.step_of(slot) is None})


class _Angles:
    def __init__(self, program: Program, names: Sequence[str], units: Sequence[str]) -> None:
        self.program = program
        self.names = names
        self.units = units
        self.sizes = [conversion_factor(unit, "rad") for unit in units]

    def to_radians(self, step: int) -> list[Conversion]:
        """The conversions that put the argument of this sin, cos or tan in radians."""
        terms = self.terms(Place(step, 0))
        declared = [term for term in terms if self.size(term) not in (None, 1)]
        # One conversion serves a whole product, as in `radians(a) * n`.
        product_is_converted = any(term.in_product and self.is_converted(term) for term in declared)
        pending = [
            term
            for term in declared
            if not self.is_converted(term) and not (term.in_product and product_is_converted)
        ]
        if not pending:
            return []
        sizes = {self.size(term) for term in pending}
        common_size = sizes.pop() if len(sizes) == 1 and self.angles_among(terms) == pending else None
        conversions = []
        for term in terms:
            factor = self.factor(term, term in pending, common_size)
            if factor is None:
                self.refuse(step, term if term in pending else pending[0])
            if factor != 1:
                conversions.append(Conversion(term.place, factor, self.reason(term)))
        return conversions

    def factor(self, term: _Term, is_pending: bool, common_size: float | None) -> float | None:
        """What puts a term in radians, in an argument that has unconverted angles. None if unclear."""
        size = self.size(term)
        if size is not None and size != 1 and not is_pending:
            return 1.0
        if term.in_product or not _is_plain(term.weight):
            return None
        if isinstance(term.operand, float):
            return _factor_of_number(term.operand, term.exponent, common_size)
        return size if term.exponent == 1 else None

    def to_gap_unit(self, unit: str) -> list[Conversion]:
        """The conversions that put the results of inverse functions in the unit of the gap."""
        size = conversion_factor(unit, "rad")
        if size is None or size == 1:
            return []
        terms = self.angles_among(self.terms(self.program.result_place))
        if not all(_is_plain(term.weight) and term.exponent == 1 and not term.in_product for term in terms):
            return []  # the expression converts its angles itself
        reason = f"An inverse function gives radians. Its value was converted to {unit}, the unit of the gap."
        return [Conversion(term.place, 1 / size, reason) for term in terms if self.size(term) == 1]

    def angles_among(self, terms: list[_Term]) -> list[_Term]:
        return [term for term in terms if self.size(term) is not None]

    def size(self, term: _Term) -> float | None:
        """The unit of the term in radians, or None if it is not known to be an angle."""
        if not isinstance(term.operand, Slot):
            return None
        step = self.program.step_of(term.operand)
        if step is None:
            return self.sizes[term.operand.index]
        return 1.0 if self.program.steps[step].function in _INVERSE else None

    def is_converted(self, term: _Term) -> bool:
        size = self.size(term)
        assert size is not None
        if term.weight == 0:
            return True
        multiple = term.weight / size
        # The conversion may be rounded, as in `a * 0.01745` and `a / 57.3`.
        if any(math.isclose(multiple, usual, rel_tol=0.01) for usual in _USUAL_MULTIPLES):
            return True
        if _is_plain(term.weight):
            return False
        if math.isclose(size, _DEGREE):  # π in the weight cannot be there by chance
            return _is_fraction(multiple, 1000) or _is_fraction(multiple**2, 12)
        return multiple <= 12 and _is_plain(multiple)

    def terms(self, place: Place) -> list[_Term]:
        found = []
        pending = [_Term(place, self.program.operand_at(place))]
        while pending:
            term = pending.pop()
            with np.errstate(all="ignore"):
                inner = [*self.inner_terms(term)]
            pending += reversed(inner)
            if not inner:
                found.append(term)
        return found

    def inner_terms(self, outer: _Term) -> Iterator[_Term]:
        """The operands of the step that gives `outer`, if that step passes their unit on."""
        index = self.program.step_of(outer.operand)
        if index is None:
            return
        function, operands, _ = self.program.steps[index]
        inner = [outer._replace(place=Place(index, at), operand=one) for at, one in enumerate(operands)]

        def scaled(term: _Term, scale: float) -> _Term:
            return term._replace(weight=float(term.weight * np.abs(scale) ** term.exponent))

        match operands:
            case _ if function in _KEEP_THE_UNIT:
                yield from inner
            case _ if function in _SCALES:
                yield scaled(inner[0], _SCALES[function])
            case _ if function is np.sqrt:
                yield inner[0]._replace(exponent=outer.exponent / 2)
            case (_, float(power)) if function is np.power:
                yield inner[0]._replace(exponent=outer.exponent * power)
            case (float(number), _) if function is np.multiply:
                yield scaled(inner[1], number)
            case (_, float(number)) if function in (np.multiply, np.divide):
                yield scaled(inner[0], number if function is np.multiply else 1 / number)
            case _ if function is np.multiply or (function is np.divide and not self.is_ratio(inner)):
                yield from (term._replace(in_product=True) for term in inner)

    def is_ratio(self, sides: list[_Term]) -> bool:
        """Whether a division is of one angle by another in the same unit, and so has no unit."""
        above, below = (
            {self.sizes[index] for index in self.program.inputs_used(side.operand)} for side in sides
        )
        return above == below and len(above) == 1

    def reason(self, term: _Term) -> str | None:
        if not isinstance(term.operand, Slot):
            return None
        index = term.operand.index
        return f"'{self.names[index]}' was converted from {self.units[index]} to radians for sin, cos or tan."

    def refuse(self, step: int, term: _Term) -> NoReturn:
        assert isinstance(term.operand, Slot)
        name = self.names[term.operand.index]
        size = self.size(term)
        assert size is not None
        converted = f"radians({name})" if math.isclose(size, _DEGREE) else f"{name} * {size:.10g}"
        raise ExpressionError.at(
            self.program.steps[step].position,
            f"'{name}' is in {self.units[term.operand.index]}, and it is not clear whether the angle that "
            f"this function gets is in radians. Convert each term yourself, as in {converted}.",
        )


def _factor_of_number(number: float, exponent: float, size: float | None) -> float | None:
    """A number that is added to an angle has that angle's unit, as in `90 - a`, unless it holds π."""
    if number == 0:
        return 1.0
    if not _is_fraction(number, 10_000):
        return 1.0 if _is_fraction(number / _DEGREE, 1000) else None
    may_be_radians = abs(number) < 2 * math.pi and not number.is_integer()
    if size is None or may_be_radians or exponent not in (1, 1 / 2):
        return None
    return size ** (1 / exponent)


def _is_plain(weight: float) -> bool:
    """Whether geometry explains this factor on an angle, as it does a half angle or a multiple."""
    return 1 / 12.5 < weight <= 360 and _is_fraction(weight, 12)


def _is_fraction(number: float, largest_denominator: int) -> bool:
    if not 0 < abs(number) < 1e6:
        return False
    nearest = Fraction(number).limit_denominator(largest_denominator)
    return math.isclose(number, nearest, rel_tol=1e-14)
