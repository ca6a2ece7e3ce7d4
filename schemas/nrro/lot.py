"""The run-out and yield of a production lot."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from schemas.arrays import Floats
from schemas.base import Input, Output, Result, SeededRequest, about, refuse
from schemas.nrro.bearing import HOLD_DESCRIPTION, Hold, Surface
from schemas.nrro.sampling import step_seconds
from schemas.nrro.simulate import BearingField, OperationField
from schemas.nrro.waviness import MAX_AMPLITUDE_UM, MAX_ORDER, SurfaceField, check_order

MAX_BEARINGS = 10_000_000
MAX_SCORE = 5.0
"""Normal and lognormal draws end at this many standard deviations."""

Shape = Literal["normal", "uniform", "lognormal"]


def spread_values(shape: Shape, mean: float, sigma: float, scores: Floats) -> Floats:
    """Values with this mean and sigma, from scores of mean 0 and sigma 1: uniform ones, or else normal."""
    if shape != "lognormal" or sigma == 0:
        return mean + sigma * scores
    log_variance = math.log1p((sigma / mean) ** 2)
    return mean * np.exp(math.sqrt(log_variance) * scores - log_variance / 2)


def _check_stays_positive(field: str | tuple[str, ...], shape: Shape, mean: float, sigma: float) -> None:
    most = mean * {"normal": 1 / 3, "uniform": 1 / math.sqrt(3), "lognormal": 3.0}[shape]
    if sigma > most:
        advice = "" if shape == "lognormal" else " A wider one goes below zero, so use 'lognormal'."
        refuse(field, f"With a mean of {mean:.4g}, a {shape} sigma can be at most {most:.4g}.{advice}")


class LotWaviness(Input):
    """One order, or a power law over a run of orders. Each order, on each ball, is drawn by itself.

    The mean amplitude of order n is `amplitude_um · (order / n) ^ exponent`. Phases are uniform.
    """

    surface: SurfaceField
    order: Annotated[int, about("The order, or the first of a run.", 2, ge=1, le=MAX_ORDER)]
    last_order: Annotated[int | None, about("The last order of a run.", 20, ge=1, le=MAX_ORDER)] = None
    amplitude_um: Annotated[
        float, about("Mean amplitude of `order`, zero to peak.", 0.05, ge=0, le=MAX_AMPLITUDE_UM)
    ]
    exponent: Annotated[float, about("How fast the amplitude falls with the order.", 1.5, ge=0, le=10)] = 0.0
    distribution: Annotated[
        Literal["rayleigh", "fixed", "normal", "uniform", "lognormal"],
        about("How amplitudes scatter. `rayleigh` is that of a random surface.", "rayleigh"),
    ] = "rayleigh"
    sigma_um: Annotated[
        float | None,
        about(
            "Sigma of the amplitude of `order`. Not for `rayleigh` or `fixed`.",
            0.01,
            ge=0,
            le=MAX_AMPLITUDE_UM,
        ),
    ] = None

    @model_validator(mode="after")
    def _is_a_distribution(self) -> Self:
        check_order("order", self.surface, self.order)
        if self.last_order is not None:
            check_order("last_order", self.surface, self.last_order)
            if self.last_order < self.order:
                refuse("last_order", "The last order may not be below 'order'.")
        if self.distribution == "rayleigh" or self.distribution == "fixed":
            if self.sigma_um is not None:
                refuse("sigma_um", "Only a normal, uniform or lognormal 'distribution' takes a sigma.")
        elif self.sigma_um is None:
            refuse("sigma_um", f"A {self.distribution} distribution needs its sigma.")
        else:
            _check_stays_positive("sigma_um", self.distribution, self.amplitude_um, self.sigma_um)
        return self

    @property
    def orders(self) -> range:
        return range(self.order, (self.last_order or self.order) + 1)


class LotSpread(Input):
    """Scatter about the nominal value, in that value's unit."""

    sigma: Annotated[float, about("Standard deviation.", 0.5, ge=0, le=1e6)]
    distribution: Annotated[Shape, about("Its shape. `uniform` spans ±√3 sigma.", "normal")] = "normal"

    def extremes(self, mean: float) -> tuple[float, float]:
        """The least and greatest draw of a positive quantity."""
        reach = math.sqrt(3) if self.distribution == "uniform" else MAX_SCORE
        least, most = spread_values(self.distribution, mean, self.sigma, np.array([-reach, reach]))
        return max(float(least), mean / 100), float(most)


class LotScatter(Input):
    """How sizes and loads differ from bearing to bearing. What is left out does not vary."""

    ball_size_um: Annotated[
        LotSpread | None, about("Scatter of the diameter, drawn for each ball.", {"sigma": 0.02})
    ] = None
    radial_clearance_um: Annotated[
        LotSpread | None, about("Scatter about the bearing's own clearance.", {"sigma": 0.5})
    ] = None
    preload_n: Annotated[LotSpread | None, about("Scatter about the operation's preload.", {"sigma": 1})] = (
        None
    )
    hold: Annotated[Hold, about(HOLD_DESCRIPTION, "groove_radii")] = "groove_radii"

    @model_validator(mode="after")
    def _ball_sizes_are_centred(self) -> Self:
        if self.ball_size_um and self.ball_size_um.distribution == "lognormal":
            refuse(("ball_size_um", "distribution"), "A size error can be negative. Use normal or uniform.")
        return self


class LotLimits(Input):
    """A bearing passes when it is within every limit that is given."""

    radial_nrro_rms_nm: Annotated[
        float | None, about("The highest radial rms allowed.", 25, ge=1e-3, le=1e9)
    ] = None
    axial_nrro_rms_nm: Annotated[
        float | None, about("The highest axial rms allowed.", 60, ge=1e-3, le=1e9)
    ] = None


class NrroLotRequest(SeededRequest):
    """Bearings drawn at random, each solved in full."""

    bearing: BearingField
    operation: OperationField
    waviness: Annotated[
        list[LotWaviness],
        about(
            "Distributions of waviness. An order of a surface may be in one entry only.",
            [{"surface": "outer", "order": 2, "last_order": 20, "amplitude_um": 0.05, "exponent": 1.5}],
            max_length=3 * MAX_ORDER,
        ),
    ] = []
    scatter: Annotated[
        LotScatter, about("Distributions of ball size, clearance and preload.", {"preload_n": {"sigma": 1}})
    ] = LotScatter()
    limits: Annotated[LotLimits, about("What a good bearing meets.", {"radial_nrro_rms_nm": 25})] = (
        LotLimits()
    )
    bearings: Annotated[int, about("How many to draw.", 2000, ge=2, le=MAX_BEARINGS)] = 2000
    confidence_percent: Annotated[
        float, about("Confidence level of the yield's interval.", 95, ge=50, le=99.999)
    ] = 95.0

    work_field = ("bearings",)

    @model_validator(mode="after")
    def _orders_stand_once(self) -> Self:
        seen: set[tuple[Surface, int]] = set()
        for index, entry in enumerate(self.waviness):
            for order in entry.orders:
                if (entry.surface, order) in seen:
                    refuse(("waviness", index), f"Order {order} of this surface is in an earlier entry too.")
                seen.add((entry.surface, order))
        return self

    @model_validator(mode="after")
    def _every_draw_is_a_bearing(self) -> Self:
        if spread := self.scatter.preload_n:
            at = ("scatter", "preload_n", "sigma")
            _check_stays_positive(at, spread.distribution, self.operation.preload_n, spread.sigma)
        if spread := self.scatter.radial_clearance_um:
            at = ("scatter", "radial_clearance_um", "sigma")
            nominal = self.bearing.clearance_um
            _check_stays_positive(at, spread.distribution, nominal, spread.sigma)
            try:
                for clearance in spread.extremes(nominal):
                    self.bearing.grooves(clearance, self.scatter.hold)
            except ValueError as fault:
                refuse(at, f"This scatter reaches bearings that cannot exist. {fault}")
        return self

    def estimated_seconds(self) -> float:
        waves = sum(len(entry.orders) for entry in self.waviness)
        # A bearing usually takes 512 to 4,096 steps; only the pilot batch can tell how many.
        steps = 4e5 + self.bearings * max(2048, 8 * waves)
        return steps * step_seconds(self.bearing.ball_count, waves)


class LotQuantile(Output):
    """The run-out that a share of the lot stays below."""

    percent: Annotated[float, about("The share.", 95)]
    value_nm: Annotated[float, about("The run-out, in rms.", 21.4)]


class LotRunout(Output):
    """How the long-run rms of NRRO in one direction is distributed over the lot."""

    mean_nm: Annotated[float, about("Mean.", 14.2)]
    sigma_nm: Annotated[float, about("Standard deviation.", 4.1)]
    min_nm: Annotated[float, about("The best bearing.", 4.3)]
    max_nm: Annotated[float, about("The worst bearing.", 31.9)]
    quantiles: Annotated[list[LotQuantile], about("At 1, 5, 50, 95, 99 and 99.865 percent.", [])]
    rejected: Annotated[int | None, about("Bearings over this direction's limit, if it has one.", 18)]
    clearance_correlation: Annotated[
        float | None, about("Correlation with the clearance, or null if either is fixed.", 0.01)
    ]
    preload_correlation: Annotated[
        float | None, about("Correlation with the preload, or null if either is fixed.", -0.02)
    ]


class LotYield(Output):
    """The share of bearings within the limits."""

    percent: Annotated[float, about("Share of the bearings drawn.", 97.2)]
    interval_percent: Annotated[
        list[float], about("Low and high end, by Clopper and Pearson, at `confidence_percent`.", [96.4, 97.9])
    ]
    passed: Annotated[int, about("Bearings within every limit.", 1944)]
    rejected: Annotated[int, about("The others.", 56)]


class LotCause(Output):
    """One source of the lot's NRRO."""

    name: Annotated[str, about("The cause in words.", "outer order 5")]
    surface: Annotated[Surface | None, about("Null for what the orders add by acting together.", "outer")]
    order: Annotated[int | None, about("The order. Ball size has order 0.", 5)]
    radial_share_percent: Annotated[float, about("Its share of the mean square radial NRRO.", 31)]
    axial_share_percent: Annotated[float, about("Its share of the mean square axial NRRO.", 0)]
    rejects: Annotated[int, about("Rejected bearings in which it is the largest part of the fault.", 22)]


_RUNOUT_EXAMPLE = {
    "mean_nm": 14.2,
    "sigma_nm": 4.1,
    "min_nm": 4.3,
    "max_nm": 31.9,
    "quantiles": [{"percent": 95, "value_nm": 21.4}],
    "rejected": 18,
    "clearance_correlation": None,
    "preload_correlation": None,
}


class NrroLotResult(Result):
    """The distribution of run-out over a lot, its yield and its causes."""

    bearings: Annotated[int, about("How many were drawn.", 2000)]
    radial: Annotated[LotRunout, about("Radial NRRO.", _RUNOUT_EXAMPLE)]
    axial: Annotated[LotRunout, about("Axial NRRO.", _RUNOUT_EXAMPLE)]
    lot_yield: Annotated[LotYield | None, about("The yield, or null if there are no limits.", None)]
    causes: Annotated[list[LotCause], about("The 20 largest: by rejects, then by mean square.", [])]
    contact_loss_percent: Annotated[float, about("Bearings in which a ball is ever unloaded.", 0)]
    discretization_error: Annotated[
        float, about("Relative error of one bearing's rms: the largest in a pilot set, solved twice.", 0.001)
    ]
