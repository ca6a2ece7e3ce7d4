"""Running totals of a lot. Their size does not depend on how many bearings they hold."""

import json
import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from schemas.arrays import Floats

_BIN_RATIO = 1.002  # so a quantile is good to 0.1%
_LEAST_NM = 1e-6
_MOST_NM = 1e9
_BINS = math.ceil(math.log(_MOST_NM / _LEAST_NM, _BIN_RATIO))


class Variable(IntEnum):
    """What is recorded of each bearing. The first two also index whatever is kept by direction."""

    RADIAL_RMS = 0
    AXIAL_RMS = 1
    CLEARANCE = 2
    PRELOAD = 3


@dataclass(eq=False)
class Tally:
    """Run-out is in nm. An axis of length 2 is radial, then axial."""

    products: Floats
    """Shape (5, 5): sums of the products of two of: the number 1, and each `Variable`."""
    least_rms: Floats
    most_rms: Floats
    mean_squares: Floats
    """Shape (2, causes): summed over the bearings."""
    rejects_by_cause: Floats
    """Each rejected bearing counts for the cause that is the largest part of its fault."""
    over_limit: Floats
    contact_losses: int
    peak_pressure: float
    histograms: Floats
    """Shape (2, bins): counts in bins whose ends differ by a fixed ratio."""

    @classmethod
    def of(
        cls,
        mean_squares: Floats,
        clearances_um: Floats,
        preloads: Floats,
        limits_nm: Floats,
        contact_losses: int,
        peak_pressure: float,
    ) -> "Tally":
        """The totals of one batch.

        Args:
            mean_squares: Shape (bearings, 2, causes), in nm².
            clearances_um: Shape (bearings,).
            preloads: Shape (bearings,), in N.
            limits_nm: Shape (2,): the highest rms allowed, or infinity.
            contact_losses: The bearings in which a ball is ever unloaded.
            peak_pressure: The highest Hertz pressure in any of them, in Pa.
        """
        rms = np.sqrt(np.maximum(mean_squares.sum(axis=2), 0))
        variables = np.column_stack([np.ones(len(rms)), rms, clearances_um, preloads])
        over = rms > limits_nm
        fault_shares = (mean_squares * (over / limits_nm**2)[:, :, None]).sum(axis=1)
        main_causes = fault_shares[over.any(axis=1)].argmax(axis=1)
        bins = (np.log(np.clip(rms, _LEAST_NM, _MOST_NM) / _LEAST_NM) / math.log(_BIN_RATIO)).astype(int)
        return cls(
            products=(variables[:, :, None] * variables[:, None, :]).sum(axis=0),
            least_rms=rms.min(axis=0),
            most_rms=rms.max(axis=0),
            mean_squares=mean_squares.sum(axis=0),
            rejects_by_cause=np.bincount(main_causes, minlength=mean_squares.shape[2]).astype(float),
            over_limit=over.sum(axis=0).astype(float),
            contact_losses=contact_losses,
            peak_pressure=peak_pressure,
            histograms=np.array([np.bincount(column, minlength=_BINS) for column in bins.T], dtype=float),
        )

    def add(self, other: "Tally") -> None:
        self.products += other.products
        self.least_rms = np.minimum(self.least_rms, other.least_rms)
        self.most_rms = np.maximum(self.most_rms, other.most_rms)
        self.mean_squares += other.mean_squares
        self.rejects_by_cause += other.rejects_by_cause
        self.over_limit += other.over_limit
        self.contact_losses += other.contact_losses
        self.peak_pressure = max(self.peak_pressure, other.peak_pressure)
        self.histograms += other.histograms

    def to_json(self) -> str:
        """A checkpoint. Waiting jobs keep theirs through an upgrade, so this format must stay."""
        filled = np.flatnonzero(self.histograms)
        saved = {
            "products": self.products,
            "least": self.least_rms,
            "most": self.most_rms,
            "power": self.mean_squares,
            "blamed": self.rejects_by_cause,
            "over": np.append(self.over_limit, self.contact_losses),
            "peak_pressure": [self.peak_pressure],
            "histograms": [filled, self.histograms.ravel()[filled].astype(int)],
        }
        return json.dumps(saved, default=np.ndarray.tolist, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Tally":
        saved = json.loads(text)
        filled, counts = saved["histograms"]
        *over_limit, contact_losses = saved["over"]
        return cls(
            products=np.array(saved["products"]),
            least_rms=np.array(saved["least"]),
            most_rms=np.array(saved["most"]),
            mean_squares=np.array(saved["power"]),
            rejects_by_cause=np.array(saved["blamed"]),
            over_limit=np.array(over_limit),
            contact_losses=int(contact_losses),
            peak_pressure=saved["peak_pressure"][0],
            histograms=np.bincount(filled, counts, minlength=2 * _BINS).astype(float).reshape(2, _BINS),
        )

    @property
    def count(self) -> int:
        return int(self.products[0, 0])

    def mean(self, variable: Variable) -> float:
        return float(self.products[0, 1 + variable]) / self.count

    def sigma(self, variable: Variable) -> float:
        variance = self._covariance(variable, variable)
        # Sums of squares cannot tell a smaller scatter from none.
        return math.sqrt(variance) if variance > 1e-10 * self.mean(variable) ** 2 + 1e-18 else 0.0

    def correlation(self, one: Variable, other: Variable) -> float | None:
        """None if either does not vary."""
        scale = self.sigma(one) * self.sigma(other)
        return float(np.clip(self._covariance(one, other) / scale, -1, 1)) if scale else None

    def quantile(self, direction: Variable, share: float) -> float:
        """The rms that this share of the bearings stays below."""
        rms, counts = self._cumulative(direction)
        return float(np.interp(share * self.count, counts, rms))

    def count_below(self, direction: Variable, levels: Floats) -> Floats:
        """About how many bearings have an rms under each level."""
        return np.interp(levels, *self._cumulative(direction))

    def _covariance(self, one: Variable, other: Variable) -> float:
        product = float(self.products[1 + one, 1 + other])
        return (product - self.count * (self.mean(one) * self.mean(other))) / (self.count - 1)

    def _cumulative(self, direction: Variable) -> tuple[Floats, Floats]:
        """Rising rms values, and how many bearings lie below each. Straight lines join them."""
        bins = np.flatnonzero(self.histograms[direction])
        counts = self.histograms[direction, bins]
        edges = _LEAST_NM * _BIN_RATIO ** np.column_stack([bins, bins + 1])
        edges = np.clip(edges, self.least_rms[direction], self.most_rms[direction])
        below = np.cumsum(counts)
        return edges.ravel(), np.column_stack([below - counts, below]).ravel()
