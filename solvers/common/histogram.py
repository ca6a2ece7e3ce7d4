"""Histograms with bins of equal width, as results offer them in their tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from schemas.arrays import Floats
from schemas.base import Table


@dataclass(frozen=True, eq=False)
class Histogram:
    """Bin i runs from `edges[i]` to `edges[i + 1]`, and holds `amounts[i]`: a count or a share."""

    edges: Floats
    amounts: NDArray[Any]

    @classmethod
    def of_counts(cls, start: float, width: float, counts: NDArray[Any]) -> Self:
        """From the counts in bins of this `width`, of which the first begins at `start`."""
        return cls(start + width * np.arange(len(counts) + 1), counts)

    @classmethod
    def of_values(cls, values: Floats, start: float, width: float) -> Self:
        """Count the values, in as many bins as they need. No value may be under `start`."""
        bins = ((values - start) / width).astype(np.intp)
        return cls.of_counts(start, width, np.bincount(bins))

    @classmethod
    def of_cumulative(
        cls, below: Callable[[Floats], NDArray[Any]], low: float, high: float, bins: int, total: float
    ) -> Self:
        """From a cumulative distribution that lies between `low` and `high`.

        Args:
            below: The amount under each of the inner edges, shape (bins - 1,). Integers give counts.
            low: The start of the first bin.
            high: The end of the last bin.
            bins: How many bins to make.
            total: The whole amount: a count, or 1 for shares.
        """
        edges = np.linspace(low, high, bins + 1)
        amounts = np.diff(below(edges[1:-1]), prepend=0, append=total)
        # An approximate distribution can fall a little from one edge to the next.
        return cls(edges, np.maximum(amounts, 0))

    @property
    def starts(self) -> Floats:
        return self.edges[:-1]

    @property
    def ends(self) -> Floats:
        return self.edges[1:]

    def table(self, start: str, end: str, amount: str, *, scale: float = 1) -> Table:
        """One row a bin, under these column names. `scale` multiplies the amounts: 100 gives percent."""
        return {start: self.starts, end: self.ends, amount: scale * self.amounts}
