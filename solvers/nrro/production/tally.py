"""Running totals of a lot. Their size does not depend on how many bearings they hold."""

import json
import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_BIN_RATIO = 1.002  # so a quantile is good to 0.1%
_LEAST_NM, _MOST_NM = 1e-6, 1e9
_BINS = math.ceil(math.log(_MOST_NM / _LEAST_NM, _BIN_RATIO))


@dataclass(eq=False)
class Tally:
    """Pairs are radial, then axial. The variables are 1, both rms values, the clearance and the preload."""

    products: Floats
    """Sums of the products of two variables."""
    least: Floats
    most: Floats
    power: Floats
    """`power[direction, cause]`: summed mean squares."""
    blamed: Floats
    """Rejects by their largest cause."""
    over: Floats
    """Bearings over the radial limit, over the axial limit, and that lose contact."""
    peak_pressure: Floats
    histograms: Floats
    """Counts in bins whose ends differ by a fixed ratio."""

    @classmethod
    def of(cls, parts: Floats, settings: Floats, limits: Floats, lost: int, peak_pressure: float) -> "Tally":
        """From `parts[bearing, direction, cause]` in nm², rows of clearance and preload, and limits in nm."""
        rms = np.sqrt(np.maximum(parts.sum(axis=2), 0))
        variables = np.column_stack([np.ones(len(rms)), rms, settings])
        over = rms > limits
        faults = (parts * (over / limits**2)[:, :, None]).sum(axis=1)[over.any(axis=1)]
        bins = (np.log(np.clip(rms, _LEAST_NM, _MOST_NM) / _LEAST_NM) / math.log(_BIN_RATIO)).astype(int)
        return cls(
            products=(variables[:, :, None] * variables[:, None, :]).sum(axis=0),
            least=rms.min(axis=0),
            most=rms.max(axis=0),
            power=parts.sum(axis=0),
            blamed=np.bincount(faults.argmax(axis=1), minlength=parts.shape[2]).astype(float),
            over=np.array([*over.sum(axis=0), lost], dtype=float),
            peak_pressure=np.array([peak_pressure]),
            histograms=np.array([np.bincount(column, minlength=_BINS) for column in bins.T], dtype=float),
        )

    def add(self, other: "Tally") -> None:
        self.products += other.products
        self.power += other.power
        self.blamed += other.blamed
        self.over += other.over
        self.least, self.most = np.minimum(self.least, other.least), np.maximum(self.most, other.most)
        self.peak_pressure = np.maximum(self.peak_pressure, other.peak_pressure)
        self.histograms += other.histograms

    def to_json(self) -> str:
        saved = {field.name: getattr(self, field.name) for field in fields(self)}
        filled = np.flatnonzero(self.histograms)
        saved["histograms"] = filled, self.histograms.ravel()[filled].astype(int)
        return json.dumps(saved, default=np.ndarray.tolist, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Tally":
        saved: dict[str, Any] = json.loads(text)
        filled, counts = saved.pop("histograms")
        histograms = np.bincount(filled, counts, minlength=2 * _BINS).astype(float).reshape(2, _BINS)
        return cls(histograms=histograms, **{name: np.array(values) for name, values in saved.items()})

    @property
    def count(self) -> int:
        return int(self.products[0, 0])

    def moments(self) -> tuple[Floats, Floats]:
        """The means and the covariance matrix of the four variables."""
        means = self.products[0, 1:] / self.count
        return means, (self.products[1:, 1:] - self.count * np.outer(means, means)) / (self.count - 1)

    def cumulative(self, direction: int) -> tuple[Floats, Floats]:
        """Rising rms values, and how many bearings lie below each; straight lines join them."""
        bins = np.flatnonzero(self.histograms[direction])
        counts = self.histograms[direction, bins]
        ends = np.clip(
            _LEAST_NM * _BIN_RATIO ** np.column_stack([bins, bins + 1]),
            self.least[direction],
            self.most[direction],
        )
        below = np.cumsum(counts)
        return ends.ravel(), np.column_stack([below - counts, below]).ravel()
