"""A stack as numbers: its dimensions, and the gap as a function of their sizes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from schemas.arrays import Floats
from schemas.tolerance.expression import Program
from solvers.common.errors import SolverError
from solvers.tolerance.arithmetic import EPSILON, exact
from solvers.tolerance.stack.dimension import Dimension
from solvers.tolerance.stack.formula import evaluate
from solvers.tolerance.stack.spreads import Measured

Assembly = Sequence[Fraction]
"""A size for each dimension."""


@dataclass(frozen=True, eq=False)
class Stack:
    """gap = intercept + slopes · sizes, unless a `program` computes it."""

    dimensions: list[Dimension]
    slopes: Floats
    """The derivative of the gap by each dimension, at the band centres; NaN where it has none."""
    intercept: float = 0.0
    program: Program | None = None
    is_linear: bool = True
    """Whether the slopes hold for every size of the dimensions that vary."""
    is_exact: bool = True
    """Whether the gap is a sum of the decimals that were typed, with no rounding at all."""
    copula: Floats | None = None
    """The correlations between the normal scores of the dimensions, shape (n, n). None if all are 0."""
    paired: tuple[int, ...] = ()
    """The measured dimensions whose values are drawn by row."""

    @property
    def names(self) -> list[str]:
        return [dimension.name for dimension in self.dimensions]

    @property
    def nominals(self) -> Assembly:
        return [dimension.nominal for dimension in self.dimensions]

    @cached_property
    def centres(self) -> Assembly:
        return tuple(dimension.centre for dimension in self.dimensions)

    @cached_property
    def means(self) -> Floats:
        return np.array([float(dimension.mean) for dimension in self.dimensions])

    @cached_property
    def sigmas(self) -> Floats:
        return np.array([dimension.spread.sigma for dimension in self.dimensions])

    @cached_property
    def varying(self) -> list[int]:
        """The dimensions that scatter."""
        return [index for index, sigma in enumerate(self.sigmas) if sigma > 0]

    @cached_property
    def correlated(self) -> list[int]:
        """The dimensions that scatter, and that the copula joins to another that does."""
        if self.copula is None:
            return []
        return [index for index in self.varying if np.count_nonzero(self.copula[index, self.varying]) > 1]

    @property
    def is_independent(self) -> bool:
        return not self.correlated and len(self.paired) < 2

    @cached_property
    def known_slopes(self) -> Floats:
        """The slopes, with 0 where there is none."""
        return np.nan_to_num(self.slopes)

    @cached_property
    def mean(self) -> Fraction:
        """The mean gap: exact for a linear stack, and otherwise to first order about the band centres."""
        shifts = [dimension.mean - dimension.centre for dimension in self.dimensions]
        return self.gap(self.centres) + self.weighted_sum(shifts)

    @cached_property
    def rounding(self) -> float:
        """How far rounding can move a gap that is computed from whole sizes, not from deviations."""
        spreads = [dimension.spread for dimension in self.dimensions]
        reaches = [np.ptp(one.support) if isinstance(one, Measured) else one.sigma for one in spreads]
        sizes = np.abs(self.means) + reaches
        return 4 * EPSILON * (abs(float(self.mean)) + float(np.abs(self.known_slopes) @ sizes))

    def weighted_sum(self, sizes: Assembly) -> Fraction:
        """slopes · sizes, with no rounding."""
        terms = (exact(slope) * size for slope, size in zip(self.known_slopes, sizes, strict=True) if size)
        return sum(terms, Fraction(0))

    def gap_if_defined(self, assembly: Assembly) -> Fraction | None:
        if self.program is None:
            return exact(self.intercept) + self.weighted_sum(assembly)
        value = float(evaluate(self.program, np.array(assembly, dtype=float)))
        return None if math.isnan(value) else exact(value)

    def gap(self, assembly: Assembly) -> Fraction:
        value = self.gap_if_defined(assembly)
        if value is None:
            raise self.undefined_at(np.array(assembly, dtype=float))
        return value

    def gaps(self, sizes: Floats) -> Floats:
        """The gaps of many assemblies; NaN where undefined. `sizes` has the shape (dimensions, count)."""
        if self.program is None:
            return self.intercept + self.slopes @ sizes
        return np.broadcast_to(evaluate(self.program, sizes), sizes.shape[1])

    def undefined_at(self, sizes: Floats, why: str = "That is within the bands.") -> SolverError:
        used = sorted(self.program.inputs_used()) if self.program else []
        place = ", ".join(f"'{self.names[index]}' = {sizes[index]:.10g}" for index in used) or "any size"
        detail = f"The expression is undefined or infinite at {place}. {why}"
        return SolverError(code="expression_undefined", detail=detail)
