"""Assemblies drawn at random, in blocks that depend only on the seed and the block's number."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from solvers.tolerance._formula import evaluate
from solvers.tolerance._kernels import Floats, weighted_sum
from solvers.tolerance._numbers import exact
from solvers.tolerance._stack import Stack

_LARGEST_BLOCK = 2**16
_VALUES_IN_A_BLOCK = 2**21
_BATCHES = 16
_BATCH_SIZE = 2048


class Sampler:
    """To keep their digits, dimensions come as deviations from their means and gaps from `origin`."""

    def __init__(self, stack: Stack, seed: int | None) -> None:
        self.stack = stack
        self.slopes = stack.known_slopes[stack.varying]
        self._entropy = np.random.SeedSequence(seed).entropy
        rows = len(stack.varying) + (len(stack.program.steps) if stack.program else 0)
        self.block_size = min(_LARGEST_BLOCK, _VALUES_IN_A_BLOCK // (rows + 1))
        self.origin: Fraction = stack.mean
        if not stack.linear:
            self.origin = exact(np.median(self._whole_gaps(self.draw(0, 63))))

    def draw(self, block: int, count: int, *, stream: int = 0) -> Floats:
        """A row for each dimension that varies, and a last row of zeros for the caller's use."""
        seeds = np.random.SeedSequence(self._entropy, spawn_key=(stream, block))
        keys = seeds.generate_state(len(self.stack.dimensions), np.uint64)
        rows = np.empty((len(self.stack.varying) + 1, count))
        for row, index in zip(rows, self.stack.varying, strict=False):
            self.stack.dimensions[index].spread.draw(keys[index], row)
        rows[-1] = 0
        return rows

    def gaps(self, rows: Floats) -> Floats:
        if self.stack.linear:
            return weighted_sum(self.slopes, rows)
        return self._whole_gaps(rows) - float(self.origin)

    def total_effects(self, progress: Callable[[float], None]) -> Floats:
        """By batch and dimension: the variance that would go if that dimension stood still (Jansen)."""
        effects = np.zeros((_BATCHES, len(self.stack.dimensions)))
        for batch in range(_BATCHES):
            rows, others = (self.draw(batch, _BATCH_SIZE, stream=stream) for stream in (1, 2))
            gaps = self.gaps(rows)
            for row, index in enumerate(self.stack.varying):
                progress(batch / _BATCHES)
                kept = rows[row].copy()
                rows[row] = others[row]
                effects[batch, index] = np.mean((self.gaps(rows) - gaps) ** 2) / 2
                rows[row] = kept
        return effects

    def _whole_gaps(self, rows: Floats) -> Floats:
        assert self.stack.program is not None
        sizes: list[Any] = list(self.stack.means)
        for row, index in zip(rows, self.stack.varying, strict=False):
            sizes[index] = sizes[index] + row
        gaps = np.broadcast_to(evaluate(self.stack.program, sizes), rows.shape[1])
        undefined = np.isnan(gaps)
        if undefined.any():
            point = np.array([np.broadcast_to(size, len(gaps))[undefined.argmax()] for size in sizes])
            raise self.stack.undefined(
                point,
                "A sample fell there: normal, shifted and measured dimensions reach beyond their bands. "
                "Use screened_normal, or guard the expression with max() or min().",
            )
        return gaps
