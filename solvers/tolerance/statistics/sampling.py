"""Assemblies drawn at random, in blocks that depend only on the seed and the block's number."""

from fractions import Fraction
from typing import Any

import numpy as np

from schemas.arrays import Floats
from solvers.tolerance.arithmetic import exact
from solvers.tolerance.stack.draws import draw_normal
from solvers.tolerance.stack.formula import evaluate
from solvers.tolerance.stack.model import Stack
from solvers.tolerance.statistics.dependence import copula_root
from solvers.tolerance.statistics.sums import weighted_sum

_LARGEST_BLOCK = 2**16  # assemblies
_VALUES_IN_A_BLOCK = 2**21  # 16 MB, over all the dimensions and the steps of the expression
_DRAWS_FOR_ORIGIN = 63


class Sampler:
    """To keep their digits, dimensions come as deviations from their means, and gaps from `origin`."""

    def __init__(self, stack: Stack, seed: int | None) -> None:
        self.stack = stack
        self.slopes = stack.known_slopes[stack.varying]
        self.row_of = {index: row for row, index in enumerate(stack.varying)}
        self._entropy = np.random.SeedSequence(seed).entropy
        self._copula_root = copula_root(stack) if stack.correlated else None
        rows = len(stack.varying) + (len(stack.program.steps) if stack.program else 0)
        self.block_size = min(_LARGEST_BLOCK, _VALUES_IN_A_BLOCK // (rows + 1))
        self.origin: Fraction = stack.mean
        if not stack.is_linear:
            self.origin = exact(np.median(self._whole_gaps(self.draw(0, _DRAWS_FOR_ORIGIN))))

    def draw(self, block: int, count: int, *, stream: int = 0) -> Floats:
        """Deviations, shape (dimensions that scatter + 1, count). The last row is 0, for the caller's use."""
        stack = self.stack
        seeds = np.random.SeedSequence(self._entropy, spawn_key=(stream, block))
        keys = seeds.generate_state(len(stack.dimensions), np.uint64)
        if stack.paired:
            keys[[*stack.paired]] = keys[stack.paired[0]]  # so that they all draw the same rows
        rows = np.empty((len(stack.varying) + 1, count))
        for index, row in self.row_of.items():
            if index in stack.correlated:
                draw_normal(keys[index], 1.0, rows[row])
            else:
                stack.dimensions[index].spread.draw(keys[index], rows[row])
        if self._copula_root is not None:
            scores = self._copula_root @ rows[[self.row_of[index] for index in stack.correlated]]
            for index, own_scores in zip(stack.correlated, scores, strict=True):
                rows[self.row_of[index]] = stack.dimensions[index].spread.at_scores(own_scores)
        rows[-1] = 0
        return rows

    def gaps(self, rows: Floats) -> Floats:
        """The gap of each drawn assembly, less `origin`."""
        if self.stack.is_linear:
            return weighted_sum(self.slopes, rows)
        return self._whole_gaps(rows) - float(self.origin)

    def _whole_gaps(self, rows: Floats) -> Floats:
        assert self.stack.program is not None
        sizes: list[Any] = list(self.stack.means)
        for index, row in self.row_of.items():
            sizes[index] = sizes[index] + rows[row]
        gaps = np.broadcast_to(evaluate(self.stack.program, sizes), rows.shape[1])
        undefined = np.isnan(gaps)
        if undefined.any():
            assembly = np.array([np.broadcast_to(size, len(gaps))[undefined.argmax()] for size in sizes])
            raise self.stack.undefined_at(
                assembly,
                "A sample fell there, since normal, shifted and measured dimensions reach beyond their "
                "bands. Use screened_normal, or guard the expression with max() or min().",
            )
        return gaps
